"""The best replacements so far, of which no two share a row. Soundness does not rest on which those are.

Every block is some function. But a wrong one cuts through constraints or joins them, and its function is then
irregular, or says hardly more than the clauses did. So a replacement pushes out those that look less like
what a modeller writes.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum

import numpy as np

from breaksym.core.arrays import Ints, Mask, ints
from breaksym.core.view import View
from breaksym.lift.recover import tuning
from breaksym.lift.recover.project import Replacement


class Score(IntEnum):
    NONE = 0
    """A few clauses, restated."""
    SOME = 1
    """A function of no evident kind, or a small one."""
    REPEATED = 2
    """The same, but other blocks have it too. Also a long clause."""
    CONVINCING = 3
    """It has many interchangeable inputs, or is repeated and has far more own variables than inputs."""
    NESTED = 4
    """A count or a sum of gates."""
    SUM = 5
    """A count or a sum."""
    CERTAIN = 6
    """One that is repeated or large."""


class Selection:
    def __init__(self, view: View, eligible: int) -> None:
        self._eligible, self._is_told = eligible, view.problem is not None
        self.settled = np.zeros(len(view.rows), np.bool_)
        """The rows of certain sums, which no later block may have."""
        self.explained = np.zeros(len(view.names), np.bool_)
        """Their variables."""
        self._chosen: dict[int, Replacement] = {}  # by first row
        self._taken_by = np.full(len(view.rows), -1, np.int32)
        self._sizes = np.zeros(len(view.rows), np.int32)  # of the replacement that has each row
        self._sizes_to_beat = self._sizes.copy()
        self._first: dict[int, Replacement] = {}  # by likeness
        self._repeated: set[int] = set()

    def __iter__(self) -> Iterator[Replacement]:
        return iter(self._chosen.values())

    def may_improve(self, rows: Ints, size: int) -> Mask:
        """For blocks of this size, by a row of each, whether they could be better than what is there."""
        is_new: Mask = ~self.settled[rows] & (self._sizes[rows] != size) & (self._sizes_to_beat[rows] < size)
        return is_new

    def offer(self, new: Replacement, repeats: int) -> Score:
        """Take it if it beats all that it overlaps, and return its score. Its kind has so many blocks."""
        likeness = new.call.function.likeness
        first = self._first.setdefault(likeness, new)
        if likeness not in self._repeated and (repeats > 2 or {*first.call.literals} != {*new.call.literals}):
            self._repeated.add(likeness)
            if first is not new and not self.settled[first.rows].any():
                self._take(first)  # it may have lost for want of a second one
        return Score.NONE if self.settled[new.rows[0]] else self._take(new)

    def _take(self, new: Replacement) -> Score:
        rivals = [self._chosen[key] for key in set(self._taken_by[new.rows].tolist()) - {-1}]
        if not (score := self.score(new)) or not all(self._beats(new, old) for old in rivals):
            return Score.NONE
        for old in rivals:
            del self._chosen[int(old.rows[0])]
            self._taken_by[old.rows], self._sizes[old.rows], self._sizes_to_beat[old.rows] = -1, 0, 0
        self._chosen[int(new.rows[0])] = new
        self._taken_by[new.rows], self._sizes[new.rows] = new.rows[0], len(new.rows)
        if score == Score.CERTAIN:
            self._sizes_to_beat[new.rows] = len(new.rows)
            if new.call.function.allowed:
                self._settle(new)
        return score

    def close_round(self) -> None:
        """A proposer is done. So far a weighted sum could be part of a later block, but now it is whole."""
        for each in self:
            if not self._sizes_to_beat[each.rows[0]] and self.score(each) >= Score.CONVINCING:
                self._sizes_to_beat[each.rows] = len(each.rows)
            if not self.settled[each.rows[0]] and self.score(each) == Score.CERTAIN:
                self._settle(each)

    def score(self, replacement: Replacement) -> Score:
        function, rows, gone = replacement.call.function, len(replacement.rows), len(replacement.gone)
        inputs, is_repeated = len(replacement.call.literals), function.likeness in self._repeated
        has_many = inputs >= tuning.MANY_INPUTS
        if function.is_clause or (function.is_parity and not has_many and gone < 2 * inputs):
            return Score.REPEATED if has_many or (is_repeated and inputs > 3) else Score.SOME
        is_ample = rows >= 2 * inputs
        is_sum = function.allowed or (is_ample and (has_many or gone > 2) and function.is_weighted)
        if is_sum and inputs > 2:
            is_typical = is_repeated and (gone > 2 or (has_many and function.allowed))
            return Score.CERTAIN if is_typical or not 0 < gone < tuning.MANY_OWN else Score.SUM
        if function.nesting and function.is_tidy and sum(function.outermost.sizes) >= tuning.MANY_INPUTS:
            return Score.NESTED if is_ample or min(rows, 5 * gone) >= inputs else Score.NONE
        if not is_ample and not function.is_weighted:
            return Score.NONE
        if max(function.sizes, default=0) >= tuning.MANY_INPUTS or (is_repeated and gone >= 2 * inputs > 4):
            return Score.CONVINCING
        return Score.REPEATED if is_repeated and inputs > 2 else Score.SOME

    def counts(self) -> list[Replacement]:
        """The counts that are certain, if they are enough to have come from an encoder of their own."""
        counts = [each for each in self if self.settled[each.rows[0]] and each.call.function.allowed]
        return counts if 10 * sum(len(count.gone) for count in counts) >= self._eligible else []

    def unless_by_chance(self) -> list[Replacement]:
        """Any formula has a few blocks. In one that an encoder wrote, they take many of its variables."""
        good = [each for each in self if self.score(each) >= Score.REPEATED or len(each.call.literals) <= 2]
        if sum(len(each.gone) for each in good) < tuning.ENCODED_SHARE / 2 * self._eligible:
            good = [each for each in good if self.settled[each.rows[0]]]
        return [*self] if self._is_told else good

    def inputs(self) -> Mask:
        """The variables that are surely the problem's: all inputs of a sum, and others if many are alike."""
        literals: list[int] = []
        for replacement in self:
            function, inputs = replacement.call
            is_whole = len(inputs) >= tuning.MANY_INPUTS and self.score(replacement) >= Score.NESTED
            for group in function.groups:
                literals += inputs[group.start : group.stop] * (is_whole or len(group) >= tuning.MANY_INPUTS)
        return np.bincount(ints(literals) >> 1, minlength=len(self.explained)) > 0

    def _beats(self, new: Replacement, old: Replacement) -> bool:
        inner, outer = sorted([new, old], key=lambda each: len(each.rows))
        if len(inner.rows) < len(outer.rows) and (winner := self._part_or_whole(inner, outer)):
            return new is winner
        return self._standing(new) > self._standing(old)

    def _part_or_whole(self, inner: Replacement, outer: Replacement) -> Replacement | None:
        """Which is the constraint, if that is evident.

        A constraint within a repeated block reads at most a selector of the block's, and a mere part reads
        more. But one with the block's own function is no part of it.
        """
        (part, inputs), whole = inner.call, outer.call.function
        inner_score, outer_score = self.score(inner), self.score(outer)
        if inner_score < Score.CERTAIN and max(whole.sizes, default=0) > max(len(inputs), tuning.MANY_INPUTS):
            return outer
        needed = Score.NESTED if part.allowed else Score.REPEATED
        if whole.likeness not in self._repeated or outer_score < needed:
            return None
        if len({literal >> 1 for literal in inputs}.intersection(outer.gone.tolist())) > 1:
            return inner if part.likeness == whole.likeness else outer
        return inner if inner_score >= max(outer_score, Score.CONVINCING) else None

    def _standing(self, replacement: Replacement) -> tuple[int, ...]:
        """Of two sums that overlap, the one with more inputs is the whole and the other a part."""
        score, (function, inputs) = self.score(replacement), replacement.call
        if score < Score.SUM:
            return score, len(replacement.rows)
        return Score.SUM, function.allowed is not None, score, len(inputs), len(replacement.rows)

    def _settle(self, replacement: Replacement) -> None:
        self.settled[replacement.rows] = self.explained[replacement.gone] = True
        self.explained[[literal >> 1 for literal in replacement.call.literals]] = True
