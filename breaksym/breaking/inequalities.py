"""The linear inequalities that a view implies, for `counting.py` to add up.

Each readable row is one, and so is each weighted constraint. Two more kinds follow from the constraints, but
not from their sum. If a clause joins each two of some literals, all but one of those are true. And a
weighted constraint or a function needs some least number of its weightiest inputs.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Longs, Mask, Rows, ints
from breaksym.core.budget import PYTHON_STEP
from breaksym.core.view import View
from breaksym.lift.anchored import Applied, Sum, anchored

_HEAVIEST = 2**31
"""Of a sum's weights together, so that none of the integers in `counting.py` overflows."""


class Inequalities(NamedTuple):
    """The weights of each row's true literals add up to at least its bound."""

    rows: Rows
    weights: Longs
    bounds: Longs

    def take(self, chosen: Longs) -> Inequalities:
        return Inequalities(
            self.rows.take(chosen), self.weights[self.rows.places(chosen)], self.bounds[chosen]
        )


def inequalities(view: View) -> Inequalities:
    """If some are no clauses, only clauses that are mostly over their variables come with them."""
    sums = [each for constraint in anchored(view).values() for each in _implied(constraint, view)]
    counts = [view.rows.take(np.flatnonzero(view.bounds > 1)), Rows.of([each.literals for each in sums])]
    is_counted = np.bincount(Rows.join(counts).items >> 1, minlength=len(view.names)) > 0
    is_near = 2 * view.rows.sums(is_counted[view.rows.items >> 1] | ~is_counted.any()) >= view.rows.lengths
    is_pair = is_near & (view.bounds == 1) & (view.rows.lengths == 2)
    plain = view.taking(np.flatnonzero(is_near & (view.bounds > 0) & ~is_pair))
    cliques = Rows.of(list(_cliques(view, is_pair)))
    ones = np.ones(len(plain.rows.items) + len(cliques.items), np.int64)
    return Inequalities(
        Rows.join([plain.rows, cliques, counts[1]]),
        np.concatenate([ones, ints(weight for each in sums for weight in each.weights)]),
        np.concatenate([plain.bounds, cliques.lengths - 1, ints(each.bound for each in sums)]),
    )


def _cliques(view: View, is_pair: Mask) -> Iterator[list[int]]:
    """Sets of literals that cover all binary clauses, each grown for as long as it can be."""
    pairs = view.rows.take(np.flatnonzero(is_pair)).items
    view.budget.spend(60 * len(pairs))
    order = np.argsort(pairs, kind="stable")
    starts = np.flatnonzero(np.diff(pairs[order], prepend=-1, append=-1))
    partners = Rows(pairs[order ^ 1], starts)
    neighbours = dict(zip(pairs[order[starts[:-1]]].tolist(), map(set, partners), strict=True))
    covered: defaultdict[int, set[int]] = defaultdict(set)
    for literal, near in neighbours.items():
        while fresh := near - covered[literal]:
            view.budget.spend(4 * PYTHON_STEP + 20 * len(near))
            clique, candidates = [literal], near
            while candidates:
                view.budget.spend(4 * PYTHON_STEP + 40 * len(candidates))
                clique.append(min(candidates & fresh or candidates))
                candidates = candidates & neighbours[clique[-1]]
            for member in clique:
                covered[member].update(clique)
            yield clique


def _implied(constraint: Sum | Applied, view: View) -> Iterator[Sum]:
    if isinstance(constraint, Applied):
        (function, literals), output = constraint
        for group, fewest in () if output else zip(function.groups, function.fewest, strict=True):
            yield from _count(literals[group.start :], fewest)
        return
    weights, inputs, bound = constraint
    if sum(weights) < _HEAVIEST:
        yield constraint
    lighter = [0, *accumulate(weights)]
    for start, (before, weight) in enumerate(pairwise((0, *weights))):
        if before < weight:
            view.budget.spend(PYTHON_STEP * len(weights) // 4)
            totals = accumulate(reversed(weights[start:]), initial=lighter[start])
            yield from _count(inputs[start:], sum(total < bound for total in totals))


def _count(literals: list[int] | tuple[int, ...], fewest: int) -> list[Sum]:
    return [Sum((1,) * len(literals), tuple(literals), fewest)] * bool(fewest)
