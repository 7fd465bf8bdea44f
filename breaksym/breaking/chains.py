"""Lex-leader chains.

Read an assignment as a word: the values of the order's literals, true above false. Of the models that
symmetries map to each other, the one with the greatest word is the *leader*. For a symmetry g the leader is
no smaller than its image, so for each literal x of the order: if all earlier literals have the values of
their images, then g(x) implies x. With e for "equal so far" and e' for "equal here too", that is

    (-e x -g(x))    (-e x e')    (-e -g(x) e')

The leader satisfies every chain, with each e given its meaning, provided that all use the same order.
Literals that are known to be true in the leader may be used to shorten the clauses.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from breaksym.breaking.additions import Additions
from breaksym.core.arrays import Ints, Rows, Signs
from breaksym.core.budget import PYTHON_STEP, Budget
from breaksym.group.generators import Generators

Link = tuple[int, int]


def add_chains(
    generators: Generators, order: Ints, values: Signs, max_chain: int, additions: Additions, budget: Budget
) -> None:
    known = values.tolist()
    grow_evenly(
        (chain(links, known, additions) for links in all_links(generators, order, values, max_chain)), budget
    )


def all_links(generators: Generators, order: Ints, values: Signs, max_chain: int) -> Iterator[Iterator[Link]]:
    """For each generator, the literals that its chain compares, with their images."""
    literals, images = _comparisons(generators, order, values)
    for index in first_moved_first(generators, order):
        # At most every other comparison follows from the earlier ones.
        some = slice(2 * max_chain)
        pairs = zip(literals[index][some].tolist(), images[index][some].tolist(), strict=True)
        yield islice(_links(pairs), max_chain)


def grow_evenly(chains: Iterable[Iterator[bool]], budget: Budget) -> None:
    """Grow all chains a link at a time, so that a cap cuts off their ends, which exclude the least."""
    while chains := [chain for chain in chains if _grow(chain, budget)]:
        pass


def first_moved_first(generators: Generators, order: Ints) -> list[int]:
    """The generators by the first literal of the order that they move."""
    ranks = ranks_of(order)[generators.moved.items >> 1]
    firsts = np.minimum.reduceat(ranks, generators.moved.starts[:-1])
    return list(np.argsort(firsts, kind="stable").tolist())


def ranks_of(order: Ints) -> Ints:
    """For each variable of the order, its place there."""
    ranks = np.zeros(order.max() // 2 + 1, np.int32)
    ranks[order >> 1] = np.arange(len(order))
    return ranks


def _comparisons(generators: Generators, order: Ints, values: Signs) -> tuple[Rows, Rows]:
    """For each generator, the literals of the order that may differ from their images, and those images."""
    moved = generators.moved
    ranks = ranks_of(order)[moved.items >> 1]
    by_rank = np.argsort(moved.owners.astype(np.int64) << 32 | ranks)
    literals = order[ranks[by_rank]]
    images = generators.images[by_rank] ^ (literals & 1)
    may_differ = (values[literals] == 0) | (values[literals] != values[images])
    return Rows(literals, moved.starts).keep(may_differ), Rows(images, moved.starts).keep(may_differ)


def _links(pairs: Iterable[Link]) -> Iterator[Link]:
    """The comparisons that equality on the earlier ones leaves open, up to one that cannot be equal."""
    equal: dict[int, int] = {}
    for literal, image in pairs:
        one, other = literal, image
        while one in equal:
            one = equal[one]
        while other in equal:
            other = equal[other]
        if one == other ^ 1:
            yield literal, literal ^ 1
            return
        if one != other:
            yield literal, image
            equal[one], equal[one ^ 1] = other, other ^ 1


def chain(
    links: Iterator[Link],
    values: list[int],
    additions: Additions,
    rule: str = "chain",
    unless: tuple[int, ...] = (),
) -> Iterator[bool]:
    """Add one link at each step. The chain says nothing where a literal of `unless` is true."""
    unequal = unless  # -e, or nothing while e is true
    last: list[int] = []  # the previous link is equal if one of these is false
    for literal, image in links:
        if last:
            equal = additions.new_literal()
            for reason in last:
                additions.add(rule, (*unequal, reason, equal))
            unequal = (equal ^ 1,)
        both = (literal,) if literal == image ^ 1 else (literal, image ^ 1)
        last = [reason for reason in both if values[reason] == 0]
        if all(values[reason] <= 0 for reason in both):
            additions.add(rule, (*unequal, *last))
            if len(last) == 1:
                last = []  # the clause just added forces equality
        elif not last:
            return
        yield True


def _grow(chain: Iterator[bool], budget: Budget) -> bool:
    budget.spend(5 * PYTHON_STEP)
    return next(chain, False)
