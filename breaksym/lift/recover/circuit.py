"""Recovered constraints and gates in a normal form, and their rows in a view.

Nested *and*, *or* and *xor* are flattened and equal gates are merged, so the order in which an encoder
combined things leaves no trace. Every step keeps a gate's value, as does multiplying out. In the view a gate
is a hidden variable that its rows define in both directions, so the models over the other variables are
exactly those that were required.

A function without a short form in clauses becomes opaque rows around a hidden anchor, as a weighted
constraint does in `linear.py`: one that names the function, and one for each group of its inputs. If the
function has several spellings, each gets an anchor. They say the same, so a symmetry may exchange them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations, product
from typing import NamedTuple

from breaksym.boolean.function import FALSE, Call, Function
from breaksym.core.budget import PYTHON_STEP, Spend
from breaksym.lift.builder import RowBuilder
from breaksym.lift.parity import add_xor
from breaksym.lift.recover import tuning


class _Gate(NamedTuple):
    kind: str | Function
    operands: tuple[int, ...]


class Circuit:
    """Literals from twice `variables` up are gates."""

    def __init__(self, variables: int, spend: Spend) -> None:
        self.variables = variables
        self._spend = spend
        self._gates: dict[int, _Gate] = {}
        self._literals: dict[_Gate, int] = {}
        self._required: dict[int, None] = {}
        self.true = self._gate("and", ())

    def require(self, literal: int) -> None:
        """A choice between two conjunctions is multiplied out, since Z3 does so with some and not others."""
        for conjunct in self._conjuncts(literal):
            sides = [self._conjuncts(part ^ 1) for part in self._conjuncts(conjunct ^ 1)]
            is_small = len(sides) == 2 and len(sides[0]) * len(sides[1]) <= tuning.MOST_PRODUCTS
            clauses = [*map(self.disjunction, product(*sides))] if is_small else []
            # If a product is always true, a variable could drop out of the view, and so of its orbit.
            self._required |= dict.fromkeys(clauses if clauses and self.true not in clauses else [conjunct])

    def require_call(self, call: Call) -> None:
        if len(call.literals) < tuning.MANY_INPUTS and not call.function.allowed:
            for clause in call.function.clauses:
                self.require(self.disjunction(Call(call.function, clause).over(call.literals).literals))
        else:
            self.require(self.apply(call))

    def conjunction(self, literals: Iterable[int]) -> int:
        operands = {part for literal in literals for part in self._conjuncts(literal)}
        self._spend(2 * PYTHON_STEP + PYTHON_STEP * len(operands) // 2)
        if self.true ^ 1 in operands or any(operand ^ 1 in operands for operand in operands):
            return self.true ^ 1
        return operands.pop() if len(operands) == 1 else self._gate("and", sorted(operands))

    def disjunction(self, literals: Iterable[int]) -> int:
        return self.conjunction(literal ^ 1 for literal in literals) ^ 1

    def parity(self, literals: Iterable[int]) -> int:
        """True if an odd number of the literals is."""
        operands: set[int] = set()
        negated = 0
        for literal in literals:
            negated ^= literal & 1
            gate = self._gates.get(literal & ~1)
            operands ^= set(gate.operands) if gate and gate.kind == "xor" else {literal & ~1}
        self._spend(PYTHON_STEP * (2 + len(operands)))
        negated ^= self.true in operands
        operands.discard(self.true)
        if len(operands) <= 1:
            return (operands.pop() if operands else self.true ^ 1) ^ negated
        return self._gate("xor", sorted(operands)) ^ negated

    def apply(self, call: Call) -> int:
        """The gate with the value of `call`."""
        function, literals = call.simplified([self.true])
        if not literals:
            return self.true ^ (function.node == FALSE)
        if nesting := function.nesting:
            inner = [self.apply(call.over(literals)) for call in nesting.inner]
            return self.apply(nesting.outer.over(literals + inner))
        if allowed := function.allowed:
            if not any(allowed[:-1]):
                return self.conjunction(literals)
            if all(allowed[1:]):
                return self.disjunction(literals)
            if function.is_parity:
                return self.parity(literals) ^ allowed[0]
        return self._gate(function, [part for group in _groups(function, literals) for part in sorted(group)])

    def write(self, choices: list[list[int]], builder: RowBuilder) -> Counter[str]:
        """Add rows for what is required, and for exactly one literal of each choice. Counts their kinds."""
        writer = _Writer(self._gates, builder)
        writer.write(list(self._required), choices)
        return writer.kinds

    def _conjuncts(self, literal: int) -> tuple[int, ...]:
        gate = self._gates.get(literal)
        return gate.operands if gate and gate.kind == "and" else (literal,)

    def _gate(self, kind: str | Function, operands: Iterable[int]) -> int:
        gate = _Gate(kind, tuple(operands))
        literal = self._literals.setdefault(gate, 2 * (self.variables + len(self._literals)))
        self._gates[literal] = gate
        return literal


class _Writer:
    """Gives a hidden variable to those gates only that some row reads."""

    def __init__(self, gates: dict[int, _Gate], builder: RowBuilder) -> None:
        self.kinds: Counter[str] = Counter()
        self._gates = gates
        self._builder = builder
        self._outputs: dict[int, int] = {}
        self._undefined: list[int] = []
        self._exclusive: list[list[int]] = []

    def write(self, required: list[int], choices: list[list[int]]) -> None:
        for literals in choices:
            self.kinds["integers"] += 1
            self._builder.at_least(1, literals)
            self._exclusive.append([literal ^ 1 for literal in literals])
        for literal in required:
            self._require(literal)
        while self._undefined:
            self._define(self._undefined.pop())
        # As pairs, an at-most-one is the same as one that was written pairwise. As one row it is far smaller.
        pairwise = sum(len(negations) ** 2 // 2 for negations in self._exclusive) <= tuning.MOST_PAIRS
        for negations in self._exclusive:
            if pairwise:
                self._builder.binary(combinations(negations, 2))
            else:
                self._builder.at_least(len(negations) - 1, negations)

    def _require(self, literal: int) -> None:
        kind, operands = self._gates.get(literal & ~1, (None, ()))
        if kind == "and":
            self._builder.at_least(1, [self._read(operand ^ 1) for operand in operands])
        elif kind == "xor":
            self.kinds["parity"] += 1
            add_xor(list(map(self._read, [operands[0] ^ literal & 1, *operands[1:]])), self._builder)
        elif isinstance(kind, Function) and not literal & 1:
            self._require_function(kind, list(map(self._read, operands)))
        else:
            self._builder.at_least(1, [self._read(literal)])

    def _require_function(self, function: Function, literals: list[int]) -> None:
        counts = [count for count, allowed in enumerate(function.allowed or ()) if allowed]
        if not counts or counts[-1] - counts[0] >= len(counts):
            self.kinds["weighted" if function.is_weighted else "other"] += 1
            self._anchor(function, literals, [])
            return
        self.kinds[_name_of_count(literals, counts[0], counts[-1])] += 1
        negations = [literal ^ 1 for literal in literals]
        for bound, side in (counts[0], literals), (len(literals) - counts[-1], negations):
            if bound == len(side) - 1:
                self._exclusive.append(side)
            elif bound:
                self._builder.at_least(bound, side)

    def _define(self, gate: int) -> None:
        kind, output = self._gates[gate].kind, self._outputs[gate]
        operands = list(map(self._read, self._gates[gate].operands))
        self.kinds["gates"] += 1
        if isinstance(kind, Function):
            self._anchor(kind, operands, [output])
        elif kind == "xor":
            add_xor([output ^ 1, *operands], self._builder)
        else:
            self._builder.at_least(1, [output, *(operand ^ 1 for operand in operands)])
            self._builder.binary(product([output ^ 1], operands))

    def _anchor(self, function: Function, literals: list[int], output: list[int]) -> None:
        for same, inputs in (spelling.over(literals) for spelling in function.spellings):
            anchor = self._builder.hidden((same, *inputs, *output))
            self._builder.opaque((same, len(output)), [anchor])
            for rank, group in enumerate([output, *_groups(same, inputs)]):
                if group:
                    self._builder.opaque(("group", rank), [anchor, *group])

    def _read(self, literal: int) -> int:
        gate = literal & ~1
        if gate not in self._gates:
            return literal
        if gate not in self._outputs:
            self._outputs[gate] = self._builder.hidden(gate)
            self._undefined.append(gate)
        return self._outputs[gate] ^ literal & 1


def _groups(function: Function, literals: list[int]) -> Iterator[list[int]]:
    return (literals[group.start : group.stop] for group in function.groups)


def _name_of_count(literals: list[int], low: int, high: int) -> str:
    """Named as the user would, who counts positive literals."""
    if high < len(literals):
        return "exactly" if low == high else "between"
    return "at_most" if 2 * sum(literal & 1 for literal in literals) >= len(literals) else "at_least"
