"""The view of a formula as it is written."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from breaksym.core.arrays import Ints, Rows, distinct, ints
from breaksym.core.budget import Budget
from breaksym.core.formula import Formula
from breaksym.core.natives import Relation
from breaksym.core.view import View
from breaksym.lift.builder import RowBuilder
from breaksym.lift.linear import linear_rows, with_weighted
from breaksym.lift.parity import add_xor
from breaksym.lift.prefix import with_blocks
from breaksym.lift.soft import soft_rows


def view_of(formula: Formula, budget: Budget) -> View:
    """The set of constraints, without repeats and tautologies. A script's checks have theirs in `smt/`."""
    names, literals = _renumber(formula.rows.items)
    rows, clauses, weights = Rows(literals, formula.rows.starts), len(formula.clauses), formula.weights
    bounds = np.ones(clauses, np.int32) if weights is None else ints(weights.hard)
    soft = None
    if weights and not bounds.all():
        soft = soft_rows(rows.span(0, clauses), bounds == 0, weights, 2 * len(names), budget.spend)
    weighted = None
    if natives := formula.natives:
        native_rows, parities = rows.span(clauses, len(rows)), RowBuilder(len(names), budget.spend)
        for xor in native_rows.take(np.flatnonzero(natives.relations == Relation.ODD)):
            add_xor(xor, parities)
        xor_rows, xor_bounds = parities.build()
        even_rows, even_bounds, weighted = linear_rows(natives, native_rows, len(names), budget.spend)
        rows = Rows.join([rows.span(0, clauses), xor_rows, even_rows])
        bounds = np.concatenate([bounds, xor_bounds, even_bounds])
    view = View(rows, bounds, names, formula.frozen.holds(names), budget).normalised()
    if weighted:
        view = with_weighted(view, weighted)
    if formula.problem:
        view = replace(view, problem=formula.problem.holds(view.names))
    if soft:
        first, view = view.next_opaque, view.with_opaque(*soft)
        return replace(view, soft=range(view.next_opaque + 1, first + 1))
    return view if formula.prefix is None else with_blocks(view, formula.prefix)


def _renumber(dimacs: Ints) -> tuple[Ints, Ints]:
    """The variables' names and the renumbered literals. A huge name costs no more than a small one."""
    literals = np.abs(dimacs)
    largest = int(literals.max(initial=0))
    if largest <= len(dimacs):
        names = ints(np.arange(1, largest + 1))
        literals -= 1
    else:
        names = distinct(literals)
        literals = ints(np.searchsorted(names, literals))
    literals <<= 1
    literals |= dimacs < 0
    return names, literals
