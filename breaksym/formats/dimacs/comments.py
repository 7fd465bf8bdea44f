"""The comments of a file, which keep their places: some tools read them only right after the header."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Longs
from breaksym.formats.dimacs.counts import Counts, edited, recount

AT_THE_END = 2**62


class Comments(NamedTuple):
    """Whole lines, each with its line feed."""

    before_header: bytes = b""
    after_header: bytes = b""
    places: Longs = np.zeros(0, np.int64)
    """For each line after the header, how many constraints stand before it."""

    @property
    def text(self) -> bytes:
        return self.before_header + self.after_header

    def recounted(self, tally: Callable[[], tuple[Counts, Counts]]) -> Comments:
        """With the counts that they state made true. `tally` counts the input and the output."""
        before, after = self.before_header, self.after_header
        edits = recount(after, tally)
        gone = [after.count(b"\n", 0, start) for start, end, _ in edits if b"\n" in after[start:end]]
        return Comments(
            b"".join(edited(before, recount(before, tally))),
            b"".join(edited(after, edits)),
            np.delete(self.places, gone),
        )

    def among(self, constraints: Iterable[bytes]) -> Iterator[bytes]:
        """These pieces, which hold whole lines, with the comments after the header put back in."""
        text = np.frombuffer(self.after_header, np.uint8)
        starts, lines, done = _line_starts(text), 0, 0
        for piece in constraints:
            if done < len(self.places):
                first_line, lines = lines, lines + piece.count(b"\n")
                due = int(self.places.searchsorted(lines))
                if done < due:
                    body = np.frombuffer(piece, np.uint8)
                    before = _line_starts(body)[self.places[done:due] - first_line]
                    before = np.repeat(before, np.diff(starts[done : due + 1]))
                    piece, done = np.insert(body, before, text[starts[done] : starts[due]]).tobytes(), due
            yield piece
        yield self.after_header[starts[done] :]


def _line_starts(text: np.ndarray[tuple[int, ...], np.dtype[np.uint8]]) -> Longs:
    return np.concatenate([[0], np.flatnonzero(text == ord("\n")) + 1])
