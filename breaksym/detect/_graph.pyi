from breaksym.core.arrays import Hashes, Ints, Longs
from breaksym.core.budget import Spend

def recolour(items: Ints, starts: Longs, bounds: Ints, colours: Hashes, spend: Spend) -> Hashes:
    """For each literal, a hash of its colour, its constraints' colours, and the same of its negation."""

def build(
    items: Ints, starts: Longs, bounds: Ints, vertex_of: Ints, literal_colours: Hashes, spend: Spend
) -> tuple[Ints, Longs, Hashes]:
    """Adjacency lists and colours. Literals whose `vertex_of` is -1 only lend colour to their constraints."""
