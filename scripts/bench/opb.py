"""Just enough OPB to count constraints and to read a pseudo-Boolean solver's answer."""

from __future__ import annotations

import re
from pathlib import Path

from bench import wcnf


def constraints(path: Path) -> int:
    """The header is optional, but each constraint has one `=`."""
    with path.open("rb") as lines:
        return sum(line.count(b"=") for line in lines if not line.lstrip().startswith(b"*"))


def answer(status: int, output: bytes) -> str | None:
    """As a MaxSAT solver's, or a bare model if there is no objective. One with a cost may not be the best."""
    if re.search(rb"(?m)^s SATISFIABLE", output) and not re.search(rb"(?m)^o ", output):
        return "sat"
    return wcnf.answer(status, output)
