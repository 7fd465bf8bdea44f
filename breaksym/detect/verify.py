"""The gate between searching and breaking: no permutation passes unchecked.

A permutation of the variables, with signs, that moves no frozen variable and sends every constraint to a
constraint is one-to-one on the finite set of constraints. So it maps that set onto itself, and models to
models. The check reads the constraints, not the graph, and compares rows, not hashes.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from breaksym.core.arrays import Mask
from breaksym.core.budget import Exhausted
from breaksym.core.view import View
from breaksym.detect._verify import Verifier
from breaksym.group.generators import Group


def verifier(view: View, movable: Mask) -> Verifier:
    """The check for permutations of the `movable` literals."""
    allowed = movable & ~np.repeat(view.frozen, 2)
    return Verifier(view.rows, view.bounds, view.occurrences, allowed, view.budget.spend)


def verified(group: Group, gate: Verifier) -> Group:
    """`group` with only the generators that were checked and found to be symmetries."""
    good = np.zeros(len(group.generators), np.bool_)
    with suppress(Exhausted):
        for index, (moved, images) in enumerate(group.generators):
            good[index] = gate.accepts(moved, images)
    if good.all():
        return group
    return Group(group.generators.take(np.flatnonzero(good)), [2] if good.any() else [], complete=False)
