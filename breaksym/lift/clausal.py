"""The way back: any constraint as clauses, for a solver that takes nothing else.

A sum or a recovered function is written along its decision diagram, and a parity as a chain of short ones.
Some values of the new variables satisfy those clauses exactly where the constraint holds.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

import numpy as np

from breaksym.boolean.function import FALSE, TRUE, Call, Functions
from breaksym.core.arrays import Rows, ints
from breaksym.core.budget import PYTHON_STEP, Budget
from breaksym.core.formula import Formula
from breaksym.core.natives import Natives, Relation, Xor
from breaksym.core.view import View
from breaksym.lift.anchored import Sum, anchored
from breaksym.lift.written import view_of


def natives_as_clauses(formula: Formula, budget: Budget) -> Rows:
    """In DIMACS, with any new variables above the formula's."""
    if not (natives := formula.natives):
        return Rows.of([])
    new, is_parity = count(formula.nv + 1), natives.relations == Relation.ODD
    links = [link for row in natives.rows.take(np.flatnonzero(is_parity)) for link in _chained(row, new)]
    short = Natives.join([natives.take(np.flatnonzero(~is_parity)), Natives.of(links)])
    view = view_of(Formula(Rows.of([]), first := next(new), natives=short), budget)
    rows = Rows.join([view.rows.take(np.flatnonzero(view.bounds == 1)), beyond_clauses(view, view.literals)])
    names = np.append(view.names, first + np.arange(rows.items.max(initial=0) // 2 + 1))
    return Rows(ints(names[rows.items >> 1] * (1 - 2 * (rows.items & 1))), rows.starts)


def _chained(literals: list[int], new: Iterator[int]) -> Iterator[Xor]:
    while len(literals) > 4:
        link = next(new)
        yield Xor((*literals[-3:], -link))
        literals[-3:] = [link]
    yield Xor(tuple(literals))


def beyond_clauses(view: View, first_new: int) -> Rows:
    """For the view's counts, sums and functions. What cannot be read, as a long parity, is left out."""
    functions, counts = Functions(view.budget.spend), view.taking(np.flatnonzero(view.bounds > 1))
    bounds, new, clauses = counts.bounds.tolist(), count(first_new, 2), list[list[int]]()
    sums = [Sum((1,) * len(row), tuple(row), bound) for row, bound in zip(counts.rows, bounds, strict=True)]
    for each in *sums, *anchored(view).values():
        call, output = each.applied(functions) if isinstance(each, Sum) else each
        view.budget.spend(4 * PYTHON_STEP * len(call.function.branches))
        for value in (TRUE, FALSE)[: 1 + len(output)]:
            clauses += _implying(call, value, [literal ^ value for literal in output], new)
    return Rows.of(clauses)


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
