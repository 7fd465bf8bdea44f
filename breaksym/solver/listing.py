"""The orbits of a formula's projected models, in batches. `Solver` and the command both list through this."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from breaksym.breaking.leaders import chains_of
from breaksym.core.arrays import Rows, among, ints
from breaksym.core.budget import Budget
from breaksym.core.formula import Formula
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.group.action import bare_view, coded, decoded
from breaksym.group.chain import Chain
from breaksym.group.conjugates import conjugates
from breaksym.group.generators import Generators, Group
from breaksym.group.symmetries import Symmetries
from breaksym.lift.clausal import natives_as_clauses
from breaksym.pipeline.projected import Projected
from breaksym.solver.call import Call
from breaksym.solver.dynamic.leaders import Leaders


class Orbit(NamedTuple):
    """The models that a group maps to each other."""

    model: list[int]
    """One of them: a literal for each variable of the projection, in its order."""
    size: int
    """How many they are."""


class Listing:
    def __init__(
        self,
        formula: Formula,
        projection: Sequence[int],
        group: Projected,
        call: Call,
        loose: Options | None = None,
    ) -> None:
        """Raises `Exhausted` if the `call` ends first.

        With `loose` options, a group that is too large for their effort gets chains in place of a test. Then
        an orbit may come several times, and sizes mean nothing.
        """
        self._found, variables = group, ints(projection)
        budget = Budget.endless(call.progress)
        clauses = Rows.join([formula.clauses, natives_as_clauses(formula.naming(projection), budget)])
        chain = None
        with budget.share(Budget(loose, 0, Stats()).allowance if loose else budget.left):
            chain = Chain.of(group.generators, group.leads, budget.spend)
        leads = coded(variables) + ~group.leads[2 * variables]
        if not chain:
            nv = max(len(group.leads) // 2 - 1, int(np.abs(clauses.items).max(initial=0)))
            clauses = Rows.join([clauses, chains_of(group.generators, leads, nv, loose or Options())])
            chain = Chain.of(Generators.none(), group.leads, budget.spend)
        order = np.concatenate([chain.order, leads[~among(variables, chain.order >> 1)]])
        self._leaders, self._order = Leaders(clauses, chain, ints(order)), chain.size
        by_variable = np.argsort(order)
        self._columns = by_variable[np.searchsorted(order[by_variable] >> 1, variables)]
        self._literals = ints(decoded(order[self._columns]))

    @property
    def is_done(self) -> bool:
        return self._leaders.is_done

    @property
    def work(self) -> Counter[str]:
        """The counters of its back ends so far."""
        return self._leaders.work

    @cached_property
    def group(self) -> Symmetries:
        generators, leads, complete = self._found
        view = bare_view(len(leads) // 2 - 1, Budget(Options(), 0, Stats()))
        # The swaps that show a structure need not be among the generators.
        every = conjugates(generators, len(leads), view.budget, len(leads))
        smallest = every.take(np.argsort(every.moved.lengths, kind="stable")[: 4 * len(generators)])
        swaps = (smallest + generators).distinct()
        return Symmetries.of(view, Group(generators, [self._order], complete), Group(swaps, [], complete))

    def advance(self, call: Call) -> list[Orbit]:
        """The next few, after a slice of search. They may be none."""
        rows, stabilisers = self._leaders.advance(call)
        models = np.where(rows[:, self._columns], self._literals, -self._literals).tolist()
        return list(map(Orbit, models, map(self._order.__floordiv__, stabilisers)))
