"""The added clauses, kept under their cap.

Any subset of sound breaking clauses is sound, so a rule may be stopped at any clause.

A lifted view may have literals that the formula lacks, each true exactly if a few of the formula's are. A
clause with such a literal is multiplied out, which says the same and needs no new variable.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, product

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

    def __init__(
        self, view: View, nv: int, cap: int, proving: bool = False, longest: float = math.inf
    ) -> None:
        self._view = view
        self._nv = nv
        self._cap = cap
        self._longest = longest
        self._first_new = view.literals
        self._cubes: Mapping[int, Sequence[int]] = {}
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

    def emptied(self) -> Additions:
        return Additions(self._view, self._nv, self._cap, self.steps is not None, self._longest)

    def require_room(self, clauses: int = 1) -> None:
        if len(self._clauses) + clauses > self._cap:
            raise Full

    def admit(self, lifted: View, cubes: Mapping[int, Sequence[int]]) -> None:
        """Before any clause: speak of a view that extends ours, whose new literals `cubes` define."""
        self._first_new, self._cubes = lifted.literals, cubes

    def rely_on(self, variables: Ints) -> None:
        self.relied_on[variables[variables < len(self.relied_on)]] = True

    def add(self, rule: str, clause: Sequence[int]) -> None:
        for spelled in self._multiplied_out(clause) if self._cubes else [tuple(clause)]:
            self.require_room()
            self._clauses.setdefault(spelled, rule)

    def add_units(self, rule: str, literals: Ints) -> None:
        if self._cubes:
            for literal in literals.tolist():
                self.add(rule, [literal])
            return
        fitting = literals[: self._cap - len(self)]
        self._clauses.update(((literal,), rule) for literal in fitting.tolist())
        if self.steps:
            self.steps.units(fitting)
        if len(fitting) < len(literals):
            raise Full

    def add_contradiction(self, rule: str) -> None:
        """For a formula without a model: both literals of a variable, if there is one that may be named."""
        self.require_room(2)
        view = self._view
        is_free = ~view.frozen & (view.names != 0) & (view.uses > 0)
        for variable in np.flatnonzero(self.named() if self._clauses else is_free)[:1]:
            self.add_units(rule, ints(2 * variable + np.arange(2)))
            self.refute = True

    def new_literal(self) -> int:
        if self._nv + self.variables >= MAX_VARIABLE:
            raise Full("variable_numbers")
        self.variables += 1
        return self._first_new + 2 * (self.variables - 1)

    def named(self) -> Mask:
        """The view's variables that the clauses name."""
        literals = ints(chain.from_iterable(self._clauses))
        named = np.zeros(len(self._view.names), np.bool_)
        named[literals[literals < self._view.literals] >> 1] = True
        return named

    def per_rule(self) -> dict[str, int]:
        return dict(Counter(self._clauses.values()))

    def rows(self) -> Rows:
        return Rows.of(list(self._clauses))

    def dimacs(self) -> Rows:
        return self._in_dimacs(self.rows())

    def dimacs_stand_ins(self) -> dict[int, int]:
        return {row[0]: row[1] for row in self._in_dimacs(Rows.of(list(self.stand_ins.items())))}

    def proof(self) -> Proof:
        """The steps, and then the deletion of the cuts among them that were not added."""
        steps = self.steps or Steps()
        surplus = [cut for cut in steps.cuts if cut not in self._clauses]
        return Proof(self._in_dimacs(steps.lines()), self._in_dimacs(Rows.of(surplus)))

    def _multiplied_out(self, clause: Sequence[int]) -> Iterator[tuple[int, ...]]:
        choices: list[Sequence[int]] = []
        for literal in clause:
            cube = self._cubes.get(literal & ~1)
            choices += [[part ^ 1] for part in cube] if cube and literal & 1 else [cube or [literal]]
        for chosen in map(dict.fromkeys, product(*choices)):
            if len(chosen) <= self._longest and not any(literal ^ 1 in chosen for literal in chosen):
                yield tuple(chosen)

    def _in_dimacs(self, rows: Rows) -> Rows:
        names = np.pad(self._view.names, (0, (self._first_new - self._view.literals) // 2))
        names = np.concatenate([names, ints(np.arange(self.variables) + self._nv + 1)])
        return Rows(replace(self._view, names=names).dimacs(rows.items), rows.starts)
