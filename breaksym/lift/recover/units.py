"""Where units have cut through a formula. Blocks are read after units, but gates must be read whole.

Rows that share an assigned variable form a *region*. The reason for every assignment lies within its region,
so each region may be propagated, or left as it was written, without regard to the others.
"""

from __future__ import annotations

import numpy as np

from breaksym.core._rows import normalise
from breaksym.core.arrays import Ints, Mask, Rows
from breaksym.core.view import View
from breaksym.lift.recover.blocks import parts_of


def around_the_root(written: View) -> Mask:
    """The variables of the largest region, which in a circuit holds the gates that are asserted."""
    near, regions = np.zeros(len(written.names), np.bool_), _regions(written)
    if len(regions):
        near[written.rows.take(regions[int(regions.lengths.argmax())]).items >> 1] = True
    return near


def as_written(written: View, view: View, rows: Ints, gone: Mask) -> View:
    """These `rows` of the propagated view, with the regions that no replaced row shares as they were."""
    if len(rows) == len(view.rows):
        return written
    if view is written:
        return view.taking(rows)
    values, homes = written.propagator().values.copy(), np.empty(len(written.rows), np.int32)
    normalise(written.rows.items, written.rows.starts, written.bounds, values, view.budget.spend, homes)
    stays = np.zeros(len(view.rows) + 1, np.bool_)  # the last place is for rows that are satisfied
    stays[rows] = True
    is_replaced = ((homes >= 0) & ~stays[homes]) | (written.rows.sums(gone[written.rows.items >> 1]) > 0)
    regions = _regions(written)
    is_whole = (regions.sums(is_replaced[regions.items]) == 0) & (
        regions.sums(stays[homes[regions.items]]) > 0
    )
    undone = written.rows.take(regions.take(np.flatnonzero(is_whole)).items).items
    values[undone] = values[undone ^ 1] = 0
    return written.taking(np.flatnonzero(~is_replaced)).under(values)


def _regions(written: View) -> Rows:
    return parts_of(written, written.propagator().values[::2] != 0)[0]
