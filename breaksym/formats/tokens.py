"""What the DIMACS family of formats has in common: integers in runs closed by 0, and `c` comments.

The text is read piece by piece and never held whole. Whatever is neither a literal nor a comment, such as
a header, goes back to the format's reader, which must understand it or refuse it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Longs, Rows
from breaksym.core.errors import InputError
from breaksym.formats._text import Scanner, render

# Clauses may be of any length; this bounds only lines that have to be held whole, such as comments.
MAX_LINE = 512 * 2**20
_LONGER_THAN_A_NUMBER = 32
_ITEMS_PER_PIECE = 2**16
_QUOTED_LENGTH = 40
_BYTES_PER_START = 8


class Line(NamedTuple):
    """The rest of a line, from its first word that is neither a literal nor a comment."""

    number: int
    text: bytes
    whole: bool
    """Whether no literal came before it on the line."""

    @property
    def word(self) -> bytes:
        return self.text.split(maxsplit=1)[0]

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.number}: {cause}")


class Tokeniser:
    """Iterate over it for the lines that only the format knows; the clauses gather on the way."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        self.scanner = Scanner()
        self._pieces = pieces
        self._text = bytearray()
        self._position = self._line_start = 0

    def __iter__(self) -> Iterator[Line]:
        scanner, text = self.scanner, self._text
        for piece in chain(self._pieces, [b"\n"]):
            del text[: self._position]
            self._position = 0
            # Scanning an unfinished line again for each of its pieces would take quadratic time.
            waiting = len(text) > _LONGER_THAN_A_NUMBER and b"\n" not in piece
            text += piece
            if len(text) > MAX_LINE:
                raise InputError(f"line {scanner.line}: over {MAX_LINE >> 20} MB long, and not a clause")
            while not waiting:
                start = self._position = scanner.scan(text, self._position)
                end = text.find(b"\n", start)
                if end < 0:
                    break
                self._line_start, self._position = start, end
                yield Line(scanner.line, bytes(text[start:end]), scanner.last_number_line != scanner.line)

    def resume(self, offset: int) -> None:
        """Read on from this offset in the last line handed out, instead of from its end."""
        self._position = self._line_start + offset

    def close_row(self, literals: Iterable[int] = ()) -> None:
        """Add `literals` to the open row and close it, as if they and a 0 stood in the text."""
        self.scanner.scan(b"".join(b"%d " % literal for literal in literals) + b"0 ", 0)

    @property
    def closed_rows(self) -> int:
        return len(self.scanner.starts) // _BYTES_PER_START - 1

    def take_comments(self) -> tuple[bytes, Longs]:
        """The comments since the last call, and for each the number of rows before it."""
        text, places = self.scanner.comments, self.scanner.comment_places
        taken = bytes(text), np.frombuffer(bytes(places), np.int64)
        text.clear()
        places.clear()
        return taken

    def unread(self) -> Iterator[bytes]:
        """The text after the last line handed out, for a reader that stops there."""
        return chain([bytes(self._text[self._position :])], self._pieces)

    def clauses(self) -> Rows:
        """The clauses read, the last one closed if it lacks its 0. Nothing can be read after this."""
        if self.scanner.open_literals:
            self.close_row()
        literals = np.frombuffer(self.scanner.literals, dtype=np.int32)
        return Rows(literals, np.frombuffer(self.scanner.starts, dtype=np.int64))


def quoted(text: bytes) -> str:
    """The start of `text`, for a message, with invisible and look-alike characters spelled out."""
    shown = ascii(text[:_QUOTED_LENGTH].decode(errors="replace"))
    return shown + "..." if len(text) > _QUOTED_LENGTH else shown


def clause_lines(
    clauses: Rows, weights: Longs | None = None, spellings: list[bytes] | None = None
) -> Iterator[bytes]:
    """The text of `clauses`, one to a line, in pieces of bounded size. Weights are as the scanner's."""
    starts = clauses.starts
    first = 0
    while first < len(clauses):
        window = starts[first : first + _ITEMS_PER_PIECE + 1]
        window = window[: np.searchsorted(window, window[0] + _ITEMS_PER_PIECE) + 1]
        yield render(clauses.items, window, None if weights is None else weights[first:], spellings or [])
        first += len(window) - 1
