"""The way from a formula with exceptions to a refutation of its symmetric part, or else to guarded chains."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from itertools import chain

import numpy as np

from breaksym.breaking.order import choose_order
from breaksym.core.budget import Exhausted
from breaksym.core.log import log
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.detect.find import find_group
from breaksym.lift.recover.lifting import Lifting
from breaksym.lift.simplify import without_units
from breaksym.near.candidates import Candidate, candidates
from breaksym.near.relax import Relaxation
from breaksym.pipeline.run import Run

_LEAST_GAIN = 1.2
"""Guarded chains replace the exact group's fixing, so their group must have so many times its bits."""


def with_exceptions(written: View, lifting: Lifting | None, run: Run) -> Run | None:
    """An attempt that uses a symmetry with exceptions, if that gives more than the exact symmetry."""
    with suppress(Exhausted), written.budget.apart():
        found = candidates(written, lifting)
        if first := next(found, None):
            return _use(chain([first], found), written, run)
    return None


def _use(found: Iterable[Candidate], written: View, run: Run) -> Run | None:
    from breaksym.pipeline.trials import most_telling, try_to_refute  # most formulas never get here

    trials, attempt, stats = try_to_refute(found, run.options, written.budget), run.afresh(), run.stats
    trial = most_telling(trials) or trials[0]
    with attempt.until_a_limit():
        if trial.has_model is False:
            attempt.additions.add_contradiction("relaxation")
        elif written.soft:  # where any model will do, such chains slow a solver down
            trial = next((each for each in trials if _can_be_guarded(each.candidate.relaxation)), trial)
            _add_guarded_chains(trial.candidate, attempt)
    relaxation, lifting, _ = trial.candidate
    stats.exceptions, stats.near_generators = (
        relaxation.counts(),
        attempt.stats.generators or trial.stats.generators,
    )
    if not len(attempt.additions):
        return None
    stats.near_gain = "refutation" if attempt.additions.refute else "chains"
    stats.recovered = lifting.counts if lifting else {}
    return attempt


def count_exceptions(view: View, run: Run) -> None:
    """For the statistics alone, where counting or matching has made them harmless."""
    with suppress(Exhausted), view.budget.apart():
        first = next(candidates(view, None), None)
        run.stats.exceptions = first.relaxation.counts() if first else {}


def _can_be_guarded(relaxation: Relaxation) -> bool:
    """Whether added clauses can say that the exceptions hold."""
    whole = relaxation.whole
    literals = whole.rows.take(np.flatnonzero(relaxation.is_exception)).items
    return not len(relaxation.lost) and bool(whole.visible[literals].all())


def _add_guarded_chains(candidate: Candidate, run: Run) -> None:
    from breaksym.breaking.guards import add_guarded_chains, guarded_swaps

    relaxation, lifting, _ = candidate
    whole, options, additions = relaxation.whole, run.options, run.additions
    exceptions = whole.taking(np.flatnonzero(relaxation.is_exception | whole.is_soft))
    if not (
        _can_be_guarded(relaxation)
        and (exact := without_units(whole))
        and (part := without_units(relaxation.part))
    ):
        return
    if not (cells := Cells(part)).movable.any():
        return
    order, values = choose_order(part, cells), whole.propagator().values
    group, exact_bits = find_group(part, cells, options.engine), Cells(exact).bits(whole.frozen)
    log("exceptions: about 2^%.0f symmetries without them, against 2^%.0f", group.bits, exact_bits)
    if group.bits <= _LEAST_GAIN * exact_bits or not len(generators := run.counted(group.generators, order)):
        return
    with whole.budget.reserve():
        swaps = guarded_swaps(generators, order, exceptions, values)
        if any(swaps.guards):
            additions.admit(whole, lifting.factors.cubes if lifting else {})
            additions.rely_on(generators.moved.items >> 1)
            additions.relied_on |= lifting.factors.gone if lifting else False
            add_guarded_chains(swaps, order, values, options.max_chain, additions, whole.budget)
