"""Sets of variables that together stand for one integer, and the values that it can take.

Which variables belong together is a guess. Their values are proved: they are all the assignments that satisfy
the constraints over these *bits* alone, so every model has one of them. That is the same for a ladder of
implications, an exactly-one and a binary number.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import islice

import numpy as np

from breaksym.core._rows import transpose
from breaksym.core.arrays import Ints, Mask, Rows, distinct, ints
from breaksym.core.budget import NUMPY_STEP, PYTHON_STEP, Spend
from breaksym.lift.recover._bdd import Diagrams
from breaksym.lift.recover._survey import blocks, together
from breaksym.lift.recover.factors import Factors
from breaksym.lift.recover.function import FALSE, TRUE, Call

_MOST_BITS = 200
_MOST_VALUES = 64
"""Unless there are as many bits."""
_OFTEN = 3
"""Any two values of a choice meet in its at-least-one and its at-most-one."""
_LEAST_SHARE = 0.1
"""Of all constraints, this many must read integers. Any formula has a few bits that happen to go together."""


@dataclass(eq=False)
class Integer:
    bits: list[int]
    values: Mask
    """A row for each value, which says what each bit is then."""
    domain: list[int]
    """The factors that the values stand in for."""


def find_integers(factors: Factors, spend: Spend) -> list[Integer]:
    spend(4 * NUMPY_STEP + 3 * len(factors.literals.items))
    scopes = Rows(factors.literals.items >> 1, factors.literals.starts)
    variables = len(factors.fixed)
    exclusions = _exclusions(factors, scopes, spend)
    links = Rows.join(
        [exclusions, _companions(scopes, np.bincount(exclusions.items, minlength=variables) == 0, spend)]
    )
    if not len(links):
        return []
    parts = Rows(*blocks(2 * links.items, links.starts, np.ones(variables, np.bool_)))
    owner = np.full(variables, -1, np.int32)
    owner[links.take(parts.items).items] = np.repeat(parts.owners, links.lengths[parts.items])

    # An integer is worth its name if some constraint reads several of its bits together with something else.
    owners = np.sort(scopes.owners.astype(np.int64) << 32 | (owner[scopes.items] + 1))
    rows, owners = owners >> 32, ints(owners & 0xFFFFFFFF) - 1
    inside = (owners[scopes.starts[:-1]] == owners[scopes.starts[1:] - 1])[rows] & (owners >= 0)
    again = np.flatnonzero((np.diff(rows) == 0) & (np.diff(owners) == 0) & (owners[1:] >= 0) & ~inside[1:])
    if np.count_nonzero(np.bincount(rows[again])) + inside[scopes.starts[:-1]].sum() < _LEAST_SHARE * len(
        scopes
    ):
        return []
    bits, domains = _by_owner(owner), _by_owner(np.where(inside, owners, -1)[scopes.starts[:-1]])
    known: dict[Hashable, Mask] = {}
    integers = []
    for index in np.flatnonzero(np.bincount(owners[again])).tolist():
        if len(bits[index]) < _MOST_BITS and not factors.hidden[bits[index]].any():
            spend(4 * PYTHON_STEP * (len(bits[index]) + 4 * len(domains[index])))
            calls = [factors.call(factor) for factor in domains[index]]
            values = _values(bits[index], calls, known, spend)
            if 2 < len(values) <= max(_MOST_VALUES, len(bits[index]) + 1):
                integers.append(Integer(bits[index], values, domains[index]))
    return integers


def _exclusions(factors: Factors, scopes: Rows, spend: Spend) -> Rows:
    """The at-most-ones and implications whose variables are mostly read together: values, or a ladder."""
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
    close &= (shared >= _OFTEN) | np.logical_or(*present[pairs.T ^ 1])
    chosen = exclusive.take(distinct(owners[firsts[close]]))
    return Rows(chosen.items >> 1, chosen.starts)


def _companions(scopes: Rows, wanted: Mask, spend: Spend) -> Rows:
    """Pairs of `wanted` variables that are in the same constraints, their much shorter ones aside."""
    spend(4 * len(scopes.items))
    lengths = np.repeat(scopes.lengths, scopes.lengths)
    longest = np.zeros(len(wanted), np.int64)
    np.maximum.at(longest, scopes.items, lengths)
    marks = np.sqrt(scopes.owners + np.pi) * (2 * lengths > longest[scopes.items])
    sums = np.bincount(scopes.items, marks, len(wanted)) * wanted
    order = ints(np.argsort(sums, kind="stable"))
    same = np.flatnonzero((np.diff(sums[order]) == 0) & (sums[order][1:] > 0))
    return Rows(np.column_stack([order[same], order[same + 1]]).ravel(), np.arange(0, 2 * len(same) + 1, 2))


def _by_owner(owners: Ints) -> defaultdict[int, list[int]]:
    members = defaultdict(list)
    owned = np.flatnonzero(owners >= 0)
    for index, owner in zip(owned.tolist(), owners[owned].tolist(), strict=True):
        members[owner].append(index)
    return members


def _values(bits: list[int], calls: list[Call], known: dict[Hashable, Mask], spend: Spend) -> Mask:
    """The assignments that satisfy `calls`, up to one more than an integer may have."""
    level = {bit: 2 * index for index, bit in enumerate(bits)}
    local = [
        (function, tuple(level[part >> 1] + part % 2 for part in literals)) for function, literals in calls
    ]
    if (key := (len(bits), *local)) not in known:
        diagrams = Diagrams(spend)
        nodes = [
            diagrams.composed(function.library.diagrams, function.node, list(map(diagrams.literal, literals)))
            for function, literals in local
        ]
        models = _models(diagrams, reduce(diagrams.both, nodes, TRUE), len(bits))
        known[key] = np.array(list(islice(models, max(_MOST_VALUES, len(bits) + 1) + 1)), np.bool_)
    return known[key]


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
