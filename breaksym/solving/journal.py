"""The cubes that were refuted so far, in a file, so that a run that was killed can go on.

The file is JSON, a value a line. The first line has `format`, `version`, the SHA-256 `digest` of the input's
constraints, and the clauses that were `added` to those. Cubes are refuted only together with these clauses,
so a run that goes on takes them from here, whatever its own options or release would add. Each further line
has a cube, as `refuted` or as `split`, and its `seconds`.

Cubes are paths in one tree of decisions. So the open ones are the branches that no refuted cube enters.
"""

from __future__ import annotations

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import IO, Any

import numpy as np

from breaksym.core.arrays import Rows
from breaksym.core.errors import InputError, OptionError
from breaksym.core.formula import MAX_VARIABLE, Formula
from breaksym.solving.cubes import Try
from breaksym.solving.lookahead import Cube

_FORMAT, _VERSION = "breaksym journal", 1
_KEYS = {True: "refuted", False: "split"}
_OPENING = json.dumps({"format": _FORMAT})[:-1].encode()


class Journal:
    """By itself, one that keeps nothing."""

    def __init__(self) -> None:
        self.added: Rows | None = None
        """Those of an earlier run."""
        self.open_cubes: list[Cube] = [()]

    def begin(self, added: Rows) -> None:
        """Before the first cube of the first run."""

    def record(self, tries: Sequence[Try]) -> None:
        """As soon as a worker has told of them."""


@contextmanager
def opened(path: str | None, formula: Formula) -> Iterator[Journal]:
    if path is None:
        yield Journal()
        return
    with open(path, "a+b") as file:
        try:
            with suppress(ImportError):
                import fcntl

                # Unlike `flock`, this lock does not pass to the workers that we fork.
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise OptionError(f"{path} is the journal of a run that is still going") from None
        yield _InFile(file, path, _digest(formula))


class _InFile(Journal):
    def __init__(self, file: IO[bytes], path: str, digest: str) -> None:
        super().__init__()
        self._file, self._digest = file, digest
        file.seek(0)
        if not _OPENING.startswith(file.read(len(_OPENING))):
            raise OptionError(f"{path} holds something other than a journal; choose another name")
        file.seek(0)
        lines = [line for line in file if line.endswith(b"\n")]  # a kill may have torn the last one
        if lines:
            self._read(lines, path)
        file.truncate(sum(map(len, lines)))

    def begin(self, added: Rows) -> None:
        self._write([{"format": _FORMAT, "version": _VERSION, "digest": self._digest, "added": list(added)}])

    def record(self, tries: Sequence[Try]) -> None:
        self._write(
            [{_KEYS[is_refuted]: cube, "seconds": round(time, 4)} for cube, is_refuted, time in tries]
        )

    def _write(self, records: list[dict[str, Any]]) -> None:
        self._file.write("".join(json.dumps(record) + "\n" for record in records).encode())
        self._file.flush()

    def _read(self, lines: list[bytes], path: str) -> None:
        number, refuted = 1, []
        try:
            head = json.loads(lines[0])
            if head["version"] != _VERSION:
                raise OptionError(
                    f"{path} has version {head['version']} of the format; it needs a later breaksym"
                )
            if head["digest"] != self._digest:
                raise OptionError(f"{path} is the journal of another formula; choose another name")
            self.added = Rows.of(list(map(_literals, head["added"])))
            for number in range(2, len(lines) + 1):
                if lines[number - 1].strip() and "split" not in (record := json.loads(lines[number - 1])):
                    refuted.append(_literals(record["refuted"]))
            self.open_cubes = _beside(refuted)
        except (KeyError, TypeError, ValueError) as error:
            if isinstance(error, OptionError):
                raise
            raise InputError(f"{path}: line {number}: the journal is damaged") from None


def _literals(values: list[Any]) -> Cube:
    if not all(type(value) is int and 0 < abs(value) <= MAX_VARIABLE for value in values):
        raise ValueError
    return tuple(values)


def _beside(refuted: list[Cube]) -> list[Cube]:
    """The cubes with all other assignments. Raises `ValueError` if the refuted ones are in no one tree."""
    entered, closed = defaultdict[Cube, set[int]](set), set(refuted)
    for cube in refuted:
        for depth, literal in enumerate(cube):
            entered[cube[:depth]].add(literal)
    found: list[Cube] = []
    pending: list[Cube] = [()]
    while pending:
        if (cube := pending.pop()) in closed:
            continue
        if cube not in entered:
            found.append(cube)
            continue
        (variable,) = set(map(abs, entered[cube]))
        pending += [(*cube, variable), (*cube, -variable)]
    return found


def _digest(formula: Formula) -> str:
    """Of the constraints as they were written, the same on every machine."""
    natives, digest = formula.natives, hashlib.sha256()
    for array in (
        [len(formula.clauses), len(natives)],
        formula.rows.starts,
        formula.rows.items,
        natives.relations,
    ):
        digest.update(np.asarray(array, "<i8").tobytes())
    for numbers in natives.weights, natives.bounds:
        digest.update(json.dumps(numbers.exact(np.arange(len(numbers.codes))).tolist()).encode())
    return digest.hexdigest()
