from breaksym.core.arrays import Ints, Longs, Mask, Signs
from breaksym.core.budget import Spend

def normalise(
    items: Ints,
    starts: Longs,
    bounds: Ints,
    values: Signs,
    spend: Spend,
    homes: Ints | None = None,
    is_set: bool = False,
) -> tuple[Ints, Longs, Ints]:
    """The constraints that `values` leaves open: sorted, without repeats or tautologies, each once.

    A bound of 0 drops its row. `homes` is filled with the new place of each row, or -1. If the rows are a
    set already, `is_set` saves looking them up, unless one is shortened.
    """

def transpose(items: Ints, starts: Longs, size: int, spend: Spend) -> tuple[Ints, Longs]:
    """For each number below `size`, the rows that hold it."""

def gather(items: Ints, starts: Longs, rows: Longs) -> tuple[Ints, Longs]:
    """The given rows, in the given order."""

def count_marked(marks: Mask, starts: Longs) -> Longs:
    """For each row, how many of its items are marked."""

def forces(items: Ints, starts: Longs, bounds: Ints, literals: int) -> Longs:
    """For each literal, the bounds of its negation's rows, halved for each literal that a row can spare.

    They are whole numbers, so that symmetric literals get equal sums in any order of adding.
    """
