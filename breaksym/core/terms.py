"""Terms of first-order logic, each stored once.

A term is a number, and its arguments have lower numbers, so nothing needs recursion.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from breaksym.core.sorts import UNKNOWN, Sort, result_of


class Kind(IntEnum):
    SYMBOL = auto()
    """A declared function or constant, which a symmetry may rename. It is a term without arguments."""
    VALUE = auto()
    """A number or a constructor that is only compared for equality, so that a symmetry may rename it too."""
    APPLICATION = auto()
    """Its first argument, a symbol, applied to the others."""
    THEORY = auto()
    """An operator or a constant that the solver knows."""
    OWN = auto()
    """One whose meaning the script has fixed, such as a datatype's constructor."""
    BINDING = auto()
    """A binder or a bound variable."""
    COERCION = auto()
    """Its argument, as the solver converts it to this sort. It has no spelling."""
    CALL = auto()
    """A defined function's expansion, which has a coercion, and then the arguments to spell the call with."""


class Head(NamedTuple):
    """Equal heads mean the same."""

    kind: Kind
    text: str
    sort: Sort = UNKNOWN
    """That of the term, if it does not depend on the arguments."""
    domain: int = 0
    """Tells apart values that are spelled alike, but never meet."""


AND, OR, NOT, EQUAL, DISTINCT, ITE = (
    Head(Kind.THEORY, text) for text in ("and", "or", "not", "=", "distinct", "ite")
)


class Terms:
    """Terms are only ever added, so a number keeps its meaning."""

    def __init__(self) -> None:
        self.heads: list[Head] = []
        self.arguments: list[tuple[int, ...]] = []
        self._numbers: dict[tuple[Head, tuple[int, ...]], int] = {}
        self._sorts: list[Sort] = []

    def __len__(self) -> int:
        return len(self.heads)

    def make(self, head: Head, arguments: tuple[int, ...] = ()) -> int:
        term = self._numbers.setdefault((head, arguments), len(self.heads))
        if term == len(self.heads):
            self.heads.append(head)
            self.arguments.append(arguments)
        return term

    def sort(self, term: int) -> Sort:
        sorts = self._sorts
        for head, arguments in (
            (self.heads[new], self.arguments[new]) for new in range(len(sorts), term + 1)
        ):
            is_operator = arguments and head.kind is Kind.THEORY
            sorts.append(result_of(head.text, [sorts[a] for a in arguments]) if is_operator else head.sort)
        return sorts[term]

    def spelt_arguments(self, term: int) -> tuple[int, ...]:
        return self.arguments[term][self.heads[term].kind is Kind.CALL :]

    def uses(self, roots: Iterable[int]) -> dict[int, int]:
        """These terms and those below them, lowest first, with how often each is a root or an argument."""
        uses: dict[int, int] = {}
        pending = list(roots)
        while pending:
            if (term := pending.pop()) in uses:
                uses[term] += 1
            else:
                uses[term] = 1
                pending += self.arguments[term]
        return {term: uses[term] for term in sorted(uses)}

    def symbols(self, roots: Iterable[int]) -> list[int]:
        """Those that occur in these terms."""
        return [term for term in self.uses(roots) if self.heads[term].kind is Kind.SYMBOL]


class Check(NamedTuple):
    """One question to the solver."""

    roots: Sequence[int] = ()
    """The terms that are asserted at that time."""
    assumed: Sequence[int] = ()
    """The terms that are assumed for this check alone. Their symbols are frozen."""


class Assertions(NamedTuple):
    """What a script asserts and asks. In a formula, the variable `t + 1` stands for the term `t`."""

    terms: Terms
    asserted: Sequence[int] = ()
    """All that is asserted at any time."""
    checks: Sequence[Check] = ()
    """Those before which assertions may be added."""
    last: Check = Check()
    """The script's last check, or its end if it has none."""
