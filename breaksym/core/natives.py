"""Constraints that are not clauses: one at a time as objects, and all of a formula's as flat arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, TypeAlias

import numpy as np

from breaksym.core.arrays import Longs, Rows, Signs
from breaksym.core.integers import Integers


class Linear(NamedTuple):
    """The weights of the true literals add up to at most, or else at least, the bound."""

    literals: tuple[int, ...]
    bound: int
    at_most: bool
    weights: tuple[int, ...] = ()
    """An integer for each literal. A cardinality constraint has none, and counts each literal as 1."""


class Xor(NamedTuple):
    """An odd number of the literals is true."""

    literals: tuple[int, ...]


Native: TypeAlias = Linear | Xor


class Relation(IntEnum):
    """What is asked of the weight of the true literals. Kernels read the two sides of a bound as bits."""

    ODD = 0
    AT_LEAST = 1
    AT_MOST = 2
    EQUAL = 3


@dataclass(frozen=True, eq=False)
class Natives:
    rows: Rows
    weights: Integers
    """One for each literal in `rows`."""
    relations: Signs
    bounds: Integers

    @staticmethod
    def of(natives: Sequence[Native] = ()) -> Natives:
        weights: list[int] = []
        relations, bounds = [], []
        for native in natives:
            ones = (1,) * len(native.literals)
            if isinstance(native, Xor):
                weights += ones
                relations.append(Relation.ODD)
                bounds.append(0)
            else:
                weights += native.weights or ones
                relations.append(Relation.AT_MOST if native.at_most else Relation.AT_LEAST)
                bounds.append(native.bound)
        rows = Rows.of([native.literals for native in natives])
        return Natives(rows, Integers.of(weights), np.array(relations, np.int8), Integers.of(bounds))

    @staticmethod
    def join(parts: Sequence[Natives]) -> Natives:
        return Natives(
            Rows.join([part.rows for part in parts]),
            Integers.join([part.weights for part in parts]),
            np.concatenate([part.relations for part in parts]),
            Integers.join([part.bounds for part in parts]),
        )

    def take(self, chosen: Longs) -> Natives:
        weights, bounds = self.weights.take(self.rows.places(chosen)), self.bounds.take(chosen)
        return Natives(self.rows.take(chosen), weights, self.relations[chosen], bounds)

    def __len__(self) -> int:
        return len(self.rows)
