"""What a block of clauses says about its inputs: the function "some values of its own variables satisfy it".

Own variables are eliminated one at a time, each step an equivalence. Call a literal *needed* under those
values of the inputs where a clause has nothing else left to satisfy it.

- If no clause of a literal has another variable still to be eliminated, the literal is best made true exactly
  where it is needed: that satisfies all its clauses, and leaves the most to those of its negation. This alone
  eliminates counters, totalizers and sorting networks, whatever their numbering.
- If the literal or its negation is always needed, it has no choice but that same value.
- Otherwise the variable is treated as one more input, and quantified at the end.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import reduce

from breaksym.core.budget import PYTHON_STEP, Spend
from breaksym.lift.recover._bdd import Diagrams
from breaksym.lift.recover.function import FALSE, TRUE
from breaksym.lift.recover.stake import Pace

_COSTLIEST_STEP = 1_000_000


def project(clauses: list[list[int]], own: Sequence[bool], spend: Spend) -> tuple[Diagrams, int]:
    """The clauses with their `own` variables quantified out. A variable's number is its level."""
    pace = Pace(spend, _COSTLIEST_STEP)
    diagrams = Diagrams(pace.spend)
    node = _Elimination(diagrams, clauses, own, pace).run(spend)
    diagrams.spend = spend
    return diagrams, node


class _Clause:
    __slots__ = ("open", "rest")

    def __init__(self, open_literals: list[int], rest: int) -> None:
        self.open = open_literals
        """Its literals that are still to be eliminated; none once it is dealt with."""
        self.rest = rest
        """Where its other literals satisfy it."""


class _Elimination:
    def __init__(self, diagrams: Diagrams, clauses: list[list[int]], own: Sequence[bool], pace: Pace) -> None:
        self._diagrams, self._pace = diagrams, pace
        self._result, self._size = TRUE, len(clauses)
        self._left = {variable for variable, is_own in enumerate(own) if is_own}
        self._clauses: dict[int, list[_Clause]] = defaultdict(list)
        self._shared = [0] * (2 * len(own))  # for each literal, its clauses with another open literal
        self._ready: list[int] = []
        self._touched: list[int] = []
        for literals in clauses:
            inputs = [diagrams.literal(literal) for literal in literals if not own[literal >> 1]]
            open_literals = [literal for literal in literals if own[literal >> 1]]
            clause = _Clause(open_literals, reduce(diagrams.either, inputs, FALSE))
            for literal in open_literals:
                self._clauses[literal].append(clause)
                self._shared[literal] += len(open_literals) > 1
            self._settle(clause)
        ready = [literal for literal, count in enumerate(self._shared) if not count and own[literal >> 1]]
        # Outputs that nothing reads go first, and take all that only they read with them. Then come the low
        # levels, so that a counter's diagrams grow at the top and share all the rest.
        self._ready = sorted(ready, key=lambda literal: (not self._clauses[literal], -literal))

    def run(self, spend: Spend) -> int:
        diagrams = self._diagrams
        kept = []
        while self._left:
            if self._ready:
                if (literal := self._ready.pop()) >> 1 in self._left:
                    self._substitute(literal, self._needed(literal))
            elif self._touched:
                if (literal := self._touched.pop()) >> 1 in self._left:
                    spend(
                        PYTHON_STEP * (4 + len(self._clauses[literal]) + len(self._clauses[literal ^ 1])) // 4
                    )
                    needed = self._needed(literal)
                    if (
                        diagrams.choose(
                            self._result, diagrams.either(needed, self._needed(literal ^ 1)), TRUE
                        )
                        == TRUE
                    ):
                        self._substitute(literal, needed)
            else:
                spend(PYTHON_STEP * (4 * len(self._left) + self._size // 8))
                kept.append(self._most_in_the_way())
                self._substitute(2 * kept[-1], diagrams.literal(2 * kept[-1]))
        for level in sorted(kept):
            self._pace.step()
            self._result = diagrams.exists(self._result, level)
        return self._result

    def _needed(self, literal: int) -> int:
        rests = (clause.rest for clause in self._clauses[literal] if len(clause.open) == 1)
        return self._diagrams.negation(reduce(self._diagrams.both, rests, TRUE))

    def _substitute(self, literal: int, value: int) -> None:
        self._left.remove(literal >> 1)
        self._pace.step()
        for side, function in (literal, value), (literal ^ 1, self._diagrams.negation(value)):
            for clause in self._clauses[side]:
                if clause.open:
                    clause.rest = self._diagrams.either(clause.rest, function)
                    clause.open.remove(side)
                    if len(clause.open) == 1 or clause.rest == TRUE:
                        self._release(clause.open)
                    self._settle(clause)

    def _release(self, literals: list[int]) -> None:
        for literal in literals:
            self._shared[literal] -= 1
            if not self._shared[literal]:
                self._ready.append(literal)

    def _settle(self, clause: _Clause) -> None:
        if clause.rest == TRUE:
            clause.open = []
        elif not clause.open:
            self._result = self._diagrams.both(self._result, clause.rest)
        elif len(clause.open) == 1:
            self._touched.append(clause.open[0])

    def _most_in_the_way(self) -> int:
        """The variable whose elimination would leave the most clauses with a single open literal."""
        votes = Counter(dict.fromkeys(sorted(self._left), 0))
        for variable in self._left:
            for clause in self._clauses[2 * variable] + self._clauses[2 * variable + 1]:
                votes[variable] += 0 < len(clause.open) <= 2 and clause.rest != FALSE
        return votes.most_common(1)[0][0]
