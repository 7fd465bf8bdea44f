"""Fixing: units and binary clauses that hold in the leader.

We walk down the order with an assignment that the leader satisfies, and a group that keeps this assignment
and fixes the open literals passed so far. Let p be the next literal and w any other in its orbit. The leader
and its image agree before p, so in the leader **w implies p**. All four rules are that one fact:

- *negation*: -p is in the orbit, so p.
- *clausal*: the orbit cannot be all false, so p.
- *orbitopal*: p excludes w, so -w. Over interchangeable columns this clears a triangle.
- *cut*: otherwise, the clause (-w p).

Each follows from the chains of the whole group under the same order, so they may be mixed with chains.

p also excludes w if both are *spare* literals of one clause: they occur nowhere else. For this, leaders are
taken only among the models in which no spare literal is true beside another literal of its clause. Switching
such a literal off keeps a model a model and, as its negation is not spare, switches no spare literal on. So
those models exist whenever any does, and symmetries permute them.
"""

from __future__ import annotations

import numpy as np

from breaksym.breaking.additions import Additions
from breaksym.core.arrays import Ints, Mask, among, ints
from breaksym.core.budget import NUMPY_STEP
from breaksym.core.view import View
from breaksym.group.generators import Generators
from breaksym.group.transversal import Transversal


class Fixing:
    def __init__(self, view: View, generators: Generators, additions: Additions, orbitopal: bool) -> None:
        self.assignment = view.propagator()
        self.group = generators.subgroup(view.literals, view.budget.spend)
        self.decided: list[int] = []
        """The literals that open the order, all of which are true in the leader."""
        self._view = view
        self._generators = generators
        self._additions = additions
        self._orbitopal = orbitopal
        self._home = _homes(view)
        self._implies = np.full(view.literals, -1, np.int32)
        self._transversal = Transversal(generators, view.literals)

    def decide(self, order: Ints) -> None:
        """Take literals that come out true. Pass over any other, and all that its symmetries reach."""
        components = self._generators.components(self._view.literals)
        passed = set()
        for literal, component in zip(order.tolist(), components[order >> 1].tolist(), strict=True):
            if component in passed or (orbit := self._orbit(literal)) is None:
                continue
            if self._force(orbit):
                self.decided.append(literal)
                self._narrow(orbit)
            else:
                passed.add(component)

    def walk(self, order: Ints) -> None:
        """Go through the rest of the order, but leave enough of the budget to add what that shows."""
        budget = self._view.budget
        enough = budget.left // 8
        for literal in order.tolist():
            if budget.left < enough:
                budget.fall_short()
                return
            if (orbit := self._orbit(literal)) is not None:
                if not self._force(orbit):
                    self._prove_cuts(orbit, orbit)
                self._narrow(orbit)

    def contradict(self, rule: str, literals: Ints) -> None:
        """Say with these literals and their negations that there is no model."""
        self._assert(rule, np.concatenate([literals, literals ^ 1]))

    def add_cuts(self) -> None:
        """One cut a literal is enough: the last p that it implies in turn implies the earlier ones."""
        sources = np.flatnonzero(self._implies >= 0)
        targets = self._implies[sources]
        values = self.assignment.values
        needed = (values[sources] >= 0) & (values[targets] <= 0)
        for source, target in zip(sources[needed].tolist(), targets[needed].tolist(), strict=True):
            self._additions.add("cut", (target, source ^ 1))

    def _orbit(self, literal: int) -> Ints | None:
        """The orbit of `literal`, if there is anything to learn from it."""
        if self.assignment.conflict or self.assignment.values[literal] or not self.group.moves(literal):
            return None
        self._view.budget.spend(NUMPY_STEP)
        return self.group.orbit(literal)

    def _force(self, orbit: Ints) -> bool:
        """Make the orbit's first literal true if the orbit cannot be all false."""
        if self._can_be_false(orbit):
            return False
        if self._additions.steps:
            self._additions.require_room()
            self._prove_cuts(orbit, self._reason(orbit))
        self._assert("negation" if orbit[0] ^ 1 in orbit else "clausal", orbit[:1])
        return True

    def _can_be_false(self, literals: Ints) -> bool:
        mark = self.assignment.assigned
        possible = self.assignment.assume(literals ^ 1)
        self.assignment.undo(mark)
        return possible

    def _reason(self, orbit: Ints) -> Ints:
        """A small part of the orbit that cannot be all false, so that the proof needs few cuts."""
        if orbit[0] ^ 1 in orbit:
            return orbit[:1] ^ 1
        rows = self._view.rows.take(self._view.occurrences[int(orbit[0])])
        inside = among(rows.items, orbit)
        fitting = np.flatnonzero(rows.sums(~inside & (self.assignment.values[rows.items] >= 0)) == 0)
        if len(fitting):
            return rows.keep(inside)[int(fitting[0])]
        size = 1
        while self._can_be_false(orbit[:size]):
            size *= 2
        return orbit[:size]

    def _prove_cuts(self, orbit: Ints, others: Ints) -> None:
        """State in the proof, if there is one, that each of `others` implies the orbit's first literal."""
        if steps := self._additions.steps:
            leader = int(orbit[0])
            wanted = (np.flatnonzero(among(orbit[1:], others)) + 1).tolist()
            self._view.budget.spend(len(wanted) * NUMPY_STEP // 2)
            symmetries = self._transversal.reach(*self.group.tree(leader), wanted)
            for other, symmetry in zip(orbit[wanted].tolist(), symmetries, strict=True):
                self._view.budget.spend(4 * len(symmetry[0]))
                steps.cut(leader, other, symmetry)

    def _narrow(self, orbit: Ints) -> None:
        """Use that the whole orbit implies its first literal, and go on with that literal's stabiliser."""
        if self.assignment.conflict:
            return
        self._implies[orbit[1:]] = orbit[0]
        self.group.stabilise(int(orbit[0]))
        if self._orbitopal:
            excluded = orbit[self._excluded(orbit)]
            self._assert("orbitopal", excluded[self.assignment.values[excluded] >= 0] ^ 1)

    def _excluded(self, orbit: Ints) -> Mask:
        """Which literals of the orbit are false if its first is true."""
        mark = self.assignment.assigned
        possible = self.assignment.assume(orbit[:1])
        excluded: Mask = (self.assignment.values[orbit] < 0) | (not possible)
        self.assignment.undo(mark)
        # A checker would hold an earlier cut on the negation of a spare literal against switching it off.
        provable = not self._additions.steps or self._implies[orbit[0] ^ 1] < 0
        if (home := self._home[orbit[0]]) >= 0 and provable:
            excluded[1:] |= self._home[orbit[1:]] == home
        return excluded

    def _assert(self, rule: str, literals: Ints) -> None:
        self._additions.add_units(rule, literals)
        mark = self.assignment.assigned
        self.assignment.assume(literals)
        self.group.preserve(self.assignment.since(mark), self.assignment.values)


def _homes(view: View) -> Ints:
    """For each spare literal its clause, and -1 for every other literal."""
    occurrences = view.occurrences
    once = np.flatnonzero((occurrences.lengths == 1) & ~np.repeat(view.protected, 2))
    homes = np.full(view.literals, -1, np.int32)
    rows = occurrences.items[occurrences.starts[once]]
    homes[once] = np.where(view.bounds[rows] == 1, rows, -1)
    return ints(np.where(homes[np.arange(view.literals) ^ 1] < 0, homes, -1))
