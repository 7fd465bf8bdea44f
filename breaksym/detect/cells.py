"""The literals that colour refinement cannot tell apart. Every orbit lies within one cell."""

from __future__ import annotations

import numpy as np

from breaksym.core.arrays import Ints, Mask, ints
from breaksym.core.view import View
from breaksym.detect._refine import Partition
from breaksym.detect.graph import Graph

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
        positions, sizes = self.locate(graph.literal_of)
        self.movable: Mask = np.zeros(view.literals, np.bool_)
        """The literals that share their cell before any is fixed."""
        self.movable[graph.literal_of] = sizes > 1
        self.labels = -np.arange(1, view.literals + 1, dtype=np.int32)
        """Equal for literals that then share a cell."""
        self.labels[graph.literal_of] = positions
        self._visible = view.visible

    @property
    def base(self) -> Ints:
        return self.graph.literal_of[self.partition.fixed()]

    @property
    def negligible(self) -> bool:
        """Can only a sliver of the formula move, and only in pairs? Breaking that just unsettles a solver."""
        literals = ints(np.flatnonzero(self.movable))
        return len(literals) < _SLIVER * len(self.movable) and self.locate(literals)[1].max(initial=0) <= 2

    def joins(self, labels: Ints) -> bool:
        """Did two visible literals with different `labels` share a cell?"""
        wanted = np.flatnonzero((self.movable & self._visible)[: len(labels)])
        one_label = np.empty(len(self.graph), np.int32)
        one_label[self.labels[wanted]] = labels[wanted]
        return bool((one_label[self.labels[wanted]] != labels[wanted]).any())

    def bits(self, ignoring: Mask) -> float:
        """About the binary logarithm of the group's order on the other variables. It empties the base."""
        self.release()
        before, wanted = self.partition.bits, self.movable & self._visible
        wanted[: 2 * len(ignoring)] &= ~np.repeat(ignoring, 2)
        self.fix(ints(np.flatnonzero(wanted)))
        self.release()
        return self.partition.bits - before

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
