"""What a worker does with one job of a batch. The job has a process of its own, so a death costs only that.

A worker on another machine need not see our disk. It gets the job's files, and sends back what was written.
"""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from breaksym.cli.arguments import Job
from breaksym.cli.console import NORMAL, Console, describe_error
from breaksym.cli.job import process
from breaksym.cli.receipt import Receipt, Status
from breaksym.core.errors import BreaksymError
from breaksym.formats.output import discard_drafts
from breaksym.solving.child import Died, Watch, in_child

Files = dict[str, bytes]
"""By their paths on the machine that runs the batch."""


def work_on(job: Job, inputs: Files | None) -> tuple[Receipt, Files]:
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
        return failure(job, str(death))


@dataclass(frozen=True)
class _Recorder(Console):
    """Keeps a job's messages for the parent, which alone may write around the progress bar."""

    messages: list[str] = field(default_factory=list)

    def say(self, message: str, level: int = NORMAL) -> None:
        self.messages.append(message)


def _attempt(job: Job) -> Receipt:
    recorder = _Recorder()
    try:
        make_folders(job)
        stats = process(job, recorder)
        status: Status = "written" if job.output else "unknown" if stats.answer == "unknown" else "solved"
        return Receipt(job, status, stats, messages=recorder.messages)
    except (BreaksymError, OSError, MemoryError) as error:
        return failure(job, describe_error(error))
    except Exception as error:
        return failure(job, f"internal error, {error!r}; run this file alone to see where")


def make_folders(job: Job) -> None:
    for path in filter(None, (job.output, job.options.proof)):
        os.makedirs(os.path.dirname(path), exist_ok=True)


def failure(job: Job, cause: str) -> Receipt:
    """Among many files, every error must say which input it is about."""
    place = f"{job.input}: "
    return Receipt(job, "failed", error=place + cause.removeprefix(place))
