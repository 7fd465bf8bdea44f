"""Proofs in the DSR format, which extends DRAT with witnesses, as text or in DRAT's binary form."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from breaksym.core.arrays import Rows
from breaksym.core.outcome import Proof
from breaksym.formats.tokens import clause_lines

_LINES_PER_PIECE = 2048
_BYTES_PER_NUMBER = 5


def proof_text(proof: Proof, binary: bool) -> Iterator[bytes]:
    if binary:
        yield from _binary(proof.additions, b"a")
        yield from _binary(proof.deletions, b"d")
    else:
        yield from clause_lines(proof.additions)
        for piece in clause_lines(proof.deletions):
            yield b"".join(b"d " + line for line in piece.splitlines(keepends=True))


def _binary(lines: Rows, mark: bytes) -> Iterator[bytes]:
    """Each line is its mark, its literals in seven-bit digits with the sign lowest, and a zero."""
    for first in range(0, len(lines), _LINES_PER_PIECE):
        some = lines.span(first, min(len(lines), first + _LINES_PER_PIECE))
        numbers = 2 * np.abs(some.items).astype(np.uint32) + (some.items < 0)
        # The mark and the zero are below 128, so they pass as numbers of one digit.
        ends = np.repeat(some.starts, 2)[1:-1]
        numbers = np.insert(numbers, ends, np.tile([ord(mark), 0], len(some)))
        rests = numbers[:, None] >> np.arange(0, 7 * _BYTES_PER_NUMBER, 7, dtype=np.uint32)
        used = rests > 0
        used[:, 0] = True
        yield (rests & 127 | (rests > 127) << 7)[used].astype(np.uint8).tobytes()
