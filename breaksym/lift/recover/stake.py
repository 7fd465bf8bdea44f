"""Work that is spent on a chance."""

from __future__ import annotations

from breaksym.core.budget import Budget, Spend


class Lost(Exception):
    """More work went into a chance than it is worth."""


class Stake:
    """A limit within the run's budget, of which it always leaves a third for the search."""

    def __init__(self, budget: Budget, work: int, outer: Stake | None = None) -> None:
        self._budget = budget
        self._pay = outer.spend if outer else budget.spend
        self.work = work
        self.spent = 0

    def within(self, work: int) -> Stake:
        """A part of this one, which can be lost by itself."""
        return Stake(self._budget, work, self)

    def spend(self, work: int) -> None:
        if self.spent + work > self.work:
            raise Lost
        if self._budget.left - work < self._budget.allowance // 3:
            self._budget.fall_short()
            raise Lost
        self.spent += work
        self._pay(work)


class Pace:
    """An encoding's diagrams grow steadily. Where they explode, one costly step shows it early."""

    def __init__(self, spend: Spend, costliest_step: int) -> None:
        self._spend, self._most, self._in_step = spend, costliest_step, 0

    def step(self) -> None:
        self._in_step = 0

    def spend(self, work: int) -> None:
        self._in_step += work
        if self._in_step > self._most:
            raise Lost
        self._spend(work)
