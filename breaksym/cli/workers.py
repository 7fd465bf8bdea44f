"""The jobs of a batch on an executor, each in a process of its own, so that a death costs only that file.

Workers on other machines need not see our disk. They get a job's files in the task, and send back what it
wrote.
"""

from __future__ import annotations

import os
import queue
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from breaksym.cli.arguments import Job
from breaksym.cli.console import NORMAL, Console, describe_error
from breaksym.cli.job import process
from breaksym.cli.receipt import Receipt, Status
from breaksym.cli.targets import check_targets
from breaksym.core.errors import BreaksymError
from breaksym.formats.output import discard_drafts, write_bytes
from breaksym.solving.child import Died, Watch, in_child
from breaksym.solving.executors import loss_of, submit

Files = dict[str, bytes]
"""By their paths on the machine that runs the batch."""

_MOST_BYTES_OUT = 1 << 30


def run_jobs(jobs: Iterable[Job], executor: Executor, workers: int | None) -> Iterator[Receipt]:
    """Receipts as they come. `workers` is None on a cluster. A job that is lost gets a second try."""
    waiting, returned = deque((job, True) for job in jobs), queue.SimpleQueue[Future[tuple[Receipt, Files]]]()
    out: dict[Future[tuple[Receipt, Files]], tuple[Job, bool, int]] = {}
    held = 0
    while waiting or out:
        if waiting and len(out) != workers and held < _MOST_BYTES_OUT and returned.empty():
            job, is_first = waiting.popleft()
            try:
                files = None if workers else _inputs(job)
            except (BreaksymError, OSError, MemoryError) as error:
                yield _failure(job, describe_error(error))
                continue
            future, size = submit(executor, _work_on, job, files), sum(map(len, (files or {}).values()))
            out[future], held = (job, is_first, size), held + size
            future.add_done_callback(returned.put)
            continue
        job, is_first, size = out.pop(future := returned.get())
        held -= size
        if not (loss := loss_of(future)):
            yield _delivered(*future.result())
        elif is_first:
            waiting.append((job, False))
        else:
            yield _failure(job, f"its worker was lost twice: {loss}")


def _inputs(job: Job) -> Files:
    _prepare(job)
    check_targets(job)
    paths = [path for path in (job.input, job.options.generators) if isinstance(path, str)]
    return {path: Path(path).read_bytes() for path in paths}


def _delivered(receipt: Receipt, outputs: Files) -> Receipt:
    try:
        for path, content in outputs.items():
            write_bytes(path, [content])
    except OSError as error:
        return _failure(receipt.job, describe_error(error))
    return receipt


def _work_on(job: Job, inputs: Files | None) -> tuple[Receipt, Files]:
    if inputs is None:
        return _isolated(job), {}
    with TemporaryDirectory(prefix="breaksym-") as folder:
        outputs = list(filter(None, (job.options.proof, job.output)))
        # A name tells the compression, and stands in messages.
        here = {
            path: os.path.join(folder, str(at), Path(path).name)
            for at, path in enumerate([*inputs, *outputs])
        }
        for path, content in inputs.items():
            os.mkdir(os.path.dirname(here[path]))
            Path(here[path]).write_bytes(content)
        receipt = _isolated(job.moved(here)).moved({new: old for old, new in here.items()})
        return receipt, {
            path: Path(here[path]).read_bytes() for path in outputs if os.path.exists(here[path])
        }


def _isolated(job: Job) -> Receipt:
    def clean_up(pid: int) -> None:
        for path in filter(None, (job.output, job.options.proof)):
            discard_drafts(path, pid)

    try:
        return in_child(partial(_attempt, job), Watch(), clean_up)
    except Died as death:
        return _failure(job, str(death))


@dataclass(frozen=True)
class _Recorder(Console):
    """Keeps a job's messages for the parent, which alone may write around the progress bar."""

    messages: list[str] = field(default_factory=list)

    def say(self, message: str, level: int = NORMAL) -> None:
        self.messages.append(message)


def _attempt(job: Job) -> Receipt:
    recorder = _Recorder()
    try:
        _prepare(job)
        stats = process(job, recorder)
        status: Status = "written" if job.output else "unknown" if stats.answer == "unknown" else "solved"
        return Receipt(job, status, stats, messages=recorder.messages)
    except (BreaksymError, OSError, MemoryError) as error:
        return _failure(job, describe_error(error))
    except Exception as error:
        return _failure(job, f"internal error, {error!r}; run this file alone to see where")


def _prepare(job: Job) -> None:
    for path in filter(None, (job.output, job.options.proof)):
        os.makedirs(os.path.dirname(path), exist_ok=True)


def _failure(job: Job, cause: str) -> Receipt:
    """Among many files, every error must say which input it is about."""
    place = f"{job.input}: "
    return Receipt(job, "failed", error=place + cause.removeprefix(place))
