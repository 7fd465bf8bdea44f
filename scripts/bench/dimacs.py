"""Just enough DIMACS to check other programs' output."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray


def header(path: Path) -> tuple[int, int] | None:
    """The declared numbers of variables and clauses."""
    with path.open("rb") as lines:
        for line in lines:
            if match := re.match(rb"\s*p\s+cnf\s+(\d+)\s+(\d+)", line):
                return int(match[1]), int(match[2])
    return None


def declared_clauses(path: Path) -> int | None:
    counts = header(path)
    return counts[1] if counts else None


def integers(text: bytes) -> NDArray[np.int64]:
    # Left to itself, NumPy reads blank text as one zero, and some versions stop silently at a letter.
    if text.translate(None, b"0123456789- \t\r\n"):
        raise ValueError("not a list of integers")
    return np.fromstring(text, np.int64, sep=" ") if text.strip() else np.zeros(0, np.int64)


def body(path: Path) -> NDArray[np.int64]:
    """All literals, with a zero after each clause. Raises `ValueError` if the file is not plain CNF."""
    text = re.sub(rb"(?m)^[ \t]*[cp].*", b"", path.read_bytes())
    numbers = integers(text.partition(b"%")[0])
    if len(numbers) and numbers[-1] != 0:
        return np.append(numbers, 0)
    # A lone zero after all the declared clauses is a trailer, not an empty clause.
    if len(numbers) > 1 and numbers[-2] == 0 and np.sum(numbers == 0) - 1 == declared_clauses(path):
        return numbers[:-1]
    return numbers


def model_holds(formula: Path, solver_output: bytes) -> bool | None:
    """Whether the solver's `v` lines satisfy the formula; None if either cannot be read."""
    lines = re.findall(rb"(?m)^v (.*)", solver_output)
    if not lines:
        return None
    try:
        model, numbers = integers(b" ".join(lines)), body(formula)
    except ValueError:
        return None
    model = model[model != 0]
    if np.isin(-model, model).any():
        return False
    true_so_far = np.cumsum(np.isin(numbers, model))
    return bool(np.all(np.diff(true_so_far[numbers == 0], prepend=0) > 0))


def extends(output: Path, formula: Path) -> bool:
    """Whether `output` has an exact header and starts with the clauses of `formula`."""
    counts = header(output)
    try:
        old, new = body(formula), body(output)
    except ValueError:
        return False
    return bool(
        counts
        and np.abs(new).max(initial=0) <= counts[0]
        and np.sum(new == 0) == counts[1]
        and np.array_equal(new[: len(old)], old)
    )
