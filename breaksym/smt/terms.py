"""Terms in a normal form, each stored once. Every rewrite here is an equivalence in every theory.

A term is a number, and its arguments have lower numbers, so nothing needs recursion.
"""

from __future__ import annotations

import heapq
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from breaksym.core.budget import PYTHON_STEP, Spend

_MAX_FLATTENED = 1000


class Symbol(NamedTuple):
    """An uninterpreted function or constant."""

    name: str
    signature: tuple[int, ...]
    """Its argument sorts and then its result sort."""


class Operator(NamedTuple):
    """Anything whose meaning is fixed. Equal keys mean equal operators."""

    key: Hashable
    commutative: bool = False


class Term(NamedTuple):
    head: Symbol | Operator
    arguments: tuple[int, ...]


AND, OR, NOT = Operator("and", True), Operator("or", True), Operator("not")
EQUAL, LESS, AT_MOST = Operator("=", True), Operator("<"), Operator("<=")


class Terms:
    def __init__(self) -> None:
        self.all: list[Term] = []
        self._number: dict[Term, int] = {}
        self._parents: list[list[int]] = []
        self.uses: dict[Symbol, list[int]] = {}
        """For each symbol, the terms that it heads."""
        self.true, self.false = self._enter(Term(AND, ())), self._enter(Term(OR, ()))

    def make(self, head: Symbol | Operator, arguments: Sequence[int]) -> int:
        if head in (AND, OR):
            return self._connect(head, arguments)
        if head == NOT:
            inner = self.all[arguments[0]]
            if inner.head == NOT:
                return inner.arguments[0]
            if arguments[0] in (self.true, self.false):
                return self.false if arguments[0] == self.true else self.true
        if head in (EQUAL, LESS, AT_MOST) and len(set(arguments)) == 1:
            return self.false if head == LESS else self.true
        return self._enter(_term(head, arguments))

    def below(self, roots: Iterable[int]) -> list[int]:
        """The roots and all their subterms, in rising order."""
        found = set(roots)
        pending = list(found)
        while pending:
            new = set(self.all[pending.pop()].arguments) - found
            found |= new
            pending += new
        return sorted(found)

    def symbols_in(self, term: int) -> set[Symbol]:
        heads = (self.all[inner].head for inner in self.below([term]))
        return {head for head in heads if isinstance(head, Symbol)}

    def images(self, renaming: Mapping[Symbol, Symbol], spend: Spend) -> dict[int, int]:
        """What the terms with a renamed symbol become, or -1 where that is no term of ours."""
        pending = sorted(term for symbol in renaming for term in self.uses[symbol])
        images = dict.fromkeys(pending, -1)
        while pending:
            term = heapq.heappop(pending)
            head, arguments = self.all[term]
            spend(PYTHON_STEP * (2 + len(arguments) // 8))
            head = renaming.get(head, head) if isinstance(head, Symbol) else head
            images[term] = self._number.get(_term(head, [images.get(old, old) for old in arguments]), -1)
            for parent in self._parents[term]:
                if parent not in images:
                    images[parent] = -1
                    heapq.heappush(pending, parent)
        return images

    def _connect(self, head: Symbol | Operator, arguments: Sequence[int]) -> int:
        members: set[int] = set()
        for argument in arguments:
            inner = self.all[argument]
            flat = inner.head == head and len(inner.arguments) <= _MAX_FLATTENED
            members.update(inner.arguments if flat else [argument])
        if (absorbing := self.false if head == AND else self.true) in members:
            return absorbing
        return members.pop() if len(members) == 1 else self._enter(_term(head, members))

    def _enter(self, term: Term) -> int:
        number = self._number.setdefault(term, len(self.all))
        if number == len(self.all):
            self.all.append(term)
            self._parents.append([])
            for argument in term.arguments:
                self._parents[argument].append(number)
            if isinstance(term.head, Symbol):
                self.uses.setdefault(term.head, []).append(number)
        return number


def _term(head: Symbol | Operator, arguments: Iterable[int]) -> Term:
    commutative = isinstance(head, Operator) and head.commutative
    return Term(head, tuple(sorted(arguments) if commutative else arguments))
