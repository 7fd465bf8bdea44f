"""Find a program, run it and measure it."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile

STOPWATCH = Path(__file__).with_name("stopwatch.py")
MB = 1_000_000


@dataclass(frozen=True)
class Run:
    status: int | None
    """The exit status, or None if time ran out."""
    seconds: float
    peak_mb: float
    complaint: str
    """The last line on standard error."""


def find_program(name: str) -> str | None:
    """Look on PATH and then beside this Python, so that a virtual environment need not be activated."""
    return shutil.which(name) or shutil.which(name, path=Path(sys.executable).parent)


def need_program(name: str) -> str:
    if path := find_program(name):
        return path
    raise ValueError(f"{name} is not on PATH")


def measure(command: Sequence[str | Path], limit: float, stdout: Path = Path(os.devnull)) -> Run:
    """Run `command` for at most `limit` seconds. Nothing in its process group outlives the call."""
    program = need_program(str(command[0]))
    with NamedTemporaryFile("r", errors="replace") as stderr:
        # A timer set to zero would never fire.
        arguments = [str(max(limit, 1e-3)), stdout, stderr.name, program, *command[1:]]
        watch = subprocess.run(
            [sys.executable, "-I", "-S", STOPWATCH, *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        complaint = last_line(stderr.read())
    if watch.returncode < 0 or watch.stdout.startswith("interrupted"):
        raise KeyboardInterrupt
    if watch.returncode:
        raise ValueError(f"cannot run {program}: {last_line(watch.stderr)}")
    status, seconds, peak = watch.stdout.split()
    return Run(None if status == "timeout" else int(status), float(seconds), int(peak) / MB, complaint)


def last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2]
