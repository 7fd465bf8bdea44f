from breaksym.core.arrays import Ints, Longs, Mask
from breaksym.core.budget import Spend

def profile(items: Ints, starts: Longs, variables: int) -> Ints:
    """Four rows. For each variable: the length of its longest row, its first and last row, and the number of
    rows in which it is the largest."""

def keep_suffixes(items: Ints, starts: Longs, own: Mask) -> None:
    """Clear `own` for a variable that shares a row with a larger one for which it is clear. One pass."""

def spread_out(items: Ints, starts: Longs, owners: Ints, firsts: Longs, spend: Spend) -> Mask:
    """The variables with a literal whose neighbours fall into groups that no row joins."""

def blocks(items: Ints, starts: Longs, own: Mask) -> tuple[Ints, Longs]:
    """The rows of each block, where rows that share an `own` variable are in one block."""

def borders(items: Ints, starts: Longs, own: Mask, members: Ints, firsts: Longs) -> tuple[Longs, Longs]:
    """For each block of rows, how many other variables it has, and a hash of their literals."""
