class Fault(Exception):
    """The arguments are a word for the cause, and the position in the text."""

class Unnumbered(Exception):
    """A name is not `x` and a number from 1 up, without leading zeros."""

class Scanner:
    """Gathers the statements of a text that ends in a line feed, and must not change meanwhile.

    Literals are int32, relations and arrows int8, and all else int64. Numbers are coded as in `Integers`.
    """

    clause_literals: bytearray
    clause_starts: bytearray
    literals: bytearray
    """This and the next four hold the linear constraints that are not clauses, as in `Natives`."""
    starts: bytearray
    weights: bytearray
    relations: bytearray
    bounds: bytearray
    reified: bytearray
    """Which of those follow an arrow."""
    arrows: bytearray
    """For each of them, its directions, as in `Arrow`."""
    condition_literals: bytearray
    """With the next, the literals before each arrow."""
    condition_starts: bytearray
    objective_literals: bytearray
    """With the next, the terms of all objectives in a row."""
    objective_weights: bytearray
    large: list[int]
    fixed: bytearray
    """The literals of lists, of products, and of constraints that are soft or not linear."""
    comments: bytearray
    """Each with a line feed. One that was looked past before it was read stands twice."""
    comment_places: bytearray
    """For each comment, where it starts in `comments`, and where in the text."""
    names: bytearray | None
    """A line for each variable, unless they are numbered."""
    largest: int
    """The largest variable."""
    constraints: int
    equations: int
    firsts: dict[str, int]
    """For each rare form that was met, a word for it and its first position."""
    starred: bool
    """Whether a `*` follows some coefficient."""
    terse: bool
    """Whether some coefficient touches its variable, or is left out other than in `x1-x2`."""
    terminator: int
    """The byte that ends a statement."""

    def __init__(
        self, text: bytearray, keywords: frozenset[bytes], numbered: bool, dashes: bool, semicolons: bool
    ) -> None:
        """If `numbered`, `x7` is variable 7. Otherwise variables count up as their names first appear.

        With `dashes`, a dash does not end a name. Without `semicolons`, a statement ends with its line.
        """

    def scan_constraints(self) -> bytes | None:
        """Read on to the end, or past a label that is one of the keywords, and return that in lower case."""

    def scan_objective(self) -> None:
        """Read a sum and its terminator."""

    def scan_list(self) -> None:
        """Read literals and their terminator."""

    def scan_top(self) -> None:
        """Read an integer, if there is one, and a terminator."""
