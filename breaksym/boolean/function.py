"""Boolean functions, known by their groups of interchangeable inputs.

A function is copied with its inputs in the order of their groups. Since diagrams are canonical, two
constraints then get the same `Function` only if they are the same function of their groups. Groups may tie;
that can tell equal functions apart, but never makes different ones equal.
"""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import accumulate, chain, groupby, pairwise, permutations, product
from typing import NamedTuple

import numpy as np

from breaksym.boolean._bdd import Diagrams
from breaksym.boolean.groups import Rank, ranked_groups, swappable
from breaksym.boolean.nogoods import nogoods
from breaksym.core.arrays import Mask
from breaksym.core.budget import PYTHON_STEP, Spend

FALSE, TRUE = 0, 1
_MOST_SPELLINGS = 200


class Call(NamedTuple):
    """A function, and the literal that stands at each of its inputs."""

    function: Function
    literals: list[int]

    def over(self, literals: Sequence[int]) -> Call:
        """With these literals put in for the variables 0, 1, 2 and so on."""
        return Call(self.function, [literals[literal >> 1] ^ (literal & 1) for literal in self.literals])

    def simplified(self, true: Container[int]) -> Call:
        """The same with these literals true, and with each other variable as one input at most."""
        function, literals = self
        evens = dict.fromkeys(x & ~1 for x in literals if x not in true and x ^ 1 not in true)
        if len(evens) == len(literals):
            return self
        levels = {even + sign: 2 * level + sign for level, even in enumerate(evens) for sign in (0, 1)}
        images = tuple(levels.get(literal, ~int(literal in true)) for literal in literals)
        return function.library.renamed(function, images).over(list(evens))


