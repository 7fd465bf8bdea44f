from collections.abc import Iterator

from breaksym.core.arrays import Ints
from breaksym.core.budget import Spend

class Sims:
    """A stabiliser chain under construction. A permutation is the list of the even literals' images."""

    def __init__(self, variables: int, base: list[int], spend: Spend) -> None:
        """`base` has even literals of distinct variables. More are added where they are needed."""

    def add(self, permutation: list[int]) -> bool:
        """Whether that has made the group larger."""

    def transversals(self) -> Iterator[tuple[int, Ints]]:
        """For each level, its base point, and a row for each literal of that point's orbit."""
