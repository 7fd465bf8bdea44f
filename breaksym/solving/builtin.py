"""PySAT's solvers, each on one whole formula."""

from __future__ import annotations

import math
from dataclasses import asdict
from fractions import Fraction
from itertools import count
from typing import Any

from pysat import solvers

from breaksym.core.arrays import Rows, ints
from breaksym.core.errors import OptionError
from breaksym.core.formula import Formula, Weight
from breaksym.core.options import Options
from breaksym.solver import Solver
from breaksym.solver.backends import can_pause, is_a
from breaksym.solving.setup import Setup
from breaksym.solving.verdict import Verdict


def check_backend(name: str, needs_pauses: bool, needs_proof: bool) -> None:
    tables = [names for names in vars(solvers.SolverNames).values() if isinstance(names, tuple)]
    if not any(str(name).lower() in names for names in tables):
        raise OptionError(f"--solver must be one of {', '.join(names[-1] for names in tables)}, not {name!r}")
    try:
        with solvers.Solver(name, **{"with_proof": True} if needs_proof else {}) as plain:
            pauses, loses_lemmas = can_pause(plain.solver), is_a(plain.solver, "Maplesat")
    except (AssertionError, NotImplementedError) as error:  # the first is PySAT's word for a missing package
        raise OptionError(f"cannot use {name}: {error}") from None
    if needs_proof and loses_lemmas:
        raise OptionError(f"{name} writes proofs that checkers reject; choose another solver")
    if needs_pauses and not pauses:
        raise OptionError(f"{name} cannot be paused, so it can solve neither cubes nor weighted formulas")


def loaded(name: str, clauses: Rows, **keywords: Any) -> solvers.Solver:
    solver = solvers.Solver(name, **keywords)
    for clause in clauses:
        solver.add_clause(clause)
    return solver


def trivial(clauses: Rows) -> Verdict | None:
    """Some back ends fail on a formula without a variable, or with an empty clause."""
    if not clauses.lengths.all():
        return Verdict("unsat")
    return None if len(clauses) else Verdict("sat", ints([]))


def satisfy(name: str, clauses: Rows, with_proof: bool) -> Verdict:
    if verdict := trivial(clauses):
        return verdict
    with loaded(name, clauses, **{"with_proof": True} if with_proof else {}) as solver:
        if solver.solve():
            return Verdict("sat", ints(solver.get_model()))
        return Verdict("unsat", proof=solver.get_proof() or () if with_proof else ())


def satisfy_guided(formula: Formula, clauses: Rows, setup: Setup, options: Options) -> Verdict:
    """By a method that acts during the search. The `clauses` are the formula's, with nothing broken."""
    symmetry = asdict(options) | {"method": setup.method, "time_limit": None, "always_break": True}
    if formula.claims is not None:
        symmetry["generators"] = [claim.moves for claim in formula.claims]
    with Solver(setup.backend, clauses, symmetry=symmetry) as solver:
        model = ints(solver.get_model() or ()) if solver.solve() else None
        return Verdict("unsat" if model is None else "sat", model, stats=solver.symmetry_stats)


def optimise(name: str, hard: Rows, soft: list[tuple[list[int], Weight]], nv: int) -> Verdict:
    """By RC2, which takes only positive weights on clauses that are not empty. New variables follow `nv`."""
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    formula, new = WCNF(), count(nv + 1)
    formula.extend(hard)
    unit = math.lcm(*(Fraction(weight).denominator for _, weight in soft))
    for clause, weight in soft:
        if clause and weight > 0:
            formula.append(clause, int(Fraction(weight) * unit))
        elif clause and weight < 0:  # it pays to falsify it
            is_false = next(new)
            formula.extend([-is_false, -literal] for literal in clause)
            formula.append([is_false], int(-Fraction(weight) * unit))
    if not formula.soft or not hard.lengths.all():
        verdict = satisfy(name, hard, with_proof=False)
        return verdict._replace(answer="optimum") if verdict.answer == "sat" else verdict
    kind = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    with kind(formula, solver=name, adapt=True, exhaust=True, minz=True) as solver:
        model = solver.compute()
    return Verdict("unsat") if model is None else Verdict("optimum", ints(model))
