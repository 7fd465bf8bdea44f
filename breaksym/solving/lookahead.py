"""Cubes: sets of literals that split a formula's assignments among them.

A cube is split into itself with a variable true, and with it false. So any variables are sound, and lookahead
only chooses them: each candidate is propagated both ways, and the one that shortens most clauses both ways
wins. Even a cube that it refutes is left to a solver. This is cube-and-conquer (Heule, Kullmann, Wieringa and
Biere, 2011).
"""

from __future__ import annotations

import heapq
from collections.abc import Callable

import numpy as np

from breaksym.breaking.choices import force_of
from breaksym.core.arrays import Rows, ints
from breaksym.core.budget import Budget
from breaksym.core.formula import Formula
from breaksym.lift.written import view_of

Cube = tuple[int, ...]
"""DIMACS literals, in the order in which they were chosen."""

_CANDIDATES = 400
_WORK = 3_000_000
"""For choosing one variable."""
_ROUNDS = 3


class Splitter:
    def __init__(self, clauses: Rows) -> None:
        self._view = view = view_of(Formula(clauses, 0), Budget.endless())
        self._assignment, force = view.propagator(), force_of(view).astype(float) + 1
        self._mark, self._is_refuted = self._assignment.assigned, self._assignment.conflict
        used = np.flatnonzero(view.uses)
        self._likeliest_first = ints(2 * used[np.argsort(-(force[::2] * force[1::2])[used], kind="stable")])

    def split(self, cube: Cube, count: int, show: Callable[[int], object] = id) -> list[Cube]:
        """So many cubes that together are this one, neighbours side by side. Fewer if they are trivial."""
        leaves, heap = list[tuple[str, Cube]](), [(0, 0, "", cube)]
        while heap and len(leaves) + len(heap) < count:
            show(len(leaves) + len(heap))
            _, _, path, cube = heapq.heappop(heap)
            if not (choice := self._choose(cube)):
                leaves.append((path, cube))
            # Those with the fewest assigned variables are the hardest.
            for side, (literal, assigned) in enumerate(choice):
                heapq.heappush(heap, (assigned * len(path), len(path), path + str(side), (*cube, literal)))
        return [cube for _, cube in sorted([*leaves, *(entry[2:] for entry in heap)])]

    def _choose(self, cube: Cube) -> list[tuple[int, int]]:
        """Both literals of a variable, each with the number of variables that are then assigned."""
        assignment, signed = self._assignment, ints(cube)
        assignment.undo(self._mark)
        literals = ints(2 * np.searchsorted(self._view.names, np.abs(signed)) + (signed < 0))
        for last in reversed(range(_ROUNDS)):
            if self._is_refuted or not assignment.assume(literals):
                return []
            evens = self._likeliest_first[assignment.values[self._likeliest_first] == 0][:_CANDIDATES]
            both = ints(np.stack([evens, evens + 1], axis=1).ravel())
            gains = assignment.look_ahead(both, _WORK)
            if not len(literals := both[gains < 0] ^ 1) or not last:
                break
        if not len(evens):
            return []
        best, mark, sides = int(np.prod(gains.reshape(-1, 2) + 1, axis=1).argmax()), assignment.assigned, []
        for at in sorted((2 * best, 2 * best + 1), key=gains.__getitem__):  # a model is likelier in the first
            assignment.assume(both[at : at + 1])
            sides.append((int(self._view.dimacs(both[at : at + 1])[0]), assignment.assigned))
            assignment.undo(mark)
        return sides
