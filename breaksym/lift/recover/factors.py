"""A view's constraints and the blocks that replace some of them, as one list of functions of literals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast

import numpy as np

from breaksym.core.arrays import Ints, Mask, Rows, among, ints
from breaksym.core.view import View
from breaksym.lift.recover.function import Call, Functions
from breaksym.lift.recover.project import Replacement


class Factors:
    """First the rows that can be read, then the weighted constraints, and then the blocks."""

    def __init__(self, view: View, blocks: Sequence[Replacement], functions: Functions) -> None:
        self._view, self.functions = view, functions
        self._replaced = np.zeros(len(view.rows), np.bool_)
        self.gone = np.zeros(len(view.names), np.bool_)
        """The blocks' own variables."""
        for block in blocks:
            self.gone[block.gone] = True
            self._replaced[block.rows] = self._replaced[block.implied] = True
        self._rows = np.flatnonzero((view.bounds > 0) & ~self._replaced)
        self._sums = _weighted_rows(view)
        self._calls = [block.call for block in blocks if block.call.literals]

        self.calls = len(self._calls) + len(self._sums)
        """How many factors are more than a row."""

        terms = view.rows.take(self._sums.items)
        terms = terms.keep(view.visible[terms.items])
        parts = view.rows.take(self._rows), Rows(terms.items, terms.starts[self._sums.starts])
        self.literals = Rows.join([*parts, Rows.of([call.literals for call in self._calls])])
        counts = [call.function.allowed or [True] * 3 for call in self._calls]
        kinds = view.bounds[self._rows] == parts[0].lengths - 1, np.zeros(len(self._sums), np.bool_)
        self.is_exclusive = np.concatenate(
            [*kinds, np.array([not any(count[:-2]) for count in counts], np.bool_)]
        )
        """Whether at most one of the factor's literals may be false."""
        self.hidden: Mask = view.names == 0
        self.fixed: Mask = view.frozen | self.hidden
        """The variables that must stay, because they are frozen or in rows that cannot be read."""
        unread = view.bounds < 0
        unread[self._sums.items] = False
        self.fixed[view.rows.take(np.flatnonzero(unread)).items >> 1] = True

    def __len__(self) -> int:
        return len(self.literals)

    def call(self, factor: int) -> Call:
        view, at_least = self._view, self.functions.at_least
        if factor < len(self._rows):
            literals = self.literals[factor].tolist()
            return at_least(int(view.bounds[self._rows[factor]]), (1,) * len(literals)).over(literals)
        if (index := factor - len(self._rows)) >= len(self._sums):
            return self._calls[index - len(self._sums)]
        bound, terms = 0, []
        for row in self._sums[index].tolist():
            kind, number = cast("tuple[str, int]", view.meanings[int(view.bounds[row])])
            bound += number * (kind == "bound")
            terms += [(number, literal) for literal in view.rows[row][:-1].tolist()]
        weights, literals = zip(*sorted(terms), strict=True)
        return at_least(bound, weights).over(literals)

    def without(self, taken: Mask) -> tuple[Ints, list[Call]]:
        """The view's rows and the blocks' functions that are left once these factors are taken out."""
        rows, sums, calls = np.split(taken, [len(self._rows), len(self._rows) + len(self._sums)])
        gone = self._replaced.copy()
        gone[self._rows[rows]] = gone[self._sums.take(np.flatnonzero(sums)).items] = True
        return ints(np.flatnonzero(~gone)), [self._calls[index] for index in np.flatnonzero(~calls).tolist()]


def _weighted_rows(view: View) -> Rows:
    """For each weighted constraint, its rows. They are sorted, so each ends in the hidden anchor."""
    rows = np.flatnonzero(among(view.bounds, ints(view.meanings))) if view.meanings else ints([])
    anchors = view.rows.items[view.rows.starts[rows + 1] - 1]
    order = np.argsort(anchors, kind="stable")
    return Rows(
        ints(rows[order]), np.flatnonzero(np.diff(anchors[order], prepend=-1, append=-2)).astype(np.int64)
    )
