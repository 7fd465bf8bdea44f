"""The user's own back end, and what is known of it."""

from __future__ import annotations

from time import process_time
from typing import NamedTuple

from breaksym.solver.backends import Backend, solves_once
from breaksym.solver.call import Call
from breaksym.solver.limits import family_of
from breaksym.solver.record import Record


class Clock(NamedTuple):
    start: float
    earlier: float
    """The time of all calls before this one."""


class Primary:
    """It holds the user's constraints and nothing else. Only `Solver` changes the flags, and only one way."""

    def __init__(self, backend: Backend, record: Record) -> None:
        self.backend, self.record, self.limits = backend, record, family_of(backend)(backend)
        self.is_open = True
        self.allows_breaking = True
        self.takes_models = True
        """Whether a model may come from anywhere but its own search."""
        self.has_propagator = False
        self.is_shared = False
        """Whether the user has got hold of the back end, or of a part of it."""

    @property
    def is_recorded(self) -> bool:
        """Whether the back end surely has no constraint that the record lacks."""
        return not (self.has_propagator or self.is_shared)

    def accepts(self, model: list[int], call: Call) -> bool:
        """If so, it has `model` as its own."""
        if not self.takes_models:
            return False
        if not solves_once(self.backend):
            return bool(call.finish(self.backend, model))
        for literal in model:
            self.backend.add_clause([literal])
        if not self.backend.solve():
            raise RuntimeError("Kissat holds clauses that were not added through breaksym.Solver")
        return True

    def start_clock(self, already: float = 0.0) -> Clock:
        """For a call that has `already` taken so long."""
        now = process_time() if self.backend.use_timer else 0.0
        return Clock(now - already, self.backend.accu_time - already)

    def stop_clock(self, clock: Clock) -> None:
        """Show all runs since its start as one call of the back end."""
        if self.backend.use_timer:
            self.backend.call_time = process_time() - clock.start
            self.backend.accu_time = clock.earlier + self.backend.call_time
