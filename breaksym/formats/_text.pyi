from breaksym.core.arrays import Ints, Longs

class Scanner:
    """Gathers the clauses and comments of a text that arrives in pieces."""

    @property
    def literals(self) -> bytearray:
        """All literals so far, as int32."""

    @property
    def starts(self) -> bytearray:
        """0, and then where in `literals` each closed clause ends, as int64."""

    weighted: bool
    """Whether a weight opens each clause."""

    @property
    def weights(self) -> bytearray:
        """For each clause its weight if that is a plain number, else `~i` for `spellings[i]`, as int64."""

    @property
    def spellings(self) -> list[bytes]: ...
    @property
    def open_weight(self) -> bool:
        """Whether a weight follows the last 0."""

    @property
    def uneven_line(self) -> int:
        """The first line that holds a part of a weighted clause, or more than one; else 0."""

    @property
    def comments(self) -> bytearray:
        """The comments, each with its line feed. The caller may empty this along with `comment_places`."""

    @property
    def comment_places(self) -> bytearray:
        """For each comment, how many clauses were closed before it, as int64."""

    @property
    def lines(self) -> bytearray:
        """A clause and the line that it ends on, as int64, unless that is the line after the last one's."""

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
        neither a comment, a 32-bit literal, a plain weight nor one of the `spellings`.
        """

    def add_weight(self, spelling: bytes) -> None:
        """Open a clause with this weight, and know it from now on."""

def render(literals: Ints, starts: Longs, weights: Longs | None, spellings: list[bytes]) -> bytes:
    """One line, closed by 0, for each clause `literals[starts[i]:starts[i + 1]]`."""
