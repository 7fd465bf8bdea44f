"""`--solve`: the answer itself, in the SAT competition's format.

The solver runs in a process of its own. Not every back end can be interrupted, but every process can be
killed.
"""

from __future__ import annotations

import ctypes
import math
import multiprocessing
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from multiprocessing.connection import Connection
from typing import NamedTuple

import numpy as np
from pysat.solvers import SolverNames

from breaksym.cli import report
from breaksym.cli.arguments import Job
from breaksym.cli.console import VERBOSE, Console, describe_error
from breaksym.cli.targets import check_targets
from breaksym.core.arrays import Ints, Mask, ints
from breaksym.core.errors import BreaksymError, InputError, OptionError
from breaksym.core.formula import Formula
from breaksym.core.stats import Stats
from breaksym.formats.dimacs.document import Dimacs
from breaksym.formats.output import before_dying, write_output
from breaksym.pipeline.action import action_of
from breaksym.pipeline.entry import load
from breaksym.solver import Solver

_VERDICTS = {True: ("SATISFIABLE", 10), False: ("UNSATISFIABLE", 20), None: ("UNKNOWN", 0)}
_TICK = 0.25
_PER_LINE = 10
_MOST_UNUSED = 10**7
"""A header may declare billions of variables that no clause has. Beyond this they are not listed."""
_DIE_WITH_PARENT = 1  # Linux's PR_SET_PDEATHSIG


class _Answer(NamedTuple):
    status: bool | None = None
    model: Ints = ints([])
    stats: Stats | None = None
    error: BreaksymError | None = None


def solve(job: Job, console: Console) -> int:
    """Write the answer, and return the exit status."""
    start, stats = time.perf_counter(), Stats()
    _check_name(job.solver or "")
    check_targets(job)
    document = load(job.input, "", replace(job.options, ignore_directives=True), stats)
    formula = document.formula
    if not isinstance(document, Dimacs) or not formula.is_plain:
        raise InputError(
            f"{job.name}: --solve takes only plain CNF; pipe the output to a solver for this format"
        )
    for warning in document.warnings:
        console.say(f"warning: {warning}")
    with stats.timing("solve"):
        answer = _await_answer(formula, job, console)
    if answer.error:
        raise answer.error
    verdict, status = _VERDICTS[answer.status]
    values = _value_lines(_checked(answer.model, formula)) if answer.status else ()
    write_output(job.output, [f"s {verdict}\n".encode(), *values])

    stats = replace(answer.stats or stats, seconds=stats.seconds)
    stats.variables, stats.clauses, stats.literals = formula.nv, len(formula.rows), len(formula.rows.items)
    if answer.status is None:
        stats.hit("time_limit")
    if job.stats_file is not None:
        write_output(job.stats_file, [report.stats_json(job, stats)])
    for line in report.details(stats):
        console.say(line, VERBOSE)
    seconds = time.perf_counter() - start
    # What the solver had found went with its process.
    console.say(
        f"no answer in {seconds:.2f} s" if answer.status is None else report.summary(job, stats, seconds)
    )
    return status


def _check_name(name: str) -> None:
    tables = [names for names in vars(SolverNames).values() if isinstance(names, tuple)]
    if not any(name.lower() in names for names in tables):
        raise OptionError(f"--solver must be one of {', '.join(names[-1] for names in tables)}, not {name!r}")


def _await_answer(formula: Formula, job: Job, console: Console) -> _Answer:
    limit = math.inf if job.options.time_limit is None else job.options.time_limit
    deadline = time.monotonic() + limit
    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.Process(target=_serve, args=[formula, job, sender])
    with sender:
        process.start()
    try:
        with before_dying(process.kill), console.clock("solving") as tick:
            while (left := deadline - time.monotonic()) > 0:
                if receiver.poll(min(left, _TICK)):
                    answer: _Answer = receiver.recv()
                    return answer
                tick()
            return _Answer()
    except EOFError:
        raise BreaksymError(f"{job.name}: {job.solver} crashed, or ran out of memory") from None
    finally:
        process.kill()
        process.join()


def _serve(formula: Formula, job: Job, sender: Connection) -> None:
    sys.unraisablehook = lambda _: None  # a back end that is not installed fails again as it is deleted
    with suppress(AttributeError, OSError, TypeError):
        # PySAT would turn Ctrl-C into a traceback. The parent gets it too, and ends us.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        ctypes.CDLL(None).prctl(_DIE_WITH_PARENT, signal.SIGKILL)
    try:
        if formula.claims:
            action_of(formula, job.options, Stats())  # a `Solver` would pass over a wrong one in silence
        symmetry = asdict(job.options) | {"method": job.method, "time_limit": None, "always_break": True}
        if formula.claims is not None:
            symmetry["generators"] = [claim.moves for claim in formula.claims]
        solver = Solver(job.solver or "", formula.clauses, symmetry=symmetry)
        sender.send(_Answer(solver.solve(), ints(solver.get_model() or ()), solver.symmetry_stats))
    except Exception as error:
        sender.send(_Answer(error=BreaksymError(describe_error(error) or repr(error))))


def _checked(model: Ints, formula: Formula) -> Mask:
    """For each variable from 0, its value."""
    clauses = formula.clauses
    used = int(np.abs(clauses.items).max(initial=0))
    values = np.zeros(1 + (formula.nv if formula.nv - used <= _MOST_UNUSED else used), np.bool_)
    values[model[(model > 0) & (model <= used)]] = True
    if not (satisfied := clauses.sums(values[np.abs(clauses.items)] == (clauses.items > 0)) > 0).all():
        raise BreaksymError(f"internal error: the solver's model falsifies clause {satisfied.argmin() + 1}")
    return values


def _value_lines(values: Mask) -> Iterator[bytes]:
    variables = np.arange(len(values))
    literals = np.roll(np.where(values, variables, -variables), -1)
    for start in range(0, len(literals), _PER_LINE):
        yield f"v {' '.join(map(str, literals[start : start + _PER_LINE].tolist()))}\n".encode()
