"""A group on the formula's own variables, for those who apply it to clauses, cores and models.

Here the variable v of the formula has the literals `2 * v` and `2 * v + 1`.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from breaksym.core.arrays import Ints, Mask, ints
from breaksym.group.generators import Generators


@dataclass(frozen=True, eq=False)
class Action:
    """Its permutations map the formula's models, as far as the `kept` variables go, to models."""

    generators: Generators
    conjugates: Generators
    """The generators, and then more permutations like them."""
    order: Ints
    """One literal of each moved variable, in the order that the generators suit."""
    kept: Mask
    """For each variable from 0, whether its image is known. That of an encoder's own need not be."""
    definitions: list[list[int]]
    """Clauses that define new variables for the values of integers. They count as the formula's."""

    @staticmethod
    def trivial(nv: int) -> Action:
        return Action(Generators.none(), Generators.none(), ints([]), np.ones(nv + 1, np.bool_), [])

    @property
    def nv(self) -> int:
        return len(self.kept) - 1

    @property
    def relied_on(self) -> set[int]:
        """The variables that a further constraint must not name, if the group is to hold."""
        return {*(self.order >> 1).tolist(), *np.flatnonzero(~self.kept).tolist()}


def coded(dimacs: Iterable[int]) -> Ints:
    literals = ints(dimacs)
    return ints(2 * np.abs(literals) + (literals < 0))


def decoded(literals: Ints) -> list[int]:
    return list(((literals >> 1) * (1 - 2 * (literals & 1))).tolist())
