"""The constraints that a view holds as opaque rows around an anchor, read back from those rows."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, cast

import numpy as np

from breaksym.boolean.function import Call, Function, Functions
from breaksym.core.arrays import Ints, Rows, ints
from breaksym.core.budget import PYTHON_STEP
from breaksym.core.view import View


class Sum(NamedTuple):
    """The weights of the true literals add up to at least the bound. The lightest come first."""

    weights: tuple[int, ...]
    literals: tuple[int, ...]
    bound: int

    def applied(self, functions: Functions) -> Applied:
        return Applied(functions.at_least(self.bound, self.weights).over(self.literals), [])


class Applied(NamedTuple):
    """The call holds, or else has the value of the one literal in `output`."""

    call: Call
    output: list[int]


def anchored(view: View) -> dict[int, Sum | Applied]:
    """Those of `linear.py` and `recover/circuit.py`, by anchor. The row of an anchor alone tells its kind."""
    found: dict[int, Sum | Applied] = {}
    for head in _heads(view):
        kind, _ = _meaning(view, head)
        rows = view.occurrences[anchor := int(view.rows[head][0])].tolist()
        view.budget.spend(8 * PYTHON_STEP * len(rows))
        if not isinstance(kind, Function):
            found[anchor] = read_sum(view, rows)
            continue
        groups = {_meaning(view, row)[1]: view.rows[row].tolist() for row in rows if row != head}
        output, *parts = (
            [x for x in groups.get(rank, ()) if x != anchor] for rank in range(len(kind.sizes) + 1)
        )
        if tuple(map(len, parts)) == kind.sizes:  # a call may have a literal twice, and a row cannot
            found[anchor] = Applied(Call(kind, [literal for part in parts for literal in part]), output)
    return found


def anchors(view: View) -> Ints:
    """For each row of such a constraint its anchor, and -1 for any other row."""
    found = np.full(len(view.rows), -1, np.int32)
    heads = view.rows.take(ints(_heads(view))).items
    parts = view.occurrences.take(heads) if len(heads) else Rows.of([])
    found[parts.items] = heads[parts.owners]
    return found


def _heads(view: View) -> list[int]:
    rows = np.flatnonzero((view.bounds < 0) & (view.rows.lengths == 1)).tolist() if view.meanings else []
    view.budget.spend(2 * PYTHON_STEP * len(rows))
    return [row for row in rows if (kind := _meaning(view, row)[0]) == "bound" or isinstance(kind, Function)]


def read_sum(view: View, rows: Iterable[int]) -> Sum:
    """From all rows of its anchor, which is their one hidden variable."""
    bound, terms = 0, []
    for row in rows:
        kind, number = _meaning(view, row)
        bound += number * (kind == "bound")
        terms += [(number, literal) for literal in view.rows[row].tolist() if view.names[literal >> 1]]
    weights, literals = zip(*sorted(terms), strict=True)
    return Sum(weights, literals, bound)


def _meaning(view: View, row: int) -> tuple[object, int]:
    return cast("tuple[object, int]", view.meanings.get(int(view.bounds[row]), (None, 0)))
