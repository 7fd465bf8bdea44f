"""Which rows are exceptions. This is all a guess, since a formula may be weakened by any of its rows.

The *skeleton* starts with the long rows that are many, and colours the literals. Rows are of one *kind* if
they have the same bound and colours. From the longest rows to the units, a kind joins the skeleton if it is
*regular*, so that it treats the literals of a colour alike, or if it has so many rows that it must be part
of the problem, as the edges of a graph are. Any other kind is made of exceptions.
"""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Floats, Hashes, Ints, Longs, Mask, Rows, Signs, among, ints, offsets
from breaksym.core.budget import NUMPY_STEP
from breaksym.core.view import View
from breaksym.detect._graph import recolour
from breaksym.lift.anchored import anchors
from breaksym.near.lines import MOST_LITERALS, SHORTEST, families, surplus, surplus_between

_PASSES = 3
_MINOR = 0.1
"""Of the long rows' literals. A length with fewer may be that of an exception."""
_FEW, _ALWAYS_FEW, _NEVER_FEW = 0.03, 200, 0.2
"""The share of all rows' literals that exceptions may have, how many besides, and the share in all."""
_MOST_LOAD, _MOST_UNITS, _HEAVY_LOAD = 2.0, 0.5, 0.9
"""How many exceptions of a kind a literal may be in on average: any, units, and those that are not heavy."""
_RARE = 3
"""A weighted constraint or a function may be an exception if no more have its bound or are the same."""
_CROWDED = 0.4
"""Of a line's variables."""
_ALIKE_ON_THE_WAY, _ALIKE_AT_LAST = 0.25, 0.55
"""With fewer literals alike, there is no symmetry to spoil. The first few rows may mislead."""


class Weight(IntEnum):
    """How likely it is that the answer rests on a row."""

    SCATTERED = 0
    """Such as a day off."""
    CROWDED = 1
    """One of many on the same object, such as the days of a leave, or a bound tighter than its like."""
    HEAVY = 2
    """One of a kind that nearly every object has."""
    SKELETON = 3


class Exceptions(NamedTuple):
    weights: Signs
    """For each row."""
    usual: Ints
    """For each row, the bound that its like have if that is less than its own, and otherwise 0."""


def find_exceptions(view: View) -> Exceptions | None:
    """None if there is no symmetry that any could spoil."""
    lengths, anchor = view.rows.lengths, anchors(view)
    is_plain = (view.bounds > 0) | view.is_soft
    is_long = is_plain & (lengths > SHORTEST)
    masses = np.bincount(lengths * is_long, lengths * is_long)[lengths * is_long]
    is_major = is_long & (masses >= _MINOR * lengths[is_long].sum())
    heads = np.flatnonzero((anchor >= 0) & (lengths == 1))
    rare = anchor[heads[np.bincount(-view.bounds[heads])[-view.bounds[heads]] <= _RARE]]
    is_rare = among(anchor, rare)
    skeleton = _Skeleton(view, (~is_plain & ~is_rare) | is_major)
    for level in is_long | is_rare, *((lengths == length) & ~is_rare for length in (3, 2, 1)):
        if skeleton.alike < _ALIKE_ON_THE_WAY:
            return None
        skeleton.admit(np.flatnonzero(level & ~skeleton.rows), anchor)
    # With finer colours, some no longer spoil anything.
    loads = skeleton.admit(rest := np.flatnonzero(~skeleton.rows), anchor)
    if skeleton.alike < _ALIKE_AT_LAST:
        return None
    weights = np.full(len(lengths), Weight.SKELETON, np.int8)
    weights[rest] = np.where(loads < _HEAVY_LOAD, _are_crowded(view, skeleton.rows, rest), Weight.HEAVY)
    weights[is_rare] = Weight.CROWDED
    weights[skeleton.rows] = np.where(skeleton.usual, Weight.CROWDED, Weight.SKELETON)[skeleton.rows]
    return Exceptions(weights, skeleton.usual)


