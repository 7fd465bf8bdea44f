"""One round: a view, its group, one order, and the rules that use them."""

from __future__ import annotations

import numpy as np

from breaksym.breaking.additions import Additions
from breaksym.breaking.chains import add_chains
from breaksym.breaking.counting import find_shortfall, has_counts
from breaksym.breaking.fixing import Fixing
from breaksym.core.arrays import Ints, among, ints
from breaksym.core.options import Options
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.group.generators import Generators


class Round:
    """First `decide`. Then either go on with what that leaves of the view, or `finish`, but never both."""

    def __init__(
        self, view: View, generators: Generators, order: Ints, options: Options, additions: Additions
    ) -> None:
        self._view = view
        self._generators = generators
        self._order = order
        self._options = options
        self._additions = additions
        if additions.steps:
            # The checker needs them, and must end with no clause that the solver lacks.
            additions.add_units("pure", view.pure[additions.per_rule().get("pure", 0) :])
        self._fixing = Fixing(view, generators, additions, options.orbitopal)

    def decide(self) -> Ints | None:
        """Add the units that symmetry decides outright. Returns all that is now true, if that may help."""
        if self._options.mode == "auto" and has_counts(self._view) and find_shortfall(self._view):
            self._fixing.contradict("counting", self._order[:1])
        self._fixing.decide(self._order)
        assignment = self._fixing.assignment
        return assignment.since(0) if self._fixing.decided and not assignment.conflict else None

    def misses(self, cells: Cells) -> bool:
        """Do these cells of the remaining view promise symmetry beyond what this round has left?"""
        return cells.joins(self._fixing.group.labels())

    def finish(self) -> None:
        """Add all the rest that holds in the leader. It leaves the view without its symmetry."""
        fixing, options = self._fixing, self._options
        decided = ints(fixing.decided)
        rest = self._order[~among(self._order, decided)]
        fixing.walk(rest)
        if fixing.assignment.conflict:
            self._additions.refute = True
            return
        if options.cuts:
            fixing.add_cuts()
        if options.mode != "fix":
            order = np.concatenate([decided, rest])
            values = fixing.assignment.values
            add_chains(self._generators, order, values, options.max_chain, self._additions, self._view.budget)
