"""Lines: the long rows that run along one axis of a problem's variables, such as each job's machines.

The variables of a line tend to be alike. So they show what is usual, even where colour refinement tells all
variables apart. Nothing here bears on soundness.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Ints, Longs, Mask, Rows, ints
from breaksym.core.budget import NUMPY_STEP
from breaksym.core.view import View

SHORTEST = 3
MOST_LITERALS = 2500
"""Of all exceptions together, units aside."""
_KINDS_TRIED = 3
_PASSES = 3
"""The first takes a line or two, which rule out all that cross them. The second takes the rest."""


class Lines(NamedTuple):
    """Rows that share no variable."""

    cells: Rows
    """The literals of each, in the sign in which a missing one would be false."""
    home: Ints
    """For each variable its line, or a number of its own above those."""


def families(view: View) -> Iterator[Lines]:
    """One for each of the commonest kinds of long row."""
    view.budget.spend(NUMPY_STEP + len(view.rows))
    long = np.flatnonzero((view.bounds > 0) & (view.rows.lengths >= SHORTEST))
    lengths, bounds = view.rows.lengths[long], view.bounds[long]
    is_upper = 2 * bounds > lengths
    kinds = np.where(is_upper, 2 * (lengths - bounds) + 1, 2 * bounds)
    masses = np.bincount(kinds, lengths)
    for kind in np.argsort(-masses, kind="stable")[: min(_KINDS_TRIED, np.count_nonzero(masses))]:
        longest = lengths[kinds == kind].max()
        alike = np.flatnonzero((lengths <= longest) & (2 * lengths >= longest))
        alike = alike[np.lexsort((-lengths[alike], kinds[alike] != kind))]
        chosen = alike[_disjoint(view, long[alike])]
        rows, are_negated = view.rows.take(long[chosen]), is_upper[chosen]
        # A missing cell leaves the bound of a lower line as it is, and the slack of an upper one.
        agreeing = [np.bincount(numbers[chosen]).max() for numbers in (bounds, np.abs(lengths - bounds))]
        if agreeing[0] != agreeing[1] and max(agreeing) == len(chosen):
            are_negated = np.full(len(chosen), agreeing[1] > agreeing[0])
        home = ints(len(rows) + np.arange(len(view.names)))
        home[rows.items >> 1] = rows.owners
        yield Lines(Rows(ints(rows.items ^ are_negated[rows.owners]), rows.starts), home)


def _disjoint(view: View, wanted: Longs) -> Mask:
    """Some of these rows that share no variable, the earlier ones preferred."""
    rows = view.rows.take(wanted)
    view.budget.spend(_PASSES * (NUMPY_STEP + 8 * len(rows.items)))
    variables, owners = rows.items >> 1, rows.owners
    is_open = np.ones(len(rows), np.bool_)
    for _ in range(_PASSES):
        first, places = np.full(len(view.names), -1), np.flatnonzero(is_open[owners])[::-1]
        first[variables[places]] = owners[places]
        is_chosen: Mask = rows.sums(first[variables] != owners) == 0
        is_open = is_chosen | (rows.sums(np.append(is_chosen, False)[first[variables]]) == 0)
    return is_chosen


def surplus(rows: Rows, peers: Ints, contexts: Ints) -> Mask:
    """The rows that give each of their literals more than most of its peers have.

    `peers` has a label for each literal, and rows are counted apart for each of their items' `contexts`.
    """
    keys = contexts.astype(np.int64) << 32 | rows.items
    keys, place, degrees = np.unique(keys, return_inverse=True, return_counts=True)
    labels = peers[keys & 0xFFFFFFFF]
    group = np.unique(keys >> 32 << 32 | labels, return_inverse=True)[1]
    size = np.bincount(peers)[labels]
    usual = np.rint(np.bincount(group, degrees)[group] / size)
    unusual = np.bincount(group, degrees != usual)[group] + (usual > 0) * (size - np.bincount(group)[group])
    excess = np.where(2 * unusual <= size, degrees - usual, 0)
    found: Mask = rows.sums(excess[place] <= 0) == 0

    # An ordinary row may join two such literals by chance. So a literal's only row goes first.
    suspects = Rows(ints(place), rows.starts).take(chosen := np.flatnonzero(found))
    rivals = np.bincount(suspects.items, minlength=len(excess)) - excess
    if (rivals > 0).any() and len(suspects.items) <= MOST_LITERALS:
        order = np.argsort(np.minimum.reduceat(rivals[suspects.items], suspects.starts[:-1]), kind="stable")
        left = excess.tolist()
        for row, places in zip(chosen[order].tolist(), suspects.take(order), strict=True):
            found[row] = all(left[at] > 0 for at in places)
            for at in places * bool(found[row]):
                left[at] -= 1
    return found


def surplus_between(lines: Lines, pairs: Rows) -> Mask:
    """Those of these binary clauses that are more than their two lines usually have between them."""
    peers = 2 * np.repeat(lines.home, 2) + 1
    peers[lines.cells.items] -= 1
    return surplus(pairs, peers, peers[pairs.items.reshape(-1, 2)[:, ::-1].ravel()])