def most_literals(view: View) -> float:
    """Of the exceptions that are no units."""
    return min(_ALWAYS_FEW + _FEW * len(view.rows.items), _NEVER_FEW * len(view.rows.items), MOST_LITERALS)


def lone_units(view: View) -> Mask:
    """The units on literals whose like mostly have none. It looks no further, so encodings do no harm."""
    is_unit: Mask = (view.rows.lengths == 1) & (view.bounds == 1)
    others, units = view.taking(np.flatnonzero(~is_unit)), view.rows.items[view.rows.starts[:-1][is_unit]]
    colours = _numbered(_recoloured(others, np.zeros(view.literals, np.uint64), 1))
    shares = np.bincount(colours[units], minlength=colours.max() + 1) / np.bincount(colours)
    is_unit[is_unit] = shares[colours[units]] < _MOST_UNITS
    return is_unit


class _Skeleton:
    def __init__(self, view: View, rows: Mask) -> None:
        self._view, self.rows = view, rows
        self._hashes: Hashes = np.where(
            np.repeat(view.frozen, 2), np.arange(view.literals) << 32, view.visible - 2
        ).astype(np.uint64)
        self._is_known = np.zeros(view.literals, np.bool_)
        self.usual = np.zeros(len(rows), np.int32)
        self._refine(np.minimum(view.bounds, 1))
        if self.alike >= _ALIKE_ON_THE_WAY and view.bounds[rows].max(initial=0) > 1:
            self._find_usual_bounds(np.flatnonzero(rows & (view.bounds > 0)))
            self._refine()

    @property
    def alike(self) -> float:
        """The share of its literals that have two others of their colour."""
        is_alike = np.bincount(self._colours)[self._colours[self._is_known]] > 2
        return float(is_alike.mean()) if len(is_alike) else 1.0

    def admit(self, wanted: Longs, anchor: Ints) -> Floats:
        """Take in those of these rows that are no exceptions. Returns the load of each one's kind."""
        if not len(wanted):
            return np.zeros(0)
        rows = self._view.rows.take(wanted)
        kinds = self._kinds(rows, self._view.bounds[wanted])
        is_regular, loads = self._judge(rows, kinds)
        doubtful = np.flatnonzero(~is_regular & (anchor[wanted] < 0) & (rows.lengths > 1))
        if len(doubtful):
            some = rows.take(doubtful)
            kinds[doubtful] = kinds.max() + 1 + self._subkinds(some, kinds[doubtful])
            is_regular, loads = self._judge(rows, _numbered(kinds))
        is_major = np.bincount(kinds, rows.lengths)[kinds] > most_literals(self._view)
        fits = is_regular | np.where(rows.lengths > 1, is_major | (loads >= _MOST_LOAD), loads >= _MOST_UNITS)
        fits &= ~among(anchor[wanted], anchor[wanted][~fits & (anchor[wanted] >= 0)])
        if fits.any():
            self.rows[wanted[fits]] = True
            self._refine()
        return loads

    def _refine(self, bounds: Ints | None = None) -> None:
        view, rows = self._view, np.flatnonzero(self.rows)
        bounds = np.where(self.usual, self.usual, view.bounds) if bounds is None else bounds
        part = View(view.rows.take(rows), bounds[rows], view.names, view.frozen, view.budget)
        self._hashes = _recoloured(part, self._hashes, _PASSES)
        self._colours = _numbered(self._hashes)
        self._is_known[part.rows.items] = self._is_known[part.rows.items ^ 1] = True

    def _kinds(self, rows: Rows, bounds: Ints) -> Ints:
        self._view.budget.spend(2 * NUMPY_STEP + 20 * len(rows.items))
        return _numbered(rows.sums(self._hashes[rows.items].view(np.int64)) + bounds)

    def _find_usual_bounds(self, wanted: Longs) -> None:
        """A row is compared with those that differ only in their bound, if those are more and parallel."""
        rows, bounds = self._view.rows.take(wanted), self._view.bounds[wanted]
        alike, kinds = self._kinds(rows, np.zeros_like(bounds)), self._kinds(rows, bounds)
        counts, commonest = np.bincount(kinds)[kinds], np.zeros_like(bounds)
        by_count = np.lexsort((-bounds, counts))
        commonest[alike[by_count]] = by_count
        usual, is_rarer = bounds[commonest[alike]], 3 * counts <= 2 * counts[commonest[alike]]
        keys = alike[rows.owners].astype(np.int64) << 32 | rows.items
        crosses = rows.sums(among(keys, keys[(bounds == usual)[rows.owners]])) > 0
        self.usual[wanted] = usual * ((bounds > usual) & is_rarer & ~crosses)

    def _judge(self, rows: Rows, kinds: Ints) -> tuple[Mask, Floats]:
        """For each row, whether its kind is regular, and its *load*: its rows for each literal."""
        self._view.budget.spend(2 * NUMPY_STEP + 40 * len(rows.items))
        keys = (kinds[rows.owners].astype(np.int64) << 32 | rows.items)[self._is_known[rows.items]]
        keys, degrees = np.unique(keys, return_counts=True)
        colours = self._colours[keys & 0xFFFFFFFF]
        group = _numbered(keys >> 32 << 32 | colours)
        means = np.bincount(group, degrees)[group] / np.bincount(self._colours)[colours]
        loads = np.full(len(kinds), np.inf)
        np.minimum.at(loads, keys >> 32, means)
        return np.bincount(keys >> 32, degrees != means, len(kinds))[kinds] == 0, loads[kinds]

    def _subkinds(self, rows: Rows, kinds: Ints) -> Ints:
        """Exceptions may hide in a large kind, as two cells that exclude each other do among at-most-ones."""
        self._view.budget.spend(4 * NUMPY_STEP + 100 * len(rows.items))
        marks, pairs = np.zeros(len(rows), np.int32), np.flatnonzero(rows.lengths == 2)
        if len(pairs) and (lines := next(families(self._view), None)):
            homes = lines.home[rows.take(pairs).items >> 1]
            marks[pairs] = np.where(
                homes[::2] == homes[1::2], 1, 2 * surplus_between(lines, rows.take(pairs))
            )
        kinds = _numbered(3 * kinds + marks)
        return 2 * kinds + surplus(rows, self._colours, kinds[rows.owners])


