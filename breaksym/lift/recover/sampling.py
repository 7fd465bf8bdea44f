"""Which of the proposers' blocks are projected: a few of each kind, and the rest only if those were good.

Most formulas have no encoded constraints. So work that shows nothing comes out of a small *credit*, and once
that is used up the proposer is dropped. Convincing blocks earn credit. A block that looks like a constraint
may take much more work than others, until such a *long* try has failed.
"""

from __future__ import annotations

import logging
from contextlib import suppress
from itertools import takewhile

from breaksym.core.arrays import Longs
from breaksym.core.budget import NUMPY_STEP, Exhausted
from breaksym.lift.recover import tuning
from breaksym.lift.recover.blocks import Blocks
from breaksym.lift.recover.function import Functions
from breaksym.lift.recover.project import Projector, Shape
from breaksym.lift.recover.proposers import PROPOSERS, Clues
from breaksym.lift.recover.selection import Score, Selection

_log = logging.getLogger(__name__)


def select_blocks(clues: Clues, functions: Functions) -> Selection:
    """The best of what the proposers' blocks turn out to say."""
    budget = clues.view.budget
    with suppress(Exhausted), budget.apart():
        sampler = Sampler(clues, functions)
        for propose in PROPOSERS:
            blocks = None
            with budget.share(tuning.LONG_CREDIT + tuning.PROPOSING_PER_LITERAL * len(clues.view.rows.items)):
                blocks = propose(clues)
            if blocks:
                sampler.follow(propose.__name__, blocks)
    return clues.selection


