"""Which back end answers a call.

The user's back end goes first, for `patience` conflicts. Most incremental calls end there, and pay nothing
for symmetry. A call that outlasts it is looked up among the earlier answers, and then goes to a twin.
Breaking can make a satisfiable formula hard, so the search without it goes on in turns with the twin.

Only refutations are taken on trust (see `twin.py`). A model of the twin's is put to the user's back end as
assumptions, so every model comes from there, and has passed the user's propagator if there is one. The twin
knows nothing of a propagator: lacking constraints, it can refute less, but never more.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from time import process_time
from typing import cast

from breaksym.core.stats import Stats
from breaksym.pipeline.action import action_of
from breaksym.solver.backends import Backend, can_pause, counters, declare, empty_core, solves_once
from breaksym.solver.call import Call
from breaksym.solver.limits import CONFLICTS, family_of
from breaksym.solver.memory import Memory
from breaksym.solver.patience import Patience
from breaksym.solver.record import Mark, Record
from breaksym.solver.settings import Settings
from breaksym.solver.twin import Twin
from breaksym.solver.twins import Plan, Twins

_SHORT_RUN = 10_000
_WAIT_FOR_LIFTING = 4
"""Times the patience."""
_FIRST_TURN, _LONGEST_TURN = 50_000, 2**20
_MOST_FAVOUR = 8
_WEAK = 0.2
_LOOKUPS = 64
"""After a hard refutation, so many calls are looked up among the cores before any search."""


class Search:
    def __init__(self, backend: Backend, record: Record, settings: Settings) -> None:
        self.backend, self.record, self.settings = backend, record, settings
        self.limits, self.memory = family_of(backend)(backend), Memory(record)
        self.twins = Twins(backend, record, settings)
        self.patience = Patience(settings.patience if can_pause(backend) else 0)
        self.is_open = self.breaking = True
        self.takes_models = True
        self.has_propagator = False
        self.is_shared = False
        """Whether the user has got hold of the back end, or of a part of it."""
        self._core: list[int] | None = None
        """That of the last answer, if it was not the user's back end that refuted."""
        self._likely_core: list[int] | None = None
        self._winner: Twin | None = None
        self._lookups = self._hard_calls = self._next_group = 0

    @property
    def knows_all(self) -> bool:
        """Whether the back end surely has no constraint that the record lacks."""
        return not (self.has_propagator or self.is_shared)

    def solve(self, assumptions: list[int]) -> bool | None:
        backend, self._core = self.backend, None
        status: bool | None = None
        if self.limits.budgets:
            self.limits.after_solve()
        if not self.breaking:
            if self.limits.interrupted:
                return Call(assumptions, self.limits).finish(backend)
            return cast("bool | None", backend.solve(assumptions))
        if self._lookups or self.limits.interrupted:
            return self._answer(Call(assumptions, self.limits))
        if conflicts := self.patience.conflicts:
            # The path of nearly every call, so it makes no `Call`.
            backend.conf_budget(conflicts)
            status = backend.solve_limited(assumptions)
        if status is None:
            return self._answer(Call(assumptions, self.limits), tried=True)
        if self.patience.streak:
            self.patience.relax()
        return status

    def solve_limited(self, assumptions: list[int], expect_interrupt: bool) -> bool | None:
        backend, limits, self._core = self.backend, self.limits, None
        left, conflicts = limits.left(), self.patience.conflicts
        if CONFLICTS in left:
            conflicts = min(conflicts, int(left[CONFLICTS]))
        has_other_limits = limits.interrupted or len(left) > (CONFLICTS in left)
        if conflicts > 0 and self.breaking and not (self._lookups or has_other_limits):
            # The path of nearly every call, so it makes no `Call`.
            before = backend.accum_stats()[CONFLICTS] if left else 0
            backend.conf_budget(conflicts)
            status = cast("bool | None", backend.solve_limited(assumptions, expect_interrupt))
            if status is not None:
                if self.patience.streak:
                    self.patience.relax()
                limits.after_limited_call({})
                return status
            if left:
                left[CONFLICTS] -= backend.accum_stats()[CONFLICTS] - before
            status = self._answer(Call(assumptions, limits, True, expect_interrupt, left), tried=True)
        else:
            status = self._within(Call(assumptions, limits, True, expect_interrupt, left))
        limits.after_limited_call(left)
        return status

    def core(self) -> list[int] | None:
        if self._core is None or self.backend.status is not False:
            return cast("list[int] | None", self.backend.get_core())
        if (likely := self._likely_core) is not None:
            self._likely_core = None
            if self._refutes(Call(likely, self.limits)):
                self._remember(likely)
        return self._core.copy() or empty_core(self.backend)

    def know_core(self, core: list[int]) -> None:
        self.memory.add_core(core)
        self._lookups = _LOOKUPS

    def interrupt(self, on: bool) -> None:
        # First, so that a twin that is being built cannot miss it.
        self.limits.interrupted = on
        try:
            (self.backend.interrupt if on else self.backend.clear_interrupt)()
        except NotImplementedError:
            self.limits.interrupted = False
            raise
        for twin in self.twins:
            twin.interrupt(on)

    def work(self) -> dict[str, int]:
        """The back ends' counters, added up."""
        total = Counter(self.backend.accum_stats())
        total.update(self.twins.retired)
        for twin in self.twins:
            total.update(counters(twin.backend))
        return dict(total)

    def clock(self, already: float = 0.0) -> tuple[float, float]:
        """The start of a call that has `already` taken so long, and the time of all calls before it."""
        now = process_time() if self.backend.use_timer else 0.0
        return now - already, self.backend.accu_time - already

    def stop_clock(self, start: float, earlier: float) -> None:
        """Show all runs since then as one call of the user's back end."""
        if self.backend.use_timer:
            self.backend.call_time = process_time() - start
            self.backend.accu_time = earlier + self.backend.call_time

    def _within(self, call: Call) -> bool | None:
        """Answer under any limits."""
        if call.over or not (self.breaking and self.limits.takes):
            return call.as_in_pysat(self.backend)
        if self._lookups:
            return self._answer(call)
        status = self._patiently(call)
        return self._answer(call, tried=True) if status is None else status

    def _answer(self, call: Call, tried: bool = False) -> bool | None:
        """Answer in several runs, and leave the user's back end as if it had done so in one."""
        backend = self.backend
        clock = self.clock(backend.call_time if tried and self.patience.conflicts else 0.0)
        declare(backend, call.assumptions)
        try:
            status = self._by_any_means(call, tried)
        finally:
            self.twins.copy = self.twins.retire(self.twins.copy)
        if status is False and self._core is None and self.knows_all and not solves_once(backend):
            self.know_core(backend.get_core() or call.assumptions)
        elif status is False and self._core is not None and not call.assumptions:
            # A back end that has refuted its clauses shows that in `propagate` and `add_clause`.
            backend.add_clause([])
        backend.status = status
        self.stop_clock(*clock)
        return status

    def _by_any_means(self, call: Call, tried: bool) -> bool | None:
        if call.over or self._recall(call.assumptions):
            return None if self._core is None else False
        if (
            self.breaking
            and (model := self.memory.model_for(call.assumptions))
            and self._confirm(model, call)
        ):
            self._lookups = _LOOKUPS
            return True
        status = None if tried else self._patiently(call)
        if status is None:
            status = self._when_hard(call)
        if status:
            self.memory.add_model(call.assumptions, self.backend.get_model)
        return status

    def _when_hard(self, call: Call) -> bool | None:
        patience = self.patience
        if patience.suit(len(self.record.literals)) and (status := self._patiently(call)) is not None:
            return status
        if not self.breaking or call.over:
            return call.finish(self.backend)
        self._hard_calls += 1
        if self._learn_from_clauses_alone(call) and self._recall(call.assumptions):
            return False
        self._winner = None
        status = self._with_twins(call)
        if self._winner:
            patience.reward(status is False)
        elif call.over:
            self.twins.forget()
        else:
            patience.regret()
        return status

    def _patiently(self, call: Call) -> bool | None:
        status = call.attempt(self.backend, self.patience.conflicts) if self.patience.conflicts else None
        if status is not None and self.patience.streak:
            self.patience.relax()
        return status

    def _with_twins(self, call: Call) -> bool | None:
        twins = self.twins
        twins.keep_if_sound(call.assumptions)
        twin = twins.current
        for plan in twins.plans(call.assumptions):
            if twin and (status := self._give_turn(twin, call, _SHORT_RUN)) is not None:
                return status
            wait = _WAIT_FOR_LIFTING * self.patience.usual * (plan.lifting and not twins.lifts)
            if wait and (status := call.attempt(self.backend, wait)) is not None:
                return status
            if call.over:
                return None
            twin = twins.follow(plan, call.assumptions, call.progress)
        if not twins.current:
            return call.finish(self.backend)
        return (
            self._take_turns(twins.current, call)
            if can_pause(self.backend)
            else self._ask(twins.current, call)
        )

    def _take_turns(self, twin: Twin, call: Call) -> bool | None:
        turn, twins = _SHORT_RUN, self.twins
        while not call.over:
            if (status := self._give_turn(twin, call, turn)) is not None or call.over:
                return status
            # A pause sends a search down another path, and its luck with it. A copy takes PySAT's own path.
            if self._hard_calls == 1 and self.takes_models and not twins.copy and twin.strength > _WEAK:
                twins.make_copy()
                turn = _FIRST_TURN
            status = self._ask(twins.copy, call, turn) if twins.copy else call.attempt(self.backend, turn)
            if status is not None:
                return status
            turn = min(2 * turn, _LONGEST_TURN)
        return None

    def _give_turn(self, twin: Twin, call: Call, turn: int) -> bool | None:
        """It is the shorter the less symmetry the twin has, and the longer the more often that has won."""
        share = int(turn * twin.strength * min(1 + self.patience.streak, _MOST_FAVOUR)) + 1
        # Glucose stops only when it restarts, so a turn that is too short to win still costs.
        return self._ask(twin, call, share) if 2 * share > min(self.patience.usual, turn) else None

    def _ask(self, twin: Twin, call: Call, conflicts: int | None = None) -> bool | None:
        """The twin's refutation, or the answer of the user's back end once the twin has found a model."""
        status = twin.run(call, conflicts)
        if status and not self._confirm(twin.model(), call):
            return call.finish(self.backend)
        if status is not None and twin is not self.twins.copy:
            twin.answers, self._winner = twin.answers + 1, twin
        if status is False and not solves_once(self.backend):
            used = set(twin.core())
            self._remember(call.among(used | twin.facts))
            if twin.facts - used:
                likely = call.among(used | twin.facts_at_work())
                self._likely_core = likely if likely != self._core else None
        return status

    def _confirm(self, model: list[int], call: Call) -> bool:
        """Whether the user's back end accepts `model`, which it then has as its own."""
        if not self.takes_models:
            return False
        if not solves_once(self.backend):
            return bool(call.finish(self.backend, model))
        for literal in model:
            self.backend.add_clause([literal])
        if not self.backend.solve():
            raise RuntimeError("Kissat holds clauses that were not added through breaksym.Solver")
        return True

    def _remember(self, core: list[int]) -> None:
        self._core, self._likely_core = core, None
        self.know_core(core)

    def _recall(self, assumptions: list[int]) -> bool:
        self._core, self._likely_core = self.memory.core_in(assumptions), None
        self._lookups = max(0, self._lookups - 1) if self._core is None else _LOOKUPS
        return self._core is not None

    def _refutes(self, call: Call) -> bool:
        """Whether a short run shows that the assumptions of `call` are a core."""
        twins, stats = self.twins, self.twins.stats
        twin, twins.stats = twins.make(Plan(True, twins.lifts), call.assumptions, call.progress), stats
        if not twin:
            return False
        twins.load(twin)
        status = twin.run(call, _SHORT_RUN)
        twins.retire(twin)
        return status is False

    def _learn_from_clauses_alone(self, call: Call) -> bool:
        """While no core is ever met again, the hard calls between two searches double."""
        is_due = self._hard_calls >= self._next_group and can_pause(self.backend)
        if not (call.assumptions and is_due and self.memory.lack_a_group):
            return False
        self._next_group = self._hard_calls + 1 + self._hard_calls // (1 + self.memory.hits)
        # Without assumptions there is most symmetry, and a refutation answers every call.
        if self._refutes(replace(call, assumptions=[])):
            self.know_core([])
            return True
        settings = self.settings.for_solving().lifting(self.twins.lifts)
        formula = settings.told(self.record.since(Mark()).formula())
        action = action_of(formula, settings.options, Stats(), call.progress)
        if call.over:
            return False  # the search was cut short, so its group is not worth keeping
        self.memory.use(action)
        return True
