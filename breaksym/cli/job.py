"""One input file into one output."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import chain

from breaksym.cli import report
from breaksym.cli.arguments import Job
from breaksym.cli.console import VERBOSE, Console
from breaksym.cli.targets import check_targets
from breaksym.core.errors import about
from breaksym.core.stats import Stats
from breaksym.formats.document import Document
from breaksym.formats.output import write_output
from breaksym.formats.streams import read_text
from breaksym.pipeline.entry import break_document, describe_document, explain_document, load


def process(job: Job, console: Console) -> Stats:
    """Carry out `job`. Nothing is written until the whole result is known."""
    start, stats = time.perf_counter(), Stats()
    check_targets(job)

    if job.setup:  # an answer is to the constraints, whatever a comment asks of another tool
        document = load(job.input, "", replace(job.options, ignore_directives=True), stats)
    else:
        document = load(job.input, job.freeze, job.options, stats)
    for warning in document.warnings:
        console.say(f"warning: {warning}")
    with console.relaying_log():
        text = _maker(job)(document, job, stats, console)
    if job.in_batch and (job.setup or job.symmetries):
        text = chain([report.comments(job, stats)], text)
    if job.output or not job.in_batch:
        with stats.timing("write"):
            write_output(job.output, text)

    if job.stats_file is not None:
        write_output(job.stats_file, [report.stats_json(job, stats)])
    for line in report.details(stats):
        console.say(line, VERBOSE)
    console.say(report.summary(job, stats, time.perf_counter() - start))
    return stats


def _maker(job: Job) -> Callable[[Document, Job, Stats, Console], Iterable[bytes]]:
    if job.setup or job.cubes:
        from breaksym.cli.solve import answer_text, cubes_text

        return answer_text if job.setup else cubes_text
    return _report_text if job.symmetries or job.explain else _broken_text


def _report_text(document: Document, job: Job, stats: Stats, console: Console) -> Iterable[bytes]:
    with about(f"{job.name}:"), console.progress() as progress:
        if job.explain:
            text = f"{explain_document(document, {}, job.options, stats, progress)}\n"
        else:
            text = describe_document(document, job.options, stats, progress).describe()
    return [text.encode(errors="surrogateescape")]


def _broken_text(document: Document, job: Job, stats: Stats, console: Console) -> Iterable[bytes]:
    if document.hands_off:
        console.say(f"warning: {job.name}: passed through unchanged, because {document.hands_off}")
    with console.progress() as progress:
        outcome = break_document(document, job.options, stats, progress)
    if not outcome.variables:
        stats.variables = min(stats.variables, document.declared)
    if not document.hands_off or job.only_breaking:
        return document.text(outcome, report.remarks(job, stats), job.only_breaking)
    if job.input and os.path.isfile(job.input):
        return read_text(job.input, job.options.max_size)
    return document.text(outcome)
