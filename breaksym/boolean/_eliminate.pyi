from breaksym.boolean._bdd import Diagrams
from breaksym.core.arrays import Ints, Longs, Mask

def eliminate(diagrams: Diagrams, items: Ints, starts: Longs, own: Mask, steps: int) -> int:
    """The clauses with their `own` variables quantified out. A variable's number is its level.

    An encoding's diagrams grow steadily, so this raises `Abandoned` if one variable takes more `steps`.
    """
