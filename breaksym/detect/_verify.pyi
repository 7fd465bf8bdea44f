from breaksym.core.arrays import Ints, Mask, Rows
from breaksym.core.budget import Spend

class Verifier:
    def __init__(self, rows: Rows, bounds: Ints, occurrences: Rows, movable: Mask, spend: Spend) -> None: ...
    def accepts(self, moved: Ints, images: Ints) -> bool:
        """Is it a symmetry of movable literals to send each of `moved` to its image, and negations along?"""
