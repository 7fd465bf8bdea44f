from typing import TypeVar

from breaksym.core.arrays import Ints, Longs, Signs
from breaksym.core.budget import Spend
from breaksym.core.integers import Objects

_Numbers = TypeVar("_Numbers", Longs, Objects)

def normal_forms(
    items: Ints,
    starts: Longs,
    weights: _Numbers,
    sides: Signs,
    bounds: _Numbers,
    variables: int,
    spend: Spend,
) -> tuple[tuple[Ints, Longs, Ints], tuple[Ints, Longs, _Numbers, _Numbers]]:
    """The rows with equal weights and their bounds, and the other rows with their weights and bounds.

    `sides` has the bit 1 for at least the bound, and the bit 2 for at most. A side that always holds gets no
    row, and one that never does gets an empty one. No sum of a row's numbers may overflow.
    """

def anchor(
    items: Ints, starts: Longs, weight_kinds: Ints, bound_kinds: Ints, first_anchor: int, spend: Spend
) -> tuple[Ints, Longs, Ints, int]:
    """The sorted opaque rows of the distinct constraints, their kinds, and the number of anchors."""
