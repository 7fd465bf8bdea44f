"""`--solve` and `--cubes`: the answer itself, or the parts for other solvers to work on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext

from breaksym.cli import report
from breaksym.cli.arguments import Job
from breaksym.cli.console import Console
from breaksym.core.arrays import Rows
from breaksym.core.errors import BreaksymError, InputError, OptionError
from breaksym.core.stats import Stats
from breaksym.formats.dimacs.document import Dimacs
from breaksym.formats.document import Document
from breaksym.formats.smtlib.script import Script
from breaksym.formats.tokens import clause_lines
from breaksym.pipeline.entry import break_document
from breaksym.solving.lookahead import Splitter
from breaksym.solving.run import broken_cnf, is_cnf, solve_document


def answer_text(document: Document, job: Job, stats: Stats, console: Console) -> Iterable[bytes]:
    assert job.setup
    if job.setup.command and isinstance(document, Dimacs) and document.natives:
        console.say(
            f"warning: {job.name}: its native constraints are passed on, and the solver must know them"
        )
    cluster: AbstractContextManager[Executor | None] = nullcontext()
    if job.scheduler is not None:
        from breaksym.solving.executors import on_cluster

        cluster = on_cluster(job.scheduler)
    with cluster as executor, console.solving(bool(executor) or job.setup.asks_for_cubes) as show:
        try:
            solution = solve_document(document, job.options, job.setup, stats, executor, show)
        except BreaksymError as error:
            raise error if isinstance(error, OptionError) else type(error)(f"{job.name}: {error}") from None
    is_checkable = document.formula.prefix is None and not isinstance(document, Script)
    if solution.answer in ("sat", "optimum") and solution.model is None and is_checkable:
        console.say(f"warning: {job.name}: the solver has printed no model, so nothing was checked")
    return [solution.to_text().encode(errors="surrogateescape")]


def cubes_text(document: Document, job: Job, stats: Stats, console: Console) -> Iterable[bytes]:
    if not is_cnf(document):
        raise InputError(f"{job.name}: --cubes takes only CNF, with or without native constraints")
    with console.progress() as progress:
        outcome = break_document(document, job.options, stats, progress)
    clauses = Rows.join([document.formula.clauses, broken_cnf(document, outcome)])
    with stats.timing("split"), console.counter("cubes") as show:
        cubes = Splitter(clauses).split((), job.cubes or 1, show)
    stats.cubes = len(cubes)
    return _icnf(report.comments(job, stats), clauses, cubes)


def _icnf(comments: bytes, clauses: Rows, cubes: list[tuple[int, ...]]) -> Iterator[bytes]:
    yield comments + b"p inccnf\n"
    yield from clause_lines(clauses)
    yield from (f"a {' '.join(map(str, [*cube, 0]))}\n".encode() for cube in cubes)
