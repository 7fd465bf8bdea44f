from breaksym.core.arrays import Ints, Longs, Mask
from breaksym.core.budget import Spend

def profile(items: Ints, starts: Longs, variables: int) -> Ints:
    """Three rows. For each variable: the length of its longest row, and its first and last row."""

def spread_out(
    items: Ints, starts: Longs, owners: Ints, firsts: Longs, known: Mask, signs: int, spend: Spend
) -> Mask:
    """The `known` variables, and those with a literal whose neighbours fall into groups that no row joins.

    With two `signs`, the neighbours of a literal and of its negation are taken together, and a variable
    that is next to two groups joins them too.
    """

def together(owners: Ints, firsts: Longs, pairs: Ints, spend: Spend) -> Ints:
    """For each two consecutive numbers of `pairs`, how many owners they share."""
