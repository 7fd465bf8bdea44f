from breaksym.core.arrays import Ints, Longs, Signs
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
