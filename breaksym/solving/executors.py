"""Executors: how any is used, and the two that we make, on this machine and on a Dask cluster."""

from __future__ import annotations

import logging
import os
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any, ParamSpec, TypeVar

from breaksym.core.errors import BreaksymError, OptionError
from breaksym.core.version import __version__
from breaksym.formats.output import before_dying
from breaksym.solving.child import CONTEXT, Watch, become_worker

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

_SECONDS_TO_CONNECT = 10


def usable_cores() -> int:
    # Under Slurm or taskset, a process may use fewer cores than the machine has.
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def submit(executor: Executor, function: Callable[..., Result], *arguments: object) -> Future[Result]:
    try:
        return executor.submit(function, *arguments)
    except Exception as error:  # each kind of executor has its own
        raise BreaksymError(f"the executor takes no more work: {_in_one_line(error)}") from error


def next_back(
    returned: SimpleQueue[Future[Result]], executor: Executor, watch: Watch, done: float | None = None
) -> Future[Result]:
    """Wait for a task to come back. Dask's never do once its client has lost the scheduler."""
    while getattr(getattr(executor, "_client", None), "status", "running") == "running":
        watch.show(done)
        with suppress(Empty):
            return returned.get(timeout=watch.ticks())
    raise BreaksymError("the connection to the scheduler is lost")


def loss_of(future: Future[Any]) -> str | None:
    """Why a task that has come back has no result, if so. An error of our own is raised."""
    if future.cancelled():
        return "the task was cancelled"
    if isinstance(error := future.exception(), BreaksymError):
        raise error
    return _in_one_line(error) if error else None


def _in_one_line(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0] or type(error).__name__


@contextmanager
def on_this_machine(workers: int) -> Iterator[Executor]:
    """No worker outlives the block or a fatal signal."""
    pool = _Pool(workers)
    with before_dying(pool.stop):
        try:
            yield pool
        finally:
            pool.stop()
            pool.shutdown()


class _Pool(Executor):
    """The standard library's, which one worker's death breaks for good. So it is then replaced."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._pool = self._new()

    def submit(
        self, fn: Callable[Parameters, Result], /, *args: Parameters.args, **kwargs: Parameters.kwargs
    ) -> Future[Result]:
        try:
            future = self._pool.submit(fn, *args, **kwargs)
        except BrokenProcessPool:
            self.shutdown()
            self._pool = self._new()
            future = self._pool.submit(fn, *args, **kwargs)
        # Before Python 3.12, a pool that is stopped prints a traceback if it holds a cancelled task.
        future.cancel = lambda: False  # type: ignore[method-assign]
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._pool.shutdown(wait, cancel_futures=cancel_futures)

    def stop(self) -> None:
        """End the workers in mid-task. They get the chance to clear up after children of their own."""
        processes = list((getattr(self._pool, "_processes", None) or {}).values())
        for process in processes:
            process.terminate()
        for process in processes:
            process.join()

    def _new(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self._workers, CONTEXT, become_worker)


@contextmanager
def on_cluster(address: str) -> Iterator[Executor]:
    """Raises `BreaksymError` unless the scheduler answers, and it and its workers run this version."""
    try:
        from distributed import Client
    except ImportError:
        raise OptionError("--scheduler needs Dask: pip install 'breaksym[cluster]'") from None
    for name in "distributed", "distributed.client", "tornado", "asyncio", "concurrent.futures":
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)  # we tell of a failure in one line
    warnings.filterwarnings("ignore", module="distributed")
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TimeoutError):
        raise BreaksymError(f"cannot reach a Dask scheduler at {address}") from None
    try:
        _check_versions(client, address)
        yield client.get_executor(pure=False)
    finally:
        with suppress(OSError):
            client.close(timeout=_SECONDS_TO_CONNECT)


def _check_versions(client: Any, address: str) -> None:
    def version() -> str:
        """A nested function travels by value, so it runs where breaksym is missing."""
        try:
            return f"breaksym {__import__('breaksym').__version__}"
        except ImportError:
            return "no breaksym"

    found = {f"the scheduler at {address}": client.run_on_scheduler(version)}
    found |= {f"the worker at {worker}": theirs for worker, theirs in client.run(version).items()}
    for who, theirs in found.items():
        if theirs != f"breaksym {__version__}":
            raise BreaksymError(f"{who} runs {theirs}, and this is breaksym {__version__}; install it there")
