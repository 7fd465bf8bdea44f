"""What a job does with an SMT-LIB script."""

from __future__ import annotations

from collections.abc import Iterable

from breaksym.cli import report
from breaksym.cli.arguments import Job
from breaksym.cli.console import Console
from breaksym.core.errors import InputError
from breaksym.core.stats import Stats
from breaksym.smt.parse import Unmodelled
from breaksym.smt.pipeline import break_script, report_script
from breaksym.smt.script import Script


def script_text(script: Script, job: Job, stats: Stats, console: Console) -> Iterable[bytes]:
    name = job.input or "standard input"
    try:
        with console.progress() as progress:
            if job.symmetries:
                return [report_script(script, job.freeze, job.options, stats, progress).encode()]
            lines = break_script(script, job.freeze, job.options, stats, progress)
    except Unmodelled as reason:
        console.say(f"warning: {name}: passed through unchanged, because {reason}")
        lines = []
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if job.only_breaking:
        return [f"{line}\n".encode() for line in lines]
    if not lines:
        return [script.text]
    comments = [f";{line[1:]}" for line in report.opening_comments(job, stats).decode().splitlines()]
    return script.with_inserted(comments + lines)
