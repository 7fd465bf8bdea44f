from breaksym.arrays import Ints
from breaksym.detect._refine import Partition

class Search:
    """Generators for each stabiliser along the base of `leaf`, in which every literal must be fixed."""

    ends: list[int]
    """For each generator, where its moves end."""
    levels: list[int]
    """For each generator, the place in the base of the first vertex that it moves. It only falls."""
    orbit_sizes: list[int]
    """For each generator, the size of that vertex's orbit under the generators so far."""
    complete: bool

    def __init__(self, leaf: Partition) -> None: ...
    def run(self, sparse_patience: int, patience: int) -> None:
        """Search, giving up on a candidate after so many dead ends. What was found outlasts an exception."""

    def moves(self) -> tuple[Ints, Ints]:
        """The even literal vertices that the generators move, and their images."""
