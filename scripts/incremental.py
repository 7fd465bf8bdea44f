"""Measure `breaksym.Solver` against PySAT's: one hard call, and a long run of easy ones.

The first table has seconds from construction to the answer, and their ratio to a target of 2 s. The second
has the CPU time of a run as a multiple of a plain solver's, for the best of several runs of each.
"""

from __future__ import annotations

import random
import time
from typing import Any

from pysat import solvers
from pysat.examples.genhard import PHP
from pysat.formula import CNF

from bench.command import Parser, count, run_script
from bench.markdown import table
from breaksym import Solver

Clauses = list[list[int]]
Script = list[tuple[bool, list[int]]]

TARGET_S = 2.0
INCREMENTAL = ("glucose4", "minisat22", "cadical195")


def refutation(name: str, clauses: Clauses) -> str:
    start = time.perf_counter()
    with Solver(name, clauses) as solver:
        if solver.solve() is not False:
            raise ValueError(f"{name} did not refute the formula")
    seconds = time.perf_counter() - start
    return f"{seconds:.2f} s ({seconds / TARGET_S:.2f})"


def random_literals(rng: random.Random, nv: int, size: int) -> list[int]:
    return [rng.choice([variable, -variable]) for variable in rng.sample(range(1, nv + 1), size)]


def calls(clauses: Clauses, length: int) -> Script:
    """Assumptions to solve under, and every fifth time a clause, long enough to leave models."""
    rng, nv = random.Random(1), CNF(from_clauses=clauses).nv
    return [(step % 5 == 4, random_literals(rng, nv, 12 if step % 5 == 4 else 3)) for step in range(length)]


def run(kind: Any, name: str, clauses: Clauses, script: Script) -> tuple[float, list[bool | None]]:
    start = time.process_time()
    with kind(name, clauses) as solver:
        answers = [
            solver.add_clause(literals) if adds else solver.solve(literals) for adds, literals in script
        ]
    return time.process_time() - start, answers


def overhead(name: str, clauses: Clauses, length: int, repeats: int) -> str:
    script = calls(clauses, length)
    pairs = [[run(kind, name, clauses, script) for kind in (solvers.Solver, Solver)] for _ in range(repeats)]
    if any(plain[1] != ours[1] for plain, ours in pairs):
        raise ValueError(f"the answers differ on {name}")
    plain_s, our_s = (min(seconds for seconds, _ in runs) for runs in zip(*pairs, strict=True))
    return f"{our_s / plain_s:.2f}"


def main() -> int:
    parser = Parser(__doc__)
    parser.add_argument("--calls", type=count, default=10_000, help="calls in a run (default: 10000)")
    parser.add_argument("--repeats", type=count, default=3, help="runs of each solver (default: 3)")
    parser.add_argument(
        "encoded", help="an unsatisfiable DIMACS file, to refute besides the pigeonhole formula"
    )
    arguments = parser.parse_args()

    hard = PHP(25).clauses, CNF(from_file=arguments.encoded).clauses
    rows = [[name, *(refutation(name, clauses) for clauses in hard)] for name in (*INCREMENTAL, "kissat404")]
    print(table(["back end", "PHP(25)", "the file"], rows), end="\n\n")

    rng = random.Random(0)
    easy = {
        "4 pigeons, 4 holes": PHP(4).clauses[1:],
        "6 pigeons, 6 holes": PHP(6).clauses[1:],
        "random 3-SAT": [random_literals(rng, 100, 3) for _ in range(250)],
    }
    rows = [
        [name, *(overhead(name, clauses, arguments.calls, arguments.repeats) for clauses in easy.values())]
        for name in INCREMENTAL
    ]
    print(table(["back end", *easy], rows))
    return 0


if __name__ == "__main__":
    run_script(main)
