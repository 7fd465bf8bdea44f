"""The coloured graph whose automorphisms are the symmetries of a view.

A literal is a vertex. A binary clause is an edge, and any other constraint is a vertex, coloured by its
bound and joined to its literals. Negation is no edge but the pairing of vertices `v` and `v ^ 1`: were it an
edge like a binary clause, a cycle of implications would gain rotations that are no symmetries.

Most literals of most formulas cannot move, and a few passes of hashing show that without any graph. Those
literals are left out, and only colour the constraints that they are in. A collision of hashes can at worst
give the graph an automorphism too many, which verification then rejects.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from breaksym.core.arrays import Hashes, Ints, Mask, Rows, ints
from breaksym.core.view import View
from breaksym.detect._graph import build, recolour

_MIN_PASSES = 3
_WORTH_ANOTHER_PASS = 0.7
"""Hashing goes on while a pass leaves at most this share of the movable variables."""
_WORK_PER_VARIABLE = 512
"""The least that searching and breaking cost for each. It also keeps their memory in step with the budget."""


@dataclass(frozen=True, eq=False)
class Graph:
    neighbours: Rows
    colours: Hashes
    literal_of: Ints
    """The literals of the first vertices. The vertices after them are constraints."""
    vertex_of: Ints
    """For each literal its vertex, or -1 if no symmetry moves it."""
    whole: bool
    """False if some variables are held still only because the budget could not pay for them."""

    @staticmethod
    def of(view: View) -> Graph:
        colours, movable = _colour_literals(view)
        surplus = np.flatnonzero(movable)[view.budget.allowance // _WORK_PER_VARIABLE :]
        if len(surplus):
            view.budget.fall_short()
            movable[surplus] = False
        literal_of = ints(np.flatnonzero(np.repeat(movable, 2)))
        vertex_of = np.full(view.literals, -1, np.int32)
        vertex_of[literal_of] = np.arange(len(literal_of))
        rows, bounds = view.rows, view.bounds if len(literal_of) else view.bounds[:0]
        neighbours, starts, colours = build(
            rows.items, rows.starts, bounds, vertex_of, colours[literal_of], view.budget.spend
        )
        return Graph(Rows(neighbours, starts), colours, literal_of, vertex_of, whole=not len(surplus))

    def __len__(self) -> int:
        return len(self.colours)


def _colour_literals(view: View) -> tuple[Hashes, Mask]:
    """Colours that every symmetry keeps, and the variables that they leave room to move."""
    used = np.zeros(view.literals, np.bool_)
    used[view.rows.items] = True
    movable = (used[::2] | used[1::2]) & ~view.frozen
    colours: Hashes = np.where(
        np.repeat(view.frozen, 2), np.arange(view.literals) << 32, view.visible - 2
    ).astype(np.uint64)
    passes, before = 0, len(movable)
    while (left := int(movable.sum())) and (passes < _MIN_PASSES or left <= _WORTH_ANOTHER_PASS * before):
        colours = recolour(view.rows.items, view.rows.starts, view.bounds, colours, view.budget.spend)
        passes, before = passes + 1, left
        if passes > 1:
            movable[movable] = _shared(colours[np.repeat(movable, 2)])[::2]
    return colours, movable


def _shared(colours: Hashes) -> Mask:
    order = np.argsort(colours)
    same = np.flatnonzero(np.diff(colours[order]) == 0)
    shared = np.zeros(len(colours), np.bool_)
    shared[order[same]] = shared[order[same + 1]] = True
    return shared
