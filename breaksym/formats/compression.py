"""gzip, bzip2 and xz: recognised by content when reading, chosen by suffix when writing.

The decompressors are driven directly, because the standard library's file classes pass over a damaged
second stream in silence, and with it over a part of the formula. Each library is imported when needed.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, Protocol

from breaksym.errors import InputError

_GZIP_WINDOW = 31  # zlib's way to ask for the gzip container, whose header then holds no name and no time


class _Compressor(Protocol):
    def compress(self, data: bytes, /) -> bytes: ...
    def flush(self) -> bytes: ...


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, /, max_length: int) -> bytes: ...


class _Library(NamedTuple):
    compressor: Callable[[], _Compressor]
    decompressor: Callable[[], _Decompressor]
    error: type[Exception]


def _gzip() -> _Library:
    import zlib

    return _Library(
        lambda: zlib.compressobj(wbits=_GZIP_WINDOW), lambda: zlib.decompressobj(_GZIP_WINDOW), zlib.error
    )


def _bzip2() -> _Library:
    import bz2

    return _Library(bz2.BZ2Compressor, bz2.BZ2Decompressor, OSError)


def _xz() -> _Library:
    import lzma

    # The default preset is several times slower than the rest of a run.
    return _Library(lambda: lzma.LZMACompressor(preset=1), lzma.LZMADecompressor, lzma.LZMAError)


class Codec(NamedTuple):
    name: str
    suffix: str
    magic: tuple[bytes, ...]
    load: Callable[[], _Library]

    def pack(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        compressor = self.load().compressor()
        yield from map(compressor.compress, pieces)
        yield compressor.flush()

    def unpack(self, pieces: Iterable[bytes], size: int) -> Iterator[bytes]:
        """The content of one stream or of several in a row, at most `size` bytes at a time."""
        library = self.load()
        stream = None
        for data in pieces:
            # Zeros may pad the space after a stream.
            while stream or (data := data.lstrip(b"\0")):
                stream = stream or library.decompressor()
                try:
                    content = stream.decompress(data, size)
                except library.error:
                    raise InputError(f"the {self.name} archive is damaged") from None
                yield content
                if stream.eof:
                    data, stream = stream.unused_data, None
                    continue
                # zlib hands back the input that it had no room for; the others keep it.
                data = getattr(stream, "unconsumed_tail", b"")
                if not data and len(content) < size:
                    break
        if stream:
            raise InputError(f"the {self.name} archive is cut off")


_CODECS = (
    Codec("gzip", ".gz", (b"\x1f\x8b",), _gzip),
    Codec("bzip2", ".bz2", (b"BZh",), _bzip2),
    Codec("xz", ".xz", (b"\xfd7zXZ\0", b"]\0\0"), _xz),  # the second is its forerunner, .lzma
)

_OTHER_ARCHIVES = {
    "zip": rb"PK\x03\x04",
    "zstd": rb"\x28\xb5\x2f\xfd",
    "7z": rb"7z\xbc\xaf",
    "lz4": rb"\x04\x22\x4d\x18",
    "compress": rb"\x1f\x9d",
    "tar": rb"(?s).{256}\0ustar[\0 ]",
}


def codec_of_content(head: bytes) -> Codec | None:
    return next((codec for codec in _CODECS if head.startswith(codec.magic)), None)


def codec_of_name(path: str) -> Codec | None:
    return next((codec for codec in _CODECS if path.lower().endswith(codec.suffix)), None)


def refuse_archive(head: bytes) -> None:
    """Name the container if `head`, which should be text by now, opens one."""
    if codec := codec_of_content(head):
        raise InputError(f"the archive holds a second, {codec.name} archive: unpack it first")
    for name, magic in _OTHER_ARCHIVES.items():
        if re.match(magic, head):
            raise InputError(
                f"this is a {name} archive: unpack it first (gzip, bzip2 and xz are read as they are)"
            )
