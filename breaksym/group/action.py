"""A group on the formula's own variables, for those who apply it to clauses, cores and models.

Here the variable v of the formula has the literals `2 * v` and `2 * v + 1`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Ints, Mask, Rows, among, ints
from breaksym.core.budget import Budget
from breaksym.core.view import View
from breaksym.group.conjugates import conjugates
from breaksym.group.generators import Generators

_MOST_CONJUGATES = 1000


class OnView(NamedTuple):
    """A group as it was found, perhaps on a lifted view."""

    view: View
    generators: Generators
    order: Ints
    gone: Mask
    """Of the formula's variables."""
    cubes: Mapping[int, list[int]]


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
    def of(found: OnView, wanted: Mask | None, nv: int) -> Action:
        """In the numbering of a formula of `nv` variables. If some are `wanted`, it moves only those."""
        view, generators, order, gone, cubes = found
        names = view.names.copy()
        if wanted is None:
            names[ints(cubes) >> 1] = np.arange(len(cubes)) + nv + 1
        else:
            inside = np.repeat(np.pad(wanted, (0, len(names) - len(wanted))), 2)
            generators, cubes = generators.restricted(inside), {}
        code = coded(np.stack([names, -names], axis=1).ravel())
        kept = np.ones(nv + len(cubes) + 1, np.bool_)
        kept[names[: len(gone)][gone]] = False
        definitions = []
        for literal, cube in cubes.items():
            value, *bits = decoded(code[[literal, *cube]])
            definitions += [[value, *(-bit for bit in bits)], *([-value, bit] for bit in bits)]
        order = code[order[among(order >> 1, generators.moved.items >> 1)]]
        generators = generators.renamed(code)
        many = (
            conjugates(generators, 2 * len(kept), view.budget, _MOST_CONJUGATES)
            if len(generators)
            else generators
        )
        return Action(generators, many, order, kept, definitions)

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


def bare_view(nv: int, budget: Budget) -> View:
    """One without rows, whose literals are coded as here."""
    return View(Rows.of([]), ints([]), ints(range(nv + 1)), np.zeros(nv + 1, np.bool_), budget)
