"""One input file into one output."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable
from itertools import chain

from breaksym.cli import report
from breaksym.cli.arguments import Job
from breaksym.cli.console import VERBOSE, Console
from breaksym.cli.targets import check_targets
from breaksym.core.formula import Formula, VariableSet
from breaksym.core.stats import Stats
from breaksym.formats.dimacs.document import Document
from breaksym.formats.output import write_output
from breaksym.formats.reading import read_document
from breaksym.formats.streams import read_text
from breaksym.formats.writing import dimacs_text
from breaksym.pipeline.describe import report_symmetries
from breaksym.pipeline.entry import break_and_prove
from breaksym.smt.script import Script


def process(job: Job, console: Console) -> Stats:
    """Carry out `job`. Nothing is written until the whole result is known."""
    start, stats = time.perf_counter(), Stats()
    check_targets(job)

    with stats.timing("read"):
        document = read_document(job.input, job.options)
    if isinstance(document, Script):
        from breaksym.cli.smt_job import script_text

        text = script_text(document, job, stats, console)
    else:
        text = _formula_text(document, job, stats, console)
    with stats.timing("write"):
        write_output(job.output, text)

    if job.stats_file is not None:
        write_output(job.stats_file, [report.stats_json(job, stats)])
    for line in report.details(stats):
        console.say(line, VERBOSE)
    console.say(report.summary(job, stats, time.perf_counter() - start))
    return stats


def _formula_text(document: Document, job: Job, stats: Stats, console: Console) -> Iterable[bytes]:
    declared = document.formula.nv
    document = document if job.options.ignore_directives else document.obeying_directives()
    formula = document.formula.freeze(VariableSet.parse(job.freeze))
    for warning in document.warnings:
        console.say(f"warning: {warning}")
    if job.symmetries:
        return _symmetries_text(formula, job, stats, console)
    if document.hands_off:
        name = job.input or "standard input"
        console.say(f"warning: {name}: passed through unchanged, because {document.hands_off}")
        formula = formula.freeze(VariableSet.up_to(formula.nv))
    return _broken_text(formula, declared, document, job, stats, console)


def _symmetries_text(formula: Formula, job: Job, stats: Stats, console: Console) -> Iterable[bytes]:
    with console.progress() as progress:
        symmetries = report_symmetries(formula, job.options, stats, progress)
    return [symmetries.describe().rstrip("\n").encode(), b"\n"]


def _broken_text(
    formula: Formula, declared: int, document: Document, job: Job, stats: Stats, console: Console
) -> Iterable[bytes]:
    with console.progress() as progress:
        outcome = break_and_prove(formula, job.options, stats, progress)
    # Solvers allocate by the header, so a generous --freeze raises it only if new variables had to make way.
    stats.variables = formula.nv if stats.added_variables else declared
    nv = stats.variables + stats.added_variables
    body = dimacs_text(document, outcome.clauses, nv, outcome.prefix or (), job.only_breaking)
    if document.hands_off and not job.only_breaking:
        return read_text(job.input, job.options.max_size) if job.input and os.path.isfile(job.input) else body
    return chain([report.opening_comments(job, stats)], body)
