"""A large clique, by branch and bound on sets held in the bits of integers."""

from __future__ import annotations


def large_clique(neighbours: list[int], steps: int) -> list[int]:
    """The largest clique found in about so many steps. Vertices of high degree should come first.

    Among cliques of one size, that of the earliest vertices is preferred.
    """
    best = _greedy(neighbours)
    clique: list[int] = []
    everything = (1 << len(neighbours)) - 1
    stack = [(everything, _by_colour(neighbours, everything))]
    while stack and (steps > 0 or len(clique) >= len(best)):
        candidates, coloured = stack.pop()
        if not coloured or len(clique) + coloured[-1][0] <= len(best):
            best = max(best, clique[:], key=len)
            del clique[-1:]
            steps -= 1
            if steps <= 0:
                break
            continue
        _, vertex = coloured.pop()
        common = candidates & neighbours[vertex]
        stack += [(candidates & ~(1 << vertex), coloured), (common, _by_colour(neighbours, common))]
        clique.append(vertex)
        steps -= common.bit_count()
    return sorted(best)


def _greedy(neighbours: list[int]) -> list[int]:
    clique, candidates = [], (1 << len(neighbours)) - 1
    while candidates:
        clique.append((candidates & -candidates).bit_length() - 1)
        candidates &= neighbours[clique[-1]]
    return clique


def _by_colour(neighbours: list[int], vertices: int) -> list[tuple[int, int]]:
    """A greedy colouring, as (colour, vertex) in rising order. No clique has a colour twice."""
    coloured = []
    colour = 0
    while vertices:
        colour += 1
        free = vertices
        while free:
            vertex = (free & -free).bit_length() - 1
            coloured.append((colour, vertex))
            vertices ^= 1 << vertex
            free &= ~neighbours[vertex] & vertices
    return coloured
