from breaksym.core.arrays import Ints
from breaksym.core.budget import Spend
from breaksym.group.chain import Chain
from breaksym.solver.dynamic._trail import Method, Trail

class Lead(Method):
    """A leader is written with a byte for each literal of the order. `added` counts them."""

    cursor: bytes | None
    """The last leader that was found in order. All greater ones were found before it."""
    strays: list[bytes]
    """Those that were found out of order."""

    def __init__(self, trail: Trail, chain: Chain, order: Ints) -> None:
        """`order` is that of the chain, and then a literal of each variable that the group does not move."""

    def start(self, in_order: bool, wanted: int, work: int) -> None:
        """Before a search, which ends at the last model that is wanted, or at the first after such work."""

    def settle(self, spend: Spend) -> list[int]:
        """The clause against the model that ended a search. If `spend` raises, nothing has changed."""

    def take(self) -> tuple[bytearray, list[int]]:
        """The leaders since the last time, end to end, and the orders of their stabilisers."""
