"""The constraints that detection and breaking see.

Variables are renumbered from 0, and variable `v` has the literals `2 * v` and `2 * v + 1`, so `literal ^ 1`
negates. Every constraint is a row of literals with a bound:

- A positive bound says that at least so many of the literals are true. A clause has the bound 1.
- A negative bound marks an *opaque* row. Its meaning is not known here, only that rows with equal bounds
  mean the same function of their sets of literals. Symmetries must respect it, and nothing else may
  reason about its variables.

A *hidden* variable is not the user's. It ties opaque rows together that make up one constraint, and stands in
no other rows. The search may move it, but it is in no generator that leaves detection and in no added clause.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from breaksym.arrays import Ints, Mask, Rows, Signs, distinct, ints, offsets
from breaksym.budget import Budget
from breaksym.formula import Formula
from breaksym.simplify._propagate import Propagator
from breaksym.simplify._rows import normalise, transpose
from breaksym.simplify.builder import RowBuilder
from breaksym.simplify.natives import translate
from breaksym.simplify.soft import soft_rows


@dataclass(frozen=True, eq=False)
class View:
    """A set of constraints: each row is sorted and stands once."""

    rows: Rows
    bounds: Ints
    names: Ints
    """For each variable, its number in the user's formula, or 0 if it is hidden."""
    frozen: Mask
    budget: Budget
    pure: Ints = field(default_factory=lambda: ints([]))
    """The pure literals that were assumed on the way to this view, in order."""

    @staticmethod
    def of(formula: Formula, budget: Budget) -> View:
        """The set of constraints as written, without repeats and tautologies."""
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
        view = View(rows, bounds, names, formula.frozen.holds(names), budget)
        view = view.under(np.zeros(view.literals, np.int8))
        return view.with_opaque(*soft) if soft else view

    def with_opaque(self, rows: Rows, kinds: Ints) -> View:
        """With these sorted and distinct rows too, whose kinds, numbered from 0, are new ones."""
        bounds = np.concatenate([self.bounds, min(0, int(self.bounds.min(initial=0))) - 1 - kinds])
        return replace(self, rows=Rows.join([self.rows, rows]) if len(self.rows) else rows, bounds=bounds)

    @property
    def literals(self) -> int:
        """One more than the largest literal."""
        return 2 * len(self.names)

    @property
    def visible(self) -> Mask:
        """For each literal, whether its variable is the user's."""
        return np.repeat(self.names != 0, 2)

    @cached_property
    def occurrences(self) -> Rows:
        """For each literal, the rows that hold it."""
        return Rows(*transpose(self.rows.items, self.rows.starts, self.literals, self.budget.spend))

    @cached_property
    def protected(self) -> Mask:
        """The variables whose value matters beyond the constraints that we can read."""
        protected = self.frozen.copy()
        protected[self._opaque_literals >> 1] = True
        return protected

    @property
    def _opaque_literals(self) -> Ints:
        opaque = self.bounds < 0
        return self.rows.items[np.repeat(opaque, self.rows.lengths)] if opaque.any() else self.rows.items[:0]

    def propagator(self) -> Propagator:
        return Propagator(self.rows, self.bounds, self.occurrences, self.budget.spend)

    def under(self, values: Signs) -> View:
        """What is left to satisfy once the literals have these values."""
        items, starts, bounds = normalise(
            self.rows.items, self.rows.starts, self.bounds, values, self.budget.spend
        )
        rows = Rows(items, starts)
        # An opaque row cannot be shortened, so its assigned variables stay, each held by a unit clause.
        kept = self._opaque_literals
        if len(kept := kept[values[kept] != 0]):
            units = distinct(kept ^ (values[kept] < 0))
            rows = Rows.join([rows, Rows(ints(units), offsets(np.ones_like(units)))])
            bounds = np.concatenate([bounds, np.ones(len(units), np.int32)])
        return replace(self, rows=rows, bounds=bounds)

    def dimacs(self, literals: Ints) -> Ints:
        """`literals` in the user's numbering."""
        return ints(self.names[literals >> 1] * (1 - 2 * (literals & 1)))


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
