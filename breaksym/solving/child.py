"""A function in a process of its own. Not every solver can be interrupted, but every process can be killed.

Its death, as for lack of memory, then costs that one call, and its memory goes back to the system.
"""

from __future__ import annotations

import math
import multiprocessing
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, TypeVar

from breaksym.core.errors import BreaksymError
from breaksym.formats.output import FATAL_SIGNALS, before_dying

Result = TypeVar("Result")

CONTEXT: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else None)
"""A forked process starts with every module loaded."""
_TICK = 0.25
_DIE_WITH_PARENT = 1  # Linux's PR_SET_PDEATHSIG


class Died(BreaksymError):
    """The process has ended without a result."""


class Watch(NamedTuple):
    """How long to wait, and whom to tell meanwhile what share of the work is done."""

    deadline: float = math.inf
    show: Callable[[float | None], None] = lambda share: None

    def ticks(self) -> float:
        """Seconds until it is time to look again. Raises `TimeoutError` after the deadline."""
        if (left := self.deadline - time.monotonic()) <= 0:
            raise TimeoutError
        return min(left, _TICK)


def in_child(function: Callable[[], Result], watch: Watch, clean_up: Callable[[int], object] = id) -> Result:
    """What it returns or raises. `clean_up` gets the number of the process once that has ended."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = CONTEXT.Process(target=_serve, args=[function, sender])

    def stop() -> None:
        if process.pid:
            process.kill()
            process.join()
            clean_up(process.pid)

    with receiver, before_dying(stop):
        try:
            with sender:
                _start(process)
            while not receiver.poll(watch.ticks()):
                watch.show(None)
            result: Result
            result, error = receiver.recv()
        except EOFError:
            process.join()
            raise Died(_cause_of_death(process.exitcode or 0)) from None
        finally:
            stop()
    if error:
        raise error
    return result


def _start(process: Any) -> None:
    """Dask's workers are daemons, which may have no children lest those outlive them. Ours never do."""
    current = multiprocessing.current_process()
    is_daemon, current.daemon = current.daemon, False
    try:
        process.start()
    finally:
        current.daemon = is_daemon


def die_with_parent() -> None:
    """Only Linux can promise that. Elsewhere the parent must live to kill it."""
    import ctypes

    with suppress(AttributeError, OSError, TypeError):
        ctypes.CDLL(None).prctl(_DIE_WITH_PARENT, signal.SIGKILL)


def become_worker() -> None:
    """Drop the parent's handlers. Ctrl-C is left to the parent, since PySAT would print a traceback."""
    sys.unraisablehook = lambda _: None  # a back end that is not installed fails again as it is deleted
    for number in FATAL_SIGNALS:
        if number == signal.SIGTERM or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.SIG_DFL)
    with suppress(AttributeError):
        signal.pthread_sigmask(signal.SIG_SETMASK, [signal.SIGINT])
    die_with_parent()


def _serve(function: Callable[[], Any], sender: Connection) -> None:
    become_worker()
    outcome: tuple[Any, Exception | None]
    try:
        outcome = function(), None
    except Exception as error:
        outcome = None, error
    with suppress(BrokenPipeError):  # the parent was killed
        sender.send(outcome)


def _cause_of_death(exit_code: int) -> str:
    if exit_code == -getattr(signal, "SIGKILL", 9):
        return "the worker was killed, perhaps for lack of memory; a smaller -j leaves more for each"
    if exit_code < 0:
        return f"the worker died of signal {-exit_code} ({signal.strsignal(-exit_code)})"
    return f"the worker ended with status {exit_code} and no result"
