"""The choice of engine, and the check of what it returns."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from breaksym.core.arrays import ints
from breaksym.core.budget import Exhausted
from breaksym.core.view import View
from breaksym.detect._verify import Verifier
from breaksym.detect.cells import Cells
from breaksym.detect.nauty import TINY, has_nauty, nauty, require_nauty
from breaksym.detect.search import search
from breaksym.detect.verify import verified, verifier
from breaksym.group.generators import Generators, Group


def find_group(view: View, cells: Cells, engine: str, thorough: bool = False) -> Group:
    """Checked symmetries of `view`. Those from the sparse search follow the base of `cells`.

    nauty chooses a base of its own, so `auto` gives it only tiny graphs for which no base was asked,
    and none if pynauty is missing.
    A `thorough` search gives up only with the budget; otherwise also where symmetry is too costly to find.
    The moves of hidden variables are left out: the others alone map the user's models to models.
    """
    group = _find(view, cells, engine, thorough)
    complete = group.complete and cells.graph.whole
    return Group(group.generators.restricted(view.visible), group.factors, complete)


def _find(view: View, cells: Cells, engine: str, thorough: bool) -> Group:
    if engine == "nauty":
        require_nauty()
    if not cells.movable.any():
        return Group(Generators.none(), [], complete=True)
    gate = verifier(view, cells.movable)
    suits_nauty = len(cells.graph) <= TINY and not cells.partition.depth
    if engine == "nauty" or (engine == "auto" and suits_nauty and has_nauty()):
        return verified(nauty(cells.graph, view.budget), gate)
    cells.exhaust(ints(np.flatnonzero(cells.movable)))
    group = search(cells, gate, thorough)
    return group if group.complete or view.budget.ran_out else _search_again(cells, gate, group)


def _search_again(cells: Cells, gate: Verifier, first: Group) -> Group:
    """A base along one line of a grid or a geometry can blind refinement. A scattered one does not."""
    with suppress(Exhausted):
        cells.release()
        cells.partition.scatter()
        second = search(cells, gate, thorough=False)
        if second.bits > first.bits:
            return second._replace(generators=first.generators + second.generators)
    return first
