"""Generators from nauty, through pynauty.

pynauty keeps an adjacency matrix and cannot be interrupted. So a graph that is not tiny is handed to a child
process, which a time limit or Ctrl-C can kill. The child is a fresh interpreter: `multiprocessing` gives a
pool's workers no children, and may run the caller's script a second time.
"""

from __future__ import annotations

import os
import sys
from contextlib import suppress

import numpy as np

from breaksym.core.arrays import Rows, offsets
from breaksym.core.budget import Budget
from breaksym.core.errors import BreaksymError, OptionError
from breaksym.detect import automorphisms as program
from breaksym.detect.automorphisms import OUT_OF_MEMORY, Lists, automorphisms
from breaksym.detect.graph import Graph
from breaksym.group.generators import Generators, Group

TINY = 200
"""Up to this many vertices, nauty takes a few milliseconds."""

_POLL_SECONDS = 0.05
_KILLED = -9


def has_nauty() -> bool:
    try:
        import pynauty  # noqa: F401
    except ImportError:
        return False
    return True


def require_nauty() -> None:
    if not has_nauty():
        raise OptionError("engine nauty needs pynauty, which cannot be imported; use engine auto or sparse")


def nauty(graph: Graph, budget: Budget) -> Group:
    """Automorphisms of the graph. The budget pays for the matrix; nauty's own work cannot be counted."""
    budget.spend(len(graph) ** 2 // 8)
    classes: dict[int, list[int]] = {}
    for vertex in np.argsort(graph.colours, kind="stable").tolist():
        classes.setdefault(int(graph.colours[vertex]), []).append(vertex)
    question = list(graph.neighbours), list(classes.values()), len(graph.literal_of)
    # A frozen or embedding application has no interpreter to start.
    if len(graph) <= TINY or not sys.executable or getattr(sys, "frozen", False):
        images, order, exact = automorphisms(*question)
    else:
        images, order, exact = _in_child(question, budget)
    targets = np.array(images, np.int32).reshape(-1, len(graph.literal_of) // 2)
    moves = targets != np.arange(0, len(graph.literal_of), 2)
    moved = Rows(graph.literal_of[2 * np.nonzero(moves)[1]], offsets(moves.sum(axis=1)))
    return Group(Generators(moved, graph.literal_of[targets[moves]]), [order], complete=exact)


def _in_child(question: tuple[Lists, Lists, int], budget: Budget) -> tuple[Lists, int, bool]:
    import json
    from subprocess import DEVNULL, PIPE, Popen, TimeoutExpired

    import pynauty

    # The caller may have found pynauty through a `sys.path` of its own making.
    home = os.path.dirname(os.path.dirname(pynauty.__file__))
    command = [sys.executable, program.__file__, str(os.getpid()), home]
    with Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL) as child:
        try:
            # `communicate` would not go on writing after a timeout.
            assert child.stdin
            with suppress(BrokenPipeError):
                child.stdin.write(json.dumps(question).encode() + b"\n")
            output = None
            while output is None:
                try:
                    output, _ = child.communicate(timeout=_POLL_SECONDS)
                except TimeoutExpired:
                    budget.spend(0)
        finally:
            child.kill()
            child.wait()
    if child.returncode in (OUT_OF_MEMORY, _KILLED):
        raise MemoryError
    if child.returncode or not output:
        raise BreaksymError(
            f"nauty's process ended with status {child.returncode}; use engine auto or sparse"
        )
    # The interpreter's start-up hooks may have printed something first.
    images, order, exact = json.loads(output.splitlines()[-1])
    return images, int(order, 16), exact
