"""Generators that suit an order, made from some that need not. All are products of those, so in their group.

Rules see a stabiliser only through the generators that lie in it, and chains are strongest on swaps of
neighbours. A conjugate moves no more than the original does, and the conjugates of one swap of two objects
are the swaps of any two. So the few that an order needs are usually among them.
"""

from __future__ import annotations

import numpy as np

from breaksym.core.arrays import Hashes, Ints, Rows, ints
from breaksym.core.budget import NUMPY_STEP, PYTHON_STEP, Budget
from breaksym.group._orbits import connect
from breaksym.group.generators import Generators

_WORK_PER_MOVE = 8
_MOST = 20_000
_ODD = np.uint64(0x9E3779B97F4A7C15)


def suited_to(generators: Generators, order: Ints, literals: int, budget: Budget) -> Generators:
    """The generators, and for each literal of `order` those conjugates that first take it somewhere new."""
    every = conjugates(generators, literals, budget)
    return every.take(ints(sorted({*range(len(generators)), *needed_by(order, every, literals, budget)})))


def needed_by(order: Ints, every: Generators, literals: int, budget: Budget) -> list[int]:
    """The places of those that first take a literal of `order` somewhere new, the nearest place first."""
    ranks = np.zeros(literals, np.int64)
    ranks[order] = ranks[order ^ 1] = np.arange(len(order))
    keys = ranks[every.moved.items] * len(order) + ranks[every.images]
    firsts, targets = np.divmod(np.minimum.reduceat(keys, every.moved.starts[:-1]), len(order))
    orbit_of, chosen = ints(range(len(order))), []
    for index in np.lexsort((every.moved.lengths, targets, -firsts)).tolist():
        budget.spend(PYTHON_STEP)
        if orbit_of[firsts[index]] != orbit_of[targets[index]]:
            budget.spend(NUMPY_STEP + len(order))
            chosen.append(index)
            one = every.take(ints([index]))
            pairs = np.stack([orbit_of[ranks[one.moved.items]], orbit_of[ranks[one.images]]], axis=1)
            orbit_of = connect(ints(pairs.ravel()), np.arange(0, pairs.size + 1, 2), len(order))[orbit_of]
    return chosen


def conjugates(generators: Generators, literals: int, budget: Budget, most: int = _MOST) -> Generators:
    """The generators, and then as many of their conjugates as a share of the budget pays for."""
    found, seen, enough = [generators], set(_marks(generators).tolist()), budget.left * 3 // 4
    while len(newest := found[-1]):
        found.append(Generators.none())
        for moved, images in generators:
            work = NUMPY_STEP + literals // 4 + _WORK_PER_MOVE * len(newest.images)
            if budget.left - work < enough or len(seen) > most:
                break
            budget.spend(work)
            by = np.arange(literals, dtype=np.int32)
            by[moved], by[moved ^ 1] = images, images ^ 1
            sources = by[newest.moved.items]
            batch = Generators(Rows(sources & ~1, newest.moved.starts), by[newest.images] ^ (sources & 1))
            marks = _marks(batch).tolist()
            if fresh := [index for index, mark in enumerate(marks) if mark not in seen]:
                seen.update(marks)
                found[-1] += batch.take(ints(fresh))
    return sum(found[1:], generators)


def _marks(generators: Generators) -> Hashes:
    """Equal for equal permutations. A collision only loses one."""
    marks = (generators.moved.items.astype(np.uint64) << 32 | generators.images.astype(np.uint64)) * _ODD
    sums: Hashes = np.add.reduceat((marks ^ marks >> 29) * _ODD, generators.moved.starts[:-1])
    return sums
