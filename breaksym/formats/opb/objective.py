"""An objective as soft clauses, so that symmetries keep its value.

Up to a constant, the term `3 x` costs 3 where the clause `~x` is false, and `-3 x` where `x` is. Under
`max:` it is the other way round, and up to a constant again, that is the same as negating the literals.
"""

from __future__ import annotations

import numpy as np

from breaksym.core.arrays import Ints, Rows, ints
from breaksym.core.formula import HARD, Weights
from breaksym.core.integers import LARGE, Integers


def with_objective(clauses: Rows, literals: Ints, costs: Integers) -> tuple[Rows, Weights]:
    """The hard `clauses`, and then a soft unit for each of the `literals`, which costs so much if true."""
    codes, places = np.abs(costs.codes), np.flatnonzero(costs.codes >= LARGE)
    rewarded, large = costs.codes < 0, costs.exact(places)
    rewarded[places], codes[places] = large < 0, ~np.arange(1, len(places) + 1)
    units = ints(np.where(rewarded, literals, -literals)[codes != 0])
    weights = np.concatenate([np.full(len(clauses), ~0), codes[codes != 0]])
    rows = Rows.join([clauses, Rows(units, np.arange(len(units) + 1, dtype=np.int64))])
    return rows, Weights(weights, [HARD, *map(abs, large.tolist())])
