"""The way from a formula to its breaking clauses."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np

from breaksym.breaking.additions import Additions
from breaksym.core.arrays import Ints, Rows, Signs, ints
from breaksym.core.budget import Budget, Exhausted, Progress
from breaksym.core.claims import Claim
from breaksym.core.errors import OptionError
from breaksym.core.formula import Formula
from breaksym.core.log import log
from breaksym.core.options import Options
from breaksym.core.outcome import Outcome
from breaksym.core.stats import Stats
from breaksym.core.view import View
from breaksym.detect.refined import Lifted, Refined, best_lifting, is_no_worse
from breaksym.lift.prefix import extended
from breaksym.lift.recover.proposers import looks_encoded
from breaksym.lift.written import view_of
from breaksym.local_search.search import Easy
from breaksym.pipeline.run import Run


def break_formula(
    formula: Formula, options: Options, stats: Stats, progress: Progress | None = None
) -> Outcome:
    """Clauses that keep the answer to `formula`, under every assignment of its frozen variables."""
    options = fitted(options, formula, stats)
    budget = Budget.of(formula, options, stats, progress)
    try:
        with stats.timing("simplify"):
            view = view_of(formula, budget)
    except Exhausted:
        return Outcome(Rows.of([]), formula.prefix)
    return break_view(formula, view, options, stats)


def break_view(formula: Formula, view: View, options: Options, stats: Stats) -> Outcome:
    """The same from the view of `formula`, with options that are `fitted` to it."""
    cap = options.clause_cap(len(formula.rows))
    longest = 2 if options.mode == "fix" else math.inf
    additions = Additions(view, formula.nv, cap, bool(options.proof), longest)
    try:
        additions = _break(formula, view, Run(options, additions, stats)).additions
    except Easy as easy:
        log("local search: found a model, so nothing is added")
        stats.easy, stats.recovered, stats.integers, stats.trusted = True, {}, [], 0
        stats.nothing_added = "a model is easy to find (see --always-break)"
        return Outcome(Rows.of([]), model=_model(view, easy.values))
    except MemoryError:
        # Unlike the budget, this may strike between two clauses that are sound only together.
        stats.hit("memory")
        stats.nothing_added = "memory ran out"
        return Outcome(Rows.of([]), formula.prefix)
    if len(additions):
        stats.nothing_added = ""
    elif stats.generators:
        stats.nothing_added = _why_nothing(formula, options, bool(stats.limits_hit) or view.budget.ran_out)
    return _outcome(formula, view, additions, stats)


def _model(written: View, values: Signs) -> Ints | None:
    """The search has seen only what the units leave."""
    with suppress(Exhausted):
        implied = written.propagator().values
        return written.dimacs(ints(np.flatnonzero(np.where(implied, implied, values) > 0)))
    return None


def _break(formula: Formula, view: View, run: Run) -> Run:
    """Returns the run whose clauses count."""
    with run.until_a_limit():
        if formula.claims is not None:
            _break_given(formula.usable_claims, view, run)
        elif view.depths is not None or run.options.mode == "lex":
            run.plainly(view)
        elif propagated := run.propagate(view):
            return _break_fully(view, propagated, run)
        else:
            log("unit propagation refutes the formula, so nothing is tried")
    return run


def _break_fully(written: View, view: View, run: Run) -> Run:
    """The cheap questions first: is there an easy model, and does the likelier of two attempts refute?"""
    search = run.start_local_search(view)
    plain = run.refine(view)
    plain_run, lifted_run, lift = run.afresh(), run.afresh(), cache(partial(_lift, written, plain, run))
    attempts = [partial(_as_written, plain, plain_run), partial(_as_lifted, lift, view, plain, lifted_run)]
    for attempt in attempts[:: -1 if run.options.recover and looks_encoded(view) else 1]:
        with view.budget.apart():
            attempt()
        if plain_run.additions.refute or lifted_run.additions.refute:
            log("refuted, so nothing more is tried")
            break
    # Where neither has added anything, the one with generators can say why.
    tells_more = len(lifted_run.additions) or (lifted_run.stats.generators and not plain_run.stats.generators)
    best = lifted_run if tells_more and not plain_run.additions.refute else plain_run
    run.adopt(best)
    with suppress(Exhausted):
        best.resume_local_search(search)
    if not run.options.near or run.options.mode != "auto":
        return best
    return _despite_exceptions(written, lift, best, run)


def _despite_exceptions(written: View, lift: Callable[[], Lifted | None], exact: Run, run: Run) -> Run:
    """The run whose clauses count, which is the `exact` one unless a symmetry with exceptions gives more."""
    if exact.additions.refute and exact.additions.per_rule().keys().isdisjoint(["counting", "matching"]):
        return exact
    from breaksym.pipeline.near import count_exceptions, with_exceptions

    lifted = lift() if exact.stats.recovered or not exact.additions.refute else None
    with run.stats.timing("near"):
        if not exact.additions.refute:
            return with_exceptions(written, lifted.lifting if lifted else None, run) or exact
        count_exceptions(lifted.lifting.view if lifted else written, run)
    return exact


def _lift(written: View, plain: Refined, run: Run) -> Lifted | None:
    with suppress(Exhausted), run.stats.timing("recover"):
        return best_lifting(written, plain.view) if run.options.recover else None
    return None


def _as_written(plain: Refined, run: Run) -> None:
    run.as_written(plain)
    run.refute_if_crowded(plain.view)


def _as_lifted(lift: Callable[[], Lifted | None], view: View, plain: Refined, run: Run) -> None:
    """Break the lifted view if it is no worse, and then what only the clauses show."""
    if not (lifted := lift()):
        return
    with run.until_a_limit():
        with run.stats.timing("recover"):
            is_kept = is_no_worse(lifted, plain)
        if is_kept:
            run.as_lifted(*lifted)
        if not plain.cells.negligible and len(run.additions) and not run.additions.refute:
            # Whatever the clauses so far say about their variables, freezing those keeps the answer.
            run.as_written(run.refine(replace(view, frozen=view.frozen | run.additions.named())))
        if is_kept or lifted.lifting.is_numeric:
            run.refute_if_crowded(*[plain.view] * is_kept, lifted.refined.view)
        if run.additions.refute:
            run.stats.recovered = lifted.lifting.counts


def _break_given(claims: list[Claim], written: View, run: Run) -> None:
    from breaksym.detect.given import verify_given

    with run.stats.timing("detect"):
        view, generators, run.stats.trusted, _ = verify_given(written, claims, run.options)
    run.additions.admit(view, {})
    run.as_given(written, view, generators)


def fitted(options: Options, formula: Formula, stats: Stats) -> Options:
    """Without what a proof cannot cover. Raises `OptionError` if they make no sense for `formula`."""
    if options.universal and formula.prefix is None:
        raise OptionError("the option universal needs a quantified formula")
    if options.trust_generators and formula.prefix is not None:
        raise OptionError("generators of a quantified formula cannot be taken on trust")
    if not options.proof:
        return options
    if not formula.is_plain:
        raise OptionError("a proof can be written only for plain CNF")
    stats.left_out = ["chains"] * (options.mode == "auto") + ["recovery"] * options.recover
    stats.left_out += ["exceptions"] * (options.near and options.mode == "auto")
    return replace(options, mode="fix", recover=False)


def _why_nothing(formula: Formula, options: Options, is_limited: bool) -> str:
    """Why generators have given no clause."""
    if is_limited:
        return "a limit came first"
    if options.mode == "fix" and formula.prefix is None:
        return "the symmetries give no unit or binary clause, and chains are left out"
    if not options.max_chain:
        return "--max-chain is 0"
    if formula.prefix is not None:
        hint = "" if options.universal else " (see --universal)"
        return f"the symmetries give only the universal player a choice{hint}"
    if formula.assertions:
        return "the script already decides the atoms that can move; new ones need a small range in numerals"
    return "the formula already decides the variables that its symmetries move"


def _outcome(formula: Formula, view: View, additions: Additions, stats: Stats) -> Outcome:
    stats.added_clauses, stats.added_variables = len(additions), additions.variables
    stats.clauses_per_rule = additions.per_rule()
    new = range(formula.nv + 1, formula.nv + additions.variables + 1)
    prefix = None if formula.prefix is None else extended(formula.prefix, new, additions.dimacs_stand_ins())
    relied_on = view.names[additions.relied_on]
    return Outcome(
        additions.dimacs(), prefix, len(new), relied_on, additions.proof(), refutes=additions.refute
    )
