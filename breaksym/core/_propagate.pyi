from breaksym.core.arrays import Floats, Ints, Mask, Rows, Signs
from breaksym.core.budget import Spend

class Propagator:
    """A partial assignment that is closed under unit propagation, or in conflict."""

    values: Signs
    """For each literal 1, -1 or 0: true, false or open. The array changes in place."""
    conflict: bool
    assigned: int
    """The number of true literals, which serves as a mark for `since` and `undo`."""

    def __init__(self, rows: Rows, bounds: Ints, occurrences: Rows, spend: Spend) -> None: ...
    def assume(self, literals: Ints) -> bool:
        """Make `literals` true and propagate. False on a conflict."""

    def complete(self, literals: Ints) -> bool:
        """Make each open one of `literals` true, or false if that is a conflict. False if both are."""

    def look_ahead(self, literals: Ints, work: int) -> Floats:
        """For each of these open literals, how much it shortens the open clauses, or -1 for a conflict.

        They come in pairs, and those that the `work` does not reach get 0.
        """

    def since(self, mark: int) -> Ints:
        """The literals that became true after `mark`, in order."""

    def undo(self, mark: int) -> None:
        """Go back to a mark that was taken without a conflict."""

    def assume_pure(self, protected: Mask) -> None:
        """Assume pure literals until none is left, except those of `protected` variables."""
