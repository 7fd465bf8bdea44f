from __future__ import annotations

from dataclasses import replace
from functools import cache, cached_property, reduce

import numpy as np

from breaksym.boolean._bdd import Diagrams
from breaksym.boolean.function import FALSE, TRUE
from breaksym.core._rows import transpose
from breaksym.core.arrays import Mask, Rows, ints
from breaksym.core.budget import PYTHON_STEP
from breaksym.core.log import log
from breaksym.lift.recover import tuning
from breaksym.lift.recover.blocks import may_go
from breaksym.lift.recover.circuit import Circuit
from breaksym.lift.recover.cones import Definition, Normaliser
from breaksym.lift.recover.factors import Factors


def replace_gates(factors: Factors, least_share: float) -> Factors:
    """The factors as they are, unless so many variables are gates. Then their rows become a circuit."""
    rows, budget = factors.view.rows, factors.view.budget
    is_sparse = len(rows.items) <= tuning.USES_PER_VARIABLE // 2 * len(factors.gone)
    if not is_sparse or not (reader := _Reader(factors)).expects(least_share):
        log(
            "lifting: no circuit, since under %.0f%% of a sample are gates that may hide symmetry",
            100 * least_share,
        )
        return factors
    with budget.share(budget.stretched(tuning.MOST_WORK)):
        budget.spend(8 * PYTHON_STEP * len(rows))
        definitions = {gate: found for gate in reader.candidates if (found := reader.definition(gate))}
        gates = np.zeros_like(factors.gone)
        gates[list(definitions)] = True
        is_root = rows.sums(gates[rows.items >> 1]) > 0
        others = factors.view.taking(np.flatnonzero(~is_root))
        is_root[[row for definition in definitions.values() for row in definition.rows]] = False
        roots, circuit = list(rows.take(np.flatnonzero(is_root))), Circuit(factors.variables, budget.spend)
        Normaliser(definitions, circuit, factors.functions, budget).require(roots)
        return replace(factors, view=others, gone=factors.gone | gates, circuit=circuit)
    log("lifting: gates would take too much work")
    budget.fall_short()
    return factors


