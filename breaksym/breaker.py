"""From a view and its cells to added clauses: order, detect and break, once or in rounds."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from breaksym.arrays import Ints, ints
from breaksym.breaking.additions import Additions
from breaksym.breaking.chains import add_chains, first_moved_first
from breaksym.breaking.order import choose_order
from breaksym.breaking.quantified import add_existential_chains, restrict_universals
from breaksym.breaking.round import Round
from breaksym.budget import Exhausted
from breaksym.detect.cells import Cells
from breaksym.detect.find import find_group
from breaksym.group.generators import Generators
from breaksym.options import Options
from breaksym.simplify.simplify import simplify
from breaksym.simplify.view import View
from breaksym.stats import Stats

_MAX_ROUNDS = 30


@dataclass(frozen=True)
class Breaker:
    options: Options
    additions: Additions
    stats: Stats

    def refine(self, view: View) -> Cells:
        with self.stats.timing("detect"):
            return Cells(view)

    def plainly(self, view: View) -> None:
        """Chains on the generators of the view as it is. Every orbit of models keeps a model."""
        if found := self._detect(view, self.refine(view)):
            nothing_known = np.zeros(view.literals, np.int8)
            with view.budget.reserve(), self.stats.timing("break"):
                add_chains(*found, nothing_known, self.options.max_chain, self.additions, view.budget)

    def under_prefix(self, view: View, depths: Ints) -> None:
        """Chains for a quantified formula, whose variables of odd depth are universal."""
        if found := self._detect(view, self.refine(view), depths):
            universal, options = depths % 2 == 1, self.options
            max_chain = options.chain_length
            with view.budget.reserve(), self.stats.timing("break"):
                add_existential_chains(*found, universal, max_chain, self.additions, view.budget)
                if options.universal:
                    restrict_universals(*found, universal, max_chain, self.additions, view.budget)

    def in_rounds(self, view: View, cells: Cells) -> None:
        """Fix and simplify while that uncovers symmetry, then break what the last round has left."""
        last = None
        with suppress(Exhausted):
            while self.stats.rounds < _MAX_ROUNDS and (found := self._detect(view, cells)):
                with view.budget.reserve(), self.stats.timing("break"):
                    # If the budget ends here, no round may be finished: the last one's leader need not have
                    # the new units, and this one may be stopped with a mere hypothesis in its assignment.
                    last = None
                    current = Round(view, *found, self.options, self.additions)
                    units, last = current.decide(), current
                with self.stats.timing("simplify"):
                    if units is None or not (rest := simplify(view, units)):
                        break
                view, cells = rest, self.refine(rest)
                if not last.misses(cells):
                    break
        if last:
            with view.budget.reserve(), self.stats.timing("break"):
                last.finish()

    def _detect(self, view: View, cells: Cells, depths: Ints | None = None) -> tuple[Generators, Ints] | None:
        """The generators to break with and the order to break in, if there is any symmetry."""
        if not cells.movable.any():
            return None
        stats, cap = self.stats, self.options.max_generators
        with stats.timing("order"):
            order = choose_order(view, cells, depths)
        with stats.timing("detect"):
            generators = find_group(view, cells, self.options.engine).generators
        if cap is not None and stats.generators + len(generators) > cap:
            stats.hit("max_generators")
            generators = generators.take(ints(first_moved_first(generators, order)[: cap - stats.generators]))
        if not len(generators):
            return None
        self.additions.relied_on[generators.moved.items >> 1] = True
        self.additions.relied_on[view.pure >> 1] = True
        stats.rounds += 1
        stats.generators += len(generators)
        return generators, order
