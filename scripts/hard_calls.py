"""Measure `breaksym.Solver` beside the plain back end on many hard calls, and on easy enumerations.

Each row has the CPU seconds of both, and the ratio. The answers are compared.
"""

from __future__ import annotations

import random
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import combinations, islice
from typing import Any

from pysat import solvers
from pysat.examples.genhard import PHP

from bench.command import Parser, count, run_script
from bench.markdown import table
from breaksym import Solver

Clauses = list[list[int]]
Program = Callable[[Callable[[Clauses], Any]], object]
"""Given a way to make a solver, what the program finds."""

BUDGET = 10_000_000


def calls(clauses: Clauses, assumptions: Clauses, limited: bool, make: Callable[[Clauses], Any]) -> object:
    answers = []
    with make(clauses) as solver:
        for literals in assumptions:
            if limited:
                solver.conf_budget(BUDGET)
            answers.append((solver.solve_limited if limited else solver.solve)(literals))
    return answers


def pigeons(birds: int, holes: int) -> Clauses:
    rows = [[bird * holes + hole + 1 for hole in range(holes)] for bird in range(birds)]
    return rows + [[-a, -b] for column in zip(*rows, strict=True) for a, b in combinations(column, 2)]


def closed_holes(size: int, rng: random.Random) -> tuple[Clauses, Clauses]:
    holes = size + 6
    closed = [rng.sample(range(1, holes + 1), 6) for _ in range(100)]
    cells = [[-(bird * holes + hole) for hole in some for bird in range(size + 1)] for some in closed]
    return pigeons(size + 1, holes), cells


def forbidden_cells(size: int, rng: random.Random) -> tuple[Clauses, Clauses]:
    """In a satisfiable formula, so that no refutation answers all calls: each also closes the spare holes."""
    clauses, closed = closed_holes(size, rng)
    cells = range(-(size + 1) * (size + 6), 0)
    return clauses, [[*literals, *rng.sample(cells, 3)] for literals in closed]


def precoloured(size: int, rng: random.Random) -> tuple[Clauses, Clauses]:
    """Each call precolours some vertices, and one of them so that a clique beside it runs out of colours."""
    colours, vertices = size + 1, 6 * size
    cliques = [rng.sample(range(vertices), colours) for _ in range(6)]
    edges = {tuple(sorted(pair)) for clique in cliques for pair in combinations(clique, 2)}
    # Each clique has two vertices of its own, of which each is beside one half of it.
    for index, clique in enumerate(cliques):
        edges |= {(vertex, vertices + 2 * index + place % 2) for place, vertex in enumerate(clique)}
    rows = [[vertex * colours + colour + 1 for colour in range(colours)] for vertex in range(vertices + 12)]
    clauses = rows + [
        [-a, -b] for one, other in sorted(edges) for a, b in zip(rows[one], rows[other], strict=True)
    ]
    assumptions = []
    for _ in range(30):
        first, (shared, own) = vertices + 2 * rng.randrange(6), rng.sample(range(colours), 2)
        assumptions.append([rows[first][shared], rows[first + 1][shared], rng.choice(rows[:vertices])[own]])
    return clauses, assumptions


def minimal_cores(holes: int, make: Callable[[Clauses], Any]) -> object:
    """MARCO, with a selector for each of three pigeons too many."""
    birds = holes + 4
    clauses = pigeons(birds, holes)
    selectors = list(range(birds * holes + 1, birds * holes + birds + 1))
    for clause, selector in zip(clauses, selectors, strict=False):
        clause.append(-selector)
    found = set()
    with make(clauses) as solver, solvers.Solver("m22") as seeds:
        seeds.set_phases(selectors)
        while seeds.solve():
            seed = [selector for selector in selectors if -selector not in seeds.get_model()]
            if solver.solve(seed):
                seeds.add_clause([selector for selector in selectors if selector not in seed])
                continue
            for selector in seed.copy():
                if not solver.solve(rest := [other for other in seed if other != selector]):
                    seed = rest
            found.add(frozenset(seed))
            seeds.add_clause([-selector for selector in seed])
    return found


def ramsey_colourings(make: Callable[[Clauses], Any]) -> object:
    edge = {pair: number for number, pair in enumerate(combinations(range(8), 2), 1)}
    clauses = [
        [sign * edge[pair] for pair in combinations(some, 2)]
        for sign, size in ((-1, 3), (1, 4))
        for some in combinations(range(8), size)
    ]
    with make(clauses) as solver:
        return sorted(solver.enum_models())


def first_models(clauses: Clauses, projection: range, most: int, make: Callable[[Clauses], Any]) -> object:
    with make(clauses) as solver:
        return len(set(map(tuple, islice(solver.enum_models([], projection), most))))


def medium(useless_symmetry: bool, make: Callable[[Clauses], Any]) -> object:
    """Random formulas that take some thousands of conflicts, each in a solver of its own."""
    answers = []
    for seed in range(40):
        rng = random.Random(seed)
        clauses = [[rng.choice([v, -v]) for v in rng.sample(range(1, 181), 3)] for _ in range(780)]
        spare = [[lit + (180 if lit > 0 else -180) for lit in clause] for clause in PHP(3).clauses[1:]]
        answers.append(calls(clauses + spare * useless_symmetry, [[1]], False, make))
    return answers


def programs(size: int) -> Iterator[tuple[str, Program]]:
    for name, build in (
        ("holes closed", closed_holes),
        ("cells forbidden", forbidden_cells),
        ("vertices precoloured", precoloured),
    ):
        clauses, assumptions = build(size, random.Random(0))
        for limited in False, True:
            title = f"{len(assumptions)} calls, other {name} in each" + ", under a budget" * limited
            yield title, partial(calls, clauses, assumptions, limited)
    yield "all minimal cores of a pigeonhole formula", partial(minimal_cores, size - 1)
    yield "all 17,640 colourings of K8", ramsey_colourings
    switch = [[-601, variable] for variable in range(1, 601)]
    for title, clauses, projection in (
        ("one switch for 600 variables", switch, range(0)),
        ("the same, projected on 40", switch, range(1, 41)),
        ("one clause of 60", [list(range(1, 61))], range(0)),
        ("30 pigeons in 30 holes", pigeons(30, 30), range(0)),
    ):
        yield f"5000 easy models, {title}", partial(first_models, clauses, projection, 5000)
    yield "40 medium calls, no symmetry", partial(medium, False)
    yield "40 medium calls, useless symmetry", partial(medium, True)


def timed(program: Program, kind: Any, name: str) -> tuple[float, object]:
    start = time.process_time()
    found = program(partial(kind, name))
    return time.process_time() - start, found


def main() -> int:
    parser = Parser(__doc__)
    parser.add_argument("--size", type=count, default=8, help="open holes (default: 8)")
    parser.add_argument("--solver", default="glucose4", help="the back end (default: glucose4)")
    parser.add_argument("--only", default="", metavar="TEXT", help="the programs with this in their title")
    arguments = parser.parse_args()
    rows = []
    for title, program in programs(arguments.size):
        if arguments.only in title:
            (plain, expected), (ours, found) = (
                timed(program, kind, arguments.solver) for kind in (solvers.Solver, Solver)
            )
            if found != expected:
                raise ValueError(f"the answers differ on {title}")
            rows.append([title, f"{plain:.2f}", f"{ours:.2f}", f"{ours / plain:.3f}"])
    print(table(["program", "plain (s)", "breaksym (s)", "ratio"], rows))
    return 0


if __name__ == "__main__":
    run_script(main)
