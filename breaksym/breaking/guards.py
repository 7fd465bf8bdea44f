"""Guarded chains: lex-leader chains for swaps that keep all of a formula but its exceptions.

Here the leader is the greatest of all models of one cost, as `chains.py` compares them. A swap g of the
symmetric part takes it to a model of that part. If this image also satisfies the exceptions and has the same
cost, it is no greater than the leader. Hence

    the chain of g holds, or the image fails an exception, or a soft clause differs between the two.

The image satisfies a clause c exactly if the leader satisfies g(c). An exception needs no guard if g(c) is
one too. Nor do two soft clauses of one kind that g exchanges. All other soft clauses keep their values, so
each objective does. A swap that would need any other guard, such as on a bound, gets no chain.

Chains of the exact group have no guard, and keep this leader too. Fixing does not, and must not be mixed in.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from breaksym.breaking.additions import Additions
from breaksym.breaking.chains import all_links, chain, first_moved_first, grow_evenly
from breaksym.core.arrays import Ints, Rows, Signs, distinct, ints
from breaksym.core.budget import NUMPY_STEP, PYTHON_STEP, Budget
from breaksym.core.view import View
from breaksym.group.conjugates import conjugates, needed_by
from breaksym.group.generators import Generators

_MOST_SWAPS = 1000
_LONGEST_GUARD = 12
"""With more ways out, a chain hardly ever binds."""

Guard = list[tuple[int, ...]]
"""The ways out of a chain. Each is open if all its literals are true."""


class Swaps(NamedTuple):
    generators: Generators
    guards: list[Guard]


def guarded_swaps(group: Generators, order: Ints, exceptions: View, values: Signs) -> Swaps:
    """`exceptions` has the soft clauses too, and every model has these `values`."""
    budget = exceptions.budget
    every = conjugates(group, exceptions.literals, budget, _MOST_SWAPS)
    rows = set(zip(exceptions.bounds.tolist(), map(tuple, exceptions.rows), strict=True))
    guards = [_guard(moved, images, exceptions, rows, values) for moved, images in every]
    exact = every.take(ints(place for place, guard in enumerate(guards) if guard == []))
    # Chains without a guard compose, so the swaps of neighbours are enough.
    exact = exact.take(ints(needed_by(order, exact, exceptions.literals, budget) if len(exact) else ()))
    others = every.take(ints(place for place, guard in enumerate(guards) if guard))
    return Swaps(exact + others, [[]] * len(exact) + list(filter(None, guards)))


def add_guarded_chains(
    swaps: Swaps, order: Ints, values: Signs, max_chain: int, additions: Additions, budget: Budget
) -> None:
    known, ways_out = values.tolist(), dict[tuple[int, ...], int]()

    def literal_for(cube: tuple[int, ...]) -> int:
        if len(cube) > 1 and cube not in ways_out:
            # A way out that lacks one of its clauses would be open too often, which is sound.
            ways_out[cube] = additions.new_literal()
            for literal in cube:
                additions.add("guard", (ways_out[cube] ^ 1, literal))
        return ways_out.get(cube, cube[0])

    def chains() -> Iterator[Iterator[bool]]:
        places = first_moved_first(swaps.generators, order)
        for place, links in zip(places, all_links(swaps.generators, order, values, max_chain), strict=True):
            unless = tuple(map(literal_for, swaps.guards[place]))
            yield chain(links, known, additions, "guarded_chain" if unless else "chain", unless)

    grow_evenly(chains(), budget)


def _guard(
    moved: Ints, images: Ints, exceptions: View, rows: set[tuple[int, tuple[int, ...]]], values: Signs
) -> Guard | None:
    """None if the generator is to get no chain."""
    image_of = np.arange(exceptions.literals, dtype=np.int32)
    image_of[moved], image_of[moved ^ 1] = images, images ^ 1
    touched = distinct(exceptions.occurrences.take(np.concatenate([moved, moved ^ 1])).items)
    exceptions.budget.spend(NUMPY_STEP + exceptions.literals // 4 + 4 * PYTHON_STEP * len(touched))
    is_swap = (image_of[images] == moved).all()
    some, guard = exceptions.rows.take(touched), dict[tuple[int, ...], None]()
    mapped = Rows(image_of[some.items], some.starts)
    for row, image, bound in zip(some, mapped, exceptions.bounds[touched].tolist(), strict=True):
        if (bound, tuple(sorted(image))) in rows:
            continue
        if not is_swap or (bound != 1 and bound not in exceptions.soft):
            return None
        for cube in _differences(row, image) if bound < 0 else [{literal ^ 1 for literal in image}]:
            if all(values[literal] >= 0 for literal in cube):
                guard[tuple(sorted(literal for literal in cube if not values[literal]))] = None
    is_unfit = () in guard or len(guard) > _LONGEST_GUARD
    return None if is_unfit or any(exceptions.frozen[x >> 1] for cube in guard for x in cube) else list(guard)


def _differences(one: list[int], other: list[int]) -> Iterator[set[int]]:
    """The ways in which just one of two clauses can hold."""
    for true, false in (one, other), (other, one):
        yield from ({literal, *(part ^ 1 for part in false)} for literal in true if literal not in false)
