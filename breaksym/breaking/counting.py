"""Counting: a refutation by averages, of the kind that no amount of breaking makes easy for a solver.

Take a model and all its symmetric copies, and for each literal the *share* of them in which it is true. The
literals of an orbit have one share. Each copy has at least as many true literals in a row as its bound says,
so the row's shares add up to at least the bound. There are few orbits and few kinds of row, so we narrow each
share's range by them in exact fractions. If a range becomes empty, there is no model.
"""

from __future__ import annotations

from collections import Counter
from fractions import Fraction

import numpy as np

from breaksym.core.arrays import Ints, Rows
from breaksym.core.budget import PYTHON_STEP
from breaksym.core.view import View

_MOST_KINDS = 300
_PASSES = 4


def too_few(view: View, orbit_of: Ints) -> bool:
    """Whether counting refutes the view. `orbit_of` labels each visible literal with one of its orbit."""
    if view.bounds.max(initial=0) <= 1:
        return False  # a share of one half satisfies every clause but a unit
    most: dict[int, Fraction] = {}
    kinds = _kinds(view, orbit_of)
    for _ in range(_PASSES):
        for orbits, bound in kinds:
            view.budget.spend(20 * PYTHON_STEP * len(orbits))
            slack = sum(count * most.get(orbit, 1) for orbit, count in orbits.items()) - Fraction(bound)
            if slack < 0:
                return True
            for orbit, count in orbits.items():
                least, negation = most.get(orbit, 1) - slack / count, int(orbit_of[orbit ^ 1])
                most[negation] = min(most.get(negation, Fraction(1)), 1 - least)
    return False


def _kinds(view: View, orbit_of: Ints) -> list[tuple[Counter[int], int]]:
    """One row of each kind: its number of literals from each orbit, and its bound. Any rows are sound."""
    view.budget.spend(4 * len(view.rows.items))
    rows = Rows(orbit_of[view.rows.items], view.rows.starts)
    readable = np.flatnonzero((view.bounds > 0) & (rows.sums(~view.visible[view.rows.items]) == 0))
    marks = rows.sums((rows.items + 1).astype(np.int64) ** 3 % 2**31) << 8 ^ view.bounds
    chosen = readable[np.unique(marks[readable], return_index=True)[1]]
    if len(chosen) > _MOST_KINDS:
        return []
    return list(zip(map(Counter, rows.take(chosen)), view.bounds[chosen].tolist(), strict=True))
