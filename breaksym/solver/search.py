"""Which back end answers a call.

The user's back end goes first, for `patience` conflicts. Most incremental calls end there, and pay nothing
for symmetry. A call that outlasts it is looked up among the earlier answers (`memory.py`), and then becomes
a race with broken copies (`race.py`).
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from weakref import WeakSet

from breaksym.core.stats import Stats
from breaksym.pipeline.action import action_of
from breaksym.solver.answer import PLAIN, Answer
from breaksym.solver.backends import can_pause, declare, solves_once
from breaksym.solver.call import Call
from breaksym.solver.copies import Copies
from breaksym.solver.limits import CONFLICTS
from breaksym.solver.memory import Memory
from breaksym.solver.patience import Patience
from breaksym.solver.planner import Planner
from breaksym.solver.primary import Primary
from breaksym.solver.race import Race
from breaksym.solver.record import Mark
from breaksym.solver.settings import Settings


class Search:
    def __init__(self, primary: Primary, settings: Settings) -> None:
        self.primary, self.settings = primary, settings
        self.memory, self.copies = Memory(primary.record), Copies(primary.backend)
        self.planner = Planner(primary, self.copies, settings)
        self.patience = Patience(settings.patience if can_pause(primary.backend) else 0)
        self.listings: WeakSet[object] = WeakSet()
        """Those of orbits that the user holds. They heed an interrupt, even if the back end takes none."""
        self._hard_calls = 0

    def solve(self, assumptions: list[int]) -> Answer:
        backend, limits, status = self.primary.backend, self.primary.limits, None
        if limits.budgets:
            limits.after_solve()
        if not self.primary.allows_breaking:
            if limits.interrupted:
                return PLAIN[Call(assumptions, limits).finish(backend)]
            return PLAIN[backend.solve(assumptions)]
        if self.memory.lookups or limits.interrupted:
            return self._in_several_runs(Call(assumptions, limits))
        if conflicts := self.patience.conflicts:
            # The path of nearly every call, so it makes no `Call`.
            backend.conf_budget(conflicts)
            status = backend.solve_limited(assumptions)
        if status is None:
            return self._in_several_runs(Call(assumptions, limits), tried=True)
        if self.patience.streak:
            self.patience.relax()
        return PLAIN[status]

    def solve_limited(self, assumptions: list[int], expect_interrupt: bool) -> Answer:
        backend, limits = self.primary.backend, self.primary.limits
        left, conflicts = limits.left(), self.patience.conflicts
        if CONFLICTS in left:
            conflicts = min(conflicts, int(left[CONFLICTS]))
        has_other_limits = limits.interrupted or len(left) > (CONFLICTS in left)
        if conflicts > 0 and self.primary.allows_breaking and not (self.memory.lookups or has_other_limits):
            # The path of nearly every call, so it makes no `Call`.
            before = backend.accum_stats()[CONFLICTS] if left else 0
            backend.conf_budget(conflicts)
            if (status := backend.solve_limited(assumptions, expect_interrupt)) is not None:
                if self.patience.streak:
                    self.patience.relax()
                limits.after_limited_call({})
                return PLAIN[status]
            if left:
                left[CONFLICTS] -= backend.accum_stats()[CONFLICTS] - before
            answer = self._in_several_runs(
                Call(assumptions, limits, True, expect_interrupt, left), tried=True
            )
        else:
            answer = self._within(Call(assumptions, limits, True, expect_interrupt, left))
        limits.after_limited_call(left)
        return answer

    def interrupt(self, on: bool) -> None:
        backend, limits = self.primary.backend, self.primary.limits
        # First, so that a copy that is being built cannot miss it.
        was_on, limits.interrupted = limits.interrupted, on
        try:
            (backend.interrupt if on else backend.clear_interrupt)()
        except NotImplementedError:
            if not (self.listings or was_on):
                limits.interrupted = False
                raise
        else:
            self.copies.interrupt(on)

    def work(self) -> dict[str, int]:
        """The back ends' counters, added up."""
        total = Counter(self.primary.backend.accum_stats())
        total.update(self.copies.work())
        return dict(total)

    def _within(self, call: Call) -> Answer:
        """Under any limits."""
        if call.over or not (self.primary.allows_breaking and call.limits.takes):
            return PLAIN[call.as_in_pysat(self.primary.backend)]
        if self.memory.lookups:
            return self._in_several_runs(call)
        status = self._patiently(call)
        return self._in_several_runs(call, tried=True) if status is None else PLAIN[status]

    def _in_several_runs(self, call: Call, tried: bool = False) -> Answer:
        """The user's back end is left as if it had answered in one."""
        primary, backend = self.primary, self.primary.backend
        clock = primary.start_clock(backend.call_time if tried and self.patience.conflicts else 0.0)
        declare(backend, call.assumptions)
        answer = PLAIN[None] if call.over else self._recalled(call) or self._searched(call, tried)
        if answer.core is not None and not call.assumptions:
            # A back end that has refuted its clauses shows that in `propagate` and `add_clause`.
            backend.add_clause([])
        backend.status = answer.status
        primary.stop_clock(clock)
        return answer

    def _recalled(self, call: Call) -> Answer | None:
        if (core := self.memory.core_in(call.assumptions)) is not None:
            return Answer(False, core)
        model = self.memory.model_for(call.assumptions) if self.primary.allows_breaking else None
        if model and self.primary.accepts(model, call):
            self.memory.expect_more()
            return PLAIN[True]
        return None

    def _searched(self, call: Call, tried: bool) -> Answer:
        backend, patience = self.primary.backend, self.patience
        status = None if tried else self._patiently(call)
        if status is None and patience.suit(len(self.primary.record.literals)):
            status = self._patiently(call)
        answer = self._when_hard(call) if status is None else PLAIN[status]
        if answer.status:
            self.memory.add_model(call.assumptions, backend.get_model)
        elif answer == PLAIN[False] and self.primary.is_recorded and not solves_once(backend):
            self.memory.add_core(backend.get_core() or call.assumptions)
        return answer

    def _patiently(self, call: Call) -> bool | None:
        conflicts = self.patience.conflicts
        status = call.attempt(self.primary.backend, conflicts) if conflicts else None
        if status is not None and self.patience.streak:
            self.patience.relax()
        return status

    def _when_hard(self, call: Call) -> Answer:
        if not self.primary.allows_breaking or call.over:
            return PLAIN[call.finish(self.primary.backend)]
        self._hard_calls += 1
        if self._renews_memory(call) and (core := self.memory.core_in(call.assumptions)) is not None:
            return Answer(False, core)
        answer = Race(
            call, self.primary, self.copies, self.planner, self.patience, self._hard_calls == 1
        ).run()
        if answer.core is not None:
            self.memory.add_core(answer.core)
        if answer.by_breaking:
            self.patience.reward(answer.status is False)
        elif call.over:
            self.planner.forget()
        else:
            self.patience.regret()
        return answer

    def _renews_memory(self, call: Call) -> bool:
        """Look at the constraints without assumptions, if that is due. Returns whether it was done."""
        if not (call.assumptions and can_pause(self.primary.backend)):
            return False
        if not self.memory.asks_for_a_group(self._hard_calls):
            return False
        # That is where there is most symmetry, and a refutation answers every call.
        if self.planner.refutes(replace(call, assumptions=[])):
            self.memory.add_core([])
            return True
        settings = self.settings.for_solving().lifting(self.planner.lifts)
        formula = settings.told(self.primary.record.since(Mark()).formula())
        action = action_of(formula, settings.options, Stats(), call.progress)
        if call.over:
            return False  # the search was cut short, so its group is not worth keeping
        self.memory.use(action)
        return True
