"""From a view and its cells to added clauses: order, detect and break, once or in rounds."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import numpy as np

from breaksym.breaking.additions import Additions, Full
from breaksym.breaking.chains import add_chains, first_moved_first
from breaksym.breaking.counting import find_shortfall, has_counts
from breaksym.breaking.matching import too_crowded
from breaksym.breaking.order import choose_order, order_for
from breaksym.breaking.quantified import add_existential_chains, restrict_universals
from breaksym.breaking.round import Round
from breaksym.core.arrays import Ints, ints
from breaksym.core.budget import Exhausted
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.detect.find import find_group
from breaksym.detect.refined import Refined
from breaksym.group.conjugates import suited_to
from breaksym.group.generators import Generators
from breaksym.group.values import integers_in_words
from breaksym.lift.recover.lifting import Lifting
from breaksym.lift.simplify import simplify, without_units
from breaksym.local_search.search import LocalSearch

_MAX_ROUNDS = 30


class Run(NamedTuple):
    """The steps of one run, which share its options, its added clauses and its statistics."""

    options: Options
    additions: Additions
    stats: Stats

    @contextmanager
    def until_a_limit(self) -> Iterator[None]:
        """A limit ends the block, and what was added stays."""
        try:
            yield
        except Full as full:
            self.stats.hit(full.limit)
        except Exhausted:
            pass

    def afresh(self) -> Run:
        """An attempt with clauses and counts of its own. Its time and its limits count for this run."""
        return Run(
            self.options,
            self.additions.emptied(),
            Stats(seconds=self.stats.seconds, limits_hit=self.stats.limits_hit),
        )

    def adopt(self, attempt: Run) -> None:
        """Take over the counts of the attempt whose clauses are used."""
        ours, theirs = self.stats, attempt.stats
        ours.generators, ours.rounds = theirs.generators, theirs.rounds
        ours.recovered, ours.integers = theirs.recovered, theirs.integers
        ours.nothing_added = theirs.nothing_added

    def start_local_search(self, view: View) -> LocalSearch | None:
        """Raises `Easy` if there is a model."""
        if self.options.mode != "auto" or self.options.always_break or not LocalSearch.suits(view):
            return None
        search = LocalSearch(view)
        with self.stats.timing("look"):
            search.start()
        return search

    def resume_local_search(self, search: LocalSearch | None) -> None:
        """Likewise, if there are added clauses that could make a model hard to find."""
        if search and len(self.additions) and not self.additions.refute:
            with self.stats.timing("look"):
                search.resume()

    def propagate(self, view: View) -> View | None:
        with self.stats.timing("simplify"):
            return without_units(view)

    def refine(self, view: View) -> Refined:
        with self.stats.timing("detect"):
            return Refined.of(view)

    def as_written(self, plain: Refined) -> None:
        plain.cells.release()
        if not plain.cells.negligible:
            with self.until_a_limit():
                self.in_rounds(*plain)
        elif plain.cells.movable.any():
            self.stats.nothing_added = "at most a few pairs of variables are symmetric (see --mode lex)"

    def as_lifted(self, lifting: Lifting, lifted: Refined) -> None:
        integers = lifting.factors.integers
        self.additions.admit(lifting.view, lifting.factors.cubes)
        self.additions.relied_on |= lifting.factors.gone
        self.stats.recovered = lifting.counts
        with self.until_a_limit():
            generators = self.in_rounds(*lifted)
            self.stats.integers = integers_in_words(generators, integers) if integers else []
            # The view has the formula's models. But where it sees a conflict, the encodings need not.
            if self.additions.refute and self.additions.named().any():
                self.additions.add_contradiction("lifting")

    def refute_if_crowded(self, *views: View) -> None:
        """By matching, and by counting if no round has tried that. The views have no units."""
        if self.options.mode != "auto" or self.additions.refute:
            return
        with suppress(Exhausted, Full), views[0].budget.reserve(), self.stats.timing("break"):
            if any(map(too_crowded, views)):
                self.additions.add_contradiction("matching")
            elif not self.stats.rounds and has_counts(views[-1]) and find_shortfall(views[-1]):
                self.additions.add_contradiction("counting")

    def plainly(self, view: View) -> None:
        """One pass of chains on the generators of the view as it is."""
        if found := self._detect(view, self._cells(view)):
            self._chain(view, *found)

    def as_given(self, written: View, view: View, generators: Generators) -> None:
        """One round on the user's generators, which hold in `view`."""
        if not len(generators):
            return
        self.additions.relied_on |= ~written.frozen
        with view.budget.reserve():
            with self.stats.timing("order"):
                order = order_for(view, generators)
                generators = self.counted(suited_to(generators, order, view.literals, view.budget), order)
            if not len(generators):
                return
            if view.depths is not None or self.options.mode == "lex":
                self._chain(view, generators, order)
                return
            search = self.start_local_search(written)
            with self.until_a_limit(), self.stats.timing("break"):
                only = Round(view, generators, order, self.options, self.additions)
                only.decide()
                only.finish()
            self.resume_local_search(search)

    def in_rounds(self, view: View, cells: Cells) -> Generators:
        """Fix and simplify while that uncovers symmetry, then finish. Returns the first generators."""
        last, first = None, Generators.none()
        with suppress(Exhausted):
            while self.stats.rounds < _MAX_ROUNDS and (found := self._detect(view, cells)):
                first = first or found[0]
                with view.budget.reserve(), self.stats.timing("break"):
                    # If the budget ends here, no round may be finished: the last one's leader need not have
                    # the new units, and this one may be stopped with a mere hypothesis in its assignment.
                    last = None
                    current = Round(view, *found, self.options, self.additions)
                    units, last = current.decide(), current
                with self.stats.timing("simplify"):
                    if units is None or not (rest := simplify(view, units)):
                        break
                view, cells = rest, self._cells(rest)
                if not last.misses(cells):
                    break
        if last:
            with view.budget.reserve(), self.stats.timing("break"):
                last.finish()
        return first

    def _cells(self, view: View) -> Cells:
        with self.stats.timing("detect"):
            return Cells(view)

    def _chain(self, view: View, generators: Generators, order: Ints) -> None:
        """Every orbit of models keeps a model. Under a prefix, the variables of odd depth are universal."""
        options, additions = self.options, self.additions
        with view.budget.reserve(), self.stats.timing("break"):
            if view.depths is None:
                nothing_known = np.zeros(view.literals, np.int8)
                add_chains(generators, order, nothing_known, options.max_chain, additions, view.budget)
                return
            for rule in (add_existential_chains, restrict_universals)[: 1 + options.universal]:
                rule(generators, order, view.depths % 2 == 1, options.chain_length, additions, view.budget)

    def _detect(self, view: View, cells: Cells) -> tuple[Generators, Ints] | None:
        """The generators to break with and the order to break in, if there is any symmetry."""
        if not cells.movable.any():
            return None
        with self.stats.timing("order"):
            order = choose_order(view, cells)
        with self.stats.timing("detect"):
            group = find_group(view, cells, self.options.engine)
            generators = self.counted(group.generators, order)
        if not len(generators):
            if len(group.generators):
                self.stats.nothing_added = "a limit came first"
            elif group.bits:
                self.stats.nothing_added = (
                    "symbols are symmetric, but move no atom that can be written at the check"
                )
            return None
        self.additions.rely_on(np.concatenate([generators.moved.items, view.pure]) >> 1)
        return generators, order

    def counted(self, generators: Generators, order: Ints) -> Generators:
        """Those of a new round that the cap on their number has room for."""
        stats, cap = self.stats, self.options.max_generators
        if cap is not None and stats.generators + len(generators) > cap:
            stats.hit("max_generators")
            generators = generators.take(ints(first_moved_first(generators, order)[: cap - stats.generators]))
        stats.rounds += bool(len(generators))
        stats.generators += len(generators)
        return generators
