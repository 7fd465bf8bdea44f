"""The leaders among a formula's projected models, a slice of search at a time.

CaDiCaL searches, and `_lead.pyx` takes down and blocks the leaders. It finds them from the greatest down, so
the last one, the *cursor*, says which were given. Blocking clauses slow a solver, so from time to time it is
replaced by one that is only told to stay below the cursor. Time and memory for a leader then do not grow.

A fixed order of decisions can be a bad one. So after a slice that has found nothing, the solver gets one in
which it decides as it likes. The *strays* that it finds are blocked until the cursor has passed them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np
from pysat.solvers import Cadical195

from breaksym.core.arrays import Ints, Mask, Rows
from breaksym.core.signals import interrupts_held
from breaksym.group.action import decoded
from breaksym.group.chain import Chain
from breaksym.solver.call import Call
from breaksym.solver.dynamic._lead import Lead
from breaksym.solver.dynamic._trail import Trail
from breaksym.solver.dynamic.guided import CONFIGURATION
from breaksym.solver.limits import CONFLICTS

_SLICE, _SLICE_OF_TESTS = 2000, 50_000_000
"""Conflicts, and steps of the test."""
_LARGEST_BATCH = 1024
_BLOCKED, _LOAD = 4000, 40_000
"""So many leaders are worth loading so many literals into a new solver."""


class Leaders:
    def __init__(self, clauses: Rows, chain: Chain, order: Ints) -> None:
        """`order` has a coded literal of each variable of the projection, those of the chain first."""
        self.is_done = False
        self._clauses, self._chain, self._order = clauses, chain, order
        self._batch = 1
        self._barren = 0
        """How many slices there were since the last leader that was found in order."""
        self._retired: Counter[str] = Counter()
        self._load([])

    @property
    def work(self) -> Counter[str]:
        return self._retired + Counter(self._backend.accum_stats())

    def advance(self, call: Call) -> tuple[Mask, list[int]]:
        """Some more leaders, each as the truth of the order's literals, and their stabilisers' orders.

        It may be none. `Exhausted` is raised if the call ends within a test, and then no leader is lost.
        """
        lead = self._lead
        if lead.cursor and lead.added - len(lead.strays) > _BLOCKED * (1 + len(self._clauses.items) // _LOAD):
            self._retired = self.work
            self._load(lead.strays + self._strays, lead.cursor)
        lead, in_order = self._lead, self._is_in_order()
        wanted = self._batch if in_order else min(self._batch, self._barren + 1)
        lead.start(in_order, int(min(wanted, call.left.get(CONFLICTS, wanted))), _SLICE_OF_TESTS)
        with interrupts_held():
            status = call.attempt(self._backend, _SLICE)
        if status:
            self._backend.add_clause(lead.settle(call.progress))
        rows, stabilisers = lead.take()
        self.is_done = status is False
        if CONFLICTS in call.left:
            call.left[CONFLICTS] -= len(stabilisers)  # blocking one need cause no conflict
        self._barren = 0 if in_order and stabilisers else self._barren + 1
        self._batch = min(self._batch + len(stabilisers), _LARGEST_BATCH)
        return np.frombuffer(rows, np.bool_).reshape(len(stabilisers), len(self._order)), stabilisers

    def _is_in_order(self) -> bool:
        return self._barren % 2 == 0

    def _load(self, strays: list[bytes], cursor: bytes | None = None) -> None:
        backend, literals = Cadical195(), decoded(self._order)
        backend.configure(CONFIGURATION)
        trail = Trail(max(map(abs, literals), default=0) + 1, room=1)
        trail.methods = [lead := Lead(trail, self._chain, self._order)]
        backend.connect_propagator(trail)
        for literal in literals:
            backend.observe(abs(literal))
        strays = [stray for stray in strays if cursor and stray < cursor]
        blocking = (decoded(self._order ^ np.frombuffer(stray, np.int8)) for stray in strays)
        for clauses in self._clauses, blocking, _below(cursor, literals) if cursor else ():
            for clause in clauses:
                backend.add_clause(clause)
        self._backend, self._lead, self._strays = backend, lead, strays


def _below(cursor: bytes, literals: list[int]) -> Iterator[list[int]]:
    """A smaller assignment makes one of the cursor's true literals false, and no earlier false one true."""
    earlier: list[int] = []
    for literal, is_true in zip(literals, cursor, strict=True):
        if is_true:
            earlier.append(-literal)
        else:
            yield [*earlier, -literal]
    yield earlier
