"""The report's tables on cardinality encodings: who sees through which, and what recovery costs breaksym."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import PurePosixPath

from bench.markdown import table
from bench.results import Result
from problems.cardinality import ENCODINGS


def encoding_of(file: str) -> str | None:
    """The encoding that is a whole word of a file's name, as in `league-11-10-ladder-unsat.cnf`."""
    words = re.split(r"[-_.]", PurePosixPath(file).name)
    return next((word for word in reversed(words) if word in ENCODINGS), None)


def by_encoding(field: Mapping[str, Mapping[str, Result]]) -> list[str]:
    """A heading and a table of solved counts for each folder whose files name their encodings."""
    folders: dict[str, list[str]] = {}
    for file in filter(encoding_of, next(iter(field.values()))):
        folders.setdefault(str(PurePosixPath(file).parent), []).append(file)
    parts = []
    for folder, files in folders.items():
        groups = {name: [file for file in files if encoding_of(file) == name] for name in ENCODINGS}
        rows = [
            [name, len(group), *(sum(runs[file].solved for file in group) for runs in field.values())]
            for name, group in (groups | {"all": files}).items()
            if group
        ]
        parts.append("## Solved by encoding" + ("" if folder == "." else f" in {folder}"))
        parts.append(table(["encoding", "files", *field], rows))
    return parts


def recovery_cost(field: Mapping[str, Mapping[str, Result]]) -> list[str]:
    """A heading and a table, over the runs that left statistics; nothing if there are none."""
    rows = []
    for name, by_file in field.items():
        if runs := [run for run in by_file.values() if run.recover_s is not None]:
            found = sum(bool(run.recovered) for run in runs)
            spent, total = sum(run.recover_s or 0 for run in runs), sum(run.preprocess_s for run in runs)
            rows.append([name, len(runs), found, f"{spent:.2f}", f"{total:.2f}", f"{spent / total:.1%}"])
    head = ["contender", "files finished", "with new symmetry", "recovery (s)", "preprocessing (s)", "share"]
    return ["## Recovery of constraints", table(head, rows)] if rows else []
