"""Which of the proposers' blocks are projected: a few of each kind, and the rest only if those were good.

Most formulas have no encoded constraints. So work that shows nothing comes out of a small *credit*. Once that
is used up the proposer is dropped, and the next starts with half as much. Convincing blocks earn credit. A
block that looks like a constraint may take much more work than others, until such *long* tries have failed
and no sum has been found since.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from itertools import takewhile

from breaksym.boolean.function import Functions
from breaksym.core.budget import NUMPY_STEP, Exhausted
from breaksym.core.log import log
from breaksym.lift.recover import tuning
from breaksym.lift.recover.blocks import Block, Blocks, Kind
from breaksym.lift.recover.project import Projector, Shape
from breaksym.lift.recover.proposers import PROPOSERS, Clues, Proposer
from breaksym.lift.recover.selection import Score, Selection


def select_blocks(clues: Clues, functions: Functions) -> Selection:
    """The best of what the proposers' blocks turn out to say."""
    view = clues.view
    with suppress(Exhausted), view.budget.apart():
        log("lifting: blocks may take %d steps", view.budget.left)
        sampler = _Sampler(clues, functions)
        for propose in PROPOSERS:
            start = view.budget.spent
            if (blocks := _proposed(propose, clues)) and len(blocks.sizes):
                tried, kept, why = sampler.follow(blocks.by_kind(len(view.rows)), blocks.is_vouched)
                told = propose.__name__, len(blocks.sizes), tried, kept, view.budget.spent - start, why
                log("lifting: %s proposed %d blocks; %d tried and %d kept in %d steps; %s", *told)
        return clues.selection
    log("lifting: a limit came before the proposers were done")
    return clues.selection


def _proposed(propose: Proposer, clues: Clues) -> Blocks | None:
    budget, literals = clues.view.budget, len(clues.view.rows.items)
    with budget.share(budget.stretched(tuning.LONG_WORK + tuning.USES_PER_VARIABLE * literals)):
        return propose(clues)
    log("lifting: %s would take too much work", propose.__name__)
    budget.fall_short()
    return None


