"""Further back ends, which hold the user's constraints and clauses of ours.

Our clauses never enter the user's back end, so neither they nor anything learnt from them can show in its
models, counts, propagation or proof, and their variables cannot collide with any of its own.

Soundness. A call's assumptions are either frozen or taken for *facts*, that is, for unit clauses. The
breaking clauses keep the answer, given the facts, for every assignment of the variables that they do not rely
on. Other assumptions and later constraints over those variables only select among such assignments. So if a
broken copy refutes some assumptions, the user's constraints refute those and the facts together. One that is
asked for anything else is retired, along with all that it has learnt.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Rows, among, ints
from breaksym.core.stats import Stats
from breaksym.solver.backends import Backend
from breaksym.solver.call import Call
from breaksym.solver.record import Mark, Record

_STRONG = 8
"""So many generators on all variables are worth as much time as the search without them."""


class Copy:
    """The record up to a mark, and these `clauses`. It has no back end until `load`."""

    def __init__(self, record: Record, clauses: Rows | None = None, until: Mark | None = None) -> None:
        self.backend: Backend = None
        self.clauses = clauses or Rows.of([])
        self._record, self._mark = record, until or record.mark
        self._variables: set[int] = set()

    def load(self, like: Backend, configuration: Mapping[str, int]) -> None:
        """Start a back end of the same kind as `like`."""
        backend = type(like)()
        # CaDiCaL's factoring takes variables for itself, which a later clause of the user's could name.
        if settings := {key: value for key, value in configuration.items() if not key.startswith("factor")}:
            backend.configure(settings)
        self._fill(backend)

    def run(self, call: Call, conflicts: int | None) -> bool | None:
        return call.attempt(self.backend, conflicts) if conflicts else call.finish(self.backend)

    def interrupt(self, on: bool) -> None:
        (self.backend.interrupt if on else self.backend.clear_interrupt)()

    def model(self) -> list[int]:
        """The last model, on the variables of the user's constraints."""
        return [literal for literal in self.backend.get_model() if abs(literal) in self._variables]

    def core(self, call: Call) -> list[int]:
        """That of the last refutation."""
        return call.among(set(self.backend.get_core() or ()))

    def _fill(self, backend: Backend) -> None:
        constraints = self._record.since(Mark(), self._mark)
        constraints.add_to(backend)
        for clause in self.clauses:
            backend.add_clause(clause)
        self._variables.update(constraints.variables().tolist())
        self.backend = backend


class Breaking(NamedTuple):
    """What detection has made of the record and some facts."""

    facts: frozenset[int]
    clauses: Rows
    relied_on: set[int]
    nv: int
    """The numbers above it are those of our own variables."""
    stats: Stats
    refutes: bool = False


class BrokenCopy(Copy):
    def __init__(self, record: Record, breaking: Breaking) -> None:
        super().__init__(record, breaking.clauses)
        self.breaking = breaking
        self.answers = 0

    @property
    def strength(self) -> float:
        """From 0 to 1, how much the symmetry promises."""
        share, stats = len(self.breaking.relied_on) / max(1, len(self._variables)), self.breaking.stats
        generators = stats.near_generators if stats.near_gain else stats.generators
        return 1 if self.breaking.refutes else min(1, generators * min(1, share) / _STRONG)

    def catch_up(self, assumptions: Sequence[int]) -> bool:
        """Take what the user has added since, if the breaking holds with that and with `assumptions`."""
        new = self._record.since(self._mark)
        constrained = new.variables().tolist()
        if max([*constrained, *map(abs, assumptions)], default=0) > self.breaking.nv:
            return False
        if not self.breaking.relied_on.isdisjoint(constrained) or not self._serves(assumptions):
            return False
        new.add_to(self.backend)
        self._variables.update(constrained)
        self._mark = self._record.mark
        return True

    def core(self, call: Call) -> list[int]:
        return call.among(self.breaking.facts.union(super().core(call)))

    def likely_core(self, call: Call) -> list[int]:
        """Without the facts that share no constraint with a variable of our clauses. That is only a guess."""
        if self.breaking.facts <= (used := set(super().core(call))):
            return call.among(used)
        rows = self._record.since(Mark(), self._mark).formula().rows
        variables = np.abs(rows.items)
        near = np.repeat(rows.sums(among(variables, ints(self._named()))) > 0, rows.lengths)
        neighbours = set(variables[near].tolist())
        return call.among(used | {fact for fact in self.breaking.facts if abs(fact) in neighbours})

    def _named(self) -> set[int]:
        return set(np.abs(self.clauses.items).tolist())

    def _serves(self, assumptions: Sequence[int]) -> bool:
        facts, others = self.breaking.facts, set(assumptions) - self.breaking.facts
        return facts.issubset(assumptions) and self.breaking.relied_on.isdisjoint(map(abs, others))
