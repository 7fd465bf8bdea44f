"""A short search by PySAT's CaDiCaL, on a view with the clauses that break its symmetry.

Each constraint is encoded with new variables. One that cannot be read is left out, so the clauses say no more
than the view does, and only a refutation is relied on.
"""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

import numpy as np

from breaksym.boolean.function import FALSE, TRUE, Call, Functions
from breaksym.core.arrays import Rows
from breaksym.core.budget import PYTHON_STEP
from breaksym.core.view import View
from breaksym.lift.anchored import Sum, anchored

_SLICE = 500
"""Conflicts between two reports to the budget."""
_WORK_PER_CONFLICT, _WORK_PER_PROPAGATION = 3000, 40


def search(view: View, added: Rows, most_work: float) -> Iterator[bool | None]:
    """None after each slice, until it knows whether there is a model. `added` may have new variables."""
    from pysat.solvers import Cadical195

    clauses = Rows.join([view.rows.take(np.flatnonzero(view.bounds == 1)), added])
    first_new = max(view.literals, int(added.items.max(initial=0)) + 2 & ~1)
    clauses = Rows.join([clauses, Rows.of(list(_encoded(view, count(first_new, 2))))])
    view.budget.spend(2 * PYTHON_STEP * len(clauses))
    with Cadical195() as solver:
        for clause in Rows(((clauses.items >> 1) + 1) * (1 - 2 * (clauses.items & 1)), clauses.starts):
            solver.add_clause(clause)
        paid = 0
        while paid <= most_work:
            solver.conf_budget(_SLICE)
            with _interrupts_held():
                status = solver.solve_limited()
            yield status
            if status is not None:
                return
            done = solver.accum_stats()
            work = _WORK_PER_CONFLICT * done["conflicts"] + _WORK_PER_PROPAGATION * done["propagations"]
            view.budget.spend(work - paid)
            paid = work


def _encoded(view: View, new: Iterator[int]) -> Iterator[list[int]]:
    """The constraints that are no clauses."""
    functions, counts = Functions(view.budget.spend), view.taking(np.flatnonzero(view.bounds > 1))
    sums = [
        Sum((1,) * len(row), tuple(row), int(bound))
        for row, bound in zip(counts.rows, counts.bounds, strict=True)
    ]
    for each in *sums, *anchored(view).values():
        call, output = each.applied(functions) if isinstance(each, Sum) else each
        view.budget.spend(4 * PYTHON_STEP * len(call.function.branches))
        for value in (TRUE, FALSE)[: 1 + len(output)]:
            yield from _implying(call, value, [literal ^ value for literal in output], new)


def _implying(call: Call, value: int, unless: list[int], new: Iterator[int]) -> Iterator[list[int]]:
    """The call has this value, `unless` a literal is true. A node's variable says that it leads there."""
    function, literals = call
    leads: dict[int, list[int]] = {node: [next(new)] for node, *_ in function.branches}
    leads[value ^ 1] = []
    if function.node != value:
        yield unless + leads[function.node]
    for node, level, low, high in function.branches:
        here, literal = leads[node][0] ^ 1, literals[level]
        if low != value:
            yield [here, literal, *leads[low]]
        if high != value:
            yield [here, literal ^ 1, *leads[high]]
        if value not in (low, high):
            yield [here, *leads[low], *leads[high]]


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """PySAT would turn Ctrl-C into an error of its own. Held back, it takes effect after the block."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
