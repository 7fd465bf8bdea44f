"""The sparse search: generators of small support, for every stabiliser along the base.

Candidates are tried in the order of the base's own partition. So where objects are interchangeable, the
generators come out as swaps of neighbours in that order, which are the ones that chains are strongest with.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from breaksym.arrays import Rows
from breaksym.budget import Exhausted
from breaksym.detect._search import Search
from breaksym.detect.cells import Cells
from breaksym.group.generators import Generators, Group

_SPARSE_PATIENCE = 16
"""Dead ends before a candidate is tried along the base instead."""
_PATIENCE = 20_000
"""Dead ends before it is given up, so that one hard candidate cannot use the whole budget."""


def search(cells: Cells) -> Group:
    """Automorphisms of the graph. Every movable literal must have a cell of its own by now."""
    state = Search(cells.partition)
    with suppress(Exhausted):
        state.run(_SPARSE_PATIENCE, _PATIENCE)
    moved, images = (cells.graph.literal_of[vertices] for vertices in state.moves())
    generators = Generators(Rows(moved, np.array([0, *state.ends], np.int64)), images)
    last_size_by_level = dict(zip(state.levels, state.orbit_sizes, strict=True))
    return Group(generators, list(last_size_by_level.values()), state.complete)
