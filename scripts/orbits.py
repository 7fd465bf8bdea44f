"""Time `enum_orbits` on graphs beside SAT Modulo Symmetries (`smsg` on PATH), and on other objects alone.

Both take turns, and the best of the repeats counts. SMS's time is what it reports, and ours runs from making
the solver to the last record, so neither includes starting the program. Both are CPU seconds.
The exit status is 1 if the two differ in a count.
"""

from __future__ import annotations

import re
import subprocess
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from typing import NamedTuple

from bench.command import Parser, count, note, run_script
from bench.markdown import table
from bench.running import find_program
from breaksym import Solver
from problems import objects
from problems.builder import Builder
from problems.cardinality import ENCODINGS

GRAPHS = {
    "graphs on 8 vertices": (8, 0, 0),
    "graphs on 9 vertices": (9, 0, 0),
    "triangle-free graphs on 10 vertices": (10, 3, 0),
    "Ramsey (3,5) graphs on 10 vertices": (10, 3, 5),
}
OTHERS: dict[str, Callable[[Builder], list[int]]] = {
    "cubic graphs on 8 vertices": partial(objects.regular_graphs, vertices=8, degree=3),
    "cubic graphs on 10 vertices": partial(objects.regular_graphs, vertices=10, degree=3),
    "Latin squares of order 6": partial(objects.latin_squares, order=6),
    "Steiner triple systems on 13 points": partial(objects.triple_systems, points=13),
}


class Run(NamedTuple):
    seconds: float
    orbits: int
    models: int = 0


def ours(formula: Builder, projection: list[int], generators: list[dict[int, int]] | None = None) -> Run:
    start, orbits, models = time.process_time(), 0, 0
    with Solver(bootstrap_with=formula.clauses) as solver:
        for orbit in solver.enum_orbits(projection, generators):
            orbits, models = orbits + 1, models + orbit.size
    return Run(time.process_time() - start, orbits, models)


def theirs(program: str, formula: Builder, vertices: int) -> Run:
    """Without a cutoff, since SMS is exact only then. It numbers the edges as we do."""
    with TemporaryDirectory(prefix="breaksym-") as scratch:
        (path := Path(scratch, "graphs.cnf")).write_text(formula.dimacs())
        flags = ["--vertices", str(vertices), "--all-graphs", "--hide-graphs", "--cutoff", "0"]
        text = subprocess.run([program, *flags, "--dimacs", path], capture_output=True, text=True).stdout
    seconds, graphs = (
        re.search(rf"{label}: ([0-9.]+)", text) for label in ("Total time", "Number of graphs")
    )
    if not seconds or not graphs:
        raise ValueError(f"{program} has not told its time and its number of graphs")
    return Run(float(seconds[1]), int(graphs[1]))


def race(repeats: int, smaller: int) -> bool:
    """Print the table of graphs, and return whether the counts agree."""
    program, rows, ratios, agree = find_program("smsg"), [], [], True
    if not program:
        note("smsg is not on PATH, so breaksym runs alone")
    for name, (vertices, *sizes) in GRAPHS.items():
        name, vertices = name.replace(f"{vertices} ", f"{vertices - smaller} "), vertices - smaller
        edges, swaps = objects.graphs(formula := Builder(), vertices, *sizes), objects.vertex_swaps(vertices)
        turns = [
            (ours(formula, edges, swaps), theirs(program, formula, vertices) if program else None)
            for _ in range(repeats)
        ]
        best, rival = min(one for one, _ in turns), min((other for _, other in turns if other), default=None)
        rows.append([name, best.orbits, f"{best.seconds:.3f}", f"{1e6 * best.seconds / best.orbits:.1f}", ""])
        if rival:
            ratios.append(best.seconds / rival.seconds)
            agree &= rival.orbits == best.orbits
            rows[-1][-1] = f"{rival.seconds:.3f}" + f" ({rival.orbits} orbits)" * (
                rival.orbits != best.orbits
            )
    print(table(["objects", "orbits", "breaksym (s)", "for each orbit (µs)", "SMS (s)"], rows), end="\n\n")
    if ratios:
        print(f"breaksym takes {geometric_mean(ratios):.2f} of SMS's time (geometric mean).\n")
    return agree


def in_every_encoding() -> None:
    rows = []
    for name, problem in OTHERS.items():
        formulas = [Builder(encoding) for encoding in ENCODINGS.values()]
        runs = [ours(formula, problem(formula)) for formula in formulas]
        counts = sorted({f"{run.orbits} of {run.models}" for run in runs})
        rows.append([name, "; ".join(counts), len(runs), f"{max(runs).seconds:.2f}"])
    print(table(["objects, without generators", "orbits of models", "encodings", "slowest (s)"], rows))


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(__doc__)
    parser.add_argument("--repeats", type=count, default=3, metavar="N", help="default: 3")
    parser.add_argument("--smaller", type=int, choices=range(5), default=0, help="graphs with fewer vertices")
    args = parser.parse_args(argv)
    agree = race(args.repeats, args.smaller)
    if not args.smaller:
        in_every_encoding()
    return 0 if agree else 1


if __name__ == "__main__":
    run_script(main)
