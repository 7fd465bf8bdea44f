"""Relaxations: a view written as a symmetric part and its exceptions.

The view's models are those of both parts together. So if the symmetric part has no model, the view has none,
under any assignment of its frozen variables. Soft clauses forbid nothing. The symmetric part has those that
are no exceptions, all with one weight, so that its symmetries change the cost little.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Mask, Rows
from breaksym.core.view import View
from breaksym.near.exceptions import Weight, find_exceptions, most_literals
from breaksym.near.missing import with_missing_cells

_LIKELIEST_FIRST = Weight.CROWDED, Weight.SCATTERED, Weight.HEAVY


class Relaxation(NamedTuple):
    whole: View
    """The view, with a variable for each missing cell from the literal `first_missing` up."""
    part: View
    """The symmetric part."""
    is_exception: Mask
    """For each row of the whole, whether the part lacks it, or has it with another bound or weight."""
    is_changed: Mask
    """Whether it is the second."""
    first_missing: int
    weight: Weight
    """That of the weightiest exception."""
    lost: Rows
    """Further exceptions: units on variables that lifting has removed. Even the whole lacks those."""

    def kinds(self) -> list[str]:
        """For each exception of the whole, in order, its key in the statistics."""
        whole, rows = self.whole, self.whole.rows
        is_unit = (rows.lengths == 1) & (whole.bounds == 1)
        kinds = {
            "soft_clauses": whole.is_soft,
            "missing_cells": is_unit & (rows.sums(rows.items >= self.first_missing) > 0),
            "units": is_unit,
            "bounds": self.is_changed,
            "clauses": whole.bounds == 1,
            "constraints": (whole.bounds > 0) | (rows.lengths == 1),  # one row for each anchor
        }
        return list(np.select(list(kinds.values()), list(kinds), "")[self.is_exception].tolist())

    def counts(self) -> dict[str, int]:
        return dict(Counter(filter(None, self.kinds())) + Counter(units=len(self.lost)))


def relaxations(view: View, lost: Rows) -> list[Relaxation] | None:
    """Up to three, each without the exceptions up to some weight. None if no symmetry is near."""
    whole = with_missing_cells(view)
    even = _evenly_weighted(whole)
    if not (found := find_exceptions(even)):
        return None
    weights, usual = found
    is_reweighted, lengths, made = even.bounds != whole.bounds, whole.rows.lengths, []
    least = Weight.SCATTERED if len(lost) or is_reweighted.any() else -1
    heaviest = (int(weights[weights <= weight].max(initial=least)) for weight in _LIKELIEST_FIRST)
    for weight in dict.fromkeys(weight for weight in heaviest if weight >= 0):
        bounds = np.where(weights <= weight, usual, even.bounds)
        if lengths[(bounds == 0) & (lengths > 1)].sum() <= most_literals(whole):
            part, is_exception = replace(whole, bounds=bounds).normalised(), bounds != whole.bounds
            is_changed = is_exception & (bounds != 0)
            made.append(
                Relaxation(whole, part, is_exception, is_changed, view.literals, Weight(weight), lost)
            )
    return made


def hard_part(view: View) -> View:
    return view.taking(np.flatnonzero(~view.is_soft)) if view.soft else view


def _evenly_weighted(view: View) -> View:
    """With the commonest weight for every soft clause."""
    if not view.is_soft.any():
        return view
    commonest = -int(np.bincount(-view.bounds[view.is_soft]).argmax())
    return replace(view, bounds=np.where(view.is_soft, commonest, view.bounds))
