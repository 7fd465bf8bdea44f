"""The call of nauty, and the exact order of the group that it finds.

This file is also the program of nauty's child process: a line of JSON in, a line of JSON out. So it imports
nothing from breaksym, which the child might not find, and which would slow its start.
"""

from __future__ import annotations

import math
import os
import signal
import sys
from typing import TypeAlias

OUT_OF_MEMORY = 3
"""The child's exit status for a `MemoryError`."""

_SET_PARENT_DEATH_SIGNAL = 1

Lists: TypeAlias = list[list[int]]


def automorphisms(neighbours: Lists, classes: Lists, paired: int) -> tuple[Lists, int, bool]:
    """For each generator the images of the even literal vertices; the order; and whether that is exact."""
    import pynauty

    # Negation becomes a vertex between two literals, so that it cannot be mistaken for a binary clause.
    negations = {len(neighbours) + vertex // 2: [vertex, vertex + 1] for vertex in range(0, paired, 2)}
    coloured = pynauty.Graph(
        len(neighbours) + len(negations),
        adjacency_dict=dict(enumerate(neighbours)) | negations,
        vertex_coloring=[*map(set, classes), set(negations)],
    )
    generators, mantissa, exponent, _, _ = pynauty.autgrp(coloured)
    order = _chain_order(generators)
    # nauty's own figure is a float, which can only confirm the order.
    exact = math.isclose(order / 10**exponent, mantissa)
    return [generator[:paired:2] for generator in generators], order, exact


def _chain_order(generators: Lists) -> int:
    """A lower bound on the group's order, which is exact if the generators climb a chain of stabilisers.

    The order is the size of an orbit times the order of a point's stabiliser, and that stabiliser holds all
    the generators before the first that moves the point. nauty's generators do climb a chain. pynauty does
    not tell its base, but no point gives too much, so the best bound over all points is that of the base.
    """
    order = 1
    orbits: dict[int, list[int]] = {}
    stabilisers: dict[int, int] = {}  # by an orbit's first point; all its points' have the same order
    for generator in generators:
        moved = [point for point, image in enumerate(generator) if point != image]
        for point in moved:
            if point not in orbits:
                orbits[point], stabilisers[point] = [point], order
        for point in moved:
            small, large = sorted((orbits[point], orbits[generator[point]]), key=len)
            if small is not large:
                large.extend(small)
                orbits.update(dict.fromkeys(small, large))
                stabilisers[large[0]] = max(stabilisers[large[0]], stabilisers.pop(small[0]))
                order = max(order, len(large) * stabilisers[large[0]])
    return order


def _serve(parent: int, pynauty_home: str) -> None:
    import json

    # Python's handler would wait for nauty to return.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
        if os.getppid() != parent:  # it died before that call
            sys.exit(1)
    sys.path.append(pynauty_home)
    try:
        images, order, exact = automorphisms(*json.loads(sys.stdin.readline()))
        # Python refuses to convert very long decimal numbers.
        print("\n" + json.dumps([images, hex(order), exact]))
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)


if __name__ == "__main__":
    _serve(int(sys.argv[1]), sys.argv[2])
