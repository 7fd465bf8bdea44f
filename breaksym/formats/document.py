"""What the pipeline needs of a format: a formula, its variables' names, and the way back to text."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from breaksym.core.formula import Formula, VariableSet
from breaksym.core.outcome import Outcome

Self = TypeVar("Self", bound="Document")


@dataclass(frozen=True, kw_only=True)
class Document(ABC):
    """A formula, with what else its file had to say."""

    formula: Formula
    declared: int
    """The number of variables before any were frozen."""
    warnings: list[str] = field(default_factory=list)
    hands_off: str | None = None
    """Why nothing may be added, if so."""
    understood: bool = True
    """False if the formula does not stand for the text, so that not even its symmetries can be told."""

    @abstractmethod
    def text(
        self, outcome: Outcome, remarks: Sequence[str] = (), only_added: bool = False
    ) -> Iterator[bytes]:
        """The input with what was added, in its own format and in pieces. `remarks` become comments."""

    @property
    def names(self) -> Mapping[int, str]:
        """For a format that does not number its variables, what it calls them, and any negations of them."""
        return {}

    def labels(self, variables: Iterable[int]) -> Mapping[int, str]:
        """What a person would call these, as far as the text tells."""
        return {}

    def line_of(self, constraint: int) -> int | None:
        """Where one of the formula's rows ends, if that is known."""
        return None

    def variables(self, given: str | Iterable[Any]) -> VariableSet:
        """Those that the user names, on the command line or in Python."""
        return VariableSet.given(given)

    def obeying_directives(self: Self) -> Self:
        """With what the comments ask of the next tool taken into account."""
        return self

    def freezing(self: Self, variables: VariableSet) -> Self:
        return replace(self, formula=self.formula.freeze(variables))