class _Reader:
    def __init__(self, factors: Factors) -> None:
        self._view = view = factors.view
        self._longer = np.flatnonzero(view.rows.lengths > 1)
        self._tops = view.rows.items[view.rows.starts[self._longer + 1] - 1]
        is_top = np.bincount(self._tops >> 1, minlength=len(view.names)) > 0
        self._is_used = view.uses > 0
        self._may_be_gate = may_go(view) & is_top & ~factors.beyond_clauses
        self.candidates: list[int] = np.flatnonzero(self._may_be_gate).tolist()
        # A variable that is never the largest is an input, and Kodkod and others number all of those first.
        self._inputs = np.flatnonzero(self._is_used & ~is_top)
        self._last_input = self._inputs.max(initial=-1) if view.problem is None else -1
        self.definition = cache(self._definition)

    def expects(self, share: float) -> bool:
        """Whether a sample says that so many variables are gates in full, or that most are gates at all.

        A large formula must also have most of its inputs first, and gates that may hide an order.
        """
        places, is_small = np.cumsum(self._is_used)[self._inputs], len(self._view.rows) < tuning.SMALL_FORMULA
        if not is_small and not (len(places) and places[len(places) * 3 // 4] <= 1.5 * len(places)):
            return False
        sample = self.candidates[:: len(self.candidates) // tuning.SAMPLE + 1]
        gates = [found for found in map(self.definition, sample) if found]
        weight = max(sum(gate.is_full for gate in gates) / share, len(gates) / tuning.GATE_SHARE)
        if weight * len(self.candidates) <= 0.9 * self._is_used.sum() * len(sample):
            return False
        return is_small or sum(map(self._hides_order, gates)) >= tuning.CHAINED_SHARE * len(gates)

    def _hides_order(self, gate: Definition) -> bool:
        """Whether it is part of a wide gate, or is read in one sign, as a constraint's gates are."""
        literals = [gate.literal, gate.literal ^ 1]
        is_wide = any(self._width(literal, tuning.MANY_INPUTS) >= tuning.MANY_INPUTS for literal in literals)
        # A copy hides nothing, and a variable that only implies many things is no gate.
        is_plain = len(gate.rows) > 2 if gate.is_full else len(gate.rows) <= 4
        return is_plain and (is_wide or not self._is_read[literals].all())

    def _width(self, literal: int, depth: int) -> int:
        """How many operands it has as an *and*, with those flattened to this depth. Few are looked at."""
        gate = depth and self._may_be_gate[literal >> 1] and self.definition(literal >> 1)
        if gate and literal == gate.literal:
            return sum(self._width(part[0], depth - 1) if len(part) == 1 else 1 for part in gate.clauses[:5])
        if gate and len(gate.clauses) == 1:
            return sum(self._width(part ^ 1, depth - 1) for part in gate.clauses[0][:5])
        return 1

    @cached_property
    def _topped(self) -> Rows:
        """For each variable, the rows of several literals in which it is the largest."""
        variables, spend = len(self._view.names), self._view.budget.spend
        places, starts = transpose(self._tops >> 1, np.arange(len(self._tops) + 1), variables, spend)
        return Rows(ints(self._longer[places]), starts)

    @cached_property
    def _is_read(self) -> Mask:
        """For each literal, whether it is in any other row."""
        return self._view.occurrences.lengths > np.bincount(self._tops, minlength=self._view.literals)

    def _definition(self, gate: int) -> Definition | None:
        mine = {row: self._view.rows[row].tolist() for row in self._topped[gate].tolist()}
        literal, rows = _conjunction(mine) or self._in_full(mine) or self._half(gate, mine)
        clauses = [mine[row][:-1] for row in rows if mine[row][-1] != literal]
        return Definition(literal, clauses, rows) if rows and not self._is_choice(mine[rows[0]]) else None

    def _is_choice(self, clause: list[int]) -> bool:
        """Whether it is over inputs that are all used alike, though they seem to define the last one."""
        starts = self._view.occurrences.starts
        uses = ((starts[x + 1] - starts[x], starts[(x ^ 1) + 1] - starts[x ^ 1]) for x in clause)
        return len(clause) > 3 and not self._may_be_gate[clause[0] >> 1] and len(set(uses)) == 1

    def _in_full(self, clauses: dict[int, list[int]]) -> tuple[int, list[int]] | None:
        """A literal that its first clauses define as any function, such as *xor* or *if*, and their rows."""
        found, budget = None, self._view.budget
        if len({clause[-1] for clause in clauses.values()}) > 1:
            diagrams, may_be = Diagrams(budget.spend), [TRUE, TRUE]
            with budget.share(tuning.BRIEF_WORK // 10):
                for count, (*operands, literal) in enumerate(clauses.values(), 1):
                    rest = reduce(diagrams.either, map(diagrams.literal, operands))
                    may_be[literal & 1] = diagrams.both(may_be[literal & 1], rest)
                    if diagrams.either(*may_be) != TRUE:
                        break
                    if diagrams.both(*may_be) == FALSE:
                        found = literal & ~1, list(clauses)[:count]
        return found

    def _half(self, gate: int, clauses: dict[int, list[int]]) -> tuple[int, list[int]]:
        """The gate's one literal that other clauses read, and the rows that say when it may be true."""
        sides = [literal for literal in (2 * gate, 2 * gate + 1) if self._is_read[literal]]
        if gate <= self._last_input or len(sides) != 1:
            return 2 * gate, []
        return sides[0], [row for row, clause in clauses.items() if clause[-1] != sides[0]]


def _conjunction(clauses: dict[int, list[int]]) -> tuple[int, list[int]] | None:
    """A literal that is defined in full as the *and* of others, and its rows, wherever they stand."""
    binary = {tuple(clause): row for row, clause in clauses.items() if len(clause) == 2}
    for row, (*operands, literal) in clauses.items():
        if all((operand ^ 1, literal ^ 1) in binary for operand in operands):
            return literal, [row, *(binary[operand ^ 1, literal ^ 1] for operand in operands)]
    return None
