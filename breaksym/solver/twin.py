"""A second back end, which holds the user's constraints and our breaking clauses.

Our clauses never enter the user's back end, so neither they nor anything learnt from them can show in its
models, counts, propagation or proof, and their variables cannot collide with any of its own.

Soundness. A call's assumptions are either frozen or taken for *facts*, that is, for unit clauses. The
breaking clauses keep the answer, given the facts, for every assignment of the variables that they do not rely
on. Other assumptions and later constraints over those variables only select among such assignments. So if the
twin refutes some assumptions, the user's constraints refute those and the facts together. A twin that is
asked for anything else is retired, along with all that it has learnt.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from breaksym.core.arrays import Rows, among, ints
from breaksym.core.budget import Progress
from breaksym.core.formula import Formula
from breaksym.core.stats import Stats
from breaksym.pipeline.strategy import break_formula
from breaksym.solver.backends import Backend
from breaksym.solver.call import Call
from breaksym.solver.record import Mark, Record
from breaksym.solver.settings import Settings

_STRONG = 8
"""So many generators on all variables are worth as much time as the search without them."""


class Twin:
    """By itself, a mere copy. Nothing is loaded until `load`."""

    def __init__(self, record: Record, facts: Sequence[int] = (), until: Mark | None = None) -> None:
        self.stats, self.facts = Stats(), frozenset(facts)
        self.backend: Backend = None
        self.clauses = Rows.of([])
        """Ours."""
        self.answers = 0
        self._record, self._mark = record, until or record.mark
        self._nv, self._refutes = 0, False
        self._relied_on: set[int] = set()
        self._variables: set[int] = set()

    def detect(self, formula: Formula, settings: Settings, progress: Progress) -> bool:
        """Find what to add to `formula`, which is the record with the facts. Is there anything?"""
        outcome = break_formula(formula, settings.options, self.stats, progress)
        self.clauses, self._nv, self._relied_on = outcome.clauses, formula.nv, set(outcome.relied_on.tolist())
        self._refutes = outcome.refutes
        return bool(len(self.clauses))

    @property
    def strength(self) -> float:
        """From 0 to 1, how much the symmetry promises."""
        share = len(self._relied_on) / max(1, len(self._variables))
        generators = self.stats.near_generators if self.stats.near_gain else self.stats.generators
        return 1 if self._refutes else min(1, generators * min(1, share) / _STRONG)

    def load(self, like: Backend, configuration: Mapping[str, int]) -> None:
        """Start a back end of the same kind as `like`."""
        backend = type(like)()
        # CaDiCaL's factoring takes variables for itself, which a later clause of the user's could name.
        if settings := {key: value for key, value in configuration.items() if not key.startswith("factor")}:
            backend.configure(settings)
        self._fill(backend)

    def catch_up(self, assumptions: Sequence[int]) -> bool:
        """Take what the user has added since, if the breaking holds with that and with `assumptions`."""
        new = self._record.since(self._mark)
        constrained = new.variables().tolist()
        # The numbers above `_nv` belong to our own variables here.
        if max([*constrained, *map(abs, assumptions)], default=0) > self._nv:
            return False
        if not self._relied_on.isdisjoint(constrained) or not self._serves(assumptions):
            return False
        new.add_to(self.backend)
        self._variables.update(constrained)
        self._mark = self._record.mark
        return True

    def run(self, call: Call, conflicts: int | None) -> bool | None:
        return call.attempt(self.backend, conflicts) if conflicts else call.finish(self.backend)

    def interrupt(self, on: bool) -> None:
        (self.backend.interrupt if on else self.backend.clear_interrupt)()

    def model(self) -> list[int]:
        """The last model, on the variables of the user's constraints."""
        return [literal for literal in self.backend.get_model() if abs(literal) in self._variables]

    def core(self) -> list[int]:
        """The assumptions that the last refutation used. With the facts, they are a core."""
        return list(self.backend.get_core() or ())

    def facts_at_work(self) -> set[int]:
        """A guess at those that our clauses rest on: they share a constraint with one of their variables."""
        rows = self._record.since(Mark(), self._mark).formula().rows
        variables = np.abs(rows.items)
        near = np.repeat(rows.sums(among(variables, ints(self._named()))) > 0, rows.lengths)
        neighbours = set(variables[near].tolist())
        return {fact for fact in self.facts if abs(fact) in neighbours}

    def _named(self) -> set[int]:
        return set(np.abs(self.clauses.items).tolist())

    def _serves(self, assumptions: Sequence[int]) -> bool:
        others = set(assumptions) - self.facts
        return self.facts.issubset(assumptions) and self._relied_on.isdisjoint(map(abs, others))

    def _fill(self, backend: Backend) -> None:
        constraints = self._record.since(Mark(), self._mark)
        constraints.add_to(backend)
        for clause in self.clauses:
            backend.add_clause(clause)
        self._variables.update(constraints.variables().tolist())
        self.backend = backend
