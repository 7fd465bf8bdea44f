"""Constraints over a few integers, read as tables of their values.

Every model gives each integer one of its values, so constraints need to be read under those only. All that
speak of the same few integers are joined in one table, and a Boolean that occurs in no other constraint and
is not frozen is quantified out, as a block's own variables are. A Boolean whose value follows from one
integer's becomes one more of its bits.

The view then gets a literal for each value, of which exactly one is true, and each table's forbidden
combinations. A bit stays only if something else reads it, and clauses tie it to the values. So the view's
models and the formula's give the integers and all remaining variables the same combinations of values.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Mask, Rows
from breaksym.core.budget import NUMPY_STEP, PYTHON_STEP, Spend
from breaksym.lift.recover.factors import Factors
from breaksym.lift.recover.function import Call, Function
from breaksym.lift.recover.integers import Integer

_MOST_INTEGERS, _MOST_BOOLEANS = 3, 8
_LARGEST_TABLE = 1 << 16

Scope = tuple[int, ...]
"""The axes of a table, ascending: `~i` for the integer i, and Booleans as their variables."""


@dataclass(frozen=True, eq=False)
class Table:
    scope: Scope
    allowed: Mask

    @property
    def is_void(self) -> bool:
        return len(self.scope) == 1 and bool(self.allowed.all())


class _Group(NamedTuple):
    """Factors to be joined in one table, and the Booleans that only they read."""

    factors: list[int]
    local: set[int]


class Tabulator:
    def __init__(self, factors: Factors, integers: list[Integer], spend: Spend) -> None:
        self.integers = integers
        self.tables: list[Table] = []
        self.taken = np.zeros(len(factors), np.bool_)
        """The factors that the tables stand in for."""
        self.quantified: set[int] = set()
        self._factors, self._spend = factors, spend
        self._axis_of = np.arange(len(factors.fixed))
        self._columns: dict[int, bytes] = {}
        self._known: dict[Hashable, Mask] = {}
        for index, integer in enumerate(integers):
            self.taken[integer.domain] = True
            self._enter(index)

    def absorb(self) -> None:
        """Make bits of the Booleans that one integer decides, such as "x = 3". Drop forbidden values."""
        allowed: dict[int, Mask] = {}
        for scope, group in self._groups(1).items():
            axis, *booleans = scope
            if axis >= 0 or len(booleans) > 1 or not all(map(self._is_free, booleans)):
                continue
            table, integer = self._table(scope, group).reshape(-1, 1 + len(booleans)), self.integers[~axis]
            if booleans and table.all(axis=1).any():
                continue
            for boolean in booleans:
                integer.bits.append(boolean)
                integer.values = np.column_stack([integer.values, table[:, 1]])
                self._enter(~axis)
            allowed[axis] = np.logical_and(table.any(axis=1), allowed.get(axis, True))
            self._take(group)
        for axis, values in allowed.items():
            if values.sum() > 2:
                self.integers[~axis].values = self.integers[~axis].values[values]
                self._enter(~axis)
            self.tables.append(Table((axis,), values[values] if values.sum() > 2 else values))

    def tabulate(self) -> None:
        for scope, group in self._groups(_MOST_INTEGERS).items():
            if scope[0] < 0:
                self.tables.append(Table(scope, self._table(scope, group)))
                self._take(group)

    def prune(self, read: Mask) -> None:
        """Quantify out the integers that only one table reads. They look just like its local Booleans."""
        uses = Counter(axis for table in self.tables if not table.is_void for axis in table.scope)
        quantified = set()
        for index, table in enumerate(self.tables):
            lone = [axis for axis in table.scope if axis < 0 and uses[axis] == 1]
            lone = [axis for axis in lone if not read[self.integers[~axis].bits].any()]
            if 0 < len(lone) < len(table.scope):
                self.tables[index] = _projected(table, lone)
                quantified.update(lone)
        self.tables = [table for table in self.tables if quantified.isdisjoint(table.scope)]
        self.quantified.update(bit for axis in quantified for bit in self.integers[~axis].bits)

    def tabled(self) -> set[int]:
        return {~axis for table in self.tables for axis in table.scope if axis < 0}

    def _enter(self, index: int) -> None:
        integer = self.integers[index]
        self._spend(3 * PYTHON_STEP * len(integer.bits))
        self._axis_of[integer.bits] = ~index
        for bit, column in zip(integer.bits, integer.values.T, strict=True):
            self._columns |= {2 * bit: column.tobytes(), 2 * bit + 1: (~column).tobytes()}

    def _is_free(self, boolean: int) -> bool:
        return bool(self._axis_of[boolean] >= 0 and not self._factors.hidden[boolean])

    def _take(self, group: _Group) -> None:
        self.taken[group.factors] = True
        self.quantified |= group.local

    def _groups(self, most: int) -> dict[Scope, _Group]:
        """The factors over at most `most` integers, by what is left of their scope without local Booleans."""
        scopes, outside = self._small_scopes(most)
        anchors: defaultdict[int, set[int]] = defaultdict(set)
        readers: defaultdict[int, list[int]] = defaultdict(list)
        for factor, scope in scopes.items():
            for axis in scope:
                if axis >= 0:
                    readers[axis].append(factor)
                    anchors[axis].update(other for other in scope if other < 0)
        local = set()
        for boolean, mine in readers.items():
            spans = [anchors[axis] for factor in mine if scopes[factor][0] >= 0 for axis in scopes[factor]]
            if not outside[boolean] and all(spans) and len(anchors[boolean].union(*spans)) <= most:
                local.add(boolean)

        groups: defaultdict[Scope, _Group] = defaultdict(lambda: _Group([], set()))
        for part in _parts(scopes, readers, local):
            axes = {axis for factor in part.factors for axis in scopes[factor]}
            whole = [(tuple(sorted(axes - part.local)), part)]
            pieces = [(scopes[factor], _Group([factor], set())) for factor in part.factors]
            for scope, piece in whole if self._is_small(axes, most) else pieces:
                groups[scope].factors.extend(piece.factors)
                groups[scope].local.update(piece.local)
        return groups

    def _small_scopes(self, most: int) -> tuple[dict[int, Scope], Mask]:
        """Those of the small factors near integers, and the variables that anything else reads."""
        literals = self._factors.literals
        self._spend(NUMPY_STEP + 6 * len(literals.items))
        axes = Rows(self._axis_of[literals.items >> 1], literals.starts)
        booleans = axes.sums(axes.items >= 0)
        small = ~self.taken & (booleans <= _MOST_BOOLEANS)
        near = np.zeros(len(self._axis_of), np.bool_)
        near[literals.take(np.flatnonzero(small & (booleans < axes.lengths))).items >> 1] = True
        chosen = np.flatnonzero(small & (literals.sums(~near[literals.items >> 1]) == 0))
        self._spend(10 * PYTHON_STEP * len(chosen))
        scopes = zip(chosen.tolist(), (tuple(sorted(set(row))) for row in axes.take(chosen)), strict=True)
        fitting = {factor: scope for factor, scope in scopes if self._is_small(scope, most)}
        others = ~self.taken
        others[list(fitting)] = False
        outside = self._factors.fixed.copy()
        outside[literals.take(np.flatnonzero(others)).items >> 1] = True
        return fitting, outside

    def _is_small(self, axes: Iterable[int], most: int) -> bool:
        sizes = self._sizes(axes)
        integers = len(sizes) - sizes.count(2)
        return (
            integers <= most
            and len(sizes) - integers <= _MOST_BOOLEANS
            and math.prod(sizes) <= _LARGEST_TABLE
        )

    def _sizes(self, axes: Iterable[int]) -> list[int]:
        return [len(self.integers[~axis].values) if axis < 0 else 2 for axis in axes]

    def _table(self, scope: Scope, group: _Group) -> Mask:
        """What the group allows, for some values of its local Booleans."""
        calls = [self._factors.call(factor) for factor in group.factors]
        self._spend(PYTHON_STEP * sum(8 + len(call.literals) for call in calls))
        place = {axis: index for index, axis in enumerate(scope)}
        readings = [self._read(call, place) for call in calls]
        if (key := (*self._sizes(scope), *readings)) not in self._known:
            self._known[key] = _join(readings, self._sizes(place), len(scope), self._spend)
        return self._known[key]

    def _read(self, call: Call, place: dict[int, int]) -> _Reading:
        """`call` with the axis and the column of each literal. Local Booleans get further places."""
        axes = self._axis_of[[literal >> 1 for literal in call.literals]].tolist()
        columns = [self._columns.get(literal) or (b"\0\1", b"\1\0")[literal & 1] for literal in call.literals]
        return _Reading(
            call.function, tuple(place.setdefault(axis, len(place)) for axis in axes), tuple(columns)
        )


class _Reading(NamedTuple):
    function: Function
    axes: tuple[int, ...]
    columns: tuple[bytes, ...]


def _join(readings: Sequence[_Reading], sizes: list[int], kept: int, spend: Spend) -> Mask:
    """Where all hold, for some values on the axes after the `kept` ones."""
    last = {axis: index for index, reading in enumerate(readings) for axis in reading.axes if axis >= kept}
    order = list(range(kept))
    table = np.ones(sizes[:kept], np.bool_)
    for index, (function, axes, columns) in enumerate(readings):
        order += sorted(set(axes) - set(order))
        table = table.reshape(table.shape + (1,) * (len(order) - table.ndim))
        shapes = [[-1 if other == axis else 1 for other in order] for axis in axes]
        inputs = np.broadcast_arrays(
            *(np.frombuffer(c, np.bool_).reshape(s) for c, s in zip(columns, shapes, strict=True))
        )
        table = table & function.holds(np.stack(inputs, axis=-1).reshape(-1, len(axes))).reshape(
            inputs[0].shape
        )
        spend(NUMPY_STEP + table.size)
        table = np.asarray(
            table.any(axis=tuple(at for at, axis in enumerate(order) if last.get(axis) == index))
        )
        order = [axis for axis in order if last.get(axis) != index]
    return table


def _projected(table: Table, axes: Sequence[int]) -> Table:
    allowed = np.asarray(table.allowed.any(axis=tuple(map(table.scope.index, axes))))
    return Table(tuple(axis for axis in table.scope if axis not in axes), allowed)


def _parts(scopes: dict[int, Scope], readers: dict[int, list[int]], local: set[int]) -> Iterator[_Group]:
    """The factors, joined by the `local` Booleans that they read."""
    seen = set()
    for first in scopes:
        if first not in seen:
            seen.add(first)
            part = _Group([first], set())
            for factor in part.factors:
                for boolean in sorted(local.intersection(scopes[factor]) - part.local):
                    part.local.add(boolean)
                    part.factors.extend(other for other in readers[boolean] if other not in seen)
                    seen.update(readers[boolean])
            yield part
