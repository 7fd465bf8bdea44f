"""Combinatorial objects to list up to isomorphism. Each function returns the variables that describe one."""

from __future__ import annotations

from itertools import combinations, product

from problems.builder import Builder


def graphs(f: Builder, vertices: int, clique: int = 0, independent: int = 0) -> list[int]:
    """Those without a clique and without an independent set of these sizes, where they are given."""
    edges = f.edges(vertices)
    for sign, size in (-1, clique), (1, independent):
        for some in combinations(range(vertices), size) if size else ():
            f.clause(sign * edges[pair] for pair in combinations(some, 2))
    return list(edges.values())


def regular_graphs(f: Builder, vertices: int, degree: int) -> list[int]:
    edges = f.edges(vertices)
    for vertex in range(vertices):
        f.exactly(degree, [edge for pair, edge in edges.items() if vertex in pair])
    return list(edges.values())


def latin_squares(f: Builder, order: int) -> list[int]:
    cells = dict(zip(product(range(order), repeat=3), f.variables(order**3), strict=True))
    for axis, others in product(range(3), product(range(order), repeat=2)):
        f.exactly(1, [cells[(*others[:axis], value, *others[axis:])] for value in range(order)])
    return list(cells.values())


def triple_systems(f: Builder, points: int) -> list[int]:
    """Steiner's: every pair of points is in one triple."""
    triples = list(combinations(range(points), 3))
    chosen = f.variables(len(triples))
    for pair in combinations(range(points), 2):
        f.exactly(1, [one for one, triple in zip(chosen, triples, strict=True) if {*pair} < {*triple}])
    return chosen


def vertex_swaps(vertices: int) -> list[dict[int, int]]:
    """Generators of all renamings of the vertices, on the variables of `graphs`."""
    edge = {frozenset(pair): number for number, pair in enumerate(combinations(range(vertices), 2), 1)}
    swaps = ({vertex: vertex + 1, vertex + 1: vertex} for vertex in range(vertices - 1))
    return [
        {edge[pair]: edge[frozenset(swap.get(end, end) for end in pair)] for pair in edge} for swap in swaps
    ]