def _are_crowded(view: View, skeleton: Mask, wanted: Longs) -> Mask:
    """Whether exceptions touch much of a long row of one of its variables, or of its binary clauses."""
    is_readable, variables = skeleton & (view.bounds > 0), len(view.names)
    long = view.rows.take(np.flatnonzero(is_readable & (view.rows.lengths >= SHORTEST)))
    pairs = view.rows.take(np.flatnonzero(is_readable & (view.rows.lengths == 2))).items >> 1
    partners = pairs[np.argsort(pairs, kind="stable") ^ 1]
    around = Rows(partners, offsets(np.bincount(pairs, minlength=variables)))
    sets = Rows.join([around, Rows(long.items >> 1, long.starts)])
    rows, found = view.rows.take(wanted), np.zeros(len(wanted), np.bool_)
    for is_alike in rows.lengths == 1, rows.lengths > 1:
        view.budget.spend(NUMPY_STEP + 8 * len(sets.items))
        touched = np.bincount(rows.items[is_alike[rows.owners]] >> 1, minlength=variables) > 0
        is_full = sets.sums(touched[sets.items]) >= np.maximum(SHORTEST, _CROWDED * sets.lengths)
        inside = is_full[:variables].copy()
        inside[long.items[is_full[variables + long.owners]] >> 1] = True
        found |= is_alike & (rows.sums(inside[rows.items >> 1]) > 0)
    return found


def _recoloured(view: View, hashes: Hashes, passes: int) -> Hashes:
    for _ in range(passes):
        hashes = recolour(view.rows.items, view.rows.starts, view.bounds, hashes, view.budget.spend)
    return hashes


def _numbered(values: Hashes | Longs | Ints) -> Ints:
    """Small numbers that are equal where the values are."""
    return ints(np.unique(values, return_inverse=True)[1])