class Sampler:
    def __init__(self, clues: Clues, functions: Functions) -> None:
        view = clues.view
        self._budget, self._rows, self._selection = view.budget, len(view.rows), clues.selection
        self._projector = Projector(view, clues.eligible, functions, clues.is_shuffled)
        self._opening = view.budget.stretched(
            tuning.CREDIT + tuning.CREDIT_PER_LITERAL * len(view.rows.items)
        )
        self._credit, self._long_credit = 0, view.budget.stretched(tuning.LONG_CREDIT)
        self._tried = self._kept = 0
        self._first_opening = self._opening

    def follow(self, name: str, blocks: Blocks) -> None:
        """Offer the selection what the promising ones of these blocks turn out to say."""
        start, self._tried, self._kept = self._budget.spent, 0, 0
        self._credit = self._opening + self._budget.allowance * blocks.is_vouched
        kinds = takewhile(lambda _: self._credit >= 0, blocks.by_kind())
        doubtful = [kind for kind in kinds if self._try(blocks, kind, is_sample=True)]
        why = "too many showed nothing" if self._credit < 0 else "no other is promising"
        # Blocks of no evident kind are an encoder's only if they are a good part of the formula.
        is_major = self._share(blocks, doubtful) >= tuning.MAJOR_SHARE or self._opening > self._first_opening
        for kind in doubtful * (is_major or blocks.is_vouched):
            # Half a kind is worse than none, so a debt does not keep it from earning its own credit.
            self._credit = max(self._credit, 0)
            self._try(blocks, kind, is_sample=False)
        self._selection.close_round()
        counts = name, len(blocks.sizes), self._tried, self._kept, self._budget.spent - start
        _log.info("lifting: %s proposed %d blocks; %d tried and %d kept in %d steps; %s", *counts, why)

    def _try(self, blocks: Blocks, kind: Longs, is_sample: bool) -> bool:
        """Whether the kind deserves another try, once better ones have had theirs and earned credit."""
        budget, selection, size = self._budget, self._selection, int(blocks.sizes[kind[0]])
        self._credit -= NUMPY_STEP // 2
        if size > tuning.MOST_ROWS and not blocks.is_vouched:
            return False
        wanted = kind[selection.may_improve(blocks.members[blocks.starts[kind]], size)]
        is_major, is_likely, misses = self._share(blocks, [kind]) >= tuning.MAJOR_SHARE / 2, None, 0
        for place, block in enumerate(map(blocks.block, wanted.tolist())):
            before, score = budget.spent, Score.NONE
            budget.spend(2 * NUMPY_STEP + size)
            shape = None if selection.settled[block.rows].any() else self._projector.shape(block)
            if shape and (blocks.is_vouched or _is_plausible(shape, self._rows)):
                self._tried += 1
                if is_likely is None:
                    is_likely = blocks.is_vouched or _is_likely(shape, is_major and len(kind) > 1)
                work = self._work(shape, len(kind) * is_likely, blocks.is_vouched)
                if replacement := self._projector.project(shape, work):
                    score = selection.offer(replacement, len(kind))
                elif is_likely:
                    self._long_credit -= budget.spent - before
                    self._credit -= min(budget.spent - before, self._opening // 3)
                    if (blocks.is_vouched or len(kind) > 2) and budget.spent - before > work:
                        budget.fall_short()
                    return True
            self._book(score, size, 0 if score and is_likely and is_major else budget.spent - before, shape)
            misses += score < Score.REPEATED and not blocks.is_vouched
            if self._credit < 0 or misses >= tuning.MISSES_PER_KIND:
                break
            if is_sample and place and Score.NONE < score < Score.NESTED:
                return True
        return False

    def _share(self, blocks: Blocks, kinds: list[Longs]) -> float:
        return sum(len(kind) * int(blocks.sizes[kind[0]]) for kind in kinds) / self._rows

    def _work(self, shape: Shape, repeats: int, is_vouched: bool) -> int:
        """What a projection may take, if it is likely to serve so many blocks."""
        rows = len(shape.rows) * repeats
        long = min(tuning.LONG_WORK_PER_ROW * rows, tuning.LONG_CREDIT) + tuning.WORK_PER_ROW * rows
        brief = min(tuning.WORK_PER_ROW * len(shape.rows), tuning.LONG_CREDIT) * bool(repeats)
        work = long * (1 + shape.is_monotone) if self._long_credit >= 0 else brief
        return self._budget.stretched(tuning.VOUCHED_WORK if is_vouched else tuning.WORK_PER_BLOCK + work)

    def _book(self, score: Score, rows: int, work: int, shape: Shape | None) -> None:
        """A formula that has sums gives every later proposer more credit too."""
        self._kept += bool(score)
        self._credit += tuning.CREDIT_PER_ROW * rows if score >= Score.CONVINCING else -work
        if score >= Score.NESTED and shape and shape.inputs >= tuning.MANY_INPUTS:
            self._opening += tuning.CREDIT_PER_ROW * rows
            self._long_credit = max(0, self._long_credit) + tuning.CREDIT_PER_ROW * rows


def _is_plausible(shape: Shape, all_rows: int) -> bool:
    """An encoding's size follows from its inputs, and its own variables are in few rows each.

    Only a bound on a sum may be most of a formula. Any other such block has swallowed the problem's variables.
    """
    rows, own = len(shape.rows), len(shape.own)
    if rows > 0.9 * all_rows and not (shape.is_monotone and shape.inputs >= tuning.MANY_INPUTS):
        return False
    is_sparse = rows <= own * max(tuning.USES_PER_VARIABLE // 3, shape.inputs)
    return not own or (is_sparse and rows <= tuning.ROWS_PER_PAIR * (shape.inputs + 1) ** 2)


def _is_likely(shape: Shape, is_major: bool) -> bool:
    """A bound on a sum is monotone. Otherwise only a repeated block of few inputs is likely a constraint.

    Nor is one that has a long clause, or nearly only binary ones, as choices and their conflicts do.
    """
    is_typical = shape.is_monotone or (is_major and shape.inputs <= tuning.FEW_INPUTS)
    is_ample = min(len(shape.rows) / 2, 5 * len(shape.own)) >= shape.inputs >= tuning.MANY_INPUTS
    lengths = shape.lengths
    return bool(is_typical and is_ample and lengths.mean() > 2.1 and lengths.max() <= tuning.LONGEST_CLAUSE)
