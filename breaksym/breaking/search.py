"""A short search by PySAT's CaDiCaL, on a view with the clauses that break its symmetry.

Each constraint is encoded with new variables. One that cannot be read is left out, so the clauses say no more
than the view does, and only a refutation is relied on.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from breaksym.core.arrays import Rows
from breaksym.core.budget import PYTHON_STEP
from breaksym.core.signals import interrupts_held
from breaksym.core.view import View
from breaksym.lift.clausal import beyond_clauses

_SLICE = 500
"""Conflicts between two reports to the budget."""
_WORK_PER_CONFLICT, _WORK_PER_PROPAGATION = 3000, 40


def search(view: View, added: Rows, most_work: float) -> Iterator[bool | None]:
    """None after each slice, until it knows whether there is a model. `added` may have new variables."""
    from pysat.solvers import Cadical195

    clauses = Rows.join([view.rows.take(np.flatnonzero(view.bounds == 1)), added])
    first_new = max(view.literals, int(added.items.max(initial=0)) + 2 & ~1)
    clauses = Rows.join([clauses, beyond_clauses(view, first_new)])
    view.budget.spend(2 * PYTHON_STEP * len(clauses))
    with Cadical195() as solver:
        for clause in Rows(((clauses.items >> 1) + 1) * (1 - 2 * (clauses.items & 1)), clauses.starts):
            solver.add_clause(clause)
        paid = 0
        while paid <= most_work:
            solver.conf_budget(_SLICE)
            with interrupts_held():
                status = solver.solve_limited()
            yield status
            if status is not None:
                return
            done = solver.accum_stats()
            work = _WORK_PER_CONFLICT * done["conflicts"] + _WORK_PER_PROPAGATION * done["propagations"]
            view.budget.spend(work - paid)
            paid = work
