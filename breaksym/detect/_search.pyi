from breaksym.detect._refine import Partition
from breaksym.detect._verify import Verifier
from breaksym.detect.graph import Graph

class Search:
    """Generators for each stabiliser along the base of `leaf`, in which every literal must be fixed."""

    found: list[tuple[int, int, int]]
    """For each generator: how many variables it moves, the first level of the base that it moves, and the
    size of that level's orbit under the generators so far."""
    all_moved: bytearray
    """The even literals that the generators move, as C integers."""
    all_images: bytearray
    complete: bool

    def __init__(self, leaf: Partition, graph: Graph, gate: Verifier) -> None: ...
    def run(self, sparse_patience: int, patience: int) -> None:
        """Try each candidate sparsely for so many dead ends, then along the base for so much work.

        Each candidate that is given up halves `patience`. What was found outlasts an exception.
        """
