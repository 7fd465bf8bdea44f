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

from functools import reduce
from operator import and_, or_

import numpy as np

from breaksym.core.arrays import Ints, Mask, Rows, ints, offsets
from breaksym.core.budget import PYTHON_STEP
from breaksym.core.view import View
from breaksym.lift.recover._survey import profile
from breaksym.lift.recover.circuit import Circuit
from breaksym.lift.recover.cones import Definition, Normaliser
from breaksym.lift.recover.stake import Stake

_LEAST_SHARE = 0.5
"""Of the variables, this many must be gates. Otherwise the formula is no circuit, whatever its patterns."""
_SAMPLE = 64
"""So many variables are tried first, which is enough to turn most formulas away."""
_MOST_OPERANDS = 3
"""Of a full definition that is no *and* or *or*."""
_STAKE = 150_000_000
_WORK_PER_ROW = 8 * PYTHON_STEP


def read_gates(view: View) -> tuple[Ints, Mask, Circuit] | None:
    """The rows that have no gate, the variables that are gates, and the circuit of all other rows."""
    rows = view.rows
    if len(rows) * _WORK_PER_ROW > _STAKE // 2 or not rows.lengths.all():
        return None
    longest, _, _, tops = profile(rows.items, rows.starts, len(view.names))
    eligible = ~view.protected & (tops > 0)
    eligible[rows.take(np.flatnonzero(view.bounds != 1)).items >> 1] = False
    if view.problem is not None:
        eligible &= ~view.problem
    if eligible.sum() < (enough := max(1, _LEAST_SHARE * np.count_nonzero(longest))):
        return None
    # A variable that is never the largest is an input, and Kodkod and others number all their inputs first.
    last_input = np.flatnonzero((longest > 0) & (tops == 0)).max(initial=-1) if view.problem is None else -1
    reader, candidates = _Reader(rows, len(view.names), last_input), np.flatnonzero(eligible).tolist()
    sample = candidates[:: max(1, len(candidates) // _SAMPLE)]
    if 2 * len(reader.read(sample)[0]) * len(candidates) < enough * len(sample):
        return None
    stake = Stake(view.budget, _STAKE)
    stake.spend(len(rows) * _WORK_PER_ROW)
    definitions, defining = reader.read(candidates)
    if len(definitions) < enough:
        return None

    gates = np.zeros(len(view.names), np.bool_)
    gates[list(definitions)] = True
    is_root = rows.sums(gates[rows.items >> 1]) > 0
    plain = ints(np.flatnonzero(~is_root))
    is_root[defining] = False
    circuit = Circuit(len(view.names), stake.spend)
    Normaliser(definitions, circuit, stake).require(list(rows.take(np.flatnonzero(is_root))))
    return plain, gates, circuit


class _Reader:
    def __init__(self, rows: Rows, variables: int, last_input: int) -> None:
        self._rows, self._last_input = rows, last_input
        longer = np.flatnonzero(rows.lengths > 1)
        tops = rows.items[rows.starts[longer + 1] - 1]
        self._topped = Rows(
            ints(longer[np.argsort(tops >> 1, kind="stable")]),
            offsets(np.bincount(tops >> 1, minlength=variables)),
        )
        uses = np.bincount(rows.items, minlength=2 * variables)
        self._is_read = uses > np.bincount(tops, minlength=2 * variables)

    def read(self, candidates: list[int]) -> tuple[dict[int, Definition], list[int]]:
        """The definitions of those that are gates, and the rows that these make redundant."""
        topped = self._topped.take(ints(candidates))
        clauses = iter(self._rows.take(topped.items))
        definitions, defining = {}, []
        for gate, rows in zip(candidates, topped, strict=True):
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
