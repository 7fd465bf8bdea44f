"""The sparse search: generators of small support, for every stabiliser along the base.

Candidates are tried in the order of the base's own partition. So where objects are interchangeable, the
generators come out as swaps of neighbours in that order, which are the ones that chains are strongest with.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from breaksym.core.arrays import Rows, offsets
from breaksym.core.budget import Exhausted
from breaksym.detect._search import Search
from breaksym.detect._verify import Verifier
from breaksym.detect.cells import Cells
from breaksym.group.generators import Generators, Group

_SPARSE_PATIENCE = 16
"""Dead ends before a candidate is tried along the base instead."""
_PATIENCE = 2_000_000
"""Work before it is given up. Parity constraints blind refinement, and would use up any budget."""
_ENDLESS = 2**62


def search(cells: Cells, gate: Verifier, thorough: bool) -> Group:
    """Symmetries that have passed `gate`. Every movable literal must have a cell of its own by now."""
    state = Search(cells.partition, cells.graph, gate)
    with suppress(Exhausted):
        state.run(_SPARSE_PATIENCE, _ENDLESS if thorough else _PATIENCE + cells.graph.neighbours.items.size)
    moved = Rows(np.frombuffer(state.all_moved, np.int32), offsets([count for count, _, _ in state.found]))
    orbit_sizes = {level: size for _, level, size in state.found}
    generators = Generators(moved, np.frombuffer(state.all_images, np.int32))
    return Group(generators, list(orbit_sizes.values()), state.complete)
