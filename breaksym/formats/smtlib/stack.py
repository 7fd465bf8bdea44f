"""The assertion stack: what holds at each check, and where additions for that check can stand.

If a script has several checks, what breaks one need not hold at the next. So it goes into a level of our own,
which is pushed just before the check, and popped after the last command that asks about its result. That
pop must drop nothing of the script's. A check that leaves no such place gets no additions.

Nor does one with quantifiers before the script is incremental by itself. A push moves Z3 to another engine,
which may not decide it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from breaksym.core.terms import AND, Check
from breaksym.formats.smtlib.scope import Mark, Scope
from breaksym.formats.smtlib.syntax import Group, Unmodelled


@dataclass
class Span:
    """A check, and the commands that ask about its result."""

    check: Check
    first: int
    last: int
    """With `first`, the places of its outermost tokens."""
    needs_level: bool
    """Whether another check shares its stack."""
    takes_level: bool
    """False if a level of ours around it would change what the solver says."""


class _Level(NamedTuple):
    roots: tuple[int, ...]
    names: Mark


class Stack:
    def __init__(self, scope: Scope) -> None:
        self.asserted: list[int] = []
        self.spans: list[Span] = []
        self.keeps_names = False
        """Whether declarations outlive their level."""
        self._scope = scope
        self._roots: list[int] = []
        self._definitions: list[int] = []  # the roots that last as long as the names do
        self._levels: list[_Level] = []
        self._open: Span | None = None  # the last check on this stack
        self._has_changed = False  # since that check
        self._is_incremental = False

    def add(self, root: int, is_definition: bool = False) -> None:
        self.asserted.append(root)
        self._roots.append(root)
        self._definitions += [root] * is_definition
        self._is_incremental |= bool(self._open)

    def push(self, count: int) -> None:
        self._levels += [_Level(self._folded(), self._scope.mark)] * count
        self._is_incremental |= bool(count)

    def pop(self, count: int) -> None:
        if count > len(self._levels):
            raise Unmodelled("it pops more than it has pushed")
        if count:
            level = self._levels[-count]
            del self._levels[-count:]
            self._roots = list(level.roots)
            if self.keeps_names:
                self._roots += self._definitions
            else:
                self._scope.forget(level.names)

    def reset_assertions(self) -> None:
        """Solvers differ on whether names outlive this. They are kept, so that none can be declared anew."""
        self._roots, self._levels, self._open = list(self._definitions), [], None

    def reset(self) -> None:
        """Z3 and cvc5 keep their options, so `keeps_names` stays."""
        self._definitions, self._is_incremental = [], False
        self.reset_assertions()
        self._scope.forget(Mark())

    def now(self, assumed: Sequence[int] = ()) -> Check:
        return Check(self._folded(), assumed)

    def check(self, command: Group, assumed: Sequence[int]) -> None:
        if self._open:
            self._open.needs_level = True
        takes_level = self._is_incremental or not self._scope.has_quantifiers
        self._open = Span(self.now(assumed), command.start, command.end - 1, bool(self._open), takes_level)
        self._has_changed = False
        self.spans.append(self._open)

    def note_change(self) -> None:
        """A command has come that would be lost or answered differently in a level of ours."""
        self._has_changed = True

    def note_query(self, command: Group) -> None:
        """This command asks about the result of the last check."""
        if self._open:
            self._open.last = command.end - 1
            self._open.takes_level &= not self._has_changed

    def _folded(self) -> tuple[int, ...]:
        """The roots. From now on they are one conjunction, so that many checks take little memory."""
        roots = tuple(self._roots)
        if len(roots) > 1:
            self._roots = [self._scope.terms.make(AND, roots)]
        return roots
