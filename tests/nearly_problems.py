"""Random symmetric problems with exceptions. Nothing here uses breaksym.

A problem is tight: it has few models or just misses having any. So a relaxation that says too much, or a
chain without its guard, is likely to change the answer.
"""

import random
from itertools import combinations
from typing import NamedTuple

from encoded_problems import random_case
from encoders import SUMS, add_sum
from oracles import variables_of
from problems.builder import Builder
from problems.cardinality import ENCODINGS


class Case(NamedTuple):
    clauses: list[list[int]]
    soft: list[tuple[int, list[int]]]
    """Each clause after its weight."""
    frozen: list[int]


class Grid:
    """Jobs and machines. Some cells are left out, and some bounds are off by one."""

    def __init__(self, rng):
        self.rng, self.builder = rng, Builder(ENCODINGS[rng.choice(["pairwise", *ENCODINGS])])
        self.height, self.width = rng.randint(4, 8), rng.randint(3, 5)
        share = rng.choice([0, 0.08])
        self.cells = {
            (row, column): self.builder.variables(1)[0]
            for row in range(self.height)
            for column in range(self.width)
            if rng.random() >= share
        }
        self.rows = [self.line(0, row) for row in range(self.height)]
        self.columns = [self.line(1, column) for column in range(self.width)]
        self._odds = rng.choice([0, 0.25])

    def line(self, axis, index):
        return [cell for place, cell in self.cells.items() if place[axis] == index]

    def about(self, bound):
        return bound + self.rng.choice([1, -1]) * (self.rng.random() < self._odds)

    def add_limits(self, load):
        """On each machine, for a total `load` of jobs."""
        rng, builder, kind = self.rng, self.builder, self.rng.choice(["count", "count", "sum", "conflicts"])
        weights, encoding = rng.choices([2, 3, 5], k=self.height), rng.choice(list(SUMS))
        edges = [edge for edge in combinations(range(self.height), 2) if rng.random() < 0.8]
        spare = rng.choice([0, 1, 1]) * (self.width - 1)
        for column, cells in enumerate(self.columns):
            there = {
                row: self.cells[row, column] for row in range(self.height) if (row, column) in self.cells
            }
            if kind == "count":
                builder.at_most(max(1, self.about((load + spare) // self.width)), cells)
            elif kind == "sum" and cells:
                bound = self.about((sum(weights) * load // self.height + spare) // self.width)
                add_sum(builder, encoding, [(weights[row], cell) for row, cell in there.items()], "<=", bound)
            else:
                builder.clauses += [[-there[u], -there[v]] for u, v in edges if u in there and v in there]


def exceptions(variables, rng):
    """Units, and a few other short clauses."""
    sizes = rng.choices([1, 1, 1, 2, 3], k=rng.randint(0, 4))
    return [
        [rng.choice([-x, -x, x]) for x in rng.sample(variables, min(size, len(variables)))] for size in sizes
    ]


def scattered(clauses, more, rng):
    mixed = list(clauses)
    for clause in more:
        mixed.insert(rng.choice([len(mixed), rng.randint(0, len(mixed))]), clause)
    return mixed


def assignment(rng):
    grid, copies = Grid(rng), rng.choice([1, 1, 2])
    for row in filter(None, grid.rows):
        grid.builder.at_least(min(len(row), max(1, grid.about(copies))), row)
        if copies == 1 and grid.width > 3:
            grid.builder.at_most(1, row)
    grid.add_limits(copies * grid.height)
    cells = list(grid.cells.values())
    clauses = scattered(grid.builder.clauses, exceptions(cells, rng), rng)
    return Case(clauses, [], rng.sample(cells, rng.choice([0, 0, 1, 2])))


def encoded(rng):
    """Sums, integers and circuits in all their encodings."""
    clauses, inputs, frozen = random_case(
        rng.choice(["blocks", "integers", "integers", "circuits"]), rng.randrange(10**6)
    )
    return Case(scattered(clauses, exceptions(inputs, rng), rng), [], frozen)


def optimisation(rng):
    """Place as many jobs as fit, or all of them on the fewest machines. Weights and preferences differ."""
    grid, weights = Grid(rng), rng.choice([[1], [1, 1, 1, 2], [1, 2, 3, 4]])
    builder, cells = grid.builder, list(grid.cells.values())
    if rng.random() < 0.5:
        soft = [(rng.choice(weights), row) for row in grid.rows if row]
        grid.add_limits(grid.height - rng.randint(0, 3))
    else:
        used = builder.variables(grid.width)
        soft = [(rng.choice(weights), [-flag]) for flag in used]
        builder.clauses += [*filter(None, grid.rows), *([-x, used[at]] for (_, at), x in grid.cells.items())]
        grid.add_limits(grid.height + rng.randint(2, 6))
    soft += [(rng.randint(1, 3), clause) for clause in exceptions(cells, rng)]
    clauses = scattered(builder.clauses, exceptions(cells, rng), rng)
    return Case(clauses, soft, rng.sample(cells, rng.choice([0, 0, 0, 1])))


def encoded_optimisation(rng):
    """With a few preferences, and exceptions on the encoders' variables too."""
    clauses, inputs, frozen = random_case(
        rng.choice(["blocks", "integers", "circuits"]), rng.randrange(10**6)
    )
    more = exceptions(rng.choice([inputs, variables_of(clauses)]), rng)
    soft = [(rng.randint(1, 3), clause) for clause in [[rng.choice(inputs)], *exceptions(inputs, rng)[:1]]]
    return Case(scattered(clauses, more, rng), soft, frozen)


FAMILIES = {make.__name__: make for make in (assignment, encoded, optimisation, encoded_optimisation)}


def nearly_symmetric(family, seed):
    return FAMILIES[family](random.Random(seed))
