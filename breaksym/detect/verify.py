"""The gate between searching and breaking: no permutation passes unchecked.

A permutation of the variables, with signs, that moves no frozen variable and sends every constraint to a
constraint is one-to-one on the finite set of constraints. So it maps that set onto itself, and models to
models. The check reads the constraints, not the graph, and compares rows, not hashes.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from breaksym.arrays import Ints, ints
from breaksym.budget import PYTHON_STEP, Exhausted
from breaksym.detect._verify import Verifier
from breaksym.group.generators import Generators, Group
from breaksym.simplify.view import View


def verify(view: View, group: Group) -> Group:
    """`group` with only the generators that were checked and found to be symmetries."""
    generators = group.generators
    good = np.zeros(len(generators), np.bool_)
    with suppress(Exhausted):
        if len(generators):
            verifier = Verifier(
                view.rows, view.bounds, view.occurrences, _touched(view, generators), view.budget.spend
            )
            permutes = _permutes(view, generators)
            for index, (moved, images) in enumerate(generators):
                view.budget.spend(2 * PYTHON_STEP)
                good[index] = permutes[index] and verifier.accepts(moved, images)
    if good.all():
        return group
    return Group(generators.take(np.flatnonzero(good)), [2] if good.any() else [], complete=False)


def _touched(view: View, generators: Generators) -> Ints:
    """The rows that hold a moved variable."""
    moved = np.zeros(view.literals, np.bool_)
    moved[generators.moved.items] = moved[generators.moved.items ^ 1] = True
    return ints(np.flatnonzero(view.rows.sums(moved[view.rows.items])))


def _permutes(view: View, generators: Generators) -> list[bool]:
    """For each generator, whether it permutes distinct variables that are not frozen."""
    moved = generators.moved
    owners = moved.owners.astype(np.int64) << 32
    sources, targets = np.sort(owners | moved.items >> 1), np.sort(owners | generators.images >> 1)
    faults = (sources != targets) | (np.diff(sources, prepend=-1) == 0) | view.frozen[moved.items >> 1]
    return [not count for count in moved.sums(faults).tolist()]
