"""Attempts to refute relaxations. Each is broken as any formula is, and then searched in turns."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from breaksym.breaking.additions import Additions
from breaksym.breaking.search import search
from breaksym.core.arrays import Rows
from breaksym.core.budget import Budget, Exhausted
from breaksym.core.log import log
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.core.view import View
from breaksym.local_search.search import Easy
from breaksym.near.candidates import Candidate
from breaksym.near.relax import hard_part
from breaksym.pipeline.run import Run

_ALLOWANCES = 3
_FIRST_TURN = 8
"""Slices of search, before the next relaxation is made."""
_PLAIN_SHARE = 0.5
"""Of an allowance, for a search on the whole formula meanwhile. If that ends, the solver needs no help."""


class Trial:
    """What breaking and a short search have made of a relaxation."""

    def __init__(self, candidate: Candidate, options: Options) -> None:
        self.candidate, self.stats = candidate, Stats()
        self.has_model: bool | None = None
        self._steps = attempt(hard_part(candidate.relaxation.part), candidate.worth, options, self.stats)

    def take_turn(self, slices: int) -> bool:
        """Whether it can go on afterwards."""
        statuses = list(islice(self._steps, slices))
        if statuses and statuses[-1] is not None:
            self.has_model = statuses[-1]
            verdict = "has a model" if self.has_model else "has none"
            log("exceptions: without %s, the formula %s", self.candidate.relaxation.counts(), verdict)
        return self.has_model is None and len(statuses) == slices

    def settles(self, other: Candidate) -> bool:
        """What is weaker than a relaxation with a model has one too."""
        relaxation, lifting, _ = self.candidate
        return (
            bool(self.has_model) and other.lifting is lifting and other.relaxation.weight > relaxation.weight
        )


def try_to_refute(found: Iterable[Candidate], options: Options, budget: Budget) -> list[Trial]:
    """Each gets a first turn. Then the open ones take turns, until one is refuted or the budget ends."""
    trials: list[Trial] = []
    pending: deque[Trial] = deque()
    with suppress(Exhausted), budget.apart(_ALLOWANCES):
        for candidate in found:
            if not any(earlier.settles(candidate) for earlier in trials):
                trials.append(trial := Trial(candidate, options))
                pending += [trial] * trial.take_turn(_FIRST_TURN)
                if trial.has_model is False:
                    return trials
        whole = hard_part(trials[-1].candidate.relaxation.whole) if pending else None
        plain = search(whole, Rows.of([]), _PLAIN_SHARE * budget.allowance) if whole else iter(())
        while pending and next(plain, None) is None and all(trial.has_model is not False for trial in trials):
            trial = pending.popleft()
            pending += [trial] * trial.take_turn(1)
    return trials


def most_telling(trials: list[Trial]) -> Trial | None:
    """One that is refuted, or else the first."""
    return min(trials, key=lambda trial: trial.has_model is not False, default=None)


def attempt(view: View, work: float, options: Options, stats: Stats) -> Iterator[bool | None]:
    """The steps of `search`. Without symmetry there is none, since it would only do the solver's work."""
    budget, run = view.budget, Run(options, Additions(view, 0, Options().clause_cap(len(view.rows))), stats)
    if not (rest := run.propagate(view)):
        yield False
    if not rest or work <= 0:
        return
    refined = run.refine(rest)
    if refined.cells.negligible:
        return
    try:
        run.start_local_search(rest)
    except Easy:
        yield True
        return
    with budget.share(budget.allowance):
        run.as_written(refined)
    run.refute_if_crowded(refined.view)
    if run.additions.refute:
        yield False
    elif stats.generators:
        yield from search(refined.view, run.additions.rows(), work)