class Functions:
    """Holds each function once, so that equal ones are identical."""

    def __init__(self, spend: Spend) -> None:
        self.diagrams = Diagrams(spend)
        self._known: dict[tuple[int, tuple[int, ...]], Function] = {}
        self.at_least, self.renamed = cache(self._at_least), cache(self._renamed)

    def identify(self, source: Diagrams, node: int) -> Call:
        """The function of a node, called with literals of the node's levels."""
        return self.arranged(source, node, *ranked_groups(source, node))

    def arranged(self, source: Diagrams, node: int, groups: list[list[int]], ranks: list[Rank]) -> Call:
        literals = [literal for group in groups for literal in group]
        images = [FALSE] * (max(literals, default=0) // 2 + 1)
        for level, literal in enumerate(literals):
            images[literal >> 1] = self.diagrams.literal(2 * level + (literal & 1))
        key = self.diagrams.composed(source, node, images), tuple(map(len, groups))
        return Call(self._known.setdefault(key, Function(self, *key, ranks)), literals)

    def _renamed(self, function: Function, literals: tuple[int, ...]) -> Call:
        """With a literal put in for each input, or else `~FALSE` or `~TRUE`."""
        images = [~literal if literal < 0 else self.diagrams.literal(literal) for literal in literals]
        return self.identify(self.diagrams, self.diagrams.composed(self.diagrams, function.node, images))

    def _at_least(self, bound: int, weights: tuple[int, ...]) -> Call:
        """The function that says: these positive weights of the true variables add up to at least `bound`."""
        diagrams, reachable = self.diagrams, list(accumulate(weights, initial=0))
        needs = [{bound}]  # from the top level down, what may still be missing
        for weight, most in zip(weights[::-1], reachable[::-1], strict=False):
            diagrams.spend(2 * PYTHON_STEP * len(needs[-1]))
            needs.append({need - part for need in needs[-1] if 0 < need <= most for part in (0, weight)})
        nodes = {need: int(need <= 0) for need in needs.pop()}
        for level, weight in enumerate(weights):
            variable = diagrams.literal(2 * level)
            nodes = {
                need: diagrams.choose(variable, nodes[need - weight], nodes[need])
                if 0 < need <= reachable[level + 1]
                else int(need <= 0)
                for need in needs.pop()
            }
        return self.identify(diagrams, nodes[bound])

    def count(self, allowed: Sequence[bool]) -> Call:
        """The function of `len(allowed) - 1` variables that is `allowed[k]` if k of them are true."""
        diagrams, nodes = self.diagrams, list(map(int, allowed))
        for level in range(len(allowed) - 1):
            variable = diagrams.literal(2 * level)
            nodes = [diagrams.choose(variable, more, same) for same, more in pairwise(nodes)]
        return self.identify(diagrams, nodes[0])


class Nesting(NamedTuple):
    """An outer function of inputs and of inner functions, which are numbered after the inputs."""

    outer: Call
    inner: list[Call]


@dataclass(frozen=True, eq=False)
class Function:
    """Its inputs are the lowest levels, group by group, and the last group matters most."""

    library: Functions
    node: int
    sizes: tuple[int, ...]
    ranks: list[Rank]

    @property
    def groups(self) -> list[range]:
        return [range(*ends) for ends in pairwise(accumulate(self.sizes, initial=0))]

    @cached_property
    def likeness(self) -> int:
        """A hash that does not depend on how the ties among its groups fell."""
        return hash((self.sizes, *self.ranks))

    def holds(self, values: Mask) -> Mask:
        """The value for each row of `values`, which has a column for each input."""
        return self.library.diagrams.holds(self.node, values)

    @cached_property
    def allowed(self) -> list[bool] | None:
        """If all inputs are alike, the value for each number of true ones."""
        if len(self.sizes) != 1:
            return None
        return [node == TRUE for node in self._by_count(self.node, self.groups[0])]

    @cached_property
    def is_clause(self) -> bool:
        """Whether it is the *or* of its inputs, or else their *and*."""
        return bool(self.allowed and (all(self.allowed[1:]) or not any(self.allowed[:-1])))

    @cached_property
    def is_parity(self) -> bool:
        return bool(self.allowed and all(one != other for one, other in pairwise(self.allowed)))

    @cached_property
    def is_weighted(self) -> bool:
        """Whether each input helps at least as much as the one before, as in a weighted sum or its gate."""
        diagrams, firsts = self.library.diagrams, [2 * group[0] for group in self.groups]
        if not firsts:
            return False
        node, *others = (diagrams.given(self.node, [firsts[-1] + side]) for side in (0, 1))
        if self.sizes[-1] > 1 or len(firsts) == 1 or others != [diagrams.negation(node)]:
            node = self.node
        else:
            firsts.pop()
        steps = [([firsts[0] ^ 1], [firsts[0]])]
        steps += [([weak, strong ^ 1], [weak ^ 1, strong]) for weak, strong in pairwise(firsts)]
        return all(
            diagrams.choose(diagrams.given(node, less), diagrams.given(node, more), TRUE) == TRUE
            for less, more in steps
        )

    @cached_property
    def nesting(self) -> Nesting | None:
        """The groups that matter only through one truth value, as the operands of a gate do."""
        if len(self.sizes) < 2 or self.is_weighted:
            return None
        library, diagrams, node = self.library, self.library.diagrams, self.node
        arguments = list(range(0, 2 * sum(self.sizes), 2))
        inner: list[Call] = []
        for group in self.groups:
            if len(group) > 1 and len(outcomes := list(dict.fromkeys(self._by_count(node, group)))) == 2:
                allowed = [outcome == outcomes[1] for outcome in self._by_count(node, group)]
                # The gate takes the level of its first operand, which keeps the diagram small.
                arguments[group[0]] = 2 * (len(arguments) + len(inner))
                inner.append(library.count(allowed).over([2 * level for level in group]))
                node = diagrams.choose(diagrams.literal(2 * group[0]), outcomes[1], outcomes[0])
        return Nesting(library.identify(diagrams, node).over(arguments), inner) if inner else None

    @property
    def outermost(self) -> Function:
        return self.nesting.outer.function.outermost if self.nesting else self

    @cached_property
    def is_tidy(self) -> bool:
        """Whether a modeller might have written it as one constraint: a count or a sum, perhaps of gates."""
        if not self.nesting:
            return self.allowed is not None or self.is_weighted
        outer, given = self.nesting.outer.function, self.library.diagrams.given
        return outer.is_tidy and all(given(outer.node, [2 * group[0] + 1]) for group in outer.groups)

    @cached_property
    def spellings(self) -> list[Call]:
        """The same as calls of one function, whichever way the ties among the groups and their signs fell.

        There are several if it has a symmetry beyond its groups, and then none of them is preferred.
        """
        groups, library = self.groups, self.library
        ties = [[*tie] for _, tie in groupby(range(len(groups)), lambda at: (self.ranks[at], self.sizes[at]))]
        signs = [(0,) if any(rank) else (0, 1) for rank in self.ranks]
        if math.prod(map(math.factorial, map(len, ties))) * math.prod(map(len, signs)) > _MOST_SPELLINGS:
            return [Call(self, list(range(0, 2 * sum(self.sizes), 2)))]
        # In a group whose parity alone matters, any one input has a sign of its own.
        flipped = [
            group[:1] if swappable(library.diagrams, self.node, 2 * group[0], 2 * group[-1] + 1) else group
            for group in groups
        ]
        calls = []
        for order, sign in product(product(*map(permutations, ties)), product(*signs)):
            literals = [[2 * x + sign[at] * (x in flipped[at]) for x in groups[at]] for at in chain(*order)]
            calls.append(library.arranged(library.diagrams, self.node, literals, self.ranks))
        least = min(call.function.node for call in calls)
        return [call for call in calls if call.function.node == least]

    @cached_property
    def clauses(self) -> list[list[int]]:
        """All the shortest clauses that it implies. For a function of few inputs only."""
        shape = (2,) * sum(self.sizes)
        table = self.holds(np.array(list(np.ndindex(shape)), np.bool_)).reshape(shape)
        return [[2 * level + value for level, value in nogood] for nogood in nogoods(table)]

    @cached_property
    def branches(self) -> list[tuple[int, int, int, int]]:
        """Its diagram from the top: each node, its level, and where it leads if that is false and true."""
        diagrams, found, nodes = self.library.diagrams, [], {self.node: None}
        for level in reversed(range(sum(self.sizes))):
            diagrams.spend(2 * PYTHON_STEP * len(nodes))
            ends = {node: [diagrams.given(node, [2 * level + sign]) for sign in (1, 0)] for node in nodes}
            found += [(node, level, low, high) for node, (low, high) in ends.items() if low != high]
            nodes = dict.fromkeys(chain.from_iterable(ends.values()))
        return found

    @cached_property
    def fewest(self) -> list[int]:
        """For each group, how many inputs of it and the later groups are true in every model, at least."""
        counts = []
        for group in self.groups:
            self.library.diagrams.spend(PYTHON_STEP * len(self.branches) // 2)
            needs = {FALSE: sum(self.sizes), TRUE: 0}
            for node, level, low, high in reversed(self.branches):
                needs[node] = min(needs[low], needs[high] + (level >= group.start))
            counts.append(needs[self.node])
        return counts

    def _by_count(self, node: int, group: range) -> Iterator[int]:
        """What is left of `node` if none, one, two and so on of the group's inputs are true."""
        diagrams = self.library.diagrams
        for true in range(len(group) + 1):
            diagrams.spend(PYTHON_STEP + 10 * len(group))
            yield diagrams.given(node, [2 * level + (level >= group[0] + true) for level in group])
