"""Weighted constraints and functions that lack a missing cell, replaced by copies of a full column's.

A copy is taken only if it is the same function of the same literals once the missing cells are false. So the
view says what it said.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from breaksym.boolean.function import Call, Functions
from breaksym.core.arrays import Ints, Rows, ints
from breaksym.core.budget import NUMPY_STEP
from breaksym.core.view import View
from breaksym.lift.anchored import Sum, anchored, anchors


def with_copies(view: View, cells: Ints, first_missing: int) -> View:
    """`cells` are literals by line and column, and the view has a unit against each missing one."""
    functions, anchor_of = Functions(view.budget.spend), anchors(view)
    column_of = np.full(len(view.names), -1)
    column_of[cells >> 1] = np.arange(cells.shape[1])
    by_column: dict[int, dict[int, Call]] = {}
    for anchor, constraint in anchored(view).items():
        call, output = constraint.applied(functions) if isinstance(constraint, Sum) else constraint
        if not output and len(columns := set(column_of[ints(call.literals) >> 1].tolist())) == 1:
            by_column.setdefault(columns.pop(), {})[anchor] = call
    by_column.pop(-1, None)
    is_full = cells.max(axis=0) < first_missing
    full = next((column for column in by_column if is_full[column]), None)
    if full is None:
        return view

    true, stays = set(range(first_missing + 1, view.literals, 2)), np.ones(len(view.rows), np.bool_)
    parts, bounds = [], []
    for column, calls in by_column.items():
        image = np.arange(view.literals, dtype=np.int32)
        image[cells[:, full]], image[cells[:, full] ^ 1] = cells[:, column], cells[:, column] ^ 1
        own = {_key(call): anchor for anchor, call in calls.items() if not is_full[column]}
        for source, (function, literals) in by_column[full].items():
            view.budget.spend(NUMPY_STEP + len(view.rows))
            if (anchor := own.pop(_key(Call(function, image[literals].tolist()).simplified(true)), -1)) >= 0:
                image[source], stays[anchor_of == anchor] = anchor, False
                rows = view.rows.take(chosen := np.flatnonzero(anchor_of == source))
                parts.append(Rows(image[rows.items], rows.starts))
                bounds.append(view.bounds[chosen])
    rest = view.taking(np.flatnonzero(stays))
    return replace(
        view, rows=Rows.join([rest.rows, *parts]), bounds=np.concatenate([rest.bounds, *bounds])
    ).normalised()


def _key(call: Call) -> tuple[object, ...]:
    """Equal only for calls that say the same."""
    function, literals = call
    return function, *(frozenset(literals[group.start : group.stop]) for group in function.groups)
