"""Terms of first-order logic, each stored once.

A term is a number, and its arguments have lower numbers, so nothing needs recursion.
"""

from __future__ import annotations

from collections.abc import Iterable
from enum import IntEnum, auto
from typing import NamedTuple


class Kind(IntEnum):
    SYMBOL = auto()
    """A declared function or constant, which a symmetry may rename. It is a term without arguments."""
    APPLICATION = auto()
    """Its first argument, a symbol, applied to the others."""
    THEORY = auto()
    """An operator or a value that the solver knows."""
    OWN = auto()
    """One whose meaning the script has fixed, such as a datatype's constructor."""
    BINDING = auto()
    """A binder or a bound variable."""


class Head(NamedTuple):
    """Equal heads mean the same."""

    kind: Kind
    text: str
    sort: str = ""
    """A symbol's signature, or the result of an application."""


class Terms:
    def __init__(self) -> None:
        self.heads: list[Head] = []
        self.arguments: list[tuple[int, ...]] = []
        self._numbers: dict[tuple[Head, tuple[int, ...]], int] = {}

    def __len__(self) -> int:
        return len(self.heads)

    def make(self, head: Head, arguments: tuple[int, ...] = ()) -> int:
        term = self._numbers.setdefault((head, arguments), len(self.heads))
        if term == len(self.heads):
            self.heads.append(head)
            self.arguments.append(arguments)
        return term

    def uses(self, roots: Iterable[int]) -> list[int]:
        """For each term, how often it is a root or an argument of a term below them."""
        uses = [0] * len(self)
        for root in roots:
            uses[root] += 1
        for term in reversed(range(len(self))):
            if uses[term]:
                for argument in self.arguments[term]:
                    uses[argument] += 1
        return uses

    def symbols(self, roots: Iterable[int]) -> list[int]:
        """Those that occur in these terms."""
        uses = self.uses(roots)
        return [term for term, head in enumerate(self.heads) if uses[term] and head.kind is Kind.SYMBOL]


class Assertions(NamedTuple):
    """Terms that must be true. In a formula, the variable `t + 1` stands for the term `t`."""

    terms: Terms
    roots: list[int]
