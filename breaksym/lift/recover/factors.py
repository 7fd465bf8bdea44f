"""What a formula has become in the course of lifting. Each step takes these factors and returns others."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress

import numpy as np

from breaksym.boolean.function import TRUE, Call, Functions
from breaksym.core.arrays import Longs, Mask, Rows, Signs, among, ints
from breaksym.core.encoded import EncodedInteger
from breaksym.core.view import View
from breaksym.lift.anchored import read_sum
from breaksym.lift.recover.circuit import Circuit
from breaksym.lift.recover.project import Replacement


@dataclass(frozen=True, eq=False)
class Factors:
    """They are numbered: the view's rows that can be read, its weighted constraints, and then the calls."""

    view: View
    """With the rows that nothing has replaced."""
    functions: Functions
    gone: Mask
    calls: Sequence[Call] = ()
    integers: Sequence[EncodedInteger] = ()
    cubes: Mapping[int, list[int]] = field(default_factory=dict)
    """For the positive literal of each new variable, the view's literals that together mean it."""
    clauses: Sequence[list[int]] = ()
    """On the integers' values."""
    circuit: Circuit | None = None
    """What the rows with gates said."""
    keeps_values: bool = False
    """Whether an integer keeps the values that an exception may have barred, each with a unit against it."""

    @property
    def variables(self) -> int:
        return len(self.gone) + len(self.cubes)

    def replacing(self, blocks: Sequence[Replacement]) -> Factors:
        if not blocks:
            return self
        stays, gone = np.ones(len(self.view.rows), np.bool_), self.gone.copy()
        for block in blocks:
            stays[block.rows], stays[block.implied], gone[block.gone] = False, False, True
        calls = [*self.calls, *(block.call for block in blocks if block.call.literals)]
        return replace(self, view=self.view.taking(np.flatnonzero(stays)), gone=gone, calls=calls)

    def without(self, taken: Mask) -> Factors:
        rows, sums, calls = np.split(taken, [len(self._rows), len(self._rows) + len(self._sums)])
        stays = np.ones(len(self.view.rows), np.bool_)
        stays[self._rows[rows]] = stays[self._sums.take(np.flatnonzero(sums)).items] = False
        view = self.view.taking(np.flatnonzero(stays))
        return replace(self, view=view, calls=list(compress(self.calls, ~calls)))

    def under(self, values: Signs) -> Factors:
        """What is left once the literals have these values, which the formula implies."""
        if not values.any():
            return self
        true = set(np.flatnonzero(values > 0).tolist())
        calls = [rest for call in self.calls if (rest := call.simplified(true)).function.node != TRUE]
        return replace(self, view=self.view.under(values), calls=calls)

    def call(self, factor: int) -> Call:
        view, at_least = self.view, self.functions.at_least
        if factor < len(self._rows):
            literals = self.literals[factor].tolist()
            return at_least(int(view.bounds[self._rows[factor]]), (1,) * len(literals)).over(literals)
        if (index := factor - len(self._rows)) >= len(self._sums):
            return self.calls[index - len(self._sums)]
        return read_sum(view, self._sums[index].tolist()).applied(self.functions).call

    @property
    def beyond_rows(self) -> int:
        """How many factors are more than a row."""
        return len(self._sums) + len(self.calls)

    @property
    def beyond_clauses(self) -> Mask:
        """The variables that a call, an integer or a table reads."""
        bits = [[2 * bit for bit in integer.bits] for integer in self.integers]
        literals = Rows.of([*(call.literals for call in self.calls), *bits, *self.clauses]).items
        return np.bincount(literals >> 1, minlength=len(self.gone))[: len(self.gone)] > 0

    @cached_property
    def literals(self) -> Rows:
        rows, terms = self.view.rows, self.view.rows.take(self._sums.items)
        terms = terms.keep(self.view.visible[terms.items])
        plain = rows if len(self._rows) == len(rows) else rows.take(self._rows)
        sums = Rows(terms.items, terms.starts[self._sums.starts])
        return Rows.join([plain, sums, Rows.of([call.literals for call in self.calls])])

    @cached_property
    def is_exclusive(self) -> Mask:
        """For each factor, whether at most one of its literals may be false."""
        calls = [not any((call.function.allowed or [True] * 3)[:-2]) for call in self.calls]
        rows = self.view.bounds[self._rows] == self.view.rows.lengths[self._rows] - 1
        return np.concatenate([rows, np.array([False] * len(self._sums) + calls, np.bool_)])

    @cached_property
    def fixed(self) -> Mask:
        """The variables that must stay, because they are frozen or in rows that cannot be read."""
        fixed: Mask = self.view.frozen | (self.view.names == 0)
        unread = self.view.bounds < 0
        unread[self._sums.items] = False
        fixed[self.view.rows.take(np.flatnonzero(unread)).items >> 1] = True
        return fixed

    @cached_property
    def _rows(self) -> Longs:
        return np.flatnonzero(self.view.bounds > 0)

    @cached_property
    def _sums(self) -> Rows:
        """For each weighted constraint, its rows. They are sorted, so each ends in the hidden anchor."""
        view = self.view
        rows = np.flatnonzero(among(view.bounds, ints(view.meanings))) if view.meanings else ints([])
        anchors = view.rows.items[view.rows.starts[rows + 1] - 1]
        order = np.argsort(anchors, kind="stable")
        return Rows(ints(rows[order]), np.flatnonzero(np.diff(anchors[order], prepend=-1, append=-2)))
