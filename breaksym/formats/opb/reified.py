"""Reified constraints as linear ones with the same models.

`a b ==> sum >= k` is `sum + m ~a + m ~b >= k`, where `m` is what the least sum lacks of `k`: one false
literal of the condition then satisfies it. The other forms come down to this one. An upper bound is a lower
bound on the negated sum, an equation is both bounds, and `a <== sum >= k` is `~a ==> sum <= k - 1`.
"""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Longs, Rows, Signs, ints, offsets
from breaksym.core.integers import Integers
from breaksym.core.natives import Natives, Relation


class Arrow(IntEnum):
    """The bits of a direction. `<==>` has both."""

    FORWARD = 1
    BACKWARD = 2


class Reifications(NamedTuple):
    """No arrow points backward from an equation or to several literals."""

    bodies: Longs
    """The places of the constraints that follow an arrow."""
    arrows: Signs
    conditions: Rows


def linearised(natives: Natives, reifications: Reifications) -> Natives:
    """`natives`, in which each body is replaced by what it says together with its condition."""
    if not len(reifications.bodies):
        return natives
    parts = [natives.take(np.delete(np.arange(len(natives)), reifications.bodies))]
    relations = natives.relations[reifications.bodies]
    for arrow in Arrow:
        for side in Relation.AT_LEAST, Relation.AT_MOST:
            chosen = np.flatnonzero((reifications.arrows & arrow != 0) & (relations & side != 0))
            bodies = natives.take(reifications.bodies[chosen])
            parts.append(_implication(bodies, reifications.conditions.take(chosen), arrow, side))
    return Natives.join(parts)


def _implication(bodies: Natives, conditions: Rows, arrow: Arrow, side: Relation) -> Natives:
    """One direction for one side of the `bodies`. Python's integers cannot overflow."""
    backward = arrow is Arrow.BACKWARD
    sign = 1 if (side is Relation.AT_LEAST) != backward else -1
    weights = sign * bodies.weights.exact(np.arange(len(bodies.rows.items)))
    bounds = sign * bodies.bounds.exact(np.arange(len(bodies))) + int(backward)
    lacking = bounds.copy()
    np.subtract.at(lacking, bodies.rows.owners[weights < 0], weights[weights < 0])

    ends = bodies.rows.starts[1:][conditions.owners]
    literals = np.insert(bodies.rows.items, ends, conditions.items if backward else -conditions.items)
    weights = np.insert(weights, ends, np.maximum(lacking, 0)[conditions.owners])
    return Natives(
        Rows(ints(literals), offsets(bodies.rows.lengths + conditions.lengths)),
        Integers.of(weights.tolist()),
        np.full(len(bodies), Relation.AT_LEAST, np.int8),
        Integers.of(bounds.tolist()),
    )
