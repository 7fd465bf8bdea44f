"""The way from a document to its answer: break, solve what is left, and check the model against the input."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

import numpy as np

from breaksym.core.arrays import Rows
from breaksym.core.budget import Budget, take_size
from breaksym.core.errors import InputError, OptionError
from breaksym.core.options import Options
from breaksym.core.outcome import Outcome
from breaksym.core.stats import Stats
from breaksym.formats.dimacs.document import Dimacs
from breaksym.formats.document import Document
from breaksym.formats.output import write_output
from breaksym.formats.proofs import check_proof_target, drat_text, proof_text
from breaksym.lift.clausal import natives_as_clauses
from breaksym.pipeline.action import action_of
from breaksym.pipeline.entry import break_document
from breaksym.pipeline.strategy import break_formula
from breaksym.solving import builtin
from breaksym.solving.child import Watch, in_child
from breaksym.solving.command import ask, check_command
from breaksym.solving.setup import Setup
from breaksym.solving.solution import Solution, hard_clauses
from breaksym.solving.verdict import Verdict


def solve_document(
    document: Document,
    options: Options,
    setup: Setup,
    stats: Stats,
    executor: Executor | None = None,
    show: Callable[[float | None], None] = lambda share: None,
) -> Solution:
    """The time limit of the `options` covers all of it. `show` hears the share that is done, if known."""
    watch = Watch(time.monotonic() + (math.inf if options.time_limit is None else options.time_limit), show)
    run = _Run(document, options, setup, stats, watch)
    in_cubes = executor is not None or setup.asks_for_cubes
    run.check(check_setup(setup, options, in_cubes))
    try:
        verdict = run.in_cubes(executor) if in_cubes else run.guided() if setup.is_dynamic else run.whole()
    except TimeoutError:
        stats.hit("time_limit")
        verdict = Verdict()
    return Solution.of(verdict, document, stats)


def check_setup(setup: Setup, options: Options, in_cubes: bool = False) -> str | None:
    """What it asks for beyond a plain solver, in words. Raises `OptionError` if that cannot be had."""
    ways = {"cubes": in_cubes, "a proof": options.proof, f"the method {setup.method}": setup.is_dynamic}
    chosen = [name for name, is_on in (ways | {"a solver command": setup.command}).items() if is_on]
    if len(chosen) > 1:
        raise OptionError(f"{chosen[0]} cannot go with {chosen[1]}")
    if options.trust_generators:
        raise OptionError("an answer cannot rest on generators that are taken on trust")
    if setup.command:
        check_command(setup.command)
    else:
        builtin.check_backend(setup.backend, in_cubes, bool(options.proof))
    return next(iter(chosen), None)


def broken_cnf(document: Document, outcome: Outcome) -> Rows:
    """What a solver for plain CNF needs besides the input's clauses: ours, and the native constraints."""
    formula = replace(document.formula, nv=document.formula.nv + outcome.variables)
    return Rows.join([outcome.clauses, natives_as_clauses(formula, Budget.endless())])


def is_cnf(document: Document) -> bool:
    """Native constraints aside."""
    return isinstance(document, Dimacs) and document.formula.prefix is None and not document.formula.weights


@dataclass(frozen=True)
class _Run:
    document: Document
    options: Options
    setup: Setup
    stats: Stats
    watch: Watch

    def check(self, way: str | None) -> None:
        document, setup = self.document, self.setup
        if not setup.command and (not isinstance(document, Dimacs) or document.formula.prefix is not None):
            raise InputError(
                "PySAT solves only CNF and WCNF; name a solver for this format with --solver-command"
            )
        if not setup.command and not is_cnf(document):
            if way:
                raise InputError(f"{way} cannot go with a weighted formula")
            builtin.check_backend(setup.backend, needs_pauses=True, needs_proof=False)
        if self.options.proof:
            check_proof_target(self.options.proof)

    def whole(self) -> Verdict:
        document, formula, options = self.document, self.document.formula, self.options
        # `break_document` would write the first half of a proof at once, though there may be no second.
        outcome = break_formula(formula, options, self.stats) if options.proof else self._broken()
        if outcome.model is not None:  # there is no local search where a soft clause could make a difference
            return Verdict("optimum" if formula.weights else "sat", outcome.model)
        if self.setup.command:
            with self.stats.timing("solve"):
                return ask(self.setup.command, document, document.text(outcome), self.watch)
        is_hard, more = hard_clauses(formula), broken_cnf(document, outcome)
        clauses = Rows.join([formula.clauses.take(np.flatnonzero(is_hard)), more])
        if weights := formula.weights:
            rows = np.flatnonzero(~is_hard)
            soft = list(zip(formula.clauses.take(rows), map(weights.__getitem__, rows.tolist()), strict=True))
            nv = int(np.abs(np.concatenate([formula.clauses.items, more.items])).max(initial=0))
            return self._apart(partial(builtin.optimise, self.setup.backend, clauses, soft, nv))
        verdict = self._apart(partial(builtin.satisfy, self.setup.backend, clauses, bool(options.proof)))
        if options.proof and verdict.answer == "unsat":
            ours = proof_text(outcome.proof, options.binary_proof)
            with self.stats.timing("write"):
                write_output(options.proof, chain(ours, drat_text(verdict.proof, options.binary_proof)))
        return verdict

    def guided(self) -> Verdict:
        formula, stats = self.document.formula, self.stats
        # A `Solver` would pass over a wrong generator in silence, and its statistics go with its process.
        action_of(formula, self.options, stats)
        clauses = Rows.join([formula.clauses, broken_cnf(self.document, Outcome(Rows.of([])))])
        verdict = self._apart(partial(builtin.satisfy_guided, formula, clauses, self.setup, self.options))
        if verdict.stats:
            stats.generators = 0
            stats.add(verdict.stats)
        return verdict

    def in_cubes(self, executor: Executor | None) -> Verdict:
        from breaksym.solving.conquer import conquer
        from breaksym.solving.executors import on_this_machine
        from breaksym.solving.journal import opened

        formula = self.document.formula
        with opened(self.setup.journal, formula) as journal:
            if (added := journal.added) is None:
                if (outcome := self._broken()).model is not None:
                    return Verdict("sat", outcome.model)
                journal.begin(added := broken_cnf(self.document, outcome))
            else:
                take_size(formula, self.stats)
                self.stats.added_clauses = len(added)
            clauses = Rows.join([formula.clauses, added])
            if verdict := builtin.trivial(clauses):
                return verdict
            workers = nullcontext(executor) if executor else on_this_machine(self.setup.jobs or 1)
            with workers as executor, self.stats.timing("solve"):
                return conquer(clauses, self.setup.backend, executor, journal, self.stats, self.watch)

    def _broken(self) -> Outcome:
        return break_document(self.document, self.options, self.stats, lambda _: self.watch.show(None))

    def _apart(self, solve: Callable[[], Verdict]) -> Verdict:
        with self.stats.timing("solve"):
            return in_child(solve, self.watch)
