"""Just enough WCNF to count clauses and to read a MaxSAT solver's answer."""

from __future__ import annotations

import re
from pathlib import Path

OPTIMUM = "optimum"


def clause_lines(path: Path) -> int:
    """The `h` form has no header to ask."""
    with path.open("rb") as lines:
        return sum(line.lstrip()[:1] not in (b"", b"c", b"p") for line in lines)


def answer(_status: int, output: bytes) -> str | None:
    """MaxSAT solvers differ in their exit status, and may print worse costs before the best one."""
    if re.search(rb"(?m)^s UNSATISFIABLE", output):
        return "unsat"
    costs = re.findall(rb"(?m)^o (-?\d+)", output)
    return f"{OPTIMUM} {int(costs[-1])}" if costs and re.search(rb"(?m)^s OPTIMUM FOUND", output) else None
