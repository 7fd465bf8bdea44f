from breaksym.arrays import Ints, Longs, Signs
from breaksym.budget import Spend

def normalise(
    items: Ints, starts: Longs, bounds: Ints, values: Signs, spend: Spend
) -> tuple[Ints, Longs, Ints]:
    """The constraints that `values` leaves open: sorted, without repeats or tautologies, each once."""

def transpose(items: Ints, starts: Longs, size: int, spend: Spend) -> tuple[Ints, Longs]:
    """For each number below `size`, the rows that hold it."""
