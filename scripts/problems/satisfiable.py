"""Symmetric problems that are satisfiable at the sizes of the benchmark, and that breaking could spoil."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable
from itertools import combinations, product

from problems.builder import Builder


def waerden(f: Builder, numbers: int, colours: int, length: int) -> None:
    """Colour 1..NUMBERS so that no arithmetic progression of LENGTH has a single colour."""
    ranges = (
        range(first, first + step * length, step)
        for first, step in product(range(numbers), range(1, numbers))
    )
    avoid(f, numbers, colours, (terms for terms in ranges if terms and terms[-1] < numbers))


def sum_free(f: Builder, numbers: int, colours: int) -> None:
    """Colour 1..NUMBERS so that no a + b = c of three different numbers has a single colour."""
    sums = ((a - 1, b - 1, a + b - 1) for a, b in combinations(range(1, numbers), 2) if a + b <= numbers)
    avoid(f, numbers, colours, sums)


def triangle_free(f: Builder, vertices: int, colours: int) -> None:
    """Colour a complete graph's edges so that no triangle has a single colour."""
    edge = {pair: number for number, pair in enumerate(combinations(range(vertices), 2))}
    triangles = ([edge[pair] for pair in combinations(trio, 2)] for trio in combinations(range(vertices), 3))
    avoid(f, len(edge), colours, triangles)


def rectangle_free(f: Builder, rows: int, width: int, colours: int) -> None:
    """Colour a grid so that no rectangle has four corners of one colour."""
    sides = product(combinations(range(rows), 2), combinations(range(width), 2))
    avoid(f, rows * width, colours, ([row * width + x for row, x in product(*side)] for side in sides))


def planted_colouring(f: Builder, vertices: int, percent: int, colours: int, seed: int) -> None:
    """Colour a random graph that was built around a colouring."""
    rng = random.Random(seed)
    hidden = [rng.randrange(colours) for _ in range(vertices)]
    pairs = [(u, v) for u, v in combinations(range(vertices), 2) if hidden[u] != hidden[v]]
    avoid(f, vertices, colours, (pair for pair in pairs if 100 * rng.random() < percent))


def latin_square(f: Builder, side: int) -> None:
    """Fill a square with SIDE symbols, each once in every row and column."""
    cube = [f.matrix(side, side) for _ in range(side)]
    for i, j in product(range(side), repeat=2):
        f.exactly(1, cube[i][j])
        f.exactly(1, [cube[i][k][j] for k in range(side)])
        f.exactly(1, [cube[k][i][j] for k in range(side)])


def triple_system(f: Builder, points: int) -> None:
    """Choose triples of POINTS so that every two points share exactly one."""
    triples = list(combinations(range(points), 3))
    chosen = dict(zip(triples, f.variables(len(triples)), strict=True))
    for p, q in combinations(range(points), 2):
        f.exactly(1, [variable for triple, variable in chosen.items() if p in triple and q in triple])


def avoid(f: Builder, things: int, colours: int, patterns: Iterable[Iterable[int]]) -> None:
    """Give each thing a colour, and the things of no pattern the same one."""
    colour = f.matrix(things, colours)
    for thing in colour:
        f.at_least(1, thing)
    for pattern in map(list, patterns):
        for c in range(colours):
            f.clause(-colour[thing][c] for thing in pattern)


FUNCTIONS: list[Callable[..., None]] = [
    waerden,
    sum_free,
    triangle_free,
    rectangle_free,
    planted_colouring,
    latin_square,
    triple_system,
]
