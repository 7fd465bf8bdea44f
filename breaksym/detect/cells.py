"""The literals that colour refinement cannot tell apart. Every orbit lies within one cell."""

from __future__ import annotations

import numpy as np

from breaksym.arrays import Ints, Mask, ints
from breaksym.detect._refine import Partition
from breaksym.detect.graph import Graph
from breaksym.simplify.view import View

_SLIVER = 0.02


class Cells:
    """A refined partition of a view's graph, spoken to in literals.

    Fixing a literal gives it a cell of its own and refines again. The literals fixed so far are the *base*.
    """

    def __init__(self, view: View) -> None:
        self.graph = graph = Graph.of(view)
        by_colour = ints(np.argsort(graph.colours, kind="stable"))
        changes = np.flatnonzero(np.diff(graph.colours[by_colour])) + 1
        ends = np.append(changes, len(graph)) if len(graph) else changes
        self.partition = Partition(
            graph.neighbours, len(graph.literal_of), by_colour, ends, view.budget.spend
        )
        self.movable: Mask = np.zeros(view.literals, np.bool_)
        """The literals that share their cell before any is fixed."""
        self.movable[graph.literal_of] = self.locate(graph.literal_of)[1] > 1

    @property
    def base(self) -> Ints:
        return self.graph.literal_of[self.partition.fixed()]

    @property
    def negligible(self) -> bool:
        """Can only a sliver of the formula move, and only in pairs? Breaking that just unsettles a solver."""
        literals = ints(np.flatnonzero(self.movable))
        return len(literals) < _SLIVER * len(self.movable) and self.locate(literals)[1].max(initial=0) <= 2

    def locate(self, literals: Ints) -> tuple[Ints, Ints]:
        """For each of these movable literals, the position of its cell and the cell's size."""
        return self.partition.locate(self.graph.vertex_of[literals])

    def fix(self, literals: Ints) -> None:
        self.partition.fix(self.graph.vertex_of[literals])

    def exhaust(self, literals: Ints) -> None:
        """Fix literals until the cells of these have fallen apart, in the order in which they are named."""
        _, firsts = np.unique(self.locate(literals)[0], return_index=True)
        self.partition.exhaust(self.graph.vertex_of[literals[np.sort(firsts)]])

    def release(self) -> None:
        """Empty the base."""
        self.partition.undo(0)
