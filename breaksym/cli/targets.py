"""Checks, made before any work, that a job can write its files and destroys nothing by doing so."""

from __future__ import annotations

import os
from contextlib import closing, suppress

from breaksym.cli.arguments import Job
from breaksym.cli.report import SIGNATURE
from breaksym.core.errors import InputError, OptionError
from breaksym.core.options import Options
from breaksym.formats.output import check_writable, is_stream
from breaksym.formats.reading import has_formula_suffix, read_document
from breaksym.formats.streams import read_text

_STANDARD_INPUT, _STANDARD_OUTPUT = 0, 1

Identity = tuple[int, int] | str


def check_targets(job: Job) -> None:
    source = _STANDARD_INPUT if job.input is None else job.input
    if job.output is not None and not is_stream(job.output):
        if _same_file(job.output, source):
            raise OptionError(f"{job.output} is the input; choose another name for the output")
        # `breaksym *.cnf` must not take the second of two inputs for the output.
        if not job.overwrite and job.setup and has_formula_suffix(job.output) and os.path.exists(job.output):
            raise OptionError(
                f"{job.output} would be replaced by the answer; to solve several, name a folder"
            )
        if not job.overwrite and is_foreign(job.output, job.input):
            raise OptionError(
                f"{job.output} exists and breaksym did not write it; to replace it, name it with -o"
            )
    if job.stats_file is not None and not is_stream(job.stats_file):
        if _same_file(job.stats_file, _STANDARD_OUTPUT if job.output is None else job.output):
            raise OptionError(f"{job.stats_file} is the output; choose another name for --stats")
        # In `breaksym --stats in.cnf`, the name of the statistics was forgotten.
        if _same_file(job.stats_file, source) or _holds_other_than(job.stats_file, "{"):
            raise OptionError(
                f"{job.stats_file} holds something other than JSON; choose another name for --stats"
            )
    if (proof := job.options.proof) and not is_stream(proof):
        others = [source, _STANDARD_OUTPUT if job.output is None else job.output, job.stats_file]
        if any(_same_file(proof, other) for other in others if other is not None):
            raise OptionError(f"{proof} is another of this run's files; choose another name for --proof")
    if isinstance(generators := job.options.generators, str) and not is_stream(generators):
        for target in filter(None, (job.output, job.stats_file, proof)):
            if _same_file(target, generators):
                raise OptionError(f"{target} holds the generators; choose another name to write to")
    if job.setup and (journal := job.setup.journal):
        others = [source, _STANDARD_OUTPUT if job.output is None else job.output, job.stats_file]
        if is_stream(journal) or any(_same_file(journal, other) for other in others if other is not None):
            raise OptionError(f"{journal} is no file of its own; choose another name for --journal")
    check_writable(job.output)
    check_writable(job.stats_file)


def is_foreign(path: str, source: str | None) -> bool:
    """Whether `path` is a file with content that breaksym did not write."""
    if not _holds_other_than(path, f"c {SIGNATURE}"):
        return False
    # An SMT-LIB script has our comments before its check, and any format may have been passed through.
    with suppress(InputError, OSError):
        if _is_signed_opb(path):
            return False
        script = not _holds_other_than(path, "(") or not _holds_other_than(path, ";")
        if script and f"; {SIGNATURE}".encode() in b"".join(read_text(path)):
            return False
        if source and not is_stream(source) and _digest(path) == _digest(source):
            return not (script or read_document(path, Options()).obeying_directives().hands_off)
    return True


def _is_signed_opb(path: str) -> bool:
    """In OPB, our comments follow the header."""
    with closing(read_text(path)) as pieces:
        return next(pieces, b"").partition(b"\n")[2].startswith(f"* {SIGNATURE}".encode())


def _digest(path: str) -> bytes:
    from hashlib import sha256

    digest = sha256()
    for piece in read_text(path):
        digest.update(piece)
    return digest.digest()


def identity(file: str | int) -> Identity:
    """Equal for all names and descriptors of one file, even of one that does not exist yet."""
    try:
        status = os.stat(file)
    except OSError:
        return os.path.realpath(file) if isinstance(file, str) else f"closed descriptor {file}"
    return status.st_dev, status.st_ino


def _same_file(path: str, other: str | int) -> bool:
    return identity(path) == identity(other)


def _holds_other_than(path: str, opening: str) -> bool:
    """Whether `path` is a file with content that does not start with `opening`."""
    if not os.path.isfile(path) or not os.path.getsize(path):
        return False
    try:
        with closing(read_text(path)) as pieces:
            return not next(pieces, b"").lstrip().startswith(opening.encode())
    except InputError:
        return True
