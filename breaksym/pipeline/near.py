"""The way from a formula with exceptions to a refutation of its relaxation, or else to guarded chains."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from breaksym.breaking.additions import Additions, Full
from breaksym.breaking.counting import find_shortfall, has_counts
from breaksym.breaking.search import has_model
from breaksym.core.budget import Exhausted
from breaksym.core.log import log
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.core.view import View
from breaksym.detect.refined import Lifted, Refined, best_lifting
from breaksym.lift.recover.lifting import Lifting
from breaksym.lift.simplify import without_pure, without_units
from breaksym.local_search.search import LocalSearch
from breaksym.near.exceptions import lone_units
from breaksym.near.relax import Relaxation, relaxations
from breaksym.pipeline.run import Run


class Trial(NamedTuple):
    """What breaking and a short search have made of a view."""

    has_model: bool | None
    generators: int


def with_exceptions(written: View, best: Lifted | Refined, search: LocalSearch | None, run: Run) -> Run | None:
    stats, budget = run.stats, written.budget
    with suppress(Exhausted, Full), budget.apart(), stats.timing("near"):
        view = best.lifting.view if isinstance(best, Lifted) else written
        if isinstance(best, Lifted):
            lone = lone_units(written) & (written.rows.sums(best.lifting.factors.gone[written.rows.items >> 1]) == 0)
            if lone.any() or best.lifting.factors.integers:
                rest = written.taking(np.flatnonzero(~lone))
                log("near: again %d", lone.sum())
                if again := best_lifting(written, without_pure(without_units(rest)), True):
                    view = again.lifting.view
        for relaxation in relaxations(view):
            start = budget.spent
            trial = try_to_refute(relaxation.view, run.options)
            log("near: %s %s %s %d", relaxation.weight.name, relaxation.counts(), trial, budget.spent - start)
            stats.exceptions = relaxation.counts()
            if trial.has_model is False:
                refuting = run.afresh()
                refuting.additions.add_contradiction("relaxation")
                return refuting
    return None


def try_to_refute(view: View, options: Options) -> Trial:
    run = Run(options, Additions(view, 0, options.clause_cap(len(view.rows))), Stats())
    with suppress(Exhausted), view.budget.apart():
        if not (rest := run.propagate(view)):
            return Trial(False, 0)
        refined = run.refine(rest)
        run.as_written(refined)
        run.refute_if_crowded(refined.view)
        if run.additions.refute:
            return Trial(False, run.stats.generators)
        if run.stats.generators:
          with view.budget.apart():
            return Trial(has_model(refined.view, run.additions.rows()), run.stats.generators)
    return Trial(None, run.stats.generators)
