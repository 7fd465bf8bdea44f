"""Integers and their tables in a view: a literal for each value. `tables.py` has the argument.

A value that one bit alone tells from the others is that bit. Any other is a new variable of the view, which
stands for the few bits that identify it.
"""

from __future__ import annotations

import logging
from collections.abc import Hashable, Sequence
from functools import lru_cache

import numpy as np

from breaksym.core.arrays import Mask, Rows
from breaksym.core.budget import NUMPY_STEP, PYTHON_STEP, Budget, Spend
from breaksym.core.encoded import EncodedInteger
from breaksym.lift.recover import tuning
from breaksym.lift.recover.factors import Factors
from breaksym.lift.recover.function import Call
from breaksym.lift.recover.integers import Integer, find_integers
from breaksym.lift.recover.nogoods import Nogood, nogoods
from breaksym.lift.recover.tables import Table, Tabulator

_log = logging.getLogger(__name__)


def read_integers(factors: Factors, budget: Budget) -> Values:
    """If the integers cost too much, the blocks are still good."""
    work = tuning.WORK_FOR_INTEGERS + tuning.INTEGER_WORK_PER_LITERAL * len(factors.literals.items)
    with budget.share(min(budget.stretched(work), budget.allowance // 2)):
        if factors.calls or len(factors.literals.items) <= budget.stretched(tuning.MOST_PLAIN_LITERALS):
            return _read_integers(factors, budget.spend)
    _log.info("lifting: integers would take too much work")
    budget.fall_short()
    return Values.none(factors)


def _read_integers(factors: Factors, spend: Spend) -> Values:
    """The integers that some table reads, and those tables."""
    tabulator = Tabulator(factors, find_integers(factors, spend), spend)
    if tabulator.integers:
        tabulator.absorb()
        tabulator.tabulate()
    tabled = tabulator.tabled()
    for index, integer in enumerate(tabulator.integers):
        tabulator.taken[integer.domain] = index in tabled
    values = Values(factors, tabulator.taken)
    tabulator.prune(values.read)
    values.gone += tabulator.quantified
    for index in sorted(tabulator.tabled()):
        values.add_integer(index, tabulator.integers[index])
    for table in tabulator.tables:
        values.add_table(table, spend)
    return values


class Values:
    def __init__(self, factors: Factors, taken: Mask) -> None:
        self.taken = taken
        """The factors that all this stands in for."""
        self.read = factors.fixed.copy()
        """The variables that matter beyond those."""
        self.read[factors.literals.take(np.flatnonzero(~taken)).items >> 1] = True
        self.variables = len(self.read)
        """How many the view has with the new ones."""
        self.cubes: dict[int, list[int]] = {}
        """For each new variable's positive literal, the bits that are true exactly when it is."""
        self.integers: dict[int, EncodedInteger] = {}
        self.clauses: list[list[int]] = []
        self.gone: list[int] = []
        self._nogoods: dict[Hashable, list[Nogood]] = {}

    @staticmethod
    def none(factors: Factors) -> Values:
        return Values(factors, np.zeros(len(factors), np.bool_))

    def read_by(self, calls: Sequence[Call]) -> Mask:
        """The formula's variables that these calls or the integers and their tables read."""
        integers = [[2 * bit for bit in integer.bits] for integer in self.integers.values()]
        literals = Rows.of([*(call.literals for call in calls), *integers, *self.clauses]).items
        return np.bincount(literals >> 1, minlength=self.variables)[: len(self.read)] > 0

    def add_integer(self, index: int, integer: Integer) -> None:
        bits, values = integer.bits, integer.values
        cubes = _cubes(values.tobytes(), values.shape, self.read[bits].tobytes())
        literals = [self._literal([2 * bits[column] + sign for column, sign in cube]) for cube in cubes]
        self.integers[index] = EncodedInteger(bits, values, literals)
        named = {literal >> 1 for literal in literals}
        for bit, column in zip(bits, values.T.tolist(), strict=True):
            if bit not in named and self.read[bit]:
                self.clauses += [
                    [value ^ 1, 2 * bit + (not on)] for value, on in zip(literals, column, strict=True)
                ]
            elif bit not in named:
                self.gone.append(bit)

    def add_table(self, table: Table, spend: Spend) -> None:
        axes = [
            self.integers[~axis].literals if axis < 0 else [2 * axis + 1, 2 * axis] for axis in table.scope
        ]
        if (key := (table.allowed.shape, table.allowed.tobytes())) not in self._nogoods:
            spend(NUMPY_STEP + PYTHON_STEP * table.allowed.size)
            self._nogoods[key] = nogoods(table.allowed)
        spend(2 * PYTHON_STEP * len(self._nogoods[key]))
        self.clauses += [[axes[axis][value] ^ 1 for axis, value in nogood] for nogood in self._nogoods[key]]

    def _literal(self, cube: list[int]) -> int:
        if len(cube) == 1:
            return cube[0]
        self.cubes[2 * self.variables] = cube
        self.variables += 1
        return 2 * self.variables - 2


@lru_cache(maxsize=64)
def _cubes(cells: bytes, shape: tuple[int, int], read: bytes) -> list[list[tuple[int, int]]]:
    """For each value, a few (bit, sign) that no other value has together, if possible of `read` bits."""
    values, cubes = np.frombuffer(cells, np.bool_).reshape(shape), []
    for index, value in enumerate(values):
        differs, cube = np.delete(values, index, axis=0) != value, []
        while len(differs):
            column = int((2 * differs.sum(axis=0) + np.frombuffer(read, np.bool_)).argmax())
            cube.append((column, int(not value[column])))
            differs = differs[~differs[:, column]]
        cubes.append(cube)
    return cubes
