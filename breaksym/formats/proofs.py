"""Proofs in the DSR format, which extends DRAT with witnesses, as text or in DRAT's binary form."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import groupby, takewhile

import numpy as np

from breaksym.core.arrays import Rows
from breaksym.core.errors import InputError, OptionError
from breaksym.core.outcome import Proof
from breaksym.formats.compression import codec_of_name
from breaksym.formats.output import check_writable, is_stream
from breaksym.formats.reading import has_formula_suffix
from breaksym.formats.streams import read_text
from breaksym.formats.tokens import clause_lines

_OPENING = re.compile(rb"(d )?(-?[0-9]+ )*0\r?(\n|\Z)|[ad][^\0]*\0")
_LINES_PER_PIECE = 2048
_BYTES_PER_NUMBER = 5


def check_proof_target(path: str) -> None:
    """In `breaksym --proof a.cnf b.cnf`, the name of the proof was forgotten."""
    if not is_stream(path) and os.path.isfile(path) and os.path.getsize(path) and not _holds_proof(path):
        raise OptionError(f"{path} holds something other than a proof; choose another name for the proof")
    check_writable(path)


def _holds_proof(path: str) -> bool:
    if has_formula_suffix(path):
        return False
    try:
        with closing(read_text(path) if codec_of_name(path) else open(path, "rb")) as pieces:
            opening = next(iter(pieces), b"")
    except InputError:
        return False
    return not opening or bool(_OPENING.match(opening)) or (opening[:1] in b"ad" and not opening.isascii())


def proof_text(proof: Proof, binary: bool) -> Iterator[bytes]:
    if binary:
        yield from _binary(proof.additions, b"a")
        yield from _binary(proof.deletions, b"d")
    else:
        yield from clause_lines(proof.additions)
        for piece in clause_lines(proof.deletions):
            yield b"".join(b"d " + line for line in piece.splitlines(keepends=True))


def drat_text(lines: Sequence[str], binary: bool) -> Iterator[bytes]:
    """A solver's refutation. The empty clause ends it, even if the solver took that for granted."""
    lines = [*takewhile(lambda line: line.strip() != "0", lines), "0"]
    if not binary:
        yield from (f"{line}\n".encode() for line in lines)
        return
    for is_deletion, some in groupby(lines, lambda line: line.startswith("d")):
        clauses = Rows.of([list(map(int, line.split()[is_deletion:-1])) for line in some])
        yield from _binary(clauses, b"d" if is_deletion else b"a")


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
