"""What `explain` returns, and how that prints."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

_MOST_LINES = 6
"""Of interchangeable objects, and of exceptions, so that all fits on a screen."""
_WIDTH = 130


class Objects(NamedTuple):
    """Things of which any two can change places."""

    members: list[Any]
    """The values at one position of the names. Where names have no such position, lists of variables."""
    pattern: str
    """The names with `?` at that position, such as `x[?,*]`, or "" for lists of variables."""
    text: str


class Constraint(NamedTuple):
    """One that spoils the symmetry."""

    kind: str
    """Its key in `Stats.exceptions`."""
    literals: list[int]
    """The formula's literals that it speaks of."""
    line: int | None
    """Where it stands in a DIMACS file, unless it was encoded."""
    text: str


class Infeasibility(NamedTuple):
    """Why there is no model."""

    without_exceptions: bool
    """Whether the reason holds even without them."""
    text: str
    needed: int | None = None
    possible: int | None = None
    """If it is a count, what some constraints need together, and the most that the others allow."""


@dataclass(frozen=True)
class Explanation:
    """A formula's symmetry in the user's names. `print` shows it in at most a screen."""

    interchangeable: list[Objects] = field(default_factory=list)
    structure: list[str] = field(default_factory=list)
    """Any further symmetry, in words."""
    exceptions: list[Constraint] = field(default_factory=list)
    """The symmetry is that of the formula without these."""
    infeasible: Infeasibility | None = None
    """None if no short argument shows it, which does not mean that there is a model."""
    obstacles: list[str] = field(default_factory=list)
    """What came closest to a symmetry, and what stood in the way."""

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _repr_pretty_(self, printer: Any, is_cycle: bool) -> None:
        printer.text(str(self))  # in IPython and Jupyter

    def _lines(self) -> Iterator[str]:
        found = [f"Interchangeable: {objects.text}" for objects in self.interchangeable]
        yield from _at_most(found + [f"Symmetric: {words}" for words in self.structure], "")
        if not found and not self.structure:
            yield "Nothing is found to be interchangeable"
        if len(texts := [exception.text for exception in self.exceptions]) == 1:
            yield f"Except for 1 constraint: {texts[0]}"
        elif texts:
            yield f"Except for {len(texts)} constraints:"
            yield from _at_most([f"  {text}" for text in texts], "  ")
        if self.infeasible:
            how = " even without" if self.infeasible.without_exceptions else " with"
            yield f"Infeasible{f'{how} {_them(len(texts))}' * bool(texts)}: {self.infeasible.text}"
        yield from self.obstacles


def listed(words: Sequence[str], width: int = _WIDTH, joint: str = ", ") -> str:
    """All of them, or as many as fit, and the last."""
    if len(words) < 4 or len(joint.join(words)) <= width:
        return joint.join(words)
    end, count = f"...{joint}{words[-1]} ({len(words)} in all)", 1
    while len(joint.join([*words[: count + 1], end])) <= width:
        count += 1
    return joint.join([*words[:count], end])


def _at_most(lines: list[str], indent: str) -> list[str]:
    if len(lines) <= _MOST_LINES:
        return lines
    return [*lines[: _MOST_LINES - 1], f"{indent}and {len(lines) - _MOST_LINES + 1} more"]


def _them(count: int) -> str:
    return "it" if count == 1 else "them"
