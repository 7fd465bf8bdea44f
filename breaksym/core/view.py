"""The constraints that detection and breaking see.

Variables are renumbered from 0, and variable `v` has the literals `2 * v` and `2 * v + 1`, so `literal ^ 1`
negates. Every constraint is a row of literals with a bound:

- A positive bound says that at least so many of the literals are true. A clause has the bound 1.
- A negative bound marks an *opaque* row. Its meaning is not known here, only that rows with equal bounds
  mean the same function of their sets of literals. Symmetries must respect it, and nothing else may
  reason about its variables.

A *hidden* variable is not the user's. It ties opaque rows together that make up one constraint or term. In
any other row it stands for the truth of that term. The search may move it, but it is in no generator that
leaves detection and in no added clause.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from breaksym.core._propagate import Propagator
from breaksym.core._rows import normalise, transpose
from breaksym.core.arrays import Ints, Longs, Mask, Rows, Signs, distinct, ints, offsets
from breaksym.core.budget import Budget


@dataclass(frozen=True, eq=False)
class View:
    """A set of constraints: each row is sorted and stands once."""

    rows: Rows
    bounds: Ints
    names: Ints
    """For each variable, the literal of the user's formula that it stands for, or 0 if it is hidden."""
    frozen: Mask
    budget: Budget
    pure: Ints = field(default_factory=lambda: ints([]))
    """The pure literals that were assumed on the way to this view, in order."""
    depths: Ints | None = None
    """Under a quantifier prefix, the depth of each variable's block: odd if it is universal."""
    problem: Mask | None = None
    """The problem's variables, if the user has said that all others are an encoder's own."""
    meanings: Mapping[int, Hashable] = field(default_factory=dict)
    """For some negative bounds, their kinds, such as a weighted constraint's ("weight", w)."""
    soft: range = range(0)
    """The negative bounds of soft clauses."""

    @property
    def is_soft(self) -> Mask:
        return (self.bounds >= self.soft.start) & (self.bounds < self.soft.stop)

    @property
    def next_opaque(self) -> int:
        """The first negative bound below all that are in use."""
        return min(0, int(self.bounds.min(initial=0))) - 1

    def with_opaque(self, rows: Rows, kinds: Ints) -> View:
        """With these sorted and distinct rows too, whose kinds, numbered from 0, are new ones."""
        bounds = np.concatenate([self.bounds, self.next_opaque - kinds])
        return replace(self, rows=Rows.join([self.rows, rows]) if len(self.rows) else rows, bounds=bounds)

    def with_clauses(self, clauses: Rows) -> View:
        """With these sorted clauses too, which it does not have yet."""
        bounds = np.pad(self.bounds, (0, len(clauses)), constant_values=1)
        return replace(self, rows=Rows.join([self.rows, clauses]), bounds=bounds)

    def taking(self, rows: Ints | Longs) -> View:
        """With only these rows."""
        return replace(self, rows=self.rows.take(rows), bounds=self.bounds[rows])

    def keeping(self, variables: Mask) -> View:
        """Symmetries map these variables onto themselves. No lifting removes them, and no rule reads them."""
        return self.with_opaque(Rows.of([np.flatnonzero(np.repeat(variables, 2)).tolist()]), ints([0]))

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

    @property
    def uses(self) -> Longs:
        """For each variable, in how many rows it is."""
        return np.diff(self.occurrences.starts[::2])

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

    def normalised(self) -> View:
        """With rows that were given in any order, and with repeats, made into a set."""
        return self.under(np.zeros(self.literals, np.int8), is_set=False)

    def under(self, values: Signs, is_set: bool = True) -> View:
        """What is left to satisfy once the literals have these values."""
        items, starts, bounds = normalise(
            self.rows.items, self.rows.starts, self.bounds, values, self.budget.spend, is_set=is_set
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
