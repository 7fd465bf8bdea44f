"""Writing so that a file is either complete or as it was before."""

from __future__ import annotations

import errno
import os
import re
import signal
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

from breaksym.formats.compression import check_suffix, codec_of_name

_LARGE_PRIME = 2**61 - 1
_DESCRIPTORS = {None: 1, "/dev/stdout": 1, "/dev/stderr": 2}
FATAL_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


def write_output(path: str | None, pieces: Iterable[bytes]) -> None:
    """Write to the file, compressed as its suffix says, or to standard output for None."""
    if path is not None:
        check_suffix(path)
        if codec := codec_of_name(path):
            pieces = codec.pack(pieces)
    write_bytes(path, pieces)


def write_bytes(path: str | None, pieces: Iterable[bytes]) -> None:
    """The same with no regard for the suffix."""
    with _blaming(path):
        if path is not None and not is_stream(path):
            _replace(os.path.realpath(path), pieces)
            return
        target = _descriptor_or_name(path)
        with open(target, "wb", closefd=isinstance(target, str)) as file:
            file.writelines(pieces)


def check_writable(path: str | None) -> None:
    """Raise now, before any long work, the error that writing to `path` would meet first."""
    if path is None:
        return
    check_suffix(path)
    if not is_stream(path):
        with _blaming(path):
            if not os.path.basename(path) or os.path.isdir(path):
                raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
            with _draft_of(os.path.realpath(path)) as draft:
                open(draft, "xb").close()


def is_stream(path: str) -> bool:
    """Whether `path` is a pipe, a device or an open descriptor: something to write into, not to replace."""
    if isinstance(_descriptor_or_name(path), int):
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def discard_drafts(path: str, pid: int) -> None:
    """Remove what process `pid` left behind if it was killed while it wrote `path`."""
    path = os.path.realpath(path)
    folder, prefix = os.path.dirname(path), _draft_prefix(path, pid)
    with suppress(OSError):
        for name in os.listdir(folder):
            if name.startswith(prefix):
                os.unlink(os.path.join(folder, name))


@contextmanager
def before_dying(clean_up: Callable[[], None]) -> Iterator[None]:
    """Within the block, a signal that would end the process calls `clean_up` first."""

    def clean_up_and_die(number: int, frame: object) -> None:
        clean_up()
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    caught = []
    with suppress(ValueError):  # only the main thread may set handlers
        for number in FATAL_SIGNALS:
            if signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, clean_up_and_die)
                caught.append(number)
    try:
        yield
    finally:
        for number in caught:
            signal.signal(number, signal.SIG_DFL)


def _descriptor_or_name(path: str | None) -> int | str:
    # Opened by name, a descriptor that leads to a file would get a second position in it.
    if path is None or path in _DESCRIPTORS:
        return _DESCRIPTORS[path]
    match = re.fullmatch(r"/(?:dev|proc/self)/fd/([0-9]{1,9})", path)
    return int(match[1]) if match else path


def _replace(path: str, pieces: Iterable[bytes]) -> None:
    with _draft_of(path) as draft:
        with open(draft, "xb") as file:
            # A new file has no mode to keep, and some file systems cannot set one.
            with suppress(OSError):
                os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
            file.writelines(pieces)
        os.replace(draft, path)


@contextmanager
def _draft_of(path: str) -> Iterator[str]:
    """An unused name beside `path`. No file of that name outlasts the block, even if a signal ends it."""
    # Renaming would get round the protection of a read-only file.
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))
    draft = os.path.join(
        os.path.dirname(path), f"{_draft_prefix(path, os.getpid())}{os.urandom(8).hex()}.tmp"
    )

    def discard() -> None:
        with suppress(OSError):
            os.unlink(draft)

    with before_dying(discard):
        try:
            yield draft
        finally:
            discard()


def _draft_prefix(path: str, pid: int) -> str:
    # Machines that share a folder repeat process numbers, so the file's name is in it too, kept short.
    digest = int.from_bytes(os.fsencode(os.path.basename(path)), "big") % _LARGE_PRIME
    return f".breaksym-{pid}-{digest:x}-"


@contextmanager
def _blaming(path: str | None) -> Iterator[None]:
    """Make errors name the file that the user asked for, rather than its draft or nothing."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, "standard output" if path is None else path) from None
