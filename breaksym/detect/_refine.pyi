from breaksym.core.arrays import Ints, Longs, Rows
from breaksym.core.budget import Spend

class Partition:
    """An ordered partition of a graph's vertices that colour refinement cannot split further."""

    depth: int
    """The number of fixed vertices."""
    bits: float
    """The sum, over every vertex ever fixed, of the binary logarithm of its cell's size."""

    def __init__(self, neighbours: Rows, paired: int, by_colour: Ints, ends: Longs, spend: Spend) -> None:
        """Vertices below `paired` are literals. The first cells are the runs of `by_colour` up to `ends`."""

    def fixed(self) -> Ints:
        """The vertices that were given a cell of their own, in order."""

    def fix(self, vertices: Ints) -> None:
        """Give each of `vertices` in turn a cell of its own, unless it has one, and refine."""

    def exhaust(self, vertices: Ints) -> None:
        """Fix all the vertices of these vertices' cells, cell by cell and from the front."""

    def scatter(self) -> None:
        """Fix a literal of the largest cell until all are alone, which tends to take the fewest steps."""

    def undo(self, depth: int) -> None: ...
    def locate(self, vertices: Ints) -> tuple[Ints, Ints]:
        """For each of `vertices`, where its cell starts and how large it is."""
