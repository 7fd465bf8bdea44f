"""Which back end answers a call, and when detection is worth its cost.

The user's back end goes first, for `patience` conflicts. Most incremental calls end there, and pay nothing
for symmetry. A call that outlasts it goes to the twin, and detection runs if there is no twin that still
holds. Patience grows with the formula and with each detection, so detection stays a small share of the work.
Breaking can make a satisfiable formula hard, so the search without it goes on in turns with the twin.

Only refutations are taken on trust (see `twin.py`). A model of the twin's is put to the user's back end as
assumptions, so every model comes from there, and has passed the user's propagator if there is one. The twin
knows nothing of a propagator: lacking constraints, it can refute less, but never more.
"""

from __future__ import annotations

from collections import Counter
from time import process_time

from breaksym.core.budget import Exhausted
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.solver.backends import NO_BUDGET, Backend, budgets_last, can_pause, solves_once
from breaksym.solver.call import CONFLICTS, Call, Limits
from breaksym.solver.record import Mark, Record
from breaksym.solver.twin import Twin

_PATIENCE = 2000
_LITERALS_PER_CONFLICT = 100
_FIRST_TURN, _LONGEST_TURN = 50_000, 2**20
_STRONG = 32
"""With so many generators, the twin's turns are as long as the others."""


class Search:
    def __init__(self, backend: Backend, record: Record, options: Options, patience: int | None) -> None:
        self.backend, self.record, self.options = backend, record, options
        self.limits = Limits()
        self.configuration: dict[str, int] = {}
        self.breaking = True
        self.takes_models = True
        self.stats: Stats | None = None
        self.refuter: Backend = None
        """The twin's back end, if the last answer was its False."""
        self._twin: Twin | None = None
        self._copy: Twin | None = None
        self._retired: Counter[str] = Counter()
        self._detected_for: tuple[Mark, set[int]] | None = None
        self._scales = patience is None
        self._step = _PATIENCE if patience is None else patience
        self._patience = self._step if can_pause(backend) else 0

    def solve(self, assumptions: list[int]) -> bool | None:
        backend, self.refuter = self.backend, None
        status: bool | None = None
        if self.limits.budgets:
            self.limits.lift(backend)
        if not self.breaking:
            status = backend.solve(assumptions)
        elif self._patience:
            # The path of nearly every call, so it makes no `Call`.
            backend.conf_budget(self._patience)
            status = backend.solve_limited(assumptions)
        return self._persist(Call(assumptions, self.limits)) if status is None and self.breaking else status

    def solve_limited(self, assumptions: list[int], expect_interrupt: bool) -> bool | None:
        backend, limits, self.refuter = self.backend, self.limits, None
        status: bool | None
        if self.breaking and (limits.allow(self._patience) or not can_pause(backend)):
            call = Call(assumptions, limits, True, expect_interrupt)
            status = call.attempt(backend, self._patience) if self._patience else None
            if status is None:
                status = self._persist(call)
            if call.conflicts_left is not None and budgets_last(backend):
                limits.set(backend, CONFLICTS, max(1, call.conflicts_left))
        else:
            status = backend.solve_limited(assumptions, expect_interrupt)
        if limits.budgets and not budgets_last(backend):
            limits.budgets.clear()
        return status

    def stop_breaking(self) -> None:
        if self.breaking and can_pause(self.backend) and not self.limits.budgets:
            self.limits.set(self.backend, CONFLICTS, NO_BUDGET)
        self.breaking = False

    def interrupt(self) -> None:
        # First, so that a twin that is being built cannot miss it.
        self.limits.interrupted = True
        try:
            self.backend.interrupt()
        except NotImplementedError:
            self.limits.interrupted = False
            raise
        for twin in filter(None, (self._twin, self._copy)):
            twin.backend.interrupt()

    def clear_interrupt(self) -> None:
        self.backend.clear_interrupt()
        if twin := self._twin:
            twin.backend.clear_interrupt()
        self.limits.interrupted = False

    def work(self) -> dict[str, int]:
        """The back ends' counters, added up."""
        total = Counter(self.backend.accum_stats())
        total.update(self._retired)
        if self._twin:
            total.update(self._twin.backend.accum_stats())
        return dict(total)

    def _persist(self, call: Call) -> bool | None:
        """Answer a call that was not easy, and leave the user's back end as if it had done so in one run."""
        backend, start = self.backend, process_time()
        first_run, earlier = backend.call_time if self._patience else 0.0, backend.accu_time
        status = self._with_symmetry(call)
        self._copy = self._retire(self._copy)
        backend.status = status
        if backend.use_timer:
            seconds = process_time() - start
            backend.call_time, backend.accu_time = first_run + seconds, earlier + seconds
        if self.limits.interrupted:
            backend.interrupt()
        return status

    def _with_symmetry(self, call: Call) -> bool | None:
        due = len(self.record.literals) // _LITERALS_PER_CONFLICT
        if self._scales and 0 < self._patience < due:
            self._patience = due
            if (status := call.attempt(self.backend, due)) is not None:
                return status
        if self._twin and not self._twin.catch_up(call.assumptions):
            self._twin = self._retire(self._twin)
        first = self._detected_for is None
        if self._worth_detecting(call):
            # An older twin is sound, but may miss symmetry that has appeared since.
            if self._twin and (status := self._ask(self._twin, call, self._patience or 1)) is not None:
                return status
            if not call.over:
                self._detect(call)
        if not self._twin:
            return call.finish(self.backend)
        return (
            self._take_turns(self._twin, call, first)
            if can_pause(self.backend)
            else self._ask(self._twin, call)
        )

    def _take_turns(self, twin: Twin, call: Call, first: bool) -> bool | None:
        """Run with and without breaking in turns. The less symmetry there is, the shorter are the twin's."""
        weight = min(twin.stats.generators, _STRONG) / _STRONG
        turn, share = _FIRST_TURN, weight**2  # weak symmetry has to wait until the call is truly hard
        while not call.over:
            if (status := self._ask(twin, call, int(share * turn) + 1)) is not None or call.over:
                return status
            # A pause sends a search down another path, and its luck with it. A copy takes PySAT's own path.
            if first and self.takes_models and not self._copy:
                copy = Twin(self.record, call.assumptions, None)
                copy.load(self.backend, self.configuration)
                self._copy = copy
            status = self._ask(self._copy, call, turn) if self._copy else call.attempt(self.backend, turn)
            if status is not None:
                return status
            turn, share = min(2 * turn, _LONGEST_TURN), weight
        return None

    def _ask(self, twin: Twin, call: Call, conflicts: int | None = None) -> bool | None:
        """The twin's refutation, or the answer of the user's back end once the twin has found a model."""
        status = call.attempt(twin.backend, conflicts) if conflicts else call.finish(twin.backend)
        if status is False:
            self.refuter = twin.backend
        if status and not self._confirm(twin.model(), call):
            return call.finish(self.backend)
        return status

    def _worth_detecting(self, call: Call) -> bool:
        if not can_pause(self.backend):
            # Nothing tells a hard call from an easy one here, so only the first is taken for hard.
            return self._detected_for is None
        return self._detected_for != self._question(call)

    def _question(self, call: Call) -> tuple[Mark, set[int]]:
        return self.record.mark, set(map(abs, call.assumptions))

    def _detect(self, call: Call) -> None:
        def stop_if_over(_: float) -> None:
            if call.over:
                raise Exhausted

        twin = Twin(self.record, call.assumptions, self.options, stop_if_over)
        if call.over:
            return
        self.stats, self._detected_for = twin.stats, self._question(call)
        if twin.stats.added_clauses:
            self._twin = self._retire(self._twin)
            twin.load(self.backend, self.configuration)
            self._twin = twin
        if self._patience:
            self._patience += self._step if twin.stats.added_clauses else self._patience

    def _retire(self, twin: Twin | None) -> Twin | None:
        """Keep its counts. It is dropped rather than deleted: another thread may be about to interrupt it."""
        if twin and can_pause(self.backend):
            self._retired.update(twin.backend.accum_stats())
        return None

    def _confirm(self, model: list[int], call: Call) -> bool:
        """Whether the user's back end accepts `model`, which it then has as its own."""
        if not self.takes_models:
            return False
        if not solves_once(self.backend):
            return bool(self.backend.solve(list(dict.fromkeys([*call.assumptions, *model]))))
        for literal in model:
            self.backend.add_clause([literal])
        if not self.backend.solve():
            raise RuntimeError("Kissat holds clauses that were not added through breaksym.Solver")
        return True
