"""Blocks: sets of clauses that may be one encoded constraint, with the variables that may be their own."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from breaksym.core._rows import transpose
from breaksym.core.arrays import Ints, Longs, Mask, Rows, ints
from breaksym.core.budget import NUMPY_STEP, Spend
from breaksym.core.view import View
from breaksym.lift.recover import tuning
from breaksym.lift.recover._blocks import closed_parts, components


class Block(NamedTuple):
    rows: Ints
    ranks: Ints
    least: int
    """The own variables are those of at least this rank."""


class Blocks(NamedTuple):
    """What a proposer proposes. Blocks may lie within each other."""

    members: Ints
    starts: Longs
    sizes: Longs
    """The rows of a block are so many `members` from its start."""
    kinds: Longs
    """Equal for blocks that look alike, and so tend to stand or fall together."""
    ranks: Ints
    least: Longs
    is_inner: Mask
    """Whether a block is likely to be a part of another."""
    is_vouched: bool = False
    """Whether the proposer has such evidence that all are worth their work."""

    def by_kind(self, all_rows: int) -> Iterator[Kind]:
        """Those kinds first that repeat, as a symmetric problem's constraints do, and cover most rows.

        Likely parts come last, unless they repeat and cover about as much as anything.
        """
        order = np.flatnonzero(self.sizes > 1)
        order = order[np.argsort(self.kinds[order], kind="stable")]
        starts = np.flatnonzero(np.diff(self.kinds[order], prepend=-1, append=-1))
        repeats, sizes = np.diff(starts), self.sizes[order[starts[:-1]]]
        covered = repeats * sizes
        is_minor = (repeats < 3) | (2 * covered < covered.max(initial=0, where=repeats > 1))
        is_part = is_minor & np.logical_and.reduceat(self.is_inner[order], starts[:-1])
        for at in np.lexsort((repeats, -covered, repeats == 1, is_part)).tolist():
            places, size = order[starts[at] : starts[at + 1]], int(sizes[at])
            yield Kind(self, places, size, len(places), len(places) * size / all_rows, self.is_vouched)


class Kind(NamedTuple):
    """The blocks at these `places` of a proposal, which have `size` rows each."""

    proposal: Blocks
    places: Longs
    size: int
    repeats: int
    share: float
    """Of the view's rows."""
    is_vouched: bool

    @property
    def is_major(self) -> bool:
        return self.repeats > 1 and self.share >= tuning.MAJOR_SHARE

    @property
    def first_rows(self) -> Ints:
        return self.proposal.members[self.proposal.starts[self.places]]

    def blocks(self, wanted: Mask) -> Iterator[Block]:
        members, starts, _, _, ranks, least, *_ = self.proposal
        for place in self.places[wanted].tolist():
            yield Block(members[starts[place] : starts[place] + self.size], ranks, int(least[place]))


def may_go(view: View) -> Mask:
    """The variables that may be an encoder's own: they are in clauses alone, and nothing else needs them."""
    eligible = ~view.protected & (view.uses > 0)
    eligible[view.rows.take(np.flatnonzero(view.bounds != 1)).items >> 1] = False
    return eligible if view.problem is None else eligible & ~view.problem


def disjoint(parts: Rows, own: Mask, inputs: Longs | int = 0) -> Blocks:
    """Blocks with these rows, of which none lies within another."""
    sizes, ones = parts.lengths.astype(np.int64), np.ones(len(parts), np.int64)
    return Blocks(parts.items, parts.starts[:-1], sizes, sizes << 32 | inputs, ints(own), ones, ones == 0)


def connected_by(view: View, own: Mask) -> Blocks:
    """The blocks that these `own` variables hold together."""
    rows, uses = view.rows, view.occurrences
    members, ends, inputs, hashes = components(rows.items, rows.starts, uses.items, uses.starts, own)
    view.budget.spend(3 * NUMPY_STEP + len(own) + 12 * len(members))
    # Parts that read the same literals, like the bits of a binary code, mean something only together.
    order = np.argsort(hashes, kind="stable")
    firsts = np.flatnonzero(np.diff(hashes[order], prepend=-1))
    parts = Rows(members, np.append(0, ends)).take(order)
    merged = Rows(parts.items, parts.starts[np.append(firsts, len(order))])
    return disjoint(merged, own, inputs[order[firsts]])


def nested_in(view: View, variables: Ints, counted: Mask) -> Blocks:
    """The blocks that are written in one piece, if the later of these `variables` are the likelier to be own.

    Only the variables that are `counted` can leave a gap in a range of numbers.
    """
    occurrences, ranks = view.occurrences, np.full(len(view.names), -1, np.int32)
    ranks[variables] = np.arange(len(variables))
    numbers = ints(np.where(counted, np.cumsum(counted & (ranks >= 0)), -1))
    view.budget.spend(3 * NUMPY_STEP + 4 * len(view.rows.items))
    members, starts, sizes, own, least, is_inner = closed_parts(
        occurrences.items, occurrences.starts, len(view.rows), variables, numbers
    )
    return Blocks(members, starts, sizes, sizes << 32 | own, ranks, least, is_inner)


def joined(sets: Rows, size: int, spend: Spend) -> Rows:
    """For each family of these sets that overlap, its members. Their elements are below `size`."""
    evens = ints(2 * sets.items)
    owners, firsts = transpose(evens, sets.starts, 2 * size, spend)
    members, ends, _, _ = components(evens, sets.starts, owners, firsts, np.ones(size, np.bool_))
    return Rows(members, np.append(0, ends))