class _Sampler:
    def __init__(self, clues: Clues, functions: Functions) -> None:
        view, literals = clues.view, len(clues.view.rows.items)
        self._budget, self._selection = view.budget, clues.selection
        self._projector = Projector(view, clues.eligible, functions, clues.is_shuffled)
        self._opening = self._budget.stretched(tuning.CREDIT + tuning.CREDIT_PER_LITERAL * literals)
        self._earned = 0
        """By sums. A formula that has some gives every later proposer more credit."""
        self._credit, self._long_credit = 0, view.budget.stretched(tuning.LONG_WORK)
        self._scores: list[Score] = []

    def follow(self, kinds: Iterable[Kind], is_vouched: bool) -> tuple[int, int, str]:
        """Offer the selection the promising blocks. Returns how many were tried and kept, and why no more."""
        self._credit, self._scores = self._opening + self._earned + self._budget.allowance * is_vouched, []
        affordable = takewhile(lambda _: self._credit >= 0, kinds)
        doubtful = [kind for kind in affordable if self._try(kind, is_sample=True)]
        why = "too many showed nothing" if self._credit < 0 else "no other is new and plausible"
        self._opening //= 1 + (self._credit < 0)
        if is_vouched or self._earned or sum(kind.share for kind in doubtful) >= tuning.ENCODED_SHARE:
            for kind in doubtful:
                # Half a kind is worse than none, so a debt does not keep it from earning its own credit.
                self._credit = max(self._credit, 0)
                self._try(kind, is_sample=False)
        if any(self._scores):
            self._selection.close_round()
        return len(self._scores), sum(map(bool, self._scores)), why

    def _try(self, kind: Kind, is_sample: bool) -> bool:
        """Whether the kind deserves another try, once better ones have had theirs and earned credit."""
        self._credit -= NUMPY_STEP // 2 * is_sample
        if kind.size > self._budget.stretched(tuning.MOST_ROWS) and kind.repeats == 1 and not kind.is_vouched:
            return False
        misses = 0
        for place, block in enumerate(kind.blocks(self._selection.may_improve(kind.first_rows, kind.size))):
            if (score := self._offer(block, kind)) is None:
                return True
            misses += score < Score.REPEATED and not kind.is_vouched
            if self._credit < 0 or misses == 2:
                break
            if is_sample and place and Score.NONE < score < Score.NESTED:
                return True
        return False

    def _offer(self, block: Block, kind: Kind) -> Score | None:
        """Project the block, and book the work. None if it is a likely one that needs more than it got."""
        budget, start, score, is_likely = self._budget, self._budget.spent, Score.NONE, False
        budget.spend(2 * NUMPY_STEP + kind.size)
        shape = None if self._selection.settled[block.rows].any() else self._projector.shape(block)
        if shape and (kind.is_vouched or _is_plausible(shape, kind)):
            is_likely = kind.is_vouched or _is_likely(shape, kind)
            work = budget.stretched(self._work(shape, kind, is_likely))
            if replacement := self._projector.project(shape, work):
                score = self._selection.offer(replacement, kind.repeats)
            self._scores.append(score)
            if is_likely and not replacement:
                self._long_credit -= budget.spent - start
                self._credit -= min(budget.spent - start, (self._opening + self._earned) // 3)
                if (kind.is_vouched or kind.repeats > 2) and budget.spent - start > work:
                    budget.fall_short()
                return None
        if score >= Score.CONVINCING:
            self._credit += (earned := tuning.CREDIT_PER_ROW * kind.size)
            has_many = bool(shape and shape.inputs >= tuning.MANY_INPUTS)
            self._earned += earned * (has_many and score >= Score.NESTED)
            if has_many and score >= Score.SUM and is_likely:
                self._long_credit = max(0, self._long_credit) + earned
        elif not (score and is_likely and kind.is_major):
            self._credit -= budget.spent - start
        return score

    def _work(self, shape: Shape, kind: Kind, is_likely: bool) -> int:
        """What a projection may take. One serves all blocks of its kind."""
        if kind.is_vouched:
            return tuning.MOST_WORK
        if not is_likely or self._long_credit < 0:
            is_deep = is_likely or 2 * kind.size >= tuning.ROWS_PER_PAIR * shape.inputs
            return tuning.BRIEF_WORK + is_deep * min(tuning.WORK_PER_ROW * kind.size, tuning.LONG_WORK)
        rows = kind.size * kind.repeats
        work = min(tuning.LONG_WORK_PER_ROW * rows, tuning.LONG_WORK) + tuning.WORK_PER_ROW * rows
        return tuning.BRIEF_WORK + work * (1 + shape.is_monotone)


def _is_plausible(shape: Shape, kind: Kind) -> bool:
    """An encoding's own variables are in few rows each, unless it has many inputs.

    Only a bound on a sum may be nearly all of a formula. Any other such block has the problem's variables.
    Only the pieces of a long clause have more inputs than rows.
    """
    is_bound = shape.is_monotone and shape.inputs >= tuning.MANY_INPUTS
    is_dense = kind.size > len(shape.own) * max(tuning.USES_PER_VARIABLE // 3, shape.inputs) > 0
    is_huge = kind.size > tuning.ROWS_PER_PAIR * (shape.inputs + 1) ** 2 and len(shape.own)
    is_thin = shape.inputs > kind.size > len(shape.own) + 1 > tuning.MANY_INPUTS
    return not (is_dense or is_huge or is_thin) and (is_bound or kind.share <= 0.9 * kind.repeats)


def _is_likely(shape: Shape, kind: Kind) -> bool:
    """A bound on a sum is monotone. Otherwise only a block of a major kind is likely a constraint.

    Nor is one that has a long clause, or nearly only binary ones, as choices and their conflicts do.
    """
    is_ample = min(kind.size / 2, 5 * len(shape.own)) >= shape.inputs >= tuning.MANY_INPUTS
    is_short = shape.uses > 2.1 * kind.size and shape.longest <= tuning.LONGEST_CLAUSE
    is_typical = shape.is_monotone or (kind.is_major and shape.inputs <= tuning.FEW_INPUTS)
    return is_typical and is_ample and is_short
