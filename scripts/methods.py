"""Race the methods of `breaksym.Solver` against the plain back end, on the files that have symmetry.

The clock runs from a solver's construction to its answer. "Clauses" is the median, over the files that a
method solved after detection, of its added clauses as a share of full lex-leader chains. "Conflict" is the
median cost of one as a multiple of the plain solver's, over the files where both had at least 10,000.
"""

from __future__ import annotations

import multiprocessing
import signal
import time
import warnings
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from pysat import solvers

from bench.command import Parser, count, note, positive, run_script
from bench.files import collect
from bench.markdown import table
from breaksym import InputError, Solver, break_symmetries

PLAIN = "plain"
METHODS = (PLAIN, "static", "demand", "propagate", "learn", "combined")
MANY_CONFLICTS = 10_000
UNLIMITED = 10**7

Clauses = list[list[int]]


class Answer(NamedTuple):
    status: bool
    seconds: float
    conflicts: int
    added: int | None


class Entry(NamedTuple):
    chains: int
    answers: dict[str, Answer]
    """By method, of those that were in time."""


def answer(method: str, name: str, clauses: Clauses, limit: float) -> Answer:
    signal.setitimer(signal.ITIMER_REAL, limit)  # which ends this process
    start = time.perf_counter()
    kind = solvers.Solver if method == PLAIN else partial(Solver, symmetry={"method": method})
    solver: Any = kind(name, clauses)
    status, seconds = solver.solve(), time.perf_counter() - start
    signal.setitimer(signal.ITIMER_REAL, 0)
    stats = getattr(solver, "symmetry_stats", None)
    return Answer(status, seconds, solver.accum_stats()["conflicts"], stats and stats.added_clauses)


def race(name: str, limit: float, path: Path) -> Entry | None:
    try:
        broken = break_symmetries(path, always_break=True)
        chains = break_symmetries(path, mode="lex", max_chain=UNLIMITED, max_clauses=UNLIMITED)
        clauses = broken.to_cnf().clauses[: broken.stats.clauses]
    except InputError:
        return None
    if not broken.clauses:
        return None
    answers = {}
    for method in METHODS:
        with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as process:
            try:
                answers[method] = process.submit(answer, method, name, clauses, limit).result()
            except BrokenProcessPool:
                continue
    if len({one.status for one in answers.values()}) > 1:
        raise ValueError(f"the answers differ on {path}")
    note(f"{path.name}: " + ", ".join(f"{method} {one.seconds:.2f} s" for method, one in answers.items()))
    return Entry(chains.stats.added_clauses, answers)


def summary(method: str, entries: list[Entry], limit: float) -> list[object]:
    solved = [(entry, entry.answers[method]) for entry in entries if method in entry.answers]
    par2 = sum(one.seconds for _, one in solved) + 2 * limit * (len(entries) - len(solved))
    lost = sum(PLAIN in entry.answers and method not in entry.answers for entry in entries)
    shares = (one.added / entry.chains for entry, one in solved if one.added is not None and entry.chains)
    costs = (
        (one.seconds / one.conflicts) / (plain.seconds / plain.conflicts)
        for entry, one in solved
        if (plain := entry.answers.get(PLAIN)) and min(one.conflicts, plain.conflicts) >= MANY_CONFLICTS
    )
    return [method, len(solved), f"{par2:.0f}", lost, middle(shares), middle(costs)]


def middle(values: Iterable[float]) -> str:
    listed = list(values)
    return f"{median(listed):.2f}" if listed else ""


def main() -> int:
    parser = Parser(__doc__)
    add = parser.add_argument
    add("sources", nargs="+", type=Path, metavar="PATH", help="files, or folders to search at any depth")
    add("--solver", default="cadical195", help="the back end (default: cadical195)")
    add("--limit", type=positive, default=10.0, metavar="S", help="wall clock for a run (default: 10)")
    add("--jobs", type=count, default=1, metavar="N", help="runs at a time (default: 1)")
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    multiprocessing.set_forkserver_preload(["__main__", "breaksym.solver"])
    with ThreadPoolExecutor(args.jobs) as pool:
        raced = pool.map(partial(race, args.solver, args.limit), collect(args.sources, ".cnf").values())
        entries = list(filter(None, raced))
    head = [f"method, {len(entries)} files", "solved", "PAR-2 (s)", "lost", "clauses", "conflict"]
    print(table(head, (summary(method, entries, args.limit) for method in METHODS)))
    return 0


if __name__ == "__main__":
    run_script(main)
