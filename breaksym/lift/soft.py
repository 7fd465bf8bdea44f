"""Soft clauses as rows of a view.

A soft clause is an opaque row, of one kind for each total weight of its copies. So symmetries keep the cost
of a model, the leader of an optimal model is optimal, and no rule touches a variable of a soft clause but by
a symmetry. Tautologies, empty clauses and those of total weight 0 cost every model the same, and are dropped.

If solvers differ on which weights mean hard, a kind also counts the copies that are hard under each reading.
"""

from __future__ import annotations

import math

import numpy as np

from breaksym.core._rows import normalise
from breaksym.core.arrays import Ints, Longs, Mask, Rows, ints
from breaksym.core.budget import Spend
from breaksym.core.formula import HARD, PLAIN_WEIGHTS, Weights


def soft_rows(clauses: Rows, soft: Mask, weights: Weights, literals: int, spend: Spend) -> tuple[Rows, Ints]:
    """The distinct `soft` ones of the `clauses`, and for each a kind from 0 up."""
    homes = np.empty(len(clauses), np.int32)
    items, starts, _ = normalise(
        clauses.items, clauses.starts, ints(soft), np.zeros(literals, np.int8), spend, homes
    )
    rows = Rows(items, starts)
    readings = [_whole_numbers(weights)]
    if weights.doubtful:
        top = weights.top
        readings += [
            weights.between(*ends).astype(np.int64) for ends in [(top, top), (top, HARD), (-HARD, -top)]
        ]
    totals = [part for values in readings for part in _totals(values, homes, len(rows))]
    kinds: Longs = np.zeros(len(rows), np.int64)
    matters = np.zeros(len(rows), np.bool_)
    for total in totals:
        matters |= total != 0
        kinds = _ranks(kinds * len(rows) + _ranks(total))
    matters &= rows.lengths > 0
    if not matters.all():
        rows, kinds = rows.take(np.flatnonzero(matters)), kinds[matters]
    return rows, ints(kinds)


def _whole_numbers(weights: Weights) -> Longs:
    """The weights times their common denominator: as Python's integers, if they are too large for NumPy's."""
    codes = weights.codes
    ratios = [(0, 1) if weight == HARD else weight.as_integer_ratio() for weight in weights.others]
    if not any(numerator for numerator, _ in ratios):
        return np.maximum(codes, 0) if ratios else codes
    scale = math.lcm(*(denominator for _, denominator in ratios))
    others = [
        0 if weight == weights.top and not weights.doubtful else numerator * (scale // denominator)
        for weight, (numerator, denominator) in zip(weights.others, ratios, strict=True)
    ]
    fits = max(scale * max(1, int(codes.max())), *map(abs, others)) < PLAIN_WEIGHTS
    table = np.array(others[::-1], np.int64 if fits else object)
    values: Longs = codes.astype(table.dtype)
    values *= scale
    values[codes < 0] = table[codes[codes < 0]]
    return values


def _totals(values: Longs, homes: Ints, count: int) -> list[Longs]:
    """For each home the sum of its values: in two halves, if one number could overflow."""

    def sums(terms: Longs) -> Longs:
        totals = np.zeros(count + 1, terms.dtype)  # the last is for the clauses without a home
        np.add.at(totals, homes, terms)
        return totals[:-1]

    if values.dtype == object or max(int(values.max()), -int(values.min())) * len(values) < PLAIN_WEIGHTS:
        return [sums(values)]
    high, low = sums(values >> 32), sums(values & 0xFFFFFFFF)
    return [high + (low >> 32), low & 0xFFFFFFFF]


def _ranks(values: Longs) -> Longs:
    """Small numbers from 0 up that are equal where the values are."""
    if len(values) and values.dtype != object and 0 <= values.min() <= values.max() < len(values):
        return values
    return np.unique(values, return_inverse=True)[1]
