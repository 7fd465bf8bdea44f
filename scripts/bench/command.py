"""How every script behaves: one line for an error, and nothing overwritten by accident."""

from __future__ import annotations

import argparse
import math
import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn


class Parser(argparse.ArgumentParser):
    def __init__(self, description: str | None, epilog: str | None = None) -> None:
        super().__init__(
            description=description, epilog=epilog, formatter_class=argparse.RawDescriptionHelpFormatter
        )

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see --help)\n")


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a number above 0")
    return float(text)


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not 1 or more")
    return int(text)


def note(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def write_new(path: Path, text: str) -> None:
    """Write a file, unless that would replace something else."""
    if path.is_file() and path.read_bytes() not in (b"", text.encode()):
        raise ValueError(f"{path} exists with other content; remove it first")
    path.write_bytes(text.encode())


def run_script(main: Callable[[], int]) -> NoReturn:
    try:
        status = main()
        sys.stdout.flush()
    except KeyboardInterrupt:
        status = 128 + signal.SIGINT
    except BrokenPipeError:
        # Python flushes standard output once more on exit, and would complain about the same pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 1
    except (ValueError, OSError, MemoryError) as error:
        note(f"{Path(sys.argv[0]).name}: {str(error) or 'out of memory'}")
        status = 1
    sys.exit(status)
