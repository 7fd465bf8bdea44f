"""The view of a formula as it is written, whatever its format."""

from __future__ import annotations

import numpy as np

from breaksym.core.arrays import Ints, Rows, distinct, ints
from breaksym.core.budget import Budget
from breaksym.core.formula import Formula
from breaksym.core.view import View
from breaksym.lift.builder import RowBuilder
from breaksym.lift.natives import translate
from breaksym.lift.prefix import with_blocks
from breaksym.lift.soft import soft_rows


def view_of(formula: Formula, budget: Budget, to_describe: bool = False) -> View:
    """The set of constraints, without repeats and tautologies.

    Its visible variables are those that added clauses may name, or else those that a description does.
    """
    if formula.assertions:
        from breaksym.lift.smt.rows import view_of_assertions

        return view_of_assertions(formula.assertions, formula.frozen, budget, to_describe)
    names, literals = _renumber(formula.rows.items)
    rows, clauses, weights = Rows(literals, formula.rows.starts), len(formula.clauses), formula.weights
    bounds = np.ones(clauses, np.int32) if weights is None else ints(weights.hard)
    soft = None
    if weights and not bounds.all():
        soft = soft_rows(rows.span(0, clauses), bounds == 0, weights, 2 * len(names), budget.spend)
    if formula.natives:
        builder = RowBuilder(len(names), budget.spend)
        translate(formula.natives, rows.span(clauses, len(rows)), builder)
        more_rows, more_bounds = builder.build()
        rows = Rows.join([rows.span(0, clauses), more_rows])
        bounds = np.concatenate([bounds, more_bounds])
        names = np.pad(names, (0, builder.hidden_variables))
    view = View(rows, bounds, names, formula.frozen.holds(names), budget).normalised()
    if soft:
        return view.with_opaque(*soft)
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
