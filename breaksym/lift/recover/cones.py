"""From gates as they were written to their normal form.

A running *or* or a tree of adders threads an order through a count, which no flattening undoes. So below each
gate we look for a *cut*, a set of gates through which all its value comes, of which it is a symmetric
function. That is shown on a decision diagram, and the gate then stands as that function of the cut.
"""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Hashable, Iterator
from functools import reduce
from typing import NamedTuple

from breaksym.core.budget import PYTHON_STEP, Abandoned, Budget
from breaksym.lift.recover._bdd import Diagrams
from breaksym.lift.recover.circuit import Circuit
from breaksym.lift.recover.function import FALSE, TRUE, Call, Functions

_PATIENCE = 3
"""How many gates in a row may be opened that have no operand in common with the rest."""
_MOST_OPERANDS = 3
"""Of the gates within a count."""
_LARGEST_CONE = 2000
_MOST_WASTE = 16_000_000
"""On cones that are no counts. Arithmetic has those without end, and no symmetry to show for them."""
_WORK_PER_PAIR = 100
"""Of a gate and an input. The diagrams of a count are small, so a cone with large ones is none."""


class Definition(NamedTuple):
    """`literal` is true exactly if all `clauses` are. That makes these `rows` of the view redundant."""

    literal: int
    clauses: list[list[int]]
    rows: list[int]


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
        self._known: dict[Hashable, Call | None] = {}
        self._waste = 0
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
        return (
            self._circuit.disjunction(map(self._read, clause)) if len(clause) > 1 else self._read(clause[0])
        )

    def _as_count(self, gate: int) -> Call | None:
        for cone, cut in reversed(list(self._cuts(gate))):
            if call := self._function(cone[::-1], cut):
                return call.over([2 * leaf for leaf in cut])
        return None

    def _cuts(self, gate: int) -> Iterator[tuple[list[int], list[int]]]:
        """Cones, from the top down, with their cuts: those whose gates are nearly all read twice or more."""
        cone: list[int] = []
        reads, heap = Counter[int](), [-gate]
        once, idle, patience = 0, 0, _PATIENCE + len(self._operands[gate])
        while heap and -heap[0] in self._definitions and idle <= patience and len(cone) < _LARGEST_CONE:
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
        if (key := (len(cut), shape)) not in self._known:
            self._known[key] = None
            with self._budget.share(min(_WORK_PER_PAIR * len(cut) * len(shape) + 100_000, _MOST_WASTE)):
                self._known[key] = self._composed(len(cut), shape)
        self._waste += 0 if self._known[key] else self._budget.spent - before
        if self._waste > self._budget.stretched(_MOST_WASTE):
            raise Abandoned
        return self._known[key]

    def _composed(self, inputs: int, shape: _Shape) -> Call | None:
        diagrams = Diagrams(self._spend)
        nodes = [diagrams.literal(literal) for literal in range(2 * inputs)]
        for negated, clauses in shape:
            values = (reduce(diagrams.either, map(nodes.__getitem__, clause), FALSE) for clause in clauses)
            node = reduce(diagrams.both, values, TRUE)
            nodes += [node, diagrams.negation(node)][:: -1 if negated else 1]
        biases = diagrams.biases(nodes[-2], inputs)
        if len({round(abs(bias), 6) for bias in biases}) > 1:
            return None
        call = self._functions.identify(diagrams, nodes[-2])
        return call if call.function.allowed else None
