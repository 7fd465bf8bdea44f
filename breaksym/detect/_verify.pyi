from breaksym.arrays import Ints, Rows
from breaksym.budget import Spend

class Verifier:
    def __init__(self, rows: Rows, bounds: Ints, occurrences: Rows, touched: Ints, spend: Spend) -> None:
        """`touched` lists the rows with a literal that some permutation will move."""

    def accepts(self, moved: Ints, images: Ints) -> bool:
        """Does every row map to a row, if each of `moved` goes to its image and its negation follows?"""
