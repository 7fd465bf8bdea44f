"""Permutations of literals, stored by what they move."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Ints, Longs, Mask, Rows, ints, offsets
from breaksym.core.budget import Spend
from breaksym.group._orbits import Subgroup, connect


@dataclass(frozen=True, eq=False)
class Generators:
    """Permutations that commute with negation by construction: only even literals' images are stored."""

    moved: Rows
    """For each permutation, the even literals that it moves."""
    images: Ints
    """Where it sends them, item for item."""

    @staticmethod
    def none() -> Generators:
        return Generators(Rows.of([]), np.empty(0, np.int32))

    def __len__(self) -> int:
        return len(self.moved)

    def __iter__(self) -> Iterator[tuple[Ints, Ints]]:
        images = Rows(self.images, self.moved.starts)
        return ((self.moved[index], images[index]) for index in range(len(self)))

    def __add__(self, other: Generators) -> Generators:
        return Generators(Rows.join([self.moved, other.moved]), np.concatenate([self.images, other.images]))

    def take(self, indices: Ints | Longs) -> Generators:
        return Generators(self.moved.take(indices), self.images[self.moved.places(indices)])

    def restricted(self, literals: Mask) -> Generators:
        """What those that map these literals onto themselves do to them. Identities are left out."""
        wanted = literals[self.moved.items]
        if wanted.all():
            return self
        rest = Generators(self.moved.keep(wanted), self.images[wanted])
        return rest.take(np.flatnonzero(rest.moved.lengths * (rest.moved.sums(~literals[rest.images]) == 0)))

    def renamed(self, literals: Ints) -> Generators:
        """With each literal replaced by its entry in `literals`, which keep even ones even."""
        return Generators(Rows(literals[self.moved.items], self.moved.starts), literals[self.images])

    def distinct(self) -> Generators:
        """The first of each that are equal."""
        firsts: dict[frozenset[tuple[int, int]], int] = {}
        for index, (moved, images) in enumerate(self):
            firsts.setdefault(frozenset(zip(moved.tolist(), images.tolist(), strict=True)), index)
        return self.take(ints(firsts.values()))

    def components(self, literals: int) -> Ints:
        """For each variable, a label that it shares with those that some generator moves along with it."""
        return connect(self.moved.items >> 1, self.moved.starts, literals // 2)

    def subgroup(self, literals: int, spend: Spend) -> Subgroup:
        """The group that they generate, ready to be narrowed to stabilisers."""
        return Subgroup(*self.by_variable(literals // 2), len(self), spend)

    def by_variable(self, variables: int) -> tuple[Rows, Ints]:
        """For each variable the generators that move it, ascending, and the images of its even literal."""
        moved = self.moved.items >> 1
        order = np.argsort(moved, kind="stable")
        movers = Rows(self.moved.owners[order], offsets(np.bincount(moved, minlength=variables)))
        return movers, self.images[order]


class Group(NamedTuple):
    generators: Generators
    factors: list[int]
    """Their product is the order of the group, or a lower bound if it is not `complete`."""
    complete: bool

    @property
    def bits(self) -> float:
        """The binary logarithm of the order."""
        return sum(map(math.log2, self.factors))
