"""Linear constraints as rows of a view. Every step keeps the constraint's models.

A constraint is brought into the form "the weights of the true literals add up to at least the bound", with
positive weights on distinct variables, none above the bound and with no common divisor. An equation is two
such constraints. If the weights are then all equal, it is an at-least row.

Otherwise it takes several opaque rows, which a hidden *anchor* ties together: one for the literals of each
weight, and one that holds only the anchor and stands for the bound. Only anchors are in rows of that last
kind, so a symmetry maps anchors to anchors, and with each its rows: it maps the constraint to one with the
same weights and bound. Equal constraints share their anchor, or exchanging them would count as a symmetry.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Ints, Mask, Rows, ints
from breaksym.core.budget import Spend
from breaksym.core.integers import LARGE, Integers
from breaksym.core.natives import Natives, Relation
from breaksym.core.view import View
from breaksym.lift._linear import anchor, normal_forms


class Weighted(NamedTuple):
    """Constraints in normal form whose weights differ. Equal numbers have equal codes."""

    rows: Rows
    weights: Integers
    bounds: Integers


def linear_rows(natives: Natives, rows: Rows, variables: int, spend: Spend) -> tuple[Rows, Ints, Weighted]:
    """The at-least rows, their bounds, and the rest. `rows` are the literals in the view's numbering."""
    weights, relations, bounds = natives.weights, natives.relations, natives.bounds
    heavy = _may_overflow(natives) & (relations != Relation.ODD)
    even, (items, starts, new_weights, new_bounds) = normal_forms(
        rows.items, rows.starts, weights.codes, relations * ~heavy, bounds.codes, variables, spend
    )
    light = Weighted(Rows(items, starts), Integers(new_weights), Integers(new_bounds))
    if not heavy.any():
        return Rows(*even[:2]), even[2], light

    # The same again for the others, on Python's integers.
    chosen = np.flatnonzero(heavy)
    some, exact = rows.take(chosen), weights.exact(rows.places(chosen))
    more, (items, starts, large_weights, large_bounds) = normal_forms(
        some.items, some.starts, exact, relations[chosen], bounds.exact(chosen), variables, spend
    )
    weighted = Weighted(
        Rows.join([light.rows, Rows(items, starts)]),
        Integers.join([light.weights, Integers.of(large_weights.tolist())]),
        Integers.join([light.bounds, Integers.of(large_bounds.tolist())]),
    )
    return Rows.join([Rows(*even[:2]), Rows(*more[:2])]), np.concatenate([even[2], more[2]]), weighted


def _may_overflow(natives: Natives) -> Mask:
    weights, rows = natives.weights.codes, natives.rows
    sizes = np.abs(natives.bounds.codes).astype(float)
    heaviest = max(int(weights.max(initial=0)), -int(weights.min(initial=0)))
    if heaviest * int(rows.lengths.max()) >= LARGE // 4:
        sizes += np.bincount(rows.owners, np.abs(weights), len(rows))
    return sizes >= LARGE // 2


def with_weighted(view: View, weighted: Weighted) -> View:
    """`view` with the opaque rows of these constraints, their anchors, and what their kinds mean."""
    if not len(weighted.rows):
        return view
    (weights, weight_kinds), (bounds, bound_kinds) = _kinds(weighted.weights), _kinds(weighted.bounds)
    rows, bound_kinds = weighted.rows, bound_kinds + len(weights.codes)
    items, starts, kinds, anchors = anchor(
        rows.items, rows.starts, weight_kinds, bound_kinds, len(view.names), view.budget.spend
    )
    return replace(
        view.with_opaque(Rows(items, starts), kinds),
        names=np.pad(view.names, (0, anchors)),
        frozen=np.pad(view.frozen, (0, anchors)),
        meanings=_Meanings(view.next_opaque, weights, bounds),
    )


def _kinds(numbers: Integers) -> tuple[Integers, Ints]:
    """The distinct ones of these positive numbers, and for each number its place among them."""
    codes = numbers.codes
    if (largest := int(codes.max())) > len(codes):
        values, places = np.unique(codes, return_inverse=True)
        return Integers(values, numbers.large), ints(places)
    used = np.zeros(largest + 1, np.bool_)
    used[codes] = True
    return Integers(np.flatnonzero(used)), ints(np.cumsum(used) - 1)[codes]


class _Meanings(Mapping[int, Hashable]):
    """There may be a kind for every term, so each is made only when it is asked for."""

    def __init__(self, first: int, weights: Integers, bounds: Integers) -> None:
        """The opaque bounds run down from `first`: one for each weight, and then one for each bound."""
        self.first, self.weights, self.bounds = first, weights, bounds

    def __getitem__(self, opaque: int) -> Hashable:
        kind, weights = self.first - opaque, len(self.weights.codes)
        if not 0 <= kind < len(self):
            raise KeyError(opaque)
        return ("weight", self.weights[kind]) if kind < weights else ("bound", self.bounds[kind - weights])

    def __iter__(self) -> Iterator[int]:
        return iter(range(self.first, self.first - len(self), -1))

    def __len__(self) -> int:
        return len(self.weights.codes) + len(self.bounds.codes)
