from breaksym.core.arrays import Ints, Rows
from breaksym.solver.dynamic._trail import Method, Trail

class Demand(Method):
    def __init__(self, trail: Trail, literals: Rows, images: Ints, selectors: Ints) -> None:
        """For each generator, the literals to compare with their images, and its selector or 0."""
