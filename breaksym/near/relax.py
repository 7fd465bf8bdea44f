"""Relaxations: a view written as a symmetric part and its exceptions.

The view's models are those of both parts together. So if the symmetric part has no model, the view has none,
under any assignment of its frozen variables. Soft clauses are in neither part, since they forbid nothing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Mask, Rows
from breaksym.core.view import View
from breaksym.near.exceptions import Weight, are_few, find_exceptions
from breaksym.near.missing import with_missing_cells

_LIKELIEST_FIRST = Weight.CROWDED, Weight.SCATTERED, Weight.HEAVY


class Relaxation(NamedTuple):
    view: View
    """The symmetric part. It may have a variable for each missing cell, after those of the whole view."""
    exceptions: View
    """The rows that it lacks, or has with a lesser bound."""
    is_loosened: Mask
    """For each of those, whether it is the second."""
    first_missing: int
    """The first literal of a missing cell."""
    weight: Weight
    """That of the weightiest exception."""
    is_whole: bool = True
    """False if some exceptions are on variables that lifting has removed, so that they say too little."""

    @property
    def is_missing(self) -> Mask:
        """For each exception, whether it says that a missing cell is false."""
        rows = self.exceptions.rows
        return (rows.lengths == 1) & (rows.sums(rows.items >= self.first_missing) == 1)

    def counts(self) -> dict[str, int]:
        """The number of exceptions of each kind."""
        is_unit = self.exceptions.rows.lengths == 1
        conditions = [self.is_missing, self.is_loosened, is_unit]
        return dict(Counter(np.select(conditions, ["missing_cells", "bounds", "units"], "others").tolist()))


def relaxations(view: View, lost: Rows) -> list[Relaxation] | None:
    """Up to three, each without the exceptions up to some weight. The `lost` units are not in the view.

    None if the view is far from any symmetry.
    """
    whole = with_missing_cells(hard_part(view))
    if not (found := find_exceptions(whole)):
        return None
    weights, usual = found
    least = Weight.SCATTERED if len(lost) or view.soft else -1
    heaviest = (int(weights[weights <= weight].max(initial=least)) for weight in _LIKELIEST_FIRST)
    made = []
    for weight in dict.fromkeys(weight for weight in heaviest if weight >= 0):
        if are_few((is_exception := weights <= weight) & (usual == 0), whole):
            rest = replace(whole, bounds=np.where(is_exception, usual, whole.bounds)).normalised()
            exceptions = whole.taking(np.flatnonzero(is_exception)).with_clauses(lost)
            is_loosened = np.pad(usual[is_exception] > 0, (0, len(lost)))
            made.append(Relaxation(rest, exceptions, is_loosened, view.literals, Weight(weight), not len(lost)))
    return made


def hard_part(view: View) -> View:
    return view.taking(np.flatnonzero(~view.is_soft)) if view.soft else view
