"""Matching: the pigeonhole principle where too little symmetry is left to show it.

Take clauses that share no literal, the *choices*. A model picks a true literal from each. Call a set of their
literals a *seat* if clauses or at-most-ones forbid any two of them that belong to different choices. Then no
two choices pick from one seat. So if the choices cannot all be matched to seats of their own, there is no
model.

Which clauses to take is a guess. That they are disjoint, and that each seat is one, is checked.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from breaksym.breaking.choices import MAX_CHOICES, clique_in, force_of
from breaksym.core.arrays import Ints, Mask, Rows, ints
from breaksym.core.budget import NUMPY_STEP, PYTHON_STEP, Spend
from breaksym.core.view import View
from breaksym.group._orbits import connect

_FEWEST_CHOICES = 8
"""A solver seats fewer at once."""
_LONGEST = 300
"""Of the at-most-ones that are spelled out in pairs."""
_CLIQUE_STEPS = 2000


def too_crowded(view: View) -> bool:
    """Whether some choices have too few seats."""
    rows, spend = view.rows, view.budget.spend
    spend(4 * NUMPY_STEP + 4 * len(rows.items))
    force = force_of(view)
    leads = force > force[np.arange(view.literals) ^ 1]
    choices = rows.take(np.flatnonzero((view.bounds == 1) & (rows.sums(~leads[rows.items]) == 0)))
    if len(choices) < _FEWEST_CHOICES:
        return False
    clashes = _clashes(view)
    for side in _sides(choices):
        owner, between = _between(side, clashes, view.literals)
        if not len(between):
            continue
        if _lack_seats(side, between, view.literals, spend):
            return True
        if len(side) <= MAX_CHOICES:
            rivals = np.zeros((len(side), len(side)), np.bool_)
            rivals[owner[between[:, 0]], owner[between[:, 1]]] = True
            clique = clique_in(rivals | rivals.T, side.lengths, _CLIQUE_STEPS, spend)
            if _lack_seats(side.take(clique), between, view.literals, spend):
                return True
    return False


def _clashes(view: View) -> Ints:
    """The pairs of literals that one row forbids, each once."""
    rows, lengths = view.rows, view.rows.lengths
    sizes = lengths * ((view.bounds > 0) & (view.bounds == lengths - 1))
    parts = [np.empty((0, 2), np.int32)]
    for size in (np.flatnonzero(np.bincount(sizes)[1 : _LONGEST + 1]) + 1).tolist():
        starts = rows.starts[:-1][sizes == size]
        view.budget.spend(NUMPY_STEP + 4 * len(starts) * size**2)
        places = starts[:, None, None] + np.transpose(np.triu_indices(size, 1))
        parts.append(rows.items[places].reshape(-1, 2) ^ 1)
    pairs = np.concatenate(parts)
    if sizes.max() > 2:
        # Rows are sorted, so equal pairs are in one order.
        pairs = pairs[np.unique(pairs.view(np.int64), return_index=True)[1]]
    return pairs


def _sides(choices: Rows) -> Iterator[Rows]:
    """Where choices overlap as the black and the white squares of a board do, each colour by itself."""
    order = np.argsort(choices.items, kind="stable")
    shared = np.flatnonzero(np.diff(choices.items[order]) == 0)
    one, other = 2 * choices.owners[order[shared]], 2 * choices.owners[order[shared + 1]]
    links = np.stack([one, other + 1, one + 1, other], axis=1)
    colour = _components(ints(links), 2 * len(choices)).reshape(-1, 2)
    for side in (colour[:, 0] < colour[:, 1], colour[:, 0] > colour[:, 1])[: 1 + bool(len(shared))]:
        yield choices.take(np.flatnonzero(side))


def _between(choices: Rows, clashes: Ints, literals: int) -> tuple[Ints, Ints]:
    """Each literal's choice, or -1, and the clashes between different choices."""
    owner = np.full(literals, -1, np.int32)
    owner[choices.items] = choices.owners
    one, other = owner[clashes[:, 0]], owner[clashes[:, 1]]
    return owner, clashes[(one >= 0) & (other >= 0) & (one != other)]


def _lack_seats(choices: Rows, clashes: Ints, literals: int, spend: Spend) -> bool:
    """`clashes` are pairs of literals that cannot both be true, each pair once."""
    spend(4 * NUMPY_STEP + 4 * (clashes.size + literals))
    if len(choices) < _FEWEST_CHOICES or np.bincount(choices.items).max() > 1:
        return False
    _, clashes = _between(choices, clashes, literals)
    seat_of = _components(clashes, literals)
    seats = Rows(seat_of[choices.items], choices.starts)
    is_seat = _are_seats(seats, seat_of[clashes[:, 0]], literals)
    return not _all_match(list(seats.take(np.flatnonzero(seats.sums(~is_seat[seats.items]) == 0))), spend)


def _are_seats(seats: Rows, of_clashes: Ints, size: int) -> Mask:
    """Whether each has as many clashes as pairs of literals from different choices."""
    parts, sizes = np.unique(seats.items.astype(np.int64) << 32 | seats.owners, return_counts=True)
    pairs = np.bincount(seats.items, minlength=size) ** 2 - np.bincount(parts >> 32, sizes**2, size)
    complete: Mask = pairs == 2 * np.bincount(of_clashes, minlength=size)
    return complete


def _all_match(seats: list[list[int]], spend: Spend) -> bool:
    """Seat one choice after the other, along a shortest path on which the others move over."""
    holder: dict[int, int] = {}
    seat_of: dict[int, int | None] = {}
    for first in range(len(seats)):
        reached_from: dict[int, int] = {}
        queue, free = [first], None
        for choice in queue:
            spend(PYTHON_STEP * (1 + len(seats[choice]) // 4))
            new = dict.fromkeys((seat for seat in seats[choice] if seat not in reached_from), choice)
            reached_from |= new
            if (free := next((seat for seat in new if seat not in holder), None)) is not None:
                break
            queue += map(holder.__getitem__, new)
        if free is None:
            return False
        while free is not None:
            holder[free] = choice = reached_from[free]
            free, seat_of[choice] = seat_of.get(choice), free
    return True


def _components(pairs: Ints, size: int) -> Ints:
    return connect(ints(pairs.ravel()), np.arange(0, pairs.size + 1, 2), size)
