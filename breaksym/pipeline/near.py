"""The way from a formula with exceptions to a refutation of its symmetric part, or else to guarded chains."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from breaksym.breaking.additions import Additions, Full
from breaksym.breaking.guards import add_guarded_chains, guarded_swaps
from breaksym.breaking.order import choose_order
from breaksym.breaking.search import search
from breaksym.core.budget import Budget, Exhausted
from breaksym.core.log import log
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.detect.find import find_group
from breaksym.detect.refined import Lifted
from breaksym.lift.simplify import without_units
from breaksym.local_search.search import Easy
from breaksym.near.lifted import Candidate, candidates
from breaksym.near.relax import hard_part
from breaksym.pipeline.run import Run

_ALLOWANCES = 3
_BITS_PER_ALLOWANCE = 22
"""A group of so many bits earns its search an allowance. One of half as many earns a quarter."""
_FIRST_TURN = 8
"""Slices of search, before the next relaxation is made."""


@dataclass
class Trial:
    """What breaking and a short search have made of a relaxation."""

    candidate: Candidate
    stats: Stats = field(default_factory=Stats)
    has_model: bool | None = None


def with_exceptions(written: View, lifted: Lifted | None, exact: Run, run: Run) -> Run:
    """The attempt whose clauses count: one that uses a symmetry with exceptions, or else the `exact` one."""
    stats, attempt = run.stats, run.afresh()
    with stats.timing("near"):
        trials = try_to_refute(candidates(written, lifted and lifted.lifting), run.options, written.budget)
        if not trials:
            return exact
        trial = min(trials, key=lambda trial: trial.has_model is not False)
        stats.exceptions, stats.near_generators = trial.candidate.relaxation.counts(), trial.stats.generators
        with suppress(Exhausted, Full), written.budget.apart():
            if trial.has_model is False:
                attempt.additions.add_contradiction("relaxation")
            elif __import__("os").environ.get("G"):
                _add_guarded_chains(trial.candidate, attempt)
    if not len(attempt.additions):
        return exact
    stats.near_gain = "refutation" if attempt.additions.refute else "chains"
    return attempt


def try_to_refute(found: Iterable[Candidate], options: Options, budget: Budget) -> list[Trial]:
    """Each gets a first turn. Then those that are open take turns, until one is refuted or the budget ends."""
    trials: list[Trial] = []
    with ExitStack() as stack, suppress(Exhausted), budget.apart(_ALLOWANCES):
        pending = []
        for candidate in found:
            if not any(_is_settled_by(earlier, candidate) for earlier in trials):
                trials.append(trial := Trial(candidate))
                steps = stack.enter_context(closing(_attempt(hard_part(candidate.relaxation.part), options, trial.stats)))
                pending += [(trial, steps)] * _take_turn(trial, steps, _FIRST_TURN)
                if trial.has_model is False:
                    return trials
        while pending and all(trial.has_model is not False for trial in trials):
            pending += [pending[0]] * _take_turn(*pending[0], 1)
            del pending[0]
    return trials


def _is_settled_by(earlier: Trial, candidate: Candidate) -> bool:
    """What is weaker than a relaxation with a model has one too."""
    is_weaker = candidate.relaxation.weight > earlier.candidate.relaxation.weight
    return bool(earlier.has_model) and candidate.lifting is earlier.candidate.lifting and is_weaker


def _take_turn(trial: Trial, steps: Iterator[bool | None], slices: int) -> bool:
    """Whether it can go on."""
    statuses = 0
    for trial.has_model in islice(steps, slices):
        statuses += 1
        if trial.has_model is not None:
            verdict = "has a model" if trial.has_model else "is refuted"
            log("exceptions: without %s, the formula %s", trial.candidate.relaxation.counts(), verdict)
            return False
    return statuses == slices


def _attempt(view: View, options: Options, stats: Stats) -> Generator[bool | None, None, None]:
    """Break it as any formula, and search for as long as its symmetry is worth."""
    budget, run = view.budget, Run(options, Additions(view, 0, options.clause_cap(len(view.rows))), stats)
    if not (rest := run.propagate(view)):
        yield False
        return
    refined = run.refine(rest)
    if refined.cells.negligible:
        return
    try:
        run.start_local_search(rest)
    except Easy:
        yield True
        return
    work = budget.allowance * (refined.cells.bits(view.frozen) / _BITS_PER_ALLOWANCE) ** 2
    with budget.share(budget.allowance):
        run.as_written(refined)
    run.refute_if_crowded(refined.view)
    if run.additions.refute:
        yield False
    elif stats.generators:
        yield from search(refined.view, run.additions.rows(), work)


def _add_guarded_chains(candidate: Candidate, run: Run) -> None:
    relaxation, lifting = candidate
    whole, part = relaxation.whole, without_units(relaxation.part)
    exceptions = whole.taking(np.flatnonzero(relaxation.is_exception | whole.is_soft))
    if not part or len(relaxation.lost) or not whole.visible[exceptions.rows.items].all():
        return
    if not (cells := Cells(part)).movable.any():
        return
    order, values = choose_order(part, cells), whole.propagator().values
    group = find_group(part, cells, run.options.engine)
    swaps = guarded_swaps(group.generators, order, exceptions, values)
    ex = Cells(without_units(whole)).bits(whole.frozen)
    run.stats.seconds["x"] = (round(group.bits), round(ex), len(swaps.guards), sum(map(bool, swaps.guards)))
    run.additions.admit(whole, lifting.factors.cubes if lifting else {})
    run.additions.rely_on(swaps.generators.moved.items >> 1)
    add_guarded_chains(swaps, order, values, int(__import__("os").environ["G"]), run.additions, whole)
