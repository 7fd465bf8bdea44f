"""Which broken copy to make for a hard call, and when to make another.

The cheapest comes first, and each gets a short run before the next is made:

1. The last call's, if it still holds.
2. One with the assumptions frozen. It gives exact cores and may serve many calls, so this step is taken for
   the first hard call, and again while such copies last.
3. One with the assumptions as facts, which has all the symmetry that the call has.
4. The same with encodings undone. That costs the most, so it waits until the call has proved harder.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from breaksym.core.arrays import Rows
from breaksym.core.stats import Stats
from breaksym.pipeline.action import action_of
from breaksym.pipeline.strategy import break_formula
from breaksym.solver.backends import can_pause
from breaksym.solver.call import Call
from breaksym.solver.copies import Copies
from breaksym.solver.copy import Breaking, BrokenCopy
from breaksym.solver.primary import Primary
from breaksym.solver.record import Mark
from breaksym.solver.settings import Settings

SHORT_RUN = 10_000
"""Conflicts."""


class Plan(NamedTuple):
    facts: bool
    lifting: bool


class Planner:
    def __init__(self, primary: Primary, copies: Copies, settings: Settings) -> None:
        self._can_pause = can_pause(primary.backend)
        self._record, self._copies, self._settings = primary.record, copies, settings.for_solving()
        self.current: BrokenCopy | None = None
        self.lifts = settings.patience == 0 or settings.claims is not None or not self._can_pause
        """Whether encodings are undone at once."""
        self._freezes = True
        self._asked: tuple[Mark, set[int]] | None = None
        self._lifted_at = 0

    def keep_if_sound(self, assumptions: Sequence[int]) -> None:
        if self.current and not self.current.catch_up(assumptions):
            self._freezes = not self.current.breaking.facts and self.current.answers > 1
            self._retire()

    def plans(self, assumptions: Sequence[int]) -> Iterator[Plan]:
        """Those that may show more than the current copy has."""
        asked, question = self._asked, (self._record.mark, set(assumptions))
        self._asked = question
        if not self._can_pause:
            # Nothing tells a hard call from an easy one here, so only the first is taken for hard.
            yield from [Plan(facts=False, lifting=True)] * (asked is None)
            return
        takes_facts = bool(assumptions) and self._settings.method not in ("propagate", "learn")
        if asked != question:
            if takes_facts and self._freezes:
                yield Plan(facts=False, lifting=self.lifts)
                self._freezes = False
            yield Plan(takes_facts, self.lifts)
        # If lifting has found nothing, it is not tried again until the formula has grown.
        size = len(self._record.literals)
        if not self.lifts and self._settings.options.recover and size > 1.25 * self._lifted_at:
            yield Plan(takes_facts, lifting=True)

    def forget(self) -> None:
        """The call was cut short, so the same question is a new one."""
        self._asked = None

    def follow(self, plan: Plan, call: Call) -> BrokenCopy | None:
        """The new current copy, if the plan shows anything new."""
        copy = self._detect(plan, call, stats := Stats())
        self._copies.stats = stats
        if plan.lifting and not self.lifts:
            self.lifts, self._lifted_at = bool(copy and stats.recovered), len(self._record.literals)
            if self.current and not self.lifts:
                self._copies.stats = self.current.breaking.stats
                return None
        if copy:
            self._retire()
            self.current = self._copies.start(copy)
        return copy

    def refutes(self, call: Call) -> bool:
        """Whether a short run, on a copy that is made for it alone, shows that the assumptions are a core."""
        if not (copy := self._detect(Plan(facts=True, lifting=self.lifts), call, Stats())):
            return False
        status = self._copies.load(copy).run(call, SHORT_RUN)
        self._copies.retire(copy)
        return status is False

    def _retire(self) -> None:
        self._copies.retire(self.current)
        self.current = None

    def _detect(self, plan: Plan, call: Call, stats: Stats) -> BrokenCopy | None:
        """A copy that is not loaded yet, if there is any symmetry to use."""
        facts, frozen = (call.assumptions, ()) if plan.facts else ((), call.assumptions)
        settings = self._settings.lifting(plan.lifting)
        formula = settings.told(self._record.since(Mark()).formula(frozen, facts))
        # Native constraints need the back end's one propagator for themselves.
        if settings.method in ("auto", "static") or self._record.natives:
            found = break_formula(formula, settings.options, stats, call.progress)
            relied_on = set(found.relied_on.tolist())
            breaking = Breaking(frozenset(facts), found.clauses, relied_on, formula.nv, stats, found.refutes)
            return BrokenCopy(self._record, breaking) if len(found.clauses) else None

        from breaksym.solver.dynamic import GuidedCopy

        action = action_of(formula, settings.options, stats, call.progress)
        breaking = Breaking(
            frozenset(facts), Rows.of(action.definitions), action.relied_on, formula.nv, stats
        )
        return GuidedCopy(self._record, breaking, action, settings) if len(action.generators) else None
