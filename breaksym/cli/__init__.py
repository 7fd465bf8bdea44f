"""The `breaksym` command: prepares the process, runs a job or a batch, and turns failures into exit codes."""

from __future__ import annotations

import gc
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from breaksym.core.errors import BreaksymError, OptionError

BAD_INPUT = 1
BAD_USAGE = 2
CLOSED_PIPE = 128 + 13  # what a shell reports for a filter that SIGPIPE ended

_STATUS = {"sat": 10, "unsat": 20, "optimum": 30}
_MALLOC_OPTIONS = {-1: 64 << 20, -3: 16 << 20}  # M_TRIM_THRESHOLD and M_MMAP_THRESHOLD


def command() -> NoReturn:
    """The installed command. It skips the interpreter's teardown, which is a twentieth of a short run."""
    status = main()
    if "multiprocessing" in sys.modules:  # which has things to clean up
        sys.exit(status)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    os._exit(status)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run as a process of its own."""
    # Python's handler would wait for a running kernel to return, and then print a traceback.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # We do no linear algebra, and a pool of threads for it costs start-up time and address space.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Hardly anything that we make has a cycle, and looking for some costs a tenth of a short run.
    gc.set_threshold(1_000_000)
    _keep_freed_memory()
    status = run(arguments)
    gc.freeze()
    return status


def _keep_freed_memory() -> None:
    """glibc would return each temporary array to the system, and the next would fault its pages in again."""
    import ctypes

    with suppress(AttributeError, OSError, TypeError):
        for option, size in _MALLOC_OPTIONS.items():
            ctypes.CDLL(None).mallopt(option, size)


def run(arguments: Sequence[str] | None = None) -> int:
    """Do what the arguments ask, and return the exit code."""
    from breaksym.cli.arguments import parse_arguments
    from breaksym.cli.console import Console, report_error

    try:
        request = parse_arguments(arguments)
        console = Console(request.verbosity)
        # Imported only now, because --help and usage errors need no NumPy, and one file needs no workers.
        if request.batch:
            from breaksym.cli.batch import process_batch

            return 0 if process_batch(request.batch, request.job, console) else BAD_INPUT
        if request.job.listing:
            from breaksym.cli.orbits import list_orbits

            return list_orbits(request.job, console)
        from breaksym.cli.job import process

        return _STATUS.get(process(request.job, console).answer, 0)
    except BrokenPipeError:
        return CLOSED_PIPE
    except (BreaksymError, OSError, MemoryError) as error:
        report_error(error)
        return BAD_USAGE if isinstance(error, OptionError) else BAD_INPUT
