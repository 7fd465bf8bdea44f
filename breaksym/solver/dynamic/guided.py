"""A copy that is guided by a propagator, in place of static clauses.

`demand` removes models, so it serves just the calls that static clauses would. `propagate` and `learn` add
only implied clauses, and serve any assumptions. A later constraint on a moved variable ends any of them.

`combined` is ESBP-SP (Metin, Baarir and Kordon, 2019). A *family* is a set of generators that move no
variable that the others move. Each has a selector, whose negation is in its breaking clauses, and so in all
that is learnt from them. The other families fix those clauses, and remain the *local* symmetries of what was
learnt. Runs with the selectors true take turns with runs with them false, in which every symmetry may
propagate.

The back end is always CaDiCaL 1.9.5, since `propagate` depends on the order of a solver's callbacks. It runs
in short slices, between which its proof is read and an interrupt is noticed.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence

import numpy as np
from pysat.solvers import Cadical195

from breaksym.breaking.chains import all_links, first_moved_first
from breaksym.core.arrays import Ints, Rows, distinct, ints
from breaksym.group.action import Action, coded
from breaksym.group.generators import Generators
from breaksym.solver.backends import Backend
from breaksym.solver.call import Call
from breaksym.solver.copy import Breaking, BrokenCopy
from breaksym.solver.dynamic._demand import Demand
from breaksym.solver.dynamic._learn import Learn
from breaksym.solver.dynamic._propagate import Propagate
from breaksym.solver.dynamic._trail import Method, Moves, Trail
from breaksym.solver.record import Record
from breaksym.solver.settings import Settings

_FREE, _LOST = -1, -2
_MOST_SELECTORS = 8
_MOST_CLAUSES = 50_000
_FIRST_SLICE, _LONGEST_SLICE = 100, 2000
CONFIGURATION = {"ilb": 0, "chrono": 0, "lucky": 0}
"""So that every run starts from an empty trail, on which the levels follow one another."""


class GuidedCopy(BrokenCopy):
    def __init__(self, record: Record, breaking: Breaking, action: Action, settings: Settings) -> None:
        super().__init__(record, breaking)
        self._action, self._options, method = action, settings.options, settings.method
        self._names = ("demand", "propagate", "learn") if method == "combined" else (method,)
        self._methods: dict[str, Method] = {}
        self._selectors: list[int] = []
        self._runs = 0

    def load(self, like: Backend, configuration: Mapping[str, int]) -> None:
        action, options = self._action, self._options
        backend = Cadical195(with_proof="learn" in self._names)
        backend.configure(CONFIGURATION)
        if len(self._names) > 1:
            families = _families(action.generators, action).max() + 1
            self._selectors = list(range(action.nv + 1, action.nv + families + 1))
        # A callback for every assignment is costly, so it is spent on unmoved variables only if they are few.
        observed = np.append(
            action.kept & (2 * len(action.order) > action.kept.sum()), [True] * len(self._selectors)
        )
        observed[action.order >> 1] = observed[[abs(fact) for fact in self.breaking.facts]] = True
        self._observed = set(np.flatnonzero(observed).tolist()) - {0}
        room = _MOST_CLAUSES if options.max_clauses is None else options.max_clauses
        self._trail = Trail(len(observed), room)
        for name in self._names:
            self._methods[name] = self._start(name, backend)
        self._trail.methods = list(self._methods.values())
        backend.connect_propagator(self._trail)
        for variable in sorted(self._observed):
            backend.observe(variable)
        self._fill(backend)

    def run(self, call: Call, conflicts: int | None) -> bool | None:
        left = conflicts or float("inf")
        while left > 0 and not call.over:
            self._runs += 1
            size = int(min(left, _FIRST_SLICE * (1 + self._runs // 8), _LONGEST_SLICE))
            left -= size
            if (status := self._slice(call, size)) is not None:
                return status
        return None

    def interrupt(self, on: bool) -> None:
        """The next slice sees it."""

    def _slice(self, call: Call, conflicts: int) -> bool | None:
        selectors = [selector if self._runs % 2 else -selector for selector in self._selectors]
        if isinstance(propagate := self._methods.get("propagate"), Propagate):
            # False selectors only satisfy clauses, so nothing follows from them.
            premises = {*call.assumptions, *(selector for selector in selectors if selector > 0)}
            literals = coded(literal * (abs(literal) in self._observed) for literal in sorted(premises))
            propagate.assume(literals.tolist(), len({*call.assumptions, *selectors}))
        status = call.attempt(self.backend, conflicts, selectors)
        if isinstance(learn := self._methods.get("learn"), Learn):
            learn.read(_drained(self.backend.prfile.fileno()))
        stats = self.breaking.stats
        stats.clauses_per_rule = {name: method.added for name, method in self._methods.items()}
        stats.added_clauses = sum(stats.clauses_per_rule.values())
        if self._trail.room <= 0:
            stats.hit("max_clauses")
        return status

    def _serves(self, assumptions: Sequence[int]) -> bool:
        return "demand" not in self._names or super()._serves(assumptions)

    def _named(self) -> set[int]:
        return self.breaking.relied_on

    def _start(self, name: str, backend: Backend) -> Method:
        action = self._action
        if name == "demand":
            unknown = np.zeros(2 * len(action.kept), np.int8)
            generators = action.conjugates.take(ints(first_moved_first(action.conjugates, action.order)))
            links = list(map(list, all_links(generators, action.order, unknown, self._options.max_chain)))
            literals = Rows.of([[literal for literal, _ in chain] for chain in links])
            images = ints(image for chain in links for _, image in chain)
            selectors = coded(self._selectors or [0])[_families(generators, action) * bool(self._selectors)]
            return Demand(self._trail, literals, images, selectors)
        if name == "propagate":
            return Propagate(self._trail, self._moves(action.conjugates), action.order, backend.is_decision)
        return Learn(self._trail, self._moves(action.generators))

    def _moves(self, generators: Generators) -> Moves:
        action = self._action
        ties: Ints = np.full(len(action.kept), _LOST, np.int32)
        ties[[variable for variable in self._observed if variable <= action.nv and action.kept[variable]]] = (
            _FREE
        )
        ties = ints(np.append(ties, range(len(self._selectors))))
        return Moves(*generators.by_variable(len(ties)), _families(generators, action), ties)


def _families(generators: Generators, action: Action) -> Ints:
    """For each of these, which are in the action's group, a small number for its family."""
    components = action.generators.components(2 * len(action.kept))
    known = distinct(components[action.order >> 1])
    firsts = components[generators.moved.items[generators.moved.starts[:-1]] >> 1]
    return ints(np.searchsorted(known, firsts) % _MOST_SELECTORS)


def _drained(descriptor: int) -> bytes:
    """What was written to a file since the last time. `get_proof` would parse all of it again, in Python."""
    size = os.lseek(descriptor, 0, os.SEEK_END)
    os.lseek(descriptor, 0, os.SEEK_SET)
    data = os.read(descriptor, size)
    os.lseek(descriptor, 0, os.SEEK_SET)
    os.ftruncate(descriptor, 0)
    return data
