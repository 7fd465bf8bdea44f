"""Long clauses that were cut into short ones, joined again.

A *link* is a variable with one row for each sign. Where links connect rows into a tree, any one row that is
satisfied by another literal lets them satisfy all the others, and without such a row one stays false. So with
the links quantified out, the rows say what the clause of their other literals says.
"""

from __future__ import annotations

import numpy as np

from breaksym.core.arrays import Ints, Mask, Rows, ints
from breaksym.core.view import View
from breaksym.lift.recover._survey import blocks


def join_clauses(view: View) -> tuple[Ints, Mask, Rows] | None:
    """The rows that stay, the links that go, and the joined clauses. None unless most variables go."""
    rows, uses = view.rows, view.occurrences.lengths.reshape(-1, 2)
    enough = max(1, np.count_nonzero(uses.any(axis=1)) / 2)
    links = (uses == 1).all(axis=1) & ~view.protected
    if view.problem is not None:
        links &= ~view.problem
    if links.sum() < enough:
        return None
    view.budget.spend(8 * len(rows.items))
    links[rows.take(np.flatnonzero(view.bounds != 1)).items >> 1] = False
    parts = Rows(*blocks(rows.items, rows.starts, links))
    ends = parts.sums(rows.sums(links[rows.items >> 1])[parts.items])
    trees = parts.take(np.flatnonzero(ends == 2 * (parts.lengths - 1)))
    pieces = rows.take(trees.items)
    is_link = links[pieces.items >> 1]
    gone = np.zeros_like(links)
    gone[pieces.items[is_link] >> 1] = True
    if gone.sum() < enough:
        return None
    stays = np.ones(len(rows), np.bool_)
    stays[trees.items] = False
    return ints(np.flatnonzero(stays)), gone, Rows(pieces.items, pieces.starts[trees.starts]).keep(~is_link)
