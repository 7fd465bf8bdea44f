import os
import random
from itertools import combinations

from pysat import solvers
from pysat.engines import Propagator

from breaksym import Solver
from oracles import variables_of

METHODS = ["static", "demand", "propagate", "learn", "combined"]
SEEDS = int(os.environ.get("BREAKSYM_SEEDS", "0"))
"""For a long run by hand."""


def _works(name):
    try:
        solvers.Solver(name).delete()
    except AssertionError:  # how PySAT says that a back end is not installed
        return False
    return True


NAMES = [
    name if name in aliases else aliases[0]
    for name, aliases in vars(solvers.SolverNames).items()
    if isinstance(aliases, tuple) and aliases and _works(aliases[0])
]
INCREMENTAL = [name for name in NAMES if name != "kissat404"]


def eager(name="m22", bootstrap_with=None, method="auto", **keywords):
    return Solver(name, bootstrap_with, symmetry={"patience": 0, "method": method}, **keywords)


def without_gaps(clauses):
    names = {old: new for new, old in enumerate(variables_of(clauses), 1)}
    return [[names[abs(literal)] * (1 if literal > 0 else -1) for literal in clause] for clause in clauses]


def grid(rows, columns):
    return [[row * columns + column + 1 for column in range(columns)] for row in range(rows)]


def pigeons(birds, holes):
    rows = grid(birds, holes)
    return rows + [[-a, -b] for column in zip(*rows, strict=True) for a, b in combinations(column, 2)]


def with_selectors(birds, holes):
    """The clauses, and for each pigeon the literal that says it must have a hole."""
    clauses, selectors = pigeons(birds, holes), list(range(birds * holes + 1, birds * holes + birds + 1))
    return [[*row, -on] for row, on in zip(clauses, selectors, strict=False)] + clauses[birds:], selectors


def ramsey(vertices, red, blue):
    edge = {pair: number for number, pair in enumerate(combinations(range(vertices), 2), 1)}
    return [
        [sign * edge[pair] for pair in combinations(some, 2)]
        for sign, size in ((-1, red), (1, blue))
        for some in combinations(range(vertices), size)
    ]


def queens(size):
    cells = [(row, column) for row in range(size) for column in range(size)]
    return grid(size, size) + [
        [-(a * size + b + 1), -(c * size + d + 1)]
        for (a, b), (c, d) in combinations(cells, 2)
        if a == c or b == d or abs(a - c) == abs(b - d)
    ]


def random_formula(variables, clauses, seed=0):
    rng = random.Random(seed)
    return [[rng.choice([v, -v]) for v in rng.sample(range(1, variables + 1), 3)] for _ in range(clauses)]


def outcome(method, *args):
    """What it returns, or the class of what it raises."""
    try:
        return method(*args)
    except (NotImplementedError, OverflowError, TypeError, ValueError) as error:
        return type(error)


def conflicts(solver):
    return solver.accum_stats()["conflicts"]


class Demands(Propagator):
    """Accepts only the models that have `literal`."""

    def __init__(self, literal):
        super().__init__()
        self.literal, self.pending = literal, []

    def check_model(self, model):
        self.pending = [] if self.literal in model else [self.literal]
        return not self.pending

    def add_clause(self):
        clause, self.pending = self.pending, []
        return clause
