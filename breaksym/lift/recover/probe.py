"""A quick look at whether a block behaves like a counter, which decides how much a proof may cost.

A counter does not care which of its inputs are on, only how many. If some j inputs lead to a conflict and
another j have a model, there is nothing to prove. No verdict here is relied on for soundness.
"""

from __future__ import annotations

from enum import Enum, auto

import numpy as np

from breaksym.core._propagate import Propagator
from breaksym.core._rows import transpose
from breaksym.core.arrays import Ints, Mask, Rows, ints
from breaksym.core.budget import NUMPY_STEP, PYTHON_STEP, Spend

_GOLDEN_RATIO = 0.6180339887
_LARGEST_PAIRWISE_GROUP = 4


class Odds(Enum):
    NONE = auto()
    POOR = auto()
    FAIR = auto()
    GOOD = auto()


def probe(clauses: Rows, inputs: Mask, paired: bool, spend: Spend) -> Odds:
    """`paired` says that binary clauses outside the block may keep a few inputs from being on together."""
    spend(2 * NUMPY_STEP)
    present = (np.bincount(clauses.items, minlength=2 * len(inputs)).reshape(-1, 2) > 0) & inputs[:, None]
    if 4 * present.all(axis=1).sum() > inputs.sum():
        return Odds.POOR
    pressing = ints(np.flatnonzero(present & ~present[:, ::-1]) ^ 1)
    occurrences = Rows(*transpose(clauses.items, clauses.starts, 2 * len(inputs), spend))
    assignment = Propagator(clauses, np.ones(len(clauses), np.int32), occurrences, spend)
    scattered = pressing[np.argsort(np.arange(len(pressing)) * _GOLDEN_RATIO % 1)]
    orders = [pressing, ints(pressing[::-1]), scattered]
    room = [_room(assignment, order, spend) for order in orders]

    too_many = min(len(pressing), max(min(room), _LARGEST_PAIRWISE_GROUP * paired) + 1)
    if max(room) < too_many:
        return Odds.GOOD if max(room) <= min(room) + paired else Odds.FAIR
    roomiest = orders[room.index(max(room))]
    # Propagation is weak in some encodings, so only a model settles it.
    fits = assignment.assume(roomiest[:too_many]) and assignment.complete(ints(range(1, 2 * len(inputs), 2)))
    return Odds.NONE if fits else Odds.FAIR


def _room(assignment: Propagator, inputs: Ints, spend: Spend) -> int:
    """How many of `inputs`, from the first, can be on without a conflict."""
    mark, fitting, failing = assignment.assigned, 0, len(inputs) + 1
    while failing - fitting > 1:
        spend(PYTHON_STEP)
        middle, before = (fitting + failing) // 2, assignment.assigned
        if assignment.assume(inputs[fitting:middle]):
            fitting = middle
        else:
            assignment.undo(before)
            failing = middle
    assignment.undo(mark)
    return fitting
