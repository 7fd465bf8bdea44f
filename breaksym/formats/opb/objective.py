"""Objectives as soft clauses, so that symmetries keep the value of each.

Up to a constant, the term `3 x` costs 3 where the clause `~x` is false, and `-3 x` where `x` is. Under
`max:` it is the other way round, and up to a constant again, that is the same as negating the literals.

Several objectives are the digits of one weight: each counts in a unit that exceeds the total of those before
it. Two literals then weigh the same only if they do so in every objective, so no symmetry exchanges
objectives, or trades one against another.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Ints, Rows, ints
from breaksym.core.formula import HARD, Weights
from breaksym.core.integers import LARGE, Integers


class Objective(NamedTuple):
    terms: slice
    """Its part of the terms of all objectives."""
    maximise: bool


def with_objectives(
    clauses: Rows, objectives: Sequence[Objective], literals: Ints, costs: Integers
) -> tuple[Rows, Weights]:
    """The hard `clauses`, and then a soft unit for each term, which has a literal and its cost if true."""
    literals = np.concatenate([literals[terms] * (-1 if maximise else 1) for terms, maximise in objectives])
    costs = _as_digits(objectives, costs) if len(objectives) > 1 else costs
    codes, places = np.abs(costs.codes), np.flatnonzero(costs.codes >= LARGE)
    rewarded, large = costs.codes < 0, costs.exact(places)
    rewarded[places], codes[places] = large < 0, ~np.arange(1, len(places) + 1)
    units = ints(np.where(rewarded, literals, -literals)[codes != 0])
    weights = np.concatenate([np.full(len(clauses), ~0), codes[codes != 0]])
    rows = Rows.join([clauses, Rows(units, np.arange(len(units) + 1, dtype=np.int64))])
    return rows, Weights(weights, [HARD, *map(abs, large.tolist())])


def _as_digits(objectives: Sequence[Objective], costs: Integers) -> Integers:
    numbers, unit = costs.exact(np.arange(len(costs.codes))), 1
    for terms, _ in objectives:
        numbers[terms] *= unit
        unit += sum(map(abs, numbers[terms]))
    return Integers.of(numbers.tolist())
