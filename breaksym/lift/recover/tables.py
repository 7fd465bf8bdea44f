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
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from breaksym.boolean.function import Function
from breaksym.core.arrays import Mask, Rows
from breaksym.core.budget import NUMPY_STEP, PYTHON_STEP, Spend
from breaksym.lift.recover import tuning
from breaksym.lift.recover.blocks import joined
from breaksym.lift.recover.factors import Factors
from breaksym.lift.recover.integers import Integer

Scope = tuple[int, ...]
"""The axes of a table, ascending: `~i` for the integer i, and Booleans as their variables."""
_Reading = tuple[Function, tuple[int, ...], tuple[bytes, ...]]
"""A call, with the place of each literal's axis and what the literal is along that."""


class _Group(NamedTuple):
    """Factors to be joined in one table, and the Booleans that only they read."""

    factors: list[int]
    local: set[int]


class Tables:
    def __init__(self, factors: Factors, integers: list[Integer]) -> None:
        self.integers: dict[int, Integer] = {}
        """By axis, those that some table reads."""
        self.tables: list[tuple[Scope, Mask]] = []
        self.taken = np.zeros(len(factors.literals), np.bool_)
        """The factors that the integers and tables stand in for."""
        self.quantified = np.zeros_like(factors.gone)
        self._factors, self._spend, self._join = factors, factors.view.budget.spend, cache(_join)
        self._axis_of = np.arange(len(factors.gone))
        self._columns: dict[int, bytes] = {}
        for index, integer in enumerate(integers):
            self.taken[integer.domain] = True
            self._enter(~index, integer)
        self._absorb()
        for scope, group in self._groups(tuning.MOST_INTEGERS).items():
            if scope[0] < 0:
                self.tables.append((scope, self._table(scope, group)))
                self._take(group)
        for axis in self.integers.keys() - {axis for scope, _ in self.tables for axis in scope}:
            self.taken[self.integers.pop(axis).domain] = False

    def _absorb(self) -> None:
        """Make bits of the Booleans that one integer decides, such as "x = 3". Drop forbidden values."""
        allowed: dict[int, Mask] = {}
        for (axis, *booleans), group in self._groups(1).items():
            is_free = (self._axis_of[booleans] >= 0) & (self._factors.view.names[booleans] != 0)
            if axis < 0 and len(booleans) < 2 and is_free.all():
                table = self._table((axis, *booleans), group).reshape(-1, 1 + len(booleans))
                if not booleans or not table.all(axis=1).any():
                    bits, values, domain = self.integers[axis]
                    self._enter(axis, Integer(bits + booleans, np.hstack([values, table[:, 1:]]), domain))
                    allowed[axis] = np.logical_and(table.any(axis=1), allowed.get(axis, True))
                    self._take(group)
        for axis, stays in allowed.items():
            if narrows := stays.sum() > 2 and not self._factors.keeps_values:
                self._enter(axis, self.integers[axis]._replace(values=self.integers[axis].values[stays]))
            self.tables.append(((axis,), stays[stays] if narrows else stays))

    def _enter(self, axis: int, integer: Integer) -> None:
        self._spend(3 * PYTHON_STEP * len(integer.bits))
        self.integers[axis], self._axis_of[integer.bits] = integer, axis
        for bit, column in zip(integer.bits, integer.values.T, strict=True):
            self._columns |= {2 * bit: column.tobytes(), 2 * bit + 1: (~column).tobytes()}

    def _take(self, group: _Group) -> None:
        self.taken[group.factors] = self.quantified[list(group.local)] = True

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
        # A factor is joined with the others of its local Booleans, and if it has none, stands alone.
        factors, count = list(scopes), len(outside)
        ties = Rows.of([[count + at, *local.intersection(scopes[each])] for at, each in enumerate(factors)])
        for part in joined(ties, count + len(factors), self._spend):
            members = [factors[at] for at in part]
            axes = {axis for factor in members for axis in scopes[factor]}
            if self._is_small(axes, most):
                groups[scope := tuple(sorted(axes - local))].factors.extend(members)
                groups[scope].local.update(axes & local)
            else:
                for factor in members:
                    groups[scopes[factor]].factors.append(factor)
        return groups

    def _small_scopes(self, most: int) -> tuple[dict[int, Scope], Mask]:
        """Those of the small factors near integers, and the variables that anything else reads."""
        literals = self._factors.literals
        self._spend(NUMPY_STEP + 6 * len(literals.items))
        axes = Rows(self._axis_of[literals.items >> 1], literals.starts)
        booleans = axes.sums(axes.items >= 0)
        small = ~self.taken & (booleans <= tuning.MOST_BOOLEANS)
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
        is_narrow = len(sizes) - most <= sizes.count(2) <= tuning.MOST_BOOLEANS
        return is_narrow and 1 < math.prod(sizes) <= tuning.LARGEST_TABLE

    def _sizes(self, axes: Iterable[int]) -> tuple[int, ...]:
        return tuple([len(self.integers[axis].values) if axis < 0 else 2 for axis in axes])

    def _table(self, scope: Scope, group: _Group) -> Mask:
        """What the group allows, for some values of its local Booleans. Those get the further places."""
        place, readings = {axis: index for index, axis in enumerate(scope)}, []
        for function, literals in map(self._factors.call, group.factors):
            self._spend(PYTHON_STEP * (8 + len(literals)))
            axes = self._axis_of[[literal >> 1 for literal in literals]].tolist()
            columns = [self._columns.get(literal) or (b"\0\1", b"\1\0")[literal & 1] for literal in literals]
            places = tuple(place.setdefault(axis, len(place)) for axis in axes)
            readings.append((function, places, tuple(columns)))
        return self._join(tuple(readings), self._sizes(place), len(scope), self._spend)


def _join(readings: tuple[_Reading, ...], sizes: tuple[int, ...], kept: int, spend: Spend) -> Mask:
    """Where all hold, for some values on the axes after the `kept` ones."""
    last = {axis: index for index, (_, axes, _) in enumerate(readings) for axis in axes if axis >= kept}
    order, table = list(range(kept)), np.ones(sizes[:kept], np.bool_)
    for index, (function, axes, columns) in enumerate(readings):
        order += sorted(set(axes) - set(order))
        shapes = ([-1 if other == axis else 1 for other in order] for axis in axes)
        lines = (np.frombuffer(column, np.bool_) for column in columns)
        inputs = np.stack(np.broadcast_arrays(*map(np.reshape, lines, shapes)), axis=-1)
        holds = function.holds(inputs.reshape(-1, len(axes))).reshape(inputs.shape[:-1])
        table = table.reshape(table.shape + (1,) * (len(order) - table.ndim)) & holds
        spend(NUMPY_STEP + table.size)
        done = [axis for axis in order if last.get(axis) == index]
        table = np.asarray(table.any(axis=tuple(map(order.index, done))))
        order = [axis for axis in order if axis not in done]
    return table
