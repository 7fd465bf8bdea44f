"""Sets of variables that together stand for one integer, and the values that it can take.

Which variables belong together is a guess. Their values are not: they are all the assignments that satisfy
the constraints over these *bits* alone, so every model has one of them. That is the same for a ladder of
implications, an exactly-one and a binary number.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import islice

import numpy as np

from breaksym.core._rows import transpose
from breaksym.core.arrays import Ints, Longs, Mask, Rows, distinct, ints
from breaksym.core.budget import NUMPY_STEP, PYTHON_STEP, Spend
from breaksym.lift.recover import tuning
from breaksym.lift.recover._bdd import Diagrams
from breaksym.lift.recover._clues import together
from breaksym.lift.recover.blocks import joined
from breaksym.lift.recover.factors import Factors
from breaksym.lift.recover.function import FALSE, TRUE, Call

_FEW_BITS, _MOST_BITS = 4, 200
_MOST_VALUES = 64
"""Unless there are as many bits."""
_OFTEN = 3
"""Any two values of a choice meet in its at-least-one and its at-most-one."""
_FEW_CALLS = 0.03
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
    # With few recovered constraints over them, integers must be most of what a large formula has. With none,
    # direct ones do not count, since their bits show the symmetry of their values as it is.
    is_large = len(scopes) >= tuning.SMALL_FORMULA
    owner = _guess_owners(factors, scopes, bool(factors.calls) or not is_large, spend)
    owned = owner[np.flatnonzero(np.bincount(scopes.items))] >= 0
    is_plain = is_large and factors.calls < _FEW_CALLS * len(scopes)
    too_few = is_plain * (0.5 if factors.calls else 0.8) * len(owned)
    if owned.sum() <= too_few:
        return []
    spend(10 * len(scopes.items))
    home, neighbourhoods = _readers(scopes, owner)
    bits, domains = _by_owner(owner), _by_owner(home)
    known: dict[Hashable, Mask] = {}
    integers = []
    for index in np.flatnonzero(neighbourhoods).tolist():
        # A few Booleans that are read in one place only are that constraint's selectors or outputs.
        is_local = neighbourhoods[index] == 1 and len(bits[index]) <= _FEW_BITS
        if not is_local and len(bits[index]) < _MOST_BITS and not factors.hidden[bits[index]].any():
            spend(4 * PYTHON_STEP * (len(bits[index]) + 4 * len(domains[index])))
            calls = [factors.call(factor) for factor in domains[index]]
            values = _values(bits[index], calls, known, spend)
            if 2 < len(values) <= max(_MOST_VALUES, len(bits[index]) + 1):
                integers.append(Integer(bits[index], values, domains[index]))
    # Where values or variables are interchangeable, domains repeat. Chance gives all sizes.
    sizes = Counter(len(integer.values) for integer in integers)
    do_repeat = 2 * sum(count for _, count in sizes.most_common(2)) > len(integers)
    return integers if do_repeat and 2 * sum(len(integer.bits) for integer in integers) > too_few else []


def _guess_owners(factors: Factors, scopes: Rows, with_direct: bool, spend: Spend) -> Ints:
    """For each variable, a number for the integer that it may be a bit of, or -1."""
    exclusions, settled = _exclusions(factors, scopes, with_direct, spend)
    links = Rows.join([exclusions, _companions(scopes, ~settled, spend)])
    owner = np.full(len(settled), -1, np.int32)
    parts = joined(links, len(owner), spend)
    owner[links.take(parts.items).items] = np.repeat(parts.owners, links.lengths[parts.items])
    return owner


def _readers(scopes: Rows, owner: Ints) -> tuple[Ints, Longs]:
    """For each factor, the integer that has all its variables, or -1. For each integer, its *neighbourhoods*:
    the different sets of integers and Booleans that are read together with several of its bits."""
    axes = np.where(owner < 0, owner.max() + 1 + np.arange(len(owner)), owner)
    pairs, repeats = np.unique(scopes.owners.astype(np.int64) << 32 | axes[scopes.items], return_counts=True)
    rows, axes = pairs >> 32, pairs & 0xFFFFFFFF
    alone = (np.bincount(rows)[rows] == 1) & (axes <= owner.max())
    home = np.full(len(scopes), -1, np.int32)
    home[rows[alone]] = axes[alone]
    several = (repeats > 1) & ~alone
    if np.count_nonzero(np.bincount(rows[several | alone])) < _LEAST_SHARE * len(scopes):
        several[:] = False
    marks = np.bincount(rows, np.sqrt(axes + np.pi))[rows[several]]
    return home, np.bincount(
        np.unique(axes[several] + 1j * marks, return_counts=True)[0].real.astype(np.int64)
    )


def _exclusions(factors: Factors, scopes: Rows, with_direct: bool, spend: Spend) -> tuple[Rows, Mask]:
    """The at-most-ones and implications whose variables are mostly read together.

    Also the variables that are settled by that, as a choice's or a ladder's. A pair may be part of a number.
    """
    exclusive = factors.literals.take(np.flatnonzero(factors.is_exclusive & (scopes.lengths > 1)))
    signs = np.bincount(exclusive.items, minlength=2 * len(factors.fixed)).reshape(-1, 2)
    if not with_direct and 4 * signs.all(axis=1).sum() <= signs.any(axis=1).sum():
        return Rows.of([]), np.zeros_like(factors.fixed)  # a ladder has most of its bits in both signs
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
    settled[pairs[is_rung] >> 1] = settled[
        chosen.items[np.repeat(chosen.lengths > 2, chosen.lengths)] >> 1
    ] = True
    return Rows(chosen.items >> 1, chosen.starts), settled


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
        domain = reduce(diagrams.both, nodes, TRUE)
        models = _models(diagrams, domain, len(bits))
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
