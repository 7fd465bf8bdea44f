"""A formula read as a circuit: which variables are gates, and of what.

A gate is numbered above its operands, so its definition is among the clauses in which it is the largest
variable. Those define it *in full* if they leave it exactly one value for all values of its operands. Then it
can be replaced by its definition everywhere.

Encoders often write only the direction that they need (Plaisted and Greenbaum). If a literal's negation
occurs only in such clauses, let it be true whenever they allow. That falsifies no clause, so doing it from
the lowest gate upwards turns any model into one in which every gate has the value of its completed
definition. Either way the remaining clauses, read through the definitions, have the formula's models over the
other variables.
"""

from __future__ import annotations

import logging
from functools import cached_property, reduce
from operator import and_, or_
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Ints, Mask, Rows, ints, offsets
from breaksym.core.budget import PYTHON_STEP, Abandoned
from breaksym.core.view import View
from breaksym.lift.recover import tuning
from breaksym.lift.recover.circuit import Circuit
from breaksym.lift.recover.cones import Definition, Normaliser
from breaksym.lift.recover.function import Functions

_LEAST_SHARE = 0.5
"""Of the variables, this many must be gates. Otherwise the formula is no circuit, whatever its patterns."""
_SAMPLE = 64
"""So many variables are tried first, which is enough to turn most formulas away."""
_MOST_OPERANDS = 3
"""Of a full definition that is no *and* or *or*."""
_WORK_PER_ROW = 8 * PYTHON_STEP

_log = logging.getLogger(__name__)


class Gates(NamedTuple):
    variables: Mask
    other_rows: Ints


def is_circuit(view: View, eligible: Mask) -> bool:
    """Whether a sample says that most variables are gates."""
    return bool(view.rows.lengths.all() and len(view.rows)) and _Reader(view, eligible).expects_enough()


def replace_gates(view: View, eligible: Mask, circuit: Circuit, functions: Functions) -> Gates | None:
    """Hand the rows that have gates to the `circuit`, if the view is one."""
    rows, budget = view.rows, view.budget
    if not is_circuit(view, eligible):
        return None
    reader, work = _Reader(view, eligible), budget.stretched(tuning.WORK_FOR_GATES)
    with budget.share(work):
        if 2 * len(rows) * _WORK_PER_ROW > work:
            raise Abandoned
        budget.spend(len(rows) * _WORK_PER_ROW)
        definitions, defining = reader.read(reader.candidates)
        if len(definitions) < reader.enough:
            return None
        gates = np.zeros(len(view.names), np.bool_)
        gates[list(definitions)] = True
        is_root = rows.sums(gates[rows.items >> 1]) > 0
        others = ints(np.flatnonzero(~is_root))
        is_root[defining] = False
        Normaliser(definitions, circuit, functions, budget).require(list(rows.take(np.flatnonzero(is_root))))
        return Gates(gates, others)
    _log.info("lifting: gates would take too much work")
    budget.fall_short()
    return None


class _Reader:
    def __init__(self, view: View, eligible: Mask) -> None:
        self._view, rows = view, view.rows
        self._is_top = np.bincount(rows.items[rows.starts[1:] - 1] >> 1, minlength=len(view.names)) > 0
        self._is_used = np.diff(view.occurrences.starts[::2]) > 0
        self.candidates = ints(np.flatnonzero(eligible & self._is_top))
        self.enough = max(1, _LEAST_SHARE * self._is_used.sum())
        # A variable that is never the largest is an input, and Kodkod and others number all their inputs
        # first.
        self._inputs = np.flatnonzero(self._is_used & ~self._is_top)
        self._last_input = self._inputs.max(initial=-1) if view.problem is None else -1

    def expects_enough(self) -> bool:
        """A large formula must also have most of its inputs first, which is cheaper to see."""
        places = np.cumsum(self._is_used)[self._inputs]
        has_inputs_first = len(places) > 0 and places[len(places) * 3 // 4] <= 1.5 * len(places)
        if len(self._view.rows) > tuning.SMALL_FORMULA and not has_inputs_first:
            return False
        sample = self.candidates[:: max(1, len(self.candidates) // _SAMPLE)]
        return bool(
            len(self.read(sample)[0]) * len(self.candidates) >= 0.8 * self.enough * max(1, len(sample))
        )

    @cached_property
    def _topped(self) -> Rows:
        """For each variable, the rows of several literals in which it is the largest."""
        rows = self._view.rows
        longer = np.flatnonzero(rows.lengths > 1)
        tops = rows.items[rows.starts[longer + 1] - 1] >> 1
        counts = np.bincount(tops, minlength=len(self._view.names))
        return Rows(ints(longer[np.argsort(tops, kind="stable")]), offsets(counts))

    @cached_property
    def _is_read(self) -> Mask:
        """For each literal, whether it is in any other row."""
        rows, literals = self._view.rows, self._view.literals
        tops = rows.items[rows.starts[self._topped.items + 1] - 1]
        return np.bincount(rows.items, minlength=literals) > np.bincount(tops, minlength=literals)

    def read(self, candidates: Ints) -> tuple[dict[int, Definition], list[int]]:
        """The definitions of those that are gates, and the rows that these make redundant."""
        topped = self._topped.take(candidates)
        clauses = iter(self._view.rows.take(topped.items))
        definitions, defining = {}, []
        for gate, rows in zip(candidates.tolist(), topped, strict=True):
            mine = dict(zip(rows, clauses, strict=False))
            literal, rows = _conjunction(mine) or _small_function(mine) or self._half(gate, mine)
            if rows:
                operands = [mine[row][:-1] for row in rows if mine[row][-1] != literal]
                definitions[gate] = Definition(literal, operands)
                defining += rows
        return definitions, defining

    def _half(self, gate: int, clauses: dict[int, list[int]]) -> tuple[int, list[int]]:
        """The gate's one literal that other clauses read, and the rows that say when it may be true."""
        sides = [literal for literal in (2 * gate, 2 * gate + 1) if self._is_read[literal]]
        if gate <= self._last_input or len(sides) != 1:
            return 2 * gate, []
        return sides[0], [row for row, clause in clauses.items() if clause[-1] != sides[0]]


def _conjunction(clauses: dict[int, list[int]]) -> tuple[int, list[int]] | None:
    """A literal that is fully defined as the *and* of others, and the rows that do so."""
    binary = {tuple(clause): row for row, clause in clauses.items() if len(clause) == 2}
    for row, (*operands, literal) in clauses.items():
        if all((operand ^ 1, literal ^ 1) in binary for operand in operands):
            return literal, [row, *(binary[operand ^ 1, literal ^ 1] for operand in operands)]
    return None


def _small_function(clauses: dict[int, list[int]]) -> tuple[int, list[int]] | None:
    """The same for any function of few operands, such as *xor* or *if*. Its clauses come first."""
    cases = 1 << _MOST_OPERANDS
    tables: dict[int, int] = {}
    needed, rows, found = [0, 0], [], None
    for row, (*operands, literal) in clauses.items():
        for operand in operands:
            if operand not in tables:
                level = len(tables) // 2
                true = sum(1 << case for case in range(cases) if case >> level & 1)
                tables |= {operand: true, operand ^ 1: ~true}
        needed[literal & 1] |= ~reduce(or_, map(tables.__getitem__, operands)) % (1 << cases)
        if len(tables) > 2 * _MOST_OPERANDS or and_(*needed):
            break
        rows.append(row)
        if or_(*needed) == (1 << cases) - 1:
            found = literal & ~1, rows.copy()
    return found
