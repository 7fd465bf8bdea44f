"""Running the jobs of a batch side by side, each in a process of its own.

A process for each file means that a death costs exactly that file, and that a large formula's memory goes
back to the system. The processes are forked, so they start with every module loaded.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection, wait

from breaksym.cli.arguments import Job
from breaksym.cli.console import NORMAL, Console, describe_error
from breaksym.cli.job import process
from breaksym.cli.receipt import Receipt
from breaksym.core.errors import BreaksymError
from breaksym.formats.output import FATAL_SIGNALS, before_dying, discard_drafts


def run_jobs(jobs: Iterable[Job], most: int) -> Generator[Receipt, None, None]:
    """Receipts as they come, from `most` workers at a time. None outlives the generator or a fatal signal."""
    waiting = deque(jobs)
    running: list[_Worker] = []

    def stop_all() -> None:
        for worker in running:
            worker.stop()

    with before_dying(stop_all):
        try:
            while waiting or running:
                while waiting and len(running) < most:
                    # A signal between the fork and the append would miss this worker.
                    with _signals_held():
                        running.append(_Worker(waiting.popleft()))
                ready = wait([worker.receiver for worker in running])
                for worker in [worker for worker in running if worker.receiver in ready]:
                    receipt = worker.receipt()
                    running.remove(worker)
                    yield receipt
        finally:
            stop_all()


class _Worker:
    def __init__(self, job: Job) -> None:
        self._job = job
        self.receiver, sender = multiprocessing.Pipe(duplex=False)
        self._process = multiprocessing.get_context("fork").Process(target=self._serve, args=[sender])
        with sender:
            self._process.start()

    def receipt(self) -> Receipt:
        """Wait for the worker to answer or to die."""
        try:
            with self.receiver:
                receipt: Receipt = self.receiver.recv()
        except (EOFError, OSError):
            self._process.join()
            self.stop()
            return _failure(self._job, _cause_of_death(self._process.exitcode or 0))
        self._process.join()
        return receipt

    def stop(self) -> None:
        """Kill the worker and clear up after it. Asking it to leave could mean waiting for a compressor."""
        self._process.kill()
        self._process.join()
        if self._job.output is not None and self._process.pid is not None:
            discard_drafts(self._job.output, self._process.pid)

    def _serve(self, sender: Connection) -> None:
        self.receiver.close()
        # The inherited handlers would stop the other workers too.
        for number in FATAL_SIGNALS:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, FATAL_SIGNALS)
        with suppress(BrokenPipeError):  # the batch itself was killed
            sender.send(_attempt(self._job))


@dataclass(frozen=True)
class _Recorder(Console):
    """Keeps a job's messages for the parent, which alone may write around the progress bar."""

    messages: list[str] = field(default_factory=list)

    def say(self, message: str, level: int = NORMAL) -> None:
        self.messages.append(message)


def _attempt(job: Job) -> Receipt:
    recorder = _Recorder()
    try:
        os.makedirs(os.path.dirname(job.output or ""), exist_ok=True)
        return Receipt(job, "written", process(job, recorder), messages=recorder.messages)
    except (BreaksymError, OSError, MemoryError) as error:
        return _failure(job, describe_error(error))
    except Exception as error:
        return _failure(job, f"internal error, {error!r}; run this file alone to see where")


def _failure(job: Job, cause: str) -> Receipt:
    """Among many files, every error must say which input it is about."""
    place = f"{job.input}: "
    return Receipt(job, "failed", error=place + cause.removeprefix(place))


def _cause_of_death(exit_code: int) -> str:
    if exit_code == -signal.SIGKILL:
        return "the worker was killed, perhaps for lack of memory; a smaller -j leaves more for each"
    if exit_code < 0:
        return f"the worker died of signal {-exit_code} ({signal.strsignal(-exit_code)})"
    return f"the worker ended with status {exit_code} and no result"


@contextmanager
def _signals_held() -> Iterator[None]:
    before = signal.pthread_sigmask(signal.SIG_BLOCK, FATAL_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
