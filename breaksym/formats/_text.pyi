from breaksym.arrays import Ints, Longs

class Scanner:
    """Gathers the clauses and comments of a text that arrives in pieces."""

    @property
    def literals(self) -> bytearray:
        """All literals so far, as int32."""

    @property
    def starts(self) -> bytearray:
        """0, and then where in `literals` each closed clause ends, as int64."""

    @property
    def leading_comments(self) -> bytearray:
        """The comments before the first number, each with its line feed. The caller may empty it."""

    @property
    def later_comments(self) -> bytearray:
        """The other comments, likewise."""

    @property
    def line(self) -> int:
        """The line on which the scan stopped, counted from 1."""

    @property
    def last_number_line(self) -> int:
        """The line of the last number read, or 0 if there was none."""

    @property
    def open_literals(self) -> int:
        """How many literals follow the last 0."""

    @property
    def largest(self) -> int:
        """The largest variable so far."""

    def scan(self, text: bytes | bytearray, position: int) -> int:
        """Read on from `position`, and return where the first thing that was not read starts.

        That is the end of `text`, a number or comment that may go on in the next piece, or a word that is
        neither a comment nor a 32-bit literal.
        """

def render(literals: Ints, starts: Longs) -> bytes:
    """One line, closed by 0, for each clause `literals[starts[i]:starts[i + 1]]`."""
