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
    is_vouched: bool = False
    """Whether the proposer has such evidence that all are worth their work."""

    def block(self, index: int) -> Block:
        rows = self.members[self.starts[index] : self.starts[index] + self.sizes[index]]
        return Block(rows, self.ranks, int(self.least[index]))

    def by_kind(self) -> Iterator[Longs]:
        """Those kinds first that repeat, as a symmetric problem's constraints do, and cover most rows."""
        order = np.flatnonzero(self.sizes > 1)
        order = order[np.argsort(self.kinds[order], kind="stable")]
        starts = np.flatnonzero(np.diff(self.kinds[order], prepend=-1, append=-1))
        repeats = np.diff(starts)
        covered = repeats * self.sizes[order[starts[:-1]]]
        for kind in np.lexsort((repeats, -covered, repeats == 1)).tolist():
            yield order[starts[kind] : starts[kind + 1]]


def may_go(view: View) -> Mask:
    """The variables that may be an encoder's own: they are in clauses alone, and nothing else needs them."""
    eligible = ~view.protected & (np.diff(view.occurrences.starts[::2]) > 0)
    eligible[view.rows.take(np.flatnonzero(view.bounds != 1)).items >> 1] = False
    return eligible if view.problem is None else eligible & ~view.problem


def disjoint(parts: Rows, own: Mask, inputs: Longs | int = 0) -> Blocks:
    """Blocks with these rows, of which none lies within another."""
    sizes, ones = parts.lengths.astype(np.int64), np.ones(len(parts), np.int64)
    return Blocks(parts.items, parts.starts[:-1], sizes, sizes << 32 | inputs, ints(own), ones)


def connected_by(view: View, own: Mask) -> Blocks:
    """The blocks that these `own` variables hold together."""
    rows, uses = view.rows, view.occurrences
    members, ends, inputs, hashes = components(rows.items, rows.starts, uses.items, uses.starts, own)
    view.budget.spend(3 * NUMPY_STEP + len(own) + 12 * len(members))
    # Parts that read the same literals, like the bits of a binary code, mean something only together.
    order = np.flatnonzero(inputs <= tuning.MOST_INPUTS)
    order = order[np.argsort(hashes[order], kind="stable")]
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
    members, starts, sizes, own, least = closed_parts(
        occurrences.items, occurrences.starts, len(view.rows), variables, numbers
    )
    return Blocks(members, starts, sizes, sizes << 32 | own, ranks, least)


def joined(sets: Rows, size: int, spend: Spend) -> Rows:
    """For each family of these sets that overlap, its members. Their elements are below `size`."""
    evens = ints(2 * sets.items)
    owners, firsts = transpose(evens, sets.starts, 2 * size, spend)
    members, ends, _, _ = components(evens, sets.starts, owners, firsts, np.ones(size, np.bool_))
    return Rows(members, np.append(0, ends))
