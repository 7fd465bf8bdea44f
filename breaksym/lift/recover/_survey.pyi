from breaksym.core.arrays import Ints, Longs, Mask
from breaksym.core.budget import Spend

def profile(items: Ints, starts: Longs, variables: int) -> Ints:
    """Four rows. For each variable: the length of its longest row, its first and last row, and the number of
    rows in which it is the largest."""

def last_input(items: Ints, starts: Longs, variables: int) -> int:
    """The variable just below the widest gap, or 0. A *gap* is a range of variables that share no row with
    any above the range."""

def keep_suffixes(items: Ints, starts: Longs, own: Mask) -> None:
    """Clear `own` for a variable that shares a row with a larger one for which it is clear. One pass."""

def guarded(items: Ints, starts: Longs, owners: Ints, firsts: Longs) -> Mask:
    """Two rows: the variables that have a guard, and the other variables of their rows.

    A *guard* is a literal that stands in every row of several variables.
    """

def close_runs(
    owners: Ints, firsts: Longs, variables: Ints, first: Ints, last: Ints, rows: int, longest: int
) -> Mask:
    """Take `variables` one by one. Returns those that make up the largest closed runs below `longest` rows.

    A run is *closed* if the variables that live only within it join its rows into parts that each reach
    through nearly all of it. A variable that stands in many runs is an input, and is passed over.
    """

def spread_out(items: Ints, starts: Longs, owners: Ints, firsts: Longs, known: Mask, spend: Spend) -> Mask:
    """The `known` variables, and those with a literal whose neighbours fall into groups that no row joins."""

def together(owners: Ints, firsts: Longs, pairs: Ints, spend: Spend) -> Ints:
    """For each two consecutive numbers of `pairs`, how many owners they share."""

def blocks(items: Ints, starts: Longs, own: Mask) -> tuple[Ints, Longs]:
    """The rows of each block, where rows that share an `own` variable are in one block."""

def borders(items: Ints, starts: Longs, own: Mask, members: Ints, firsts: Longs) -> Longs:
    """Three rows. For each block: its other variables, their literals, and a hash of each one's first."""
