"""One call of the user's, which may take several runs on two back ends, and the limits that it is under."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import dataclass, field

from breaksym.core.budget import Exhausted
from breaksym.solver.backends import NO_BUDGET, Backend, budgets_last, can_pause

CONFLICTS = "conf_budget"


@dataclass
class Limits:
    """What the user has asked of limited calls."""

    budgets: dict[str, int] = field(default_factory=dict)
    """By the name of the method that sets them."""
    interrupted: bool = False

    def set(self, backend: Backend, method: str, budget: int) -> None:
        if can_pause(backend) and CONFLICTS not in self.budgets:
            # What is left of our own budget must not pass for the user's.
            backend.conf_budget(NO_BUDGET)
        getattr(backend, method)(budget)
        if budget not in (0, NO_BUDGET):
            self.budgets[method] = budget
        elif budgets_last(backend):
            self.budgets.clear()
        else:
            self.budgets.pop(method, None)

    def lift(self, backend: Backend) -> None:
        for method in self.budgets:
            getattr(backend, method)(NO_BUDGET)
        self.budgets.clear()

    def allow(self, conflicts: int) -> bool:
        """Whether a call may go on past so many conflicts. Other budgets are not split between back ends."""
        return all(method == CONFLICTS and budget > conflicts for method, budget in self.budgets.items())


@dataclass
class Call:
    assumptions: list[int]
    limits: Limits
    limited: bool = False
    expect_interrupt: bool = False

    def __post_init__(self) -> None:
        self.conflicts_left = self.limits.budgets.get(CONFLICTS)

    @property
    def over(self) -> bool:
        """Whether it is time to answer None."""
        spent = self.conflicts_left is not None and self.conflicts_left <= 0
        return self.limited and (spent or self.limits.interrupted)

    def progress(self, _: float) -> None:
        """For detection, which stops with the call."""
        if self.over:
            raise Exhausted

    def among(self, literals: Container[int]) -> list[int]:
        """The assumptions that are among `literals`, each once."""
        return [literal for literal in dict.fromkeys(self.assumptions) if literal in literals]

    def attempt(
        self, backend: Backend, conflicts: int | None = None, first: Sequence[int] = ()
    ) -> bool | None:
        """Run a back end that can pause, for so many conflicts if the call has that many left."""
        if self.over:
            return None
        left = self.conflicts_left
        backend.conf_budget(min((cap for cap in (conflicts, left) if cap is not None), default=NO_BUDGET))
        before = backend.accum_stats()["conflicts"]
        status: bool | None = backend.solve_limited([*first, *self.assumptions], self.expect_interrupt)
        if left is not None:
            self.conflicts_left = left - max(1, backend.accum_stats()["conflicts"] - before)
        if status is None and self.limits.interrupted and not self.limited and budgets_last(backend):
            backend.clear_interrupt()
        return status

    def finish(self, backend: Backend) -> bool | None:
        """Run `backend` until it has the answer or the user's limits stop it."""
        if not can_pause(backend):
            return self._in_one_run(backend)
        # Not `backend.solve`: if another thread interrupts between our runs, that would answer False.
        while (status := self.attempt(backend)) is None and not self.limited:
            backend.clear_interrupt()
        return status

    def _in_one_run(self, backend: Backend) -> bool | None:
        for method, budget in self.limits.budgets.items():
            getattr(backend, method)(budget)
        status: bool | None = (backend.solve_limited if self.limited else backend.solve)(self.assumptions)
        return status
