"""A brief search for a model. Where one turns up the formula is easy, and breaking could only make it hard.

Solvers begin with greedy passes and local search, which need models to be many and everywhere. Breaking
removes nearly all of them. Adding nothing is always sound, so nothing here is relied on for the answer.
"""

from __future__ import annotations

import numpy as np

from breaksym.core.arrays import Signs, ints
from breaksym.core.view import View
from breaksym.local_search._walk import Walk

_FEW_VARIABLES, _FEW_ROWS = 100, 2000
"""A formula this small stays easy whatever is added."""
_GREEDS = (10, 40, 7, 14)
"""No one suits all formulas, so the walk takes them in turn."""
_FIRST_WALK, _LATER_WALK = 400, 40
"""The walk's work for each greed, as a divisor of the run's allowance."""
_CLOSE, _MOST_WALKS = 3, 6
"""A walk that has been within so many rows of a model goes on for longer."""


class Easy(Exception):
    """The formula has a model that takes no search."""

    def __init__(self, values: Signs) -> None:
        self.values = values
        """Of the literals of the view that was searched."""


class LocalSearch:
    """Both steps raise `Easy` if they find a model."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._walk: Walk | None = None
        self._values = np.zeros(0, np.int8)
        """Where the walk is."""

    @staticmethod
    def suits(view: View) -> bool:
        """A model tells nothing of the queries that frozen variables are for, nor of opaque rows."""
        small = len(view.names) <= _FEW_VARIABLES or (
            len(view.rows) <= _FEW_ROWS and view.bounds.max(initial=0) <= 1
        )
        return not small and not view.protected.any()

    def start(self) -> None:
        """Greedy passes through the variables, each way and with each sign, and a few steps from there."""
        view, assignment = self._view, self._view.propagator()
        mark, values = assignment.assigned, assignment.values
        positives = np.arange(0, view.literals, 2)
        for literals in positives[::-1], positives, positives[::-1] + 1, positives + 1:
            assignment.undo(mark)
            if assignment.complete(ints(literals)):
                raise Easy(values)
        self._values = np.where(values == 0, np.tile([-1, 1], len(positives)), values).astype(np.int8)
        self._walk = Walk(view.rows, view.bounds, view.occurrences, self._values)
        self._go(self._walk, _FIRST_WALK)

    def resume(self) -> None:
        """Walk on, if there was a start. This is worth its cost only once breaking has added something."""
        for _ in range(_MOST_WALKS):
            if walk := self._walk:
                with self._view.budget.reserve():
                    self._go(walk, _LATER_WALK)
                if walk.fewest > _CLOSE:
                    return

    def _go(self, walk: Walk, divisor: int) -> None:
        budget = self._view.budget
        for greed in _GREEDS:
            walk.run(budget.allowance // divisor, greed, budget.spend)
            if not walk.fewest:
                raise Easy(self._values)
