"""The jobs of a batch on an executor, and their receipts as they come."""

from __future__ import annotations

import queue
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, Future
from pathlib import Path

from breaksym.cli.arguments import Job
from breaksym.cli.attempt import Files, failure, make_folders, work_on
from breaksym.cli.console import describe_error
from breaksym.cli.receipt import Receipt
from breaksym.cli.targets import check_targets
from breaksym.core.errors import BreaksymError
from breaksym.formats.output import write_bytes
from breaksym.solving.child import Watch
from breaksym.solving.executors import loss_of, next_back, submit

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
                yield failure(job, describe_error(error))
                continue
            future, size = submit(executor, work_on, job, files), sum(map(len, (files or {}).values()))
            out[future], held = (job, is_first, size), held + size
            future.add_done_callback(returned.put)
            continue
        job, is_first, size = out.pop(future := next_back(returned, executor, Watch()))
        held -= size
        if not (loss := loss_of(future)):
            yield _delivered(*future.result())
        elif is_first:
            waiting.append((job, False))
        else:
            yield failure(job, f"its worker was lost twice: {loss}")


def _inputs(job: Job) -> Files:
    make_folders(job)
    check_targets(job)
    paths = [path for path in (job.input, job.options.generators) if isinstance(path, str)]
    return {path: Path(path).read_bytes() for path in paths}


def _delivered(receipt: Receipt, outputs: Files) -> Receipt:
    try:
        for path, content in outputs.items():
            write_bytes(path, [content])
    except OSError as error:
        return failure(receipt.job, describe_error(error))
    return receipt
