from breaksym.core.arrays import Ints, Rows, Signs
from breaksym.core.budget import Spend

class Walk:
    fewest: int
    """The least number of violated rows so far."""

    def __init__(self, rows: Rows, bounds: Ints, occurrences: Rows, values: Signs) -> None:
        """`values` has a value for every literal, and changes in place. No row may be beyond satisfying."""

    def run(self, work: int, greed: float, spend: Spend) -> None:
        """Flip until all rows hold. Each row that a flip would violate divides its odds by `greed`."""
