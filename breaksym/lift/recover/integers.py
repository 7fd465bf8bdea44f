"""Sets of variables that together stand for one integer, and the values that it can take.

Which variables belong together is a guess. Their values are not: they are all the assignments that satisfy
the constraints over these *bits* alone, so every model has one of them. That is the same for a ladder of
implications, an exactly-one and a binary number.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, reduce
from itertools import islice
from typing import NamedTuple

import numpy as np

from breaksym.boolean._bdd import Diagrams
from breaksym.boolean.function import FALSE, TRUE, Function
from breaksym.core._rows import transpose
from breaksym.core.arrays import Ints, Mask, Rows, distinct, ints, offsets
from breaksym.core.budget import NUMPY_STEP, PYTHON_STEP, Budget, Spend
from breaksym.lift.recover import tuning
from breaksym.lift.recover._clues import together
from breaksym.lift.recover.blocks import joined
from breaksym.lift.recover.factors import Factors

_OFTEN = 3
"""Any two values of a choice meet in its at-least-one and its at-most-one."""


class Integer(NamedTuple):
    bits: list[int]
    values: Mask
    """A row for each value, which says what each bit is then."""
    domain: list[int]
    """The factors that the values stand in for."""


def may_have_integers(factors: Factors) -> bool:
    """If a formula is plain, a sample must show bits: many clauses read each, and mostly with one other."""
    if not _is_plain(factors):
        return True
    view = factors.view
    uses = Rows(view.occurrences.items, view.occurrences.starts[::2])
    used = np.flatnonzero(uses.lengths)
    sample = uses.take(used[:: 6 * len(used) // tuning.SAMPLE + 1])
    near = (view.rows.take(sample[at][:: len(sample[at]) // tuning.SAMPLE + 1]) for at in range(len(sample)))
    meetings = (np.sort(np.unique(rows.items >> 1, return_counts=True)[1]) for rows in near)
    return 3 * sum(len(n) > 1 and 3 * n[-2] >= n[-1] > 2 * _OFTEN for n in meetings) > 2 * len(sample)


def find_integers(factors: Factors) -> list[Integer]:
    budget, scopes = factors.view.budget, Rows(factors.literals.items >> 1, factors.literals.starts)
    budget.spend(4 * NUMPY_STEP + 3 * len(scopes.items))
    owner = _guess_owners(factors, scopes, budget.spend)
    # Where values or variables are interchangeable, domains repeat. Chance gives all sizes.
    sizes = np.bincount(owner[owner >= 0])
    share = tuning.PLAIN_BIT_SHARE if _is_plain(factors) else tuning.BIT_SHARE
    by_size = np.sort(np.bincount(sizes, sizes * (np.bincount(sizes)[sizes] > 1))[: tuning.MOST_BITS])
    if by_size[-2:].sum() <= share * np.count_nonzero(np.bincount(scopes.items)):
        return []
    budget.spend(10 * len(scopes.items))
    home, wanted = _readers(scopes, owner)
    # Where only a few are read as integers, those would differ from their like.
    wanted = wanted[2 * np.bincount(sizes[wanted])[sizes[wanted]] >= np.bincount(sizes)[sizes[wanted]]]
    if 4 * sizes[wanted].sum() < by_size[-2:].sum():
        return []
    if factors.keeps_values:
        is_call = np.arange(len(home)) >= len(home) - len(factors.calls)
        home[scopes.lengths <= 1 + is_call] = -1
    members, domains = _by_owner(owner, len(sizes), budget), _by_owner(home, len(sizes), budget)
    values_of, integers = cache(_values), []
    for bits, domain in zip(members.take(wanted), domains.take(wanted), strict=True):
        if len(bits) < tuning.MOST_BITS and factors.view.names[bits].all():
            budget.spend(4 * PYTHON_STEP * (len(bits) + 4 * len(domain)))
            level, calls = {bit: 2 * index for index, bit in enumerate(bits)}, map(factors.call, domain)
            local = [(function, tuple(level[x >> 1] + x % 2 for x in inputs)) for function, inputs in calls]
            if len(values := values_of(len(bits), tuple(local), budget)) > 2:
                integers.append(Integer(bits, values, domain))
    return integers


def _is_plain(factors: Factors) -> bool:
    """Whether it is large and has few calls. Then integers count only if they are most of what it has."""
    return len(factors.view.rows) >= max(tuning.SMALL_FORMULA, 7 * factors.beyond_rows)


def _guess_owners(factors: Factors, scopes: Rows, spend: Spend) -> Ints:
    """For each variable, a number for the integer that it may be a bit of, or -1."""
    exclusions, settled = _exclusions(factors, scopes, spend)
    links = Rows.join([exclusions, _companions(scopes, ~settled, spend)])
    owner = np.full(len(settled), -1, np.int32)
    parts = joined(links, len(owner), spend)
    owner[links.take(parts.items).items] = np.repeat(parts.owners, links.lengths[parts.items])
    return owner


def _readers(scopes: Rows, owner: Ints) -> tuple[Ints, Ints]:
    """For each factor, the integer that has all its variables, or -1. Also those that others read as such."""
    axes = np.where(owner < 0, owner.max() + 1 + np.arange(len(owner)), owner)
    pairs, repeats = np.unique(scopes.owners.astype(np.int64) << 32 | axes[scopes.items], return_counts=True)
    rows, axes = pairs >> 32, pairs & 0xFFFFFFFF
    alone = (np.bincount(rows)[rows] == 1) & (axes <= owner.max())
    home = np.full(len(scopes), -1, np.int32)
    home[rows[alone]] = axes[alone]
    return home, distinct(ints(axes[(repeats > 1) & ~alone]))


def _exclusions(factors: Factors, scopes: Rows, spend: Spend) -> tuple[Rows, Mask]:
    """The at-most-ones and implications whose variables are mostly read together.

    Also the variables that are settled by that, as a choice's or a ladder's. A pair may be part of a number.
    """
    exclusive = factors.literals.take(np.flatnonzero(factors.is_exclusive & (scopes.lengths > 1)))
    longer = scopes.take(np.flatnonzero(scopes.lengths > 2))
    uses = Rows(*transpose(longer.items, longer.starts, len(factors.fixed), spend))
    owners = exclusive.owners
    firsts = np.flatnonzero(np.diff(owners) == 0)
    pairs = np.column_stack([exclusive.items[firsts], exclusive.items[firsts + 1]])
    shared = together(uses.items, uses.starts, pairs.ravel() >> 1, spend)
    close = 3 * shared >= np.maximum(1, np.maximum(*uses.lengths[pairs.T >> 1]))
    present = np.zeros(2 * len(factors.fixed), np.bool_)
    present[pairs[close]] = True
    is_rung = close & np.logical_or(*present[pairs.T ^ 1])
    chosen = exclusive.take(distinct(owners[firsts[is_rung | (close & (shared >= _OFTEN))]]))
    settled = np.zeros(len(factors.fixed), np.bool_)
    settled[pairs[is_rung] >> 1] = True
    settled[chosen.take(np.flatnonzero(chosen.lengths > 2)).items >> 1] = True
    return Rows(chosen.items >> 1, chosen.starts), settled


def _companions(scopes: Rows, wanted: Mask, spend: Spend) -> Rows:
    """Pairs of `wanted` variables that are in the same constraints, short ones aside if they have longer."""
    spend(4 * len(scopes.items))
    lengths = np.repeat(scopes.lengths, scopes.lengths)
    longest = np.zeros(len(wanted), np.int64)
    np.maximum.at(longest, scopes.items, lengths)
    marks = np.sqrt(scopes.owners + np.pi) * (
        lengths > np.minimum(longest[scopes.items] // 2, tuning.LONGEST_CLAUSE)
    )
    sums = np.bincount(scopes.items, marks, len(wanted)) * wanted
    order = ints(np.argsort(sums, kind="stable"))
    same = np.flatnonzero((np.diff(sums[order]) == 0) & (sums[order][1:] > 0))
    return Rows(np.column_stack([order[same], order[same + 1]]).ravel(), np.arange(0, 2 * len(same) + 1, 2))


def _by_owner(owners: Ints, count: int, budget: Budget) -> Rows:
    return Rows(*transpose(owners[owners >= 0], offsets(ints(owners >= 0)), count, budget.spend))


def _values(bits: int, calls: tuple[tuple[Function, tuple[int, ...]], ...], budget: Budget) -> Mask:
    """The assignments that satisfy these calls on the levels. No row if they are too many for an integer."""
    most, diagrams, models = max(tuning.MOST_VALUES, bits + 1), Diagrams(budget.spend), []
    with budget.share(tuning.BRIEF_WORK + tuning.WORK_PER_ROW * bits * bits):
        nodes = (
            diagrams.composed(function.library.diagrams, function.node, list(map(diagrams.literal, literals)))
            for function, literals in calls
        )
        models = list(islice(_models(diagrams, reduce(diagrams.both, nodes, TRUE), bits), most + 1))
    return np.array(models * (len(models) <= most), np.bool_)


def _models(diagrams: Diagrams, node: int, levels: int) -> Iterator[list[int]]:
    stack: list[tuple[int, list[int]]] = [(node, [])]
    while stack:
        diagrams.spend(2 * PYTHON_STEP)
        node, above = stack.pop()
        if node != FALSE and len(above) == levels:
            yield above
        elif node != FALSE:
            true = 2 * (levels - len(above) - 1)
            stack += [(diagrams.given(node, [true + 1 - value]), [value, *above]) for value in (1, 0)]
