"""From gates as they were written to their normal form.

A running *or* or a tree of adders threads an order through a count, which no flattening undoes. So below each
gate we look for a *cut*, a set of gates through which all its value comes, of which it is a symmetric
function. That is shown on a decision diagram, and the gate then stands as that function of the cut.
"""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Iterator
from functools import cache, reduce
from typing import NamedTuple

from breaksym.boolean._bdd import Diagrams
from breaksym.boolean.function import FALSE, TRUE, Call, Functions
from breaksym.core.budget import PYTHON_STEP, Abandoned, Budget
from breaksym.lift.recover import tuning
from breaksym.lift.recover.circuit import Circuit

_MOST_OPERANDS = 3
"""Of the gates within a count, as a full adder has."""


class Definition(NamedTuple):
    """`literal` is true exactly if all `clauses` are. That makes these `rows` of the view redundant."""

    literal: int
    clauses: list[list[int]]
    rows: list[int]

    @property
    def is_full(self) -> bool:
        """Whether the rows say so in both directions."""
        return len(self.rows) > len(self.clauses)


_Shape = tuple[tuple[int, tuple[tuple[int, ...], ...]], ...]
"""A cone's definitions from the bottom up, over a numbering of its own: the cut first, and then the gates."""


class Normaliser:
    def __init__(
        self, definitions: dict[int, Definition], circuit: Circuit, functions: Functions, budget: Budget
    ) -> None:
        self._definitions, self._circuit = definitions, circuit
        self._budget, self._spend = budget, budget.spend
        self._functions = functions
        self._operands = {
            gate: sorted({literal >> 1 for clause in clauses for literal in clause})
            for gate, (_, clauses, _) in definitions.items()
        }
        self._waste = 0
        """The work on cones that are no counts. Arithmetic has those without end, and no symmetry."""
        self._count = cache(self._composed)
        self._normal: dict[int, int] = {}

    def require(self, clauses: list[list[int]]) -> None:
        """Hand these clauses to the circuit, with the gates that they need."""
        needed = {literal >> 1 for clause in clauses for literal in clause}
        calls: dict[int, Call | None] = {}
        for gate in sorted(self._definitions, reverse=True):
            if gate in needed:
                call = calls[gate] = self._as_count(gate)
                needed.update([literal >> 1 for literal in call.literals] if call else self._operands[gate])
        circuit = self._circuit
        for gate, call in reversed(calls.items()):
            literal, own, _ = self._definitions[gate]
            if call:
                self._normal[gate] = circuit.apply(Call(call.function, list(map(self._read, call.literals))))
            else:
                self._normal[gate] = circuit.conjunction(map(self._clause, own)) ^ literal & 1
        for literal in list(map(self._clause, clauses)):
            circuit.require(literal)

    def _read(self, literal: int) -> int:
        return self._normal.get(literal >> 1, literal & ~1) ^ literal & 1

    def _clause(self, clause: list[int]) -> int:
        literals = list(map(self._read, clause))
        return self._circuit.disjunction(literals) if len(literals) > 1 else literals[0]

    def _as_count(self, gate: int) -> Call | None:
        for cone, cut in reversed(list(self._cuts(gate))):
            if call := self._function(cone[::-1], cut):
                return call.over([2 * leaf for leaf in cut])
        return None

    def _cuts(self, gate: int) -> Iterator[tuple[list[int], list[int]]]:
        """Cones, from the top down, with their cuts: those whose gates are nearly all read twice or more.

        The search ends when a few gates in a row have had no operand in common with the rest.
        """
        cone: list[int] = []
        reads, heap = Counter[int](), [-gate]
        once, idle, patience = 0, 0, _MOST_OPERANDS + len(self._operands[gate])
        while heap and -heap[0] in self._definitions and idle <= patience and len(cone) < tuning.LARGEST_CONE:
            top = -heapq.heappop(heap)
            if cone and len(self._operands[top]) > _MOST_OPERANDS:
                return
            cone.append(top)
            once -= reads.pop(top, 0) == 1
            idle += 1
            for clause in self._definitions[top].clauses:
                self._spend(PYTHON_STEP * len(clause))
                for literal in clause:
                    reads[literal >> 1] += 1
                    once += {1: 1, 2: -1}.get(reads[literal >> 1], 0)
                    if reads[literal >> 1] == 1:
                        heapq.heappush(heap, -(literal >> 1))
                    else:
                        idle = 0
            if once <= 1 < len(heap) - once:
                yield cone.copy(), sorted(-leaf for leaf in heap)

    def _function(self, cone: list[int], cut: list[int]) -> Call | None:
        """The value of the cone's last gate, if it is a symmetric function of the cut."""
        local = {variable: 2 * index for index, variable in enumerate(cut + cone)}
        shape = tuple(
            (literal & 1, tuple(tuple(local[part >> 1] + part % 2 for part in clause) for clause in clauses))
            for literal, clauses, _ in map(self._definitions.__getitem__, cone)
        )
        before = self._budget.spent
        self._spend(6 * PYTHON_STEP * len(cone))
        call = self._count(len(cut), shape)
        self._waste += 0 if call else self._budget.spent - before
        if self._waste > self._budget.stretched(tuning.MOST_WORK // 10):
            raise Abandoned
        return call

    def _composed(self, inputs: int, shape: _Shape) -> Call | None:
        """The diagrams of a count are small, so a cone with large ones is none."""
        diagrams = Diagrams(self._spend)
        nodes = [diagrams.literal(literal) for literal in range(2 * inputs)]
        with self._budget.share(tuning.BRIEF_WORK // 5 + 100 * inputs * len(shape)):
            for negated, clauses in shape:
                values = (reduce(diagrams.either, map(nodes.__getitem__, each), FALSE) for each in clauses)
                node = reduce(diagrams.both, values, TRUE)
                nodes += [node, diagrams.negation(node)][:: -1 if negated else 1]
            if len({round(abs(bias), 6) for bias in diagrams.biases(nodes[-2], inputs)}) == 1:
                call = self._functions.identify(diagrams, nodes[-2])
                return call if call.function.allowed else None
        return None
