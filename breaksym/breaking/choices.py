"""Choices: constraints such as "this vertex takes some colour", and the order in which to make them.

Symmetry is best spent where the formula is tightest: first on a large set of choices that all get in each
other's way, as the vertices of a clique do, and then on those most entangled with that set.
This is all heuristic, and any order is sound.
"""

from __future__ import annotations

import numpy as np

from breaksym.breaking.clique import large_clique
from breaksym.core._rows import forces
from breaksym.core.arrays import Ints, Longs, Mask, Rows, ints
from breaksym.core.budget import NUMPY_STEP, PYTHON_STEP, Spend
from breaksym.core.view import View

MAX_CHOICES = 2000
_MAX_CHOICES_PER_LITERAL = 4
_CLIQUE_STEPS = 30_000


def find_choices(view: View, leads: Mask, force: Longs) -> Ints:
    """The rows that choose among `leads`, the movable literals that we want true, tightest first."""
    rows = view.rows
    wanted = leads[rows.items]
    candidates = np.flatnonzero((rows.sums(wanted) >= 2) & (view.bounds > 0))
    options = rows.take(candidates)
    options = options.keep(leads[options.items])
    shared = np.bincount(options.items, minlength=view.literals)[options.items] > _MAX_CHOICES_PER_LITERAL
    kept = np.flatnonzero(options.sums(shared) == 0)
    kept = kept[np.argsort(-options.lengths[kept], kind="stable")[:MAX_CHOICES]]
    if len(kept) < 2:
        return ints(candidates[kept])
    options = options.take(kept)
    order = _tightest_first(view, _clashes(view, options), options.sums(force[options.items]))
    return ints(candidates[kept[order]])


def force_of(view: View) -> Longs:
    """For each literal, how close making it true brings constraints to propagating."""
    return forces(view.rows.items, view.rows.starts, view.bounds, view.literals)


def clique_in(clashes: Mask, force: Longs, steps: int, spend: Spend) -> Ints:
    """Many choices that all clash, those with more force preferred."""
    by_degree = np.lexsort((-force, -clashes.sum(axis=1)))
    bits = np.packbits(clashes[by_degree].take(by_degree, axis=1), axis=1, bitorder="little")
    spend(steps * PYTHON_STEP // 2 + clashes.size)
    neighbours = [int.from_bytes(row.tobytes(), "little") for row in bits]
    return ints(by_degree[large_clique(neighbours, steps)])


def _clashes(view: View, options: Rows) -> Mask:
    """For each pair of choices, whether taking the first option of one rules out an option of the other."""
    choice_of = np.full(view.literals, len(options), np.int32)
    choice_of[options.items] = options.owners
    clashes = np.zeros((len(options), len(options) + 1), np.bool_)
    assignment = view.propagator()
    mark = assignment.assigned
    for choice in range(len(options)):
        view.budget.spend(NUMPY_STEP // 4)
        if assignment.assume(options[choice][:1]):
            clashes[choice, choice_of[assignment.since(mark) ^ 1]] = True
        assignment.undo(mark)
    clashes = clashes[:, :-1] | clashes[:, :-1].T
    np.fill_diagonal(clashes, False)
    return clashes


def _tightest_first(view: View, clashes: Mask, force: Longs) -> Ints:
    clique = clique_in(clashes, force, _CLIQUE_STEPS, view.budget.spend)
    entangled = clashes[clique].sum(axis=0)
    entangled[clique] = len(clashes)
    return ints(np.lexsort((-force, -entangled)))
