"""Collect the files to measure on, and unpack them before the clock starts."""

from __future__ import annotations

import bz2
import gzip
import lzma
import shutil
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fnmatch import fnmatch
from io import BufferedIOBase
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory

ARCHIVES: dict[str, Callable[[Path], BufferedIOBase]] = {
    ".bz2": bz2.BZ2File,
    ".gz": gzip.GzipFile,
    ".xz": lzma.LZMAFile,
}


def plain_name(path: PurePath) -> PurePath:
    return path.with_suffix("") if path.suffix in ARCHIVES else path


def collect(sources: Sequence[Path], suffix: str, exclude: Sequence[str] = ()) -> dict[str, Path]:
    """Files by name. A name starts at the folder that was given, so results do not depend on where it is."""
    files: dict[str, Path] = {}
    for source in sources:
        for name, path in named_files(source, suffix):
            if excluded(name, exclude):
                continue
            if not files.setdefault(name, path).samefile(path):
                raise ValueError(f"{files[name]} and {path} would both be called {name}")
    if not files:
        raise ValueError(f"found no {suffix} files")
    return files


def excluded(name: str, patterns: Sequence[str]) -> bool:
    """A pattern may match the whole name, one folder in it, or the file."""
    return any(
        fnmatch(part, pattern.rstrip("/")) for pattern in patterns for part in (name, *name.split("/"))
    )


def named_files(source: Path, suffix: str) -> Iterator[tuple[str, Path]]:
    if source.is_dir():
        for path in sorted(source.rglob("*")):
            if path.is_file() and plain_name(path).suffix == suffix:
                yield (source.resolve().name / path.relative_to(source)).as_posix(), path
    elif source.is_file():
        yield source.name, source
    else:
        raise ValueError(f"{source}: no such file or folder")


@contextmanager
def unpacked(path: Path, suffix: str) -> Iterator[Path]:
    """A plain copy of `path`, in a temporary folder where the caller may put other files too."""
    with TemporaryDirectory(prefix="breaksym-") as folder:
        copy = Path(folder, f"input{suffix}")
        opener = ARCHIVES.get(path.suffix)
        try:
            with opener(path) if opener else path.open("rb") as source, copy.open("wb") as target:
                shutil.copyfileobj(source, target)
        except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
            raise ValueError(f"cannot unpack {path}: {error}") from error
        yield copy
