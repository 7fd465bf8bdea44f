"""The check of permutations that say nothing of some variables, such as gates and hidden ones.

Giving each of the other literals a cell of its own leaves, as a rule, one cell for every literal. Doing the
same with their images shows where a symmetry would have to take the rest. That guess then passes the gate of
`verify.py`, like any other.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from breaksym.core.arrays import Ints, Mask, ints
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.detect.verify import verifier
from breaksym.group.generators import Generators


def extend_to_symmetries(view: View, generators: Generators, spoken_of: Mask) -> Iterator[bool]:
    """For each generator, whether some symmetry agrees with it on the variables that are `spoken_of`."""
    gate = verifier(view, np.ones(view.literals, np.bool_))
    if spoken_of.all():
        yield from (gate.accepts(moved, images) for moved, images in generators)
        return
    cells = Cells(view)
    movable = ints(np.flatnonzero(cells.movable))
    pinned = movable[spoken_of[movable >> 1]]
    line = _lined_up(cells, pinned, movable)
    for moved, images in generators:
        wanted, whole = np.arange(view.literals, dtype=np.int32), np.arange(view.literals, dtype=np.int32)
        wanted[moved], wanted[moved ^ 1] = images, images ^ 1
        if cells.movable[moved].all():
            whole[line] = _lined_up(cells, wanted[pinned], movable)
        evens = ints(2 * np.flatnonzero(whole[::2] != np.arange(0, view.literals, 2)))
        yield bool((whole == wanted)[np.repeat(spoken_of, 2)].all()) and gate.accepts(evens, whole[evens])


def _lined_up(cells: Cells, pinned: Ints, movable: Ints) -> Ints:
    cells.fix(pinned)
    cells.exhaust(movable[np.argsort(cells.locate(movable)[0], kind="stable")])
    line = movable[np.argsort(cells.locate(movable)[0], kind="stable")]
    cells.release()
    return line
