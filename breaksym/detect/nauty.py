"""Generators from nauty, through pynauty.

pynauty keeps an adjacency matrix and cannot be interrupted. So a graph that is not tiny is handed to a child
process, which a time limit or Ctrl-C can kill.
"""

from __future__ import annotations

import math
import signal
import sys
from collections import Counter
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from breaksym.arrays import Rows, ints, offsets
from breaksym.budget import Budget
from breaksym.detect.graph import Graph
from breaksym.group.generators import Generators, Group

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

TINY = 200
"""Up to this many vertices, nauty takes a few milliseconds."""

_POLL_SECONDS = 0.05
_SET_PARENT_DEATH_SIGNAL = 1

_Answer: TypeAlias = tuple[list[list[int]], int]


def nauty(graph: Graph, budget: Budget) -> Group:
    """Automorphisms of the graph. The budget pays for the matrix; nauty's own work cannot be counted."""
    budget.spend(len(graph) ** 2 // 8)
    permutations, order = _automorphisms(graph) if len(graph) <= TINY else _in_child(graph, budget)
    targets = np.array(permutations, np.int32).reshape(-1, len(graph.literal_of) // 2)
    moves = targets != np.arange(0, len(graph.literal_of), 2)
    moved = Rows(graph.literal_of[2 * np.nonzero(moves)[1]], offsets(moves.sum(axis=1)))
    return Group(Generators(moved, graph.literal_of[targets[moves]]), [order], complete=True)


def _automorphisms(graph: Graph) -> _Answer:
    """For each generator the images of the even literal vertices, and the order of the group."""
    import pynauty

    paired = len(graph.literal_of)
    adjacency = dict(enumerate(graph.neighbours))
    # Negation becomes a vertex between two literals, so that it cannot be mistaken for a binary clause.
    negations = {len(graph) + vertex // 2: [vertex, vertex + 1] for vertex in range(0, paired, 2)}
    classes: dict[int, set[int]] = {}
    for vertex in ints(np.argsort(graph.colours, kind="stable")).tolist():
        classes.setdefault(int(graph.colours[vertex]), set()).add(vertex)
    coloured = pynauty.Graph(
        len(graph) + len(negations),
        adjacency_dict=adjacency | negations,
        vertex_coloring=[*classes.values(), set(negations)],
    )
    generators, mantissa, exponent, orbits, _ = pynauty.autgrp(coloured)
    # nauty's order is a float. The true one is a multiple of every orbit's size, which undoes its rounding.
    numerator, denominator = mantissa.as_integer_ratio()
    step = math.lcm(*Counter(orbits).values())
    order = (2 * numerator * 10**exponent + denominator * step) // (2 * denominator * step) * step
    return [generator[:paired:2] for generator in generators], order


def _in_child(graph: Graph, budget: Budget) -> _Answer:
    import multiprocessing

    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.Process(target=partial(_serve, graph, sender), daemon=True)
    child.start()
    sender.close()
    try:
        while not receiver.poll(_POLL_SECONDS):
            budget.spend(0)
        answer: _Answer = receiver.recv()
    except EOFError:
        raise MemoryError from None
    finally:
        child.kill()
        child.join()
        receiver.close()
    return answer


def _serve(graph: Graph, sender: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    sender.send(_automorphisms(graph))
