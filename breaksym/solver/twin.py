"""A second back end, which holds the user's constraints and our breaking clauses.

Our clauses never enter the user's back end, so neither they nor anything learnt from them can show in its
models, counts, propagation or proof, and their variables cannot collide with any of its own.

Soundness. The breaking clauses keep the answer for every assignment of the variables that they do not rely
on. Assumptions and later constraints over those variables only select among such assignments. So if the twin
refutes some of these assumptions, the user's constraints refute the same ones: its core is a core of theirs.
A twin that is asked for anything else is retired, along with all that it has learnt.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from breaksym.core.arrays import Rows
from breaksym.core.budget import Progress
from breaksym.core.formula import VariableSet
from breaksym.core.options import Options
from breaksym.core.outcome import Outcome
from breaksym.core.stats import Stats
from breaksym.pipeline.strategy import break_formula
from breaksym.solver.backends import Backend
from breaksym.solver.record import Mark, Record


class Twin:
    def __init__(
        self,
        record: Record,
        assumptions: Sequence[int],
        options: Options | None,
        progress: Progress | None = None,
    ) -> None:
        """Find the breaking clauses, or without `options` be a mere copy. Nothing is loaded yet."""
        self.stats = Stats()
        self.backend: Backend = None
        self._record, self._mark = record, record.mark
        formula = record.since(Mark()).formula(assumptions)
        if options and options.problem_variables is not None:
            formula = replace(formula, problem=VariableSet.given(options.problem_variables))
        self._nv = formula.nv
        outcome = break_formula(formula, options, self.stats, progress) if options else Outcome(Rows.of([]))
        self._clauses, self._relied_on = outcome.clauses, set(outcome.relied_on.tolist())
        self._variables: set[int] = set()

    def load(self, like: Backend, configuration: Mapping[str, int]) -> None:
        """Start a back end of the same kind as `like`."""
        backend = type(like)()
        # CaDiCaL's factoring takes variables for itself, which a later clause of the user's could name.
        if settings := {key: value for key, value in configuration.items() if not key.startswith("factor")}:
            backend.configure(settings)
        constraints = self._record.since(Mark())
        constraints.add_to(backend)
        for clause in self._clauses:
            backend.add_clause(clause)
        self._variables.update(constraints.variables().tolist())
        self.backend = backend

    def catch_up(self, assumptions: Sequence[int]) -> bool:
        """Take what the user has added since, if the breaking holds with that and with `assumptions`."""
        new = self._record.since(self._mark)
        constrained = new.variables().tolist()
        variables = {*constrained, *map(abs, assumptions)}
        # The numbers above `_nv` belong to our own variables here.
        if max(variables, default=0) > self._nv or not self._relied_on.isdisjoint(variables):
            return False
        new.add_to(self.backend)
        self._variables.update(constrained)
        self._mark = self._record.mark
        return True

    def model(self) -> list[int]:
        """The last model, on the variables of the user's constraints."""
        return [literal for literal in self.backend.get_model() if abs(literal) in self._variables]

    def models(self, assumptions: Iterable[int], width: int) -> Iterator[list[int]]:
        """Every model over the variables up to `width`, once, however many values our variables can take."""
        # Variables above `_nv` are in no constraint, so flipping one is a symmetry, and false will do.
        while self.backend.solve(assumptions):
            model = self.backend.get_model()[: self._nv]
            model += range(-len(model) - 1, -self._nv - 1, -1)
            self.backend.add_clause([-literal for literal in model])
            yield [*model, *range(-self._nv - 1, -width - 1, -1)]
