"""gzip, bzip2, xz, lzma and zstd: recognised by content when reading, chosen by suffix when writing.

The decompressors are driven directly, because the standard library's file classes pass over a damaged
second stream in silence, and with it over a part of the formula. Each library is imported when needed.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple, Protocol

from breaksym.core.errors import InputError, OptionError
from breaksym.formats.patterns import pattern

_GZIP_WINDOW = 31  # zlib's way to ask for the gzip container, whose header then holds no name and no time

# The settings, any dictionary size, a length that is unknown or below a terabyte, and the stream's 0.
_LZMA_HEADER = pattern(rb"[\0-\xe0].{4}(?:\xff{8}|.{5}\0{3})\0", re.DOTALL)
_LZMA_TRIAL = 128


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


def _lzma() -> _Library:
    import lzma

    # Left to recognise the format itself, the library refuses unusual dictionary sizes.
    return _Library(
        lambda: lzma.LZMACompressor(lzma.FORMAT_ALONE, preset=1),
        lambda: lzma.LZMADecompressor(lzma.FORMAT_ALONE),
        lzma.LZMAError,
    )


def _zstd() -> _Library:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd

    # By default, damage goes unnoticed for lack of a checksum, and what `zstd --long` writes is refused.
    checksum, window = zstd.CompressionParameter.checksum_flag, zstd.DecompressionParameter.window_log_max
    return _Library(
        lambda: zstd.ZstdCompressor(options={checksum: True}),
        lambda: zstd.ZstdDecompressor(options={window: window.bounds()[1]}),
        zstd.ZstdError,
    )


class Codec(NamedTuple):
    name: str
    suffix: str
    magic: tuple[bytes, ...]
    load: Callable[[], _Library]

    def opens(self, head: bytes) -> bool:
        return head.startswith(self.magic)

    def lack(self) -> str | None:
        """What keeps this Python from using the format, if anything does."""
        try:
            self.load()
        except ImportError:
            if self.name == "zstd" and sys.version_info < (3, 14):
                return "zstd needs a library: pip install 'breaksym[zstd]'"
            return f"this Python was built without {self.name}"
        return None

    def pack(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        compressor = self.load().compressor()
        yield from map(compressor.compress, pieces)
        yield compressor.flush()

    def unpack(self, pieces: Iterable[bytes], size: int) -> Iterator[bytes]:
        """The content of one stream or of several in a row, at most `size` bytes at a time."""
        if lack := self.lack():
            raise InputError(f"cannot unpack this archive, as {lack}")
        library = self.load()
        stream, padding = None, b""
        for data in pieces:
            # Zeros may pad the space after a stream.
            while stream or (data := data.lstrip(padding)):
                stream = stream or library.decompressor()
                try:
                    content = stream.decompress(data, size)
                except library.error:
                    raise self._fault("damaged") from None
                yield content
                if stream.eof:
                    data, stream, padding = stream.unused_data, None, b"\0"
                    continue
                # zlib hands back the input that it had no room for; the others keep it.
                data = getattr(stream, "unconsumed_tail", b"")
                if not data and len(content) < size:
                    break
        if stream:
            raise self._fault("cut off")

    def _fault(self, state: str) -> InputError:
        return InputError(f"the {self.name} archive is {state}")


class _Lzma(Codec):
    """The format has no mark. Its `magic` is only how the usual settings start."""

    def opens(self, head: bytes) -> bool:
        return super().opens(head) or (bool(_LZMA_HEADER.match(head)) and self._unpacks(head[:_LZMA_TRIAL]))

    def _unpacks(self, head: bytes) -> bool:
        """A comment or a tar file may look like the header. But text is soon damage, and zeros give zeros."""
        from breaksym.formats.wide_lzma import unpack_wide

        start = b""
        try:
            for piece in unpack_wide(head, 1):
                start = (start + piece)[:4]
        except EOFError:
            pass
        except ValueError:
            return False
        return any(start)

    def unpack(self, pieces: Iterable[bytes], size: int) -> Iterator[bytes]:
        """The first of the `pieces` holds the header, unless the file is shorter."""
        from breaksym.formats.wide_lzma import Header, unpack_wide

        head = next(pieces := iter(pieces))
        if not Header.of(head).is_wide:
            yield from super().unpack(chain([head], pieces), size)
            return
        try:
            yield from unpack_wide(b"".join([head, *pieces]), size)
        except (EOFError, ValueError) as error:
            raise self._fault("cut off" if isinstance(error, EOFError) else "damaged") from None


# Parallel compressors open a zstd file with a skippable frame, which has one of sixteen marks.
_ZSTD_MAGIC = (b"\x28\xb5\x2f\xfd", *(bytes([first]) + b"\x2a\x4d\x18" for first in range(0x50, 0x60)))

_CODECS = (
    Codec("gzip", ".gz", (b"\x1f\x8b",), _gzip),
    Codec("bzip2", ".bz2", (b"BZh",), _bzip2),
    Codec("xz", ".xz", (b"\xfd7zXZ\0",), _xz),
    _Lzma("lzma", ".lzma", (b"]\0\0",), _lzma),
    Codec("zstd", ".zst", _ZSTD_MAGIC, _zstd),
)
SUFFIXES = ", ".join(codec.suffix for codec in _CODECS)

_OTHER_SUFFIX = pattern(
    r"\.(7z|br|bz|bz3|bzip2|gzip|lz|lz4|lzo|rar|sz|z|zip|zstd"
    r"|tar(\.(gz|bz2|xz|lzma|zst))?|taz|tbz|tbz2|tgz|tlz|txz|tzst)\Z",
    re.IGNORECASE,
)

_OTHER_ARCHIVES = {
    "zip": rb"PK\x03\x04",
    "7z": rb"7z\xbc\xaf",
    "lz4": rb"\x04\x22\x4d\x18",
    "compress": rb"\x1f\x9d",
    "tar": rb"(?s).{256}\0ustar[\0 ]",
}


def codec_of_content(head: bytes) -> Codec | None:
    return next((codec for codec in _CODECS if codec.opens(head)), None)


def codec_of_name(path: str) -> Codec | None:
    return next((codec for codec in _CODECS if path.lower().endswith(codec.suffix)), None)


def other_archive_suffix(path: str) -> str | None:
    """The end of `path`, if it promises an archive that is neither read nor written."""
    match = _OTHER_SUFFIX.search(path)
    return match[0] if match else None


def check_suffix(path: str) -> None:
    """Refuse a name that promises a format which cannot be written."""
    if suffix := other_archive_suffix(path):
        raise OptionError(
            f"{path}: cannot write a {suffix} archive; the suffixes that compress are {SUFFIXES}"
        )
    if (codec := codec_of_name(path)) and (lack := codec.lack()):
        raise OptionError(f"{path}: cannot write this archive, as {lack}")


def refuse_archive(head: bytes) -> None:
    """Name the container if `head`, which should be text by now, opens one."""
    if codec := codec_of_content(head):
        raise InputError(f"the archive holds a second, {codec.name} archive: unpack it first")
    for name, magic in _OTHER_ARCHIVES.items():
        if re.match(magic, head):
            raise InputError(f"this is a {name} archive: unpack it first ({SUFFIXES} are read as they are)")
