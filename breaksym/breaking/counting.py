"""Counting: a refutation by averages, of the kind that no amount of breaking makes easy for a solver.

Sort the literals into classes, so that the negations of a class are a class. In a model, each class has some
*share* of true literals, and its negations have the rest. Add up any rows, and raise each literal's
coefficient to the largest in its class: that gives a bound on a sum of shares. We narrow each share's range
by such bounds, in exact fractions. If a range becomes empty, there is no model.

Where binary clauses let no two literals of a row be true, the row "all but one are false" is added up too.

This holds for any classes and any rows. It is strong where the literals of a class are alike, and so are the
rows that are added up.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from breaksym.core.arrays import Ints, Longs, Rows, ints
from breaksym.core.budget import NUMPY_STEP, PYTHON_STEP
from breaksym.core.view import View

_MOST_KINDS = 300
_PASSES = 4


def too_few(view: View, labels: Ints) -> bool:
    """Whether counting refutes the view. `labels` are equal for literals that are alike."""
    if view.bounds.max(initial=0) <= 1:
        return False  # a share of one half satisfies every clause but a unit
    from fractions import Fraction  # slow to import, and most runs never get here

    pairs = (labels.astype(np.int64) << 32) + labels[np.arange(view.literals) ^ 1]
    _, members, class_of = np.unique(pairs, return_index=True, return_inverse=True)
    opposite = class_of[members ^ 1].tolist()
    most: dict[int, Fraction] = {}
    sums = list(_sums(view, ints(class_of)))
    for _ in range(_PASSES):
        for weights, bound in sums:
            view.budget.spend(20 * PYTHON_STEP * len(weights))
            slack = sum(weight * most.get(name, 1) for name, weight in weights.items()) - Fraction(bound)
            if slack < 0:
                return True
            for name, weight in weights.items():
                least = most.get(name, 1) - slack / weight
                most[opposite[name]] = min(most.get(opposite[name], Fraction(1)), 1 - least)
    return False


def _sums(view: View, class_of: Ints) -> Iterator[tuple[dict[int, int], int]]:
    """For each kind of row, the weight of each class's share and the bound."""
    view.budget.spend(4 * len(view.rows.items))
    rows, sizes = view.rows, np.bincount(class_of)
    marks = rows.sums((class_of[rows.items] + 1).astype(np.int64) ** 3 % 2**31) << 8 ^ view.bounds
    readable = np.flatnonzero(view.bounds > 0)
    order = readable[np.argsort(marks[readable], kind="stable")]
    starts = np.flatnonzero(np.diff(marks[order], prepend=-1, append=-1))
    if len(starts) > _MOST_KINDS:
        return
    pairs = rows.take(np.flatnonzero((rows.lengths == 2) & (view.bounds == 1))).items
    codes = np.sort(_coded(pairs[::2], pairs[1::2]))
    for kind in np.split(order, starts[1:-1]):
        view.budget.spend(NUMPY_STEP)
        alike = rows.take(kind)
        yield _weights(alike.items, class_of, sizes), int(view.bounds[kind].sum(dtype=np.int64))
        if _are_exclusive(alike, codes):
            yield _weights(alike.items ^ 1, class_of, sizes), len(alike.items) - len(alike)


def _weights(items: Ints, class_of: Ints, sizes: Longs) -> dict[int, int]:
    literals, coefficients = np.unique(items, return_counts=True)
    names, by_weight = class_of[literals], np.argsort(coefficients)
    # Of equal keys, the last one stays.
    return dict(
        zip(names[by_weight].tolist(), (coefficients * sizes[names])[by_weight].tolist(), strict=True)
    )


def _are_exclusive(rows: Rows, codes: Longs) -> bool:
    """Whether, for each two literals of each row, one of the binary clauses in `codes` forbids both."""
    length = len(rows[0])
    if length < 3 or (rows.lengths != length).any() or len(rows.items) * (length - 1) > 2 * len(codes):
        return False
    negations, (one, other) = rows.items.reshape(-1, length) ^ 1, np.triu_indices(length, 1)
    wanted = _coded(negations[:, one].ravel(), negations[:, other].ravel())
    return bool((codes[np.searchsorted(codes, wanted) % len(codes)] == wanted).all())


def _coded(smaller: Ints, larger: Ints) -> Longs:
    return smaller.astype(np.int64) << 32 | larger
