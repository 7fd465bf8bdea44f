"""Which twin to make for a hard call, and when to make another.

The cheapest comes first, and each gets a short run before the next is made:

1. The last call's, if it still holds.
2. One with the assumptions frozen. It gives exact cores and may serve many calls, so this step is taken for
   the first hard call, and again while such twins last.
3. One with the assumptions as facts, which has all the symmetry that the call has.
4. The same with encodings undone. That costs the most, so it waits until the call has proved harder.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from breaksym.core.budget import Progress
from breaksym.core.stats import Stats
from breaksym.solver.backends import Backend, can_pause, counters
from breaksym.solver.record import Mark, Record
from breaksym.solver.settings import Settings
from breaksym.solver.twin import Twin


class Plan(NamedTuple):
    facts: bool
    lifting: bool


class Twins:
    def __init__(self, backend: Backend, record: Record, settings: Settings) -> None:
        self.configuration: dict[str, int] = {}
        self.current: Twin | None = None
        self.copy: Twin | None = None
        self.stats: Stats | None = None
        self.retired: Counter[str] = Counter()
        """The counters of the back ends that are gone."""
        self.lifts = settings.patience == 0 or settings.claims is not None or not can_pause(backend)
        """Whether encodings are undone at once."""
        self._backend, self._record, self._settings = backend, record, settings.for_solving()
        self._freezes = True
        self._asked: tuple[Mark, set[int]] | None = None
        self._lifted_at = 0

    def __iter__(self) -> Iterator[Twin]:
        return filter(None, (self.current, self.copy))

    def keep_if_sound(self, assumptions: Sequence[int]) -> None:
        if self.current and not self.current.catch_up(assumptions):
            self._freezes = not self.current.facts and self.current.answers > 1
            self.current = self.retire(self.current)

    def plans(self, assumptions: Sequence[int]) -> Iterator[Plan]:
        """Those that may show more than the current twin has."""
        asked, question = self._asked, (self._record.mark, set(assumptions))
        self._asked = question
        if not can_pause(self._backend):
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

    def follow(self, plan: Plan, assumptions: Sequence[int], progress: Progress) -> Twin | None:
        """The new current twin, if the plan shows anything new."""
        is_retry = plan.lifting and not self.lifts
        twin = self.make(plan, assumptions, progress)
        if is_retry:
            self.lifts, self._lifted_at = bool(twin and twin.stats.recovered), len(self._record.literals)
            if self.current and not self.lifts:
                self.stats = self.current.stats
                return None
        if twin:
            self.current = self.retire(self.current)
            self.current = self.load(twin)
        return twin

    def make(self, plan: Plan, assumptions: Sequence[int], progress: Progress) -> Twin | None:
        """A twin that is not loaded yet."""
        facts, frozen = (assumptions, ()) if plan.facts else ((), assumptions)
        settings = self._settings.lifting(plan.lifting)
        twin = Twin(self._record, facts)
        # Native constraints need the back end's one propagator for themselves.
        if settings.method not in ("auto", "static") and not self._record.natives:
            from breaksym.solver.dynamic import GuidedTwin

            twin = GuidedTwin(self._record, facts, settings.method)
        formula = settings.told(self._record.since(Mark()).formula(frozen, facts))
        found, self.stats = twin.detect(formula, settings, progress), twin.stats
        return twin if found else None

    def load(self, twin: Twin) -> Twin:
        twin.load(self._backend, self.configuration)
        return twin

    def make_copy(self) -> None:
        self.copy = self.load(Twin(self._record))

    def retire(self, twin: Twin | None) -> Twin | None:
        """Keep its counts. It is dropped rather than deleted: another thread may be about to interrupt it."""
        if twin:
            self.retired.update(counters(twin.backend))
        return None
