"""The added clauses, kept under their cap.

Any subset of sound breaking clauses is sound, so a rule may be stopped at any clause.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from breaksym.breaking.proof import Steps
from breaksym.core.arrays import Ints, Mask, Rows, ints
from breaksym.core.formula import MAX_VARIABLE
from breaksym.core.outcome import Proof
from breaksym.core.view import View


class Full(Exception):
    """There is no room for another clause or variable."""

    def __init__(self, limit: str = "max_clauses") -> None:
        self.limit = limit


class Additions:
    """Clauses over a view's literals and over new variables, which are numbered after the view's."""

    def __init__(self, view: View, nv: int, cap: int, proving: bool = False) -> None:
        self._view = view
        self._nv = nv
        self._cap = cap
        self._clauses: dict[tuple[int, ...], str] = {}
        self.steps = Steps() if proving else None
        self.variables = 0
        self.refute = False
        """Whether unit propagation is known to refute the formula with these clauses."""
        self.stand_ins: dict[int, int] = {}
        """For the even literal of a universal variable that became existential, the new one in its place."""
        self.relied_on = np.zeros(len(view.names), np.bool_)
        """Variables that were moved, assumed or quantified out. The others are as good as frozen."""

    def __len__(self) -> int:
        return len(self._clauses)

    def require_room(self, clauses: int = 1) -> None:
        if len(self._clauses) + clauses > self._cap:
            raise Full

    def add(self, rule: str, clause: Sequence[int]) -> None:
        self.require_room()
        self._clauses.setdefault(tuple(clause), rule)

    def add_units(self, rule: str, literals: Ints) -> None:
        fitting = literals[: self._cap - len(self)]
        self._clauses.update(((literal,), rule) for literal in fitting.tolist())
        if self.steps:
            self.steps.units(fitting)
        if len(fitting) < len(literals):
            raise Full

    def new_literal(self) -> int:
        if self._nv + self.variables >= MAX_VARIABLE:
            raise Full("variable_numbers")
        self.variables += 1
        return self._view.literals + 2 * (self.variables - 1)

    def named(self) -> Mask:
        """The view's variables that the clauses name."""
        literals = ints(chain.from_iterable(self._clauses))
        named = np.zeros(len(self._view.names), np.bool_)
        named[literals[literals < self._view.literals] >> 1] = True
        return named

    def per_rule(self) -> dict[str, int]:
        return dict(Counter(self._clauses.values()))

    def dimacs(self) -> Rows:
        return self._in_dimacs(Rows.of(list(self._clauses)))

    def dimacs_stand_ins(self) -> dict[int, int]:
        return {row[0]: row[1] for row in self._in_dimacs(Rows.of(list(self.stand_ins.items())))}

    def proof(self) -> Proof:
        """The steps, and then the deletion of the cuts among them that were not added."""
        steps = self.steps or Steps()
        surplus = [cut for cut in steps.cuts if cut not in self._clauses]
        return Proof(self._in_dimacs(steps.lines()), self._in_dimacs(Rows.of(surplus)))

    def _in_dimacs(self, rows: Rows) -> Rows:
        names = np.concatenate([self._view.names, ints(np.arange(self.variables) + self._nv + 1)])
        return Rows(replace(self._view, names=names).dimacs(rows.items), rows.starts)
