"""The results file: one line of tab-separated values for each run, appended as soon as it ends."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from dataclasses import MISSING, astuple, dataclass, fields
from pathlib import Path

TIMEOUT = "timeout"
FAILED = "failed"


@dataclass(frozen=True)
class Result:
    file: str
    contender: str
    solver: str
    limit_s: float
    outcome: str
    """The solver's answer, or `timeout`, or `failed` for an error exit of either step."""
    preprocess_s: float
    total_s: float
    preprocess_mb: float
    added_clauses: int | None
    """The output's clauses less the input's; None if there was no output."""
    model: str
    """`valid` or `invalid` for the input; empty if there was none to check."""
    recover_s: float | None = None
    """The part of `preprocess_s` spent on recovering constraints; None if the run left no statistics."""
    recovered: str = ""
    """The counts of recovered constraints; empty unless they showed new symmetry."""

    @property
    def solved(self) -> bool:
        return self.outcome not in (TIMEOUT, FAILED)

    @property
    def par2(self) -> float:
        return self.total_s if self.solved else 2 * self.limit_s


COLUMNS = [column.name for column in fields(Result)]
REQUIRED = [column.name for column in fields(Result) if column.default is MISSING]


def load(path: Path) -> list[Result]:
    """The latest result for each file and contender."""
    with path.open(newline="", encoding="utf-8", errors="replace") as lines:
        rows = csv.reader(lines, delimiter="\t")
        try:
            if next(rows, COLUMNS) not in (COLUMNS, REQUIRED):
                raise ValueError
            results = [parse(row) for row in rows if row]
        except (ValueError, csv.Error):
            raise ValueError(f"{path}, line {rows.line_num}: not a line of benchmark results") from None
    return list({(result.file, result.contender): result for result in results}.values())


def parse(row: list[str]) -> Result:
    file, contender, solver, limit, outcome, preprocess, total, peak, added, model, *optional = row
    recover, recovered = optional or ("", "")
    measured = float(preprocess), float(total), float(peak), int(added) if added else None
    recovery = float(recover) if recover else None, recovered
    return Result(file, contender, solver, float(limit), outcome, *measured, model, *recovery)


def append(path: Path, results: Iterable[Result]) -> None:
    with path.open("a", newline="", encoding="utf-8") as lines:
        writer = csv.writer(lines, delimiter="\t", lineterminator="\n")
        if lines.tell() == 0:
            writer.writerow(COLUMNS)
        for result in results:
            writer.writerow(round(cell, 4) if isinstance(cell, float) else cell for cell in astuple(result))
