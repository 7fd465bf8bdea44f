class Fault(Exception):
    """The arguments are a word for the cause, and the position in the text."""

class Unnumbered(Exception):
    """A name is not `x` and a number from 1 up, without leading zeros."""

class Scanner:
    """Gathers the statements of a text that ends in a line feed, and must not change meanwhile.

    Literals are int32, relations int8, and all else int64. Numbers are coded as in `Integers`.
    """

    clause_literals: bytearray
    clause_starts: bytearray
    literals: bytearray
    """This and the next four hold the linear constraints that are not clauses, as in `Natives`."""
    starts: bytearray
    weights: bytearray
    relations: bytearray
    bounds: bytearray
    objective_literals: bytearray
    objective_weights: bytearray
    large: list[int]
    fixed: bytearray
    """The literals of lists, of products, and of constraints that are soft or have a product."""
    comments: bytearray
    """Each with its line feed."""
    names: bytearray | None
    """A line for each variable, unless they are numbered."""
    largest: int
    """The largest variable."""
    constraints: int
    equations: int
    position: int
    first_product: int
    """A position, or -1."""
    first_soft: int

    def __init__(self, text: bytearray, keywords: frozenset[bytes], numbered: bool) -> None:
        """If `numbered`, `x7` is variable 7. Otherwise variables count up as their names first appear."""

    def scan_constraints(self) -> bytes | None:
        """Read on to the end, or past a label that is one of the keywords, and return that in lower case."""

    def scan_objective(self) -> None:
        """Read a sum and its semicolon."""

    def scan_list(self) -> None:
        """Read literals and their semicolon."""

    def scan_top(self) -> None:
        """Read an integer, if there is one, and a semicolon."""
