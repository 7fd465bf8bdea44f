"""From a file to plain text in pieces: unpacked, within the size limit, decoded, with line feeds only."""

from __future__ import annotations

import codecs
import os
import stat
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from itertools import chain

from breaksym.core.errors import InputError
from breaksym.formats.compression import codec_of_content, refuse_archive

MEGABYTE = 2**20
PIECE_SIZE = 2**18
DEFAULT_MAX_SIZE = 16384

# Real formulas shrink some 3 to 100 times. An archive that passes both of these marks is taken for a
# decompression bomb, long before it could fill the memory.
BOMB_SIZE = 256
BOMB_RATIO = 500

_ARCHIVE_STEP = 4096
_HEAD_SIZE = 512
_STANDARD_INPUT = 0

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_WIDE_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class _SizeGuard:
    """Counts the bytes before and after unpacking, and refuses too many."""

    def __init__(self, max_size: int | None) -> None:
        self._max_size = DEFAULT_MAX_SIZE if max_size is None else max_size
        self._suspicious = max_size is None
        self._stored = 0

    def stored(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        """An archive in small steps, so that its expansion shows early."""
        for piece in pieces:
            for start in range(0, len(piece), _ARCHIVE_STEP):
                self._stored += min(_ARCHIVE_STEP, len(piece) - start)
                yield piece[start : start + _ARCHIVE_STEP]

    def unpacked(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        """What may turn out to be a bomb is held back, so that no reader spends time on it."""
        size, held = 0, deque[bytes]()
        for piece in pieces:
            size += len(piece)
            self.check(size)
            held.append(piece)
            if not (self._suspicious and 0 < BOMB_RATIO * self._stored < size):
                while held:
                    yield held.popleft()
            elif size > BOMB_SIZE * MEGABYTE:
                raise InputError(
                    f"the archive expands over {BOMB_RATIO} times, past {BOMB_SIZE} MB, like a "
                    "decompression bomb; --max-size MB raises the limit"
                )
        yield from held

    def check(self, size: int) -> None:
        if size > self._max_size * MEGABYTE:
            raise InputError(f"larger than the size limit of {self._max_size} MB; --max-size MB raises it")


def read_text(path: str | None, max_size: int | None = None) -> Generator[bytes, None, None]:
    """The text of the file, or of standard input for None. `max_size` is in megabytes, once unpacked."""
    guard = _SizeGuard(max_size)
    with open(_STANDARD_INPUT if path is None else path, "rb", closefd=path is not None) as file:
        head, pieces = _peek(iter(lambda: file.read1(PIECE_SIZE), b""))
        if codec := codec_of_content(head):
            head, pieces = _peek(codec.unpack(guard.stored(pieces), PIECE_SIZE))
        else:
            guard.check(os.fstat(file.fileno()).st_size)
        refuse_archive(head)
        head, pieces = _peek(iter(_decoded(head, guard.unpacked(pieces))))
        # In SMT-LIB, a line end may be part of a string.
        yield from pieces if opens_script(head) else _with_line_feeds(pieces)


def is_regular(path: str | None) -> bool:
    """Whether the file, or standard input for None, has an end that needs no waiting for."""
    return stat.S_ISREG(os.stat(_STANDARD_INPUT if path is None else path).st_mode)


def opens_script(head: bytes) -> bool:
    return head.removeprefix(codecs.BOM_UTF8).lstrip()[:1] in (b"(", b";")


def _peek(pieces: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """A first piece long enough to tell what the content is, and all the pieces, that one included."""
    head = b""
    for piece in pieces:
        head += piece
        # A short script may be all that comes until it is answered.
        if len(head) >= _HEAD_SIZE or (opens_script(head) and b")" in head and b"\0" not in head):
            break
    return head, chain([head], pieces)


def _decoded(head: bytes, pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Wide encodings become UTF-8. Other text stays as it is, since only comments can tell the difference."""
    if encoding := _wide_encoding(head):
        return (text.encode() for text in codecs.iterdecode(pieces, encoding, errors="replace"))
    return chain([next(pieces).removeprefix(codecs.BOM_UTF8)], pieces)


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _WIDE_MARKS.items():
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
    zeros = tuple(byte == 0 for byte in head[:6])
    if zeros == (False, True) * 3:
        return "utf-16-le"
    if zeros == (True, False) * 3:
        return "utf-16-be"
    return None


def _with_line_feeds(pieces: Iterable[bytes]) -> Iterator[bytes]:
    after_return = False
    for piece in filter(None, pieces):
        text = piece.removeprefix(b"\n") if after_return else piece
        after_return = piece.endswith(b"\r")
        yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text
