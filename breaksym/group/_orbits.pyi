from breaksym.core.arrays import Ints, Longs, Rows, Signs
from breaksym.core.budget import Spend

class Subgroup:
    """The group of the generators that have not been dropped."""

    def __init__(self, movers: Rows, images: Ints, count: int, spend: Spend) -> None:
        """`movers` lists the generators that move each variable; `images` has its even literal's images."""

    def moves(self, literal: int) -> bool: ...
    def orbit(self, literal: int) -> Ints:
        """The orbit of `literal`, which comes first."""

    def tree(self, literal: int) -> tuple[Ints, Ints, Ints]:
        """The orbit, and for each of its literals the index of an earlier one and a generator from there."""

    def labels(self) -> Ints:
        """For each literal, the least literal of its orbit."""

    def stabilise(self, literal: int) -> None:
        """Drop the generators that move `literal`."""

    def preserve(self, literals: Ints, values: Signs) -> None:
        """Drop the generators that send one of `literals` to a literal with another value."""

def connect(items: Ints, starts: Longs, size: int) -> Ints:
    """For each number below `size`, a label of its component, where each row joins its items."""
