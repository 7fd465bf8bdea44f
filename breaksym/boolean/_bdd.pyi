from collections.abc import Iterable, Sequence

from breaksym.core.arrays import Mask
from breaksym.core.budget import Spend

class Diagrams:
    """Boolean functions as numbers: 0 is false and 1 is true. Variables of higher level are tested first.

    A literal is twice its level, plus 1 if it is negated.
    """

    spend: Spend
    def __init__(self, spend: Spend) -> None: ...
    def settle(self) -> None:
        """Report the work that is too little to have been reported yet."""

    def literal(self, literal: int) -> int: ...
    def both(self, one: int, other: int) -> int: ...
    def either(self, one: int, other: int) -> int: ...
    def negation(self, function: int) -> int: ...
    def choose(self, condition: int, then: int, otherwise: int) -> int: ...
    def exists(self, function: int, level: int) -> int: ...
    def given(self, function: int, literals: Iterable[int]) -> int:
        """What is left of the function once these literals are true."""

    def holds(self, function: int, values: Mask) -> Mask:
        """The function's value for each row of `values`, which has a column for each level."""

    def support(self, function: int) -> list[int]:
        """The levels that it depends on, ascending."""

    def composed(self, source: Diagrams, function: int, images: Sequence[int]) -> int:
        """A function of `source`, with a function of these diagrams put in for each of its levels."""

    def biases(self, function: int, levels: int) -> list[float]:
        """For each level, in proportion, how many more models have it true than false."""
