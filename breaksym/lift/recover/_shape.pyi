from collections.abc import Sequence

from breaksym.core.arrays import Ints, Rows
from breaksym.core.budget import Spend

class Shaper:
    """A *text* is of 32-bit numbers. It has clauses over levels, each ending in -1."""

    def __init__(self, rows: Rows, bounds: Ints, topped: Rows, uses: Ints, spend: Spend) -> None:
        """For each variable: the rows in which it is the largest; and in how many it is, if it may go."""

    def shape(self, rows: Ints, ranks: Ints, least: int) -> tuple[bytes, list[int], Ints, int, int, int]:
        """What a `Shape` holds besides the rows.

        Own are the variables of rank `least` or more that may go and are in no other row. The text opens with
        the number of levels and, for each, whether it is own.
        """

    def beside(self, literals: Sequence[int]) -> tuple[bytes, list[int]]:
        """The text and the rows of the clauses that have only these variables, with one for each level."""
