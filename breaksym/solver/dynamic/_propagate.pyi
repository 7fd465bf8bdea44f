from collections.abc import Callable, Sequence

from breaksym.core.arrays import Ints
from breaksym.solver.dynamic._trail import Method, Moves, Trail

class Propagate(Method):
    def __init__(
        self, trail: Trail, moves: Moves, order: Ints, is_decision: Callable[[int], bool]
    ) -> None: ...
    def assume(self, assumptions: Sequence[int], levels: int) -> None:
        """Before a run whose first `levels` levels imply nothing that these assumptions do not."""
