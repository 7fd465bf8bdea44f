"""One call of the user's, which may take several runs on several back ends. They share its budgets."""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from time import process_time
from typing import cast

from breaksym.core.budget import Exhausted
from breaksym.solver.backends import Backend, can_pause, counters
from breaksym.solver.limits import CONFLICTS, SECONDS, Budgets, Limits, family_of, is_spent


@dataclass
class Call:
    assumptions: list[int]
    limits: Limits
    limited: bool = False
    expect_interrupt: bool = False
    left: Budgets = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._deadline = process_time() + self.left[SECONDS] if self.left.get(SECONDS, 0) > 0 else None

    @property
    def over(self) -> bool:
        """Whether it is time to answer None."""
        if self._deadline is not None:
            self.left[SECONDS] = max(0, self._deadline - process_time())
        return self.limited and (self.limits.interrupted or is_spent(self.left))

    def progress(self, _: float) -> None:
        """For detection, which stops with the call."""
        if self.over:
            raise Exhausted

    def among(self, literals: Container[int]) -> list[int]:
        """The assumptions that are among `literals`, each once."""
        return [literal for literal in dict.fromkeys(self.assumptions) if literal in literals]

    def attempt(self, backend: Backend, conflicts: int, first: Sequence[int] = ()) -> bool | None:
        """Run a back end that can pause, for so many conflicts if the call has that many left."""
        if self.over:
            return None
        budgets = self.left | {CONFLICTS: min(conflicts, self.left.get(CONFLICTS, conflicts))}
        return self._run(backend, [*first, *self.assumptions], budgets)

    def finish(self, backend: Backend, also: Sequence[int] = ()) -> bool | None:
        """Run `backend` until it has the answer or the user's limits stop it."""
        assumptions = list(dict.fromkeys([*self.assumptions, *also])) if also else self.assumptions
        if self.limited:
            return None if self.over else self._run(backend, assumptions, self.left)
        if not can_pause(backend):
            return cast("bool | None", backend.solve(assumptions))
        # Not `backend.solve`: if another thread interrupts between our runs, that would answer False.
        while (status := self._run(backend, assumptions, {})) is None:
            pass
        return status

    def as_in_pysat(self, backend: Backend) -> bool | None:
        """One limited run, even if the limits leave nothing: some back ends still answer an easy call."""
        return self._run(backend, self.assumptions, self.left)

    def _run(self, backend: Backend, assumptions: list[int], budgets: Budgets) -> bool | None:
        before = counters(backend) if self.left else {}
        status = family_of(backend).run(backend, assumptions, budgets, self)
        if before:
            after = counters(backend)
            for counter in self.left.keys() & before.keys():
                self.left[counter] -= after[counter] - before[counter]
        return status
