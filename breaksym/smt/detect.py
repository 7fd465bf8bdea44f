"""The symmetries of a problem: permutations of its uninterpreted symbols that keep its assertions.

Renaming symbols in a model of the assertions gives a model of the renamed assertions, which are the same.
A symmetry of the Boolean skeleton alone has no such meaning.

The graph of terms is a view of opaque rows: each symbol is a variable, and each term a hidden one. An arc is
a row with the positive literal of its tail and the negative one of its head. Every generator is checked once
more, by applying it to the normalised assertions.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from breaksym.core.arrays import Ints, ints
from breaksym.core.budget import Budget
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.detect.find import find_group
from breaksym.group.generators import Group
from breaksym.lift.builder import RowBuilder
from breaksym.smt.parse import Problem
from breaksym.smt.terms import Symbol

Renaming = dict[Symbol, Symbol]


@dataclass(frozen=True, eq=False)
class Detection:
    symbols: list[Symbol]
    """The symbol of each of the view's first variables."""
    view: View
    cells: Cells
    group: Group
    literal_of: dict[int, int]
    """For each term of the assertions, its literal in the view."""

    def renamings(self) -> list[Renaming]:
        return [
            dict(zip(self._named(moved), self._named(images), strict=True))
            for moved, images in self.group.generators
        ]

    def orbits(self) -> list[list[Symbol]]:
        """Those of two or more symbols, the largest first."""
        labels = self.group.generators.subgroup(self.view.literals, self.view.budget.spend).labels()
        orbits: dict[int, list[Symbol]] = {}
        for symbol, label in zip(self.symbols, labels[::2].tolist(), strict=False):
            orbits.setdefault(label, []).append(symbol)
        return sorted((orbit for orbit in orbits.values() if len(orbit) > 1), key=len, reverse=True)

    def _named(self, literals: Ints) -> list[Symbol]:
        return [self.symbols[literal >> 1] for literal in literals.tolist()]


def detect(problem: Problem, frozen: Collection[Symbol], engine: str, budget: Budget) -> Detection:
    terms = problem.terms
    used = terms.below([problem.root])
    heads = dict.fromkeys(terms.all[term].head for term in used)
    symbols = [head for head in heads if isinstance(head, Symbol)]
    builder = RowBuilder(len(symbols), budget.spend)
    literal_of_symbol = {symbol: 2 * index for index, symbol in enumerate(symbols)}
    literal_of = {term: builder.hidden(term) for term in used}
    for symbol, literal in literal_of_symbol.items():
        builder.opaque(("symbol", symbol.signature), [literal])
    for term, literal in literal_of.items():
        head, arguments = terms.all[term]
        if isinstance(head, Symbol):
            builder.opaque("application", [literal])
            builder.opaque("head", [literal, literal_of_symbol[head] ^ 1])
        else:
            builder.opaque(("operator", head), [literal])
        if not isinstance(head, Symbol) and head.commutative:
            for argument, times in Counter(arguments).items():
                builder.opaque(("times", times), [literal, literal_of[argument] ^ 1])
        else:
            for place, argument in enumerate(arguments):
                builder.opaque(("place", place), [literal, literal_of[argument] ^ 1])

    names = np.pad(ints(range(1, len(symbols) + 1)), (0, len(used)))
    is_frozen = np.pad(np.array([symbol in frozen for symbol in symbols], np.bool_), (0, len(used)))
    view = View(*builder.build(), names, is_frozen, budget).under(np.zeros(2 * len(names), np.int8))
    cells = Cells(view)
    cells.exhaust(ints(np.flatnonzero(cells.movable)))
    return Detection(symbols, view, cells, find_group(view, cells, engine), literal_of)


def term_images(problem: Problem, renaming: Renaming, budget: Budget) -> dict[int, int] | None:
    """The images of the terms that `renaming` touches, if it is a symmetry."""
    images = problem.terms.images(renaming, budget.spend)
    return images if images.get(problem.root, problem.root) == problem.root else None
