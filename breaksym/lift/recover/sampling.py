"""Which of a proposer's blocks are projected: a few of each kind, and the rest only if those were good.

Most formulas have no encoded constraints. So work that shows nothing comes out of a small *credit*, and once
that is used up the proposer is dropped. Convincing blocks earn credit. Every kind first gets a brief try. If
it needs more and looks like a constraint, it gets that afterwards, out of one credit for all proposers.
"""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator
from enum import Enum, auto

from breaksym.core.arrays import Longs
from breaksym.core.budget import NUMPY_STEP
from breaksym.core.view import View
from breaksym.lift.recover import tuning
from breaksym.lift.recover.blocks import Blocks
from breaksym.lift.recover.project import Projector, Shape
from breaksym.lift.recover.selection import Score, Selection

_log = logging.getLogger(__name__)


class _Try(Enum):
    SAMPLE = auto()
    LONG = auto()
    """For a kind whose sample took too much work. Other kinds go first."""
    LONG_NOW = auto()
    """The same, if it looks like a bound on a sum. Its parts should not be tried before it."""
    REST = auto()
    """For a kind whose sample has functions of no evident kind. Better kinds go first."""


class Sampler:
    def __init__(self, view: View, projector: Projector, selection: Selection) -> None:
        self._view, self._projector, self._selection = view, projector, selection
        stretched = view.budget.stretched
        self._opening = stretched(tuning.CREDIT + tuning.CREDIT_PER_LITERAL * len(view.rows.items))
        self._earned = 0
        """By sums. A formula that has some gives every later proposer more credit."""
        self._credit, self._long_credit = 0, stretched(tuning.LONG_CREDIT)
        self._tried = self._kept = 0

    def follow(self, name: str, blocks: Blocks) -> None:
        """Offer the selection what the promising ones of these blocks turn out to say."""
        budget = self._view.budget
        start, self._tried, self._kept = budget.spent, 0, 0
        self._credit = self._opening + self._earned + budget.allowance * blocks.is_vouched
        self._credit += tuning.CREDIT_FOR_REPEATS * blocks.most_covered() // len(self._view.rows)
        later: defaultdict[_Try | None, list[Longs]] = defaultdict(list)
        for kind in self._in_credit(blocks.by_kind()):
            later[then := self._try(blocks, kind, _Try.SAMPLE)].append(kind)
            if then is _Try.LONG_NOW:
                self._try_long(blocks, kind)
        for kind in later[_Try.LONG]:
            self._try_long(blocks, kind)
        why = "too many showed nothing" if self._credit < 0 else "no other is promising"
        for kind in later[_Try.REST]:
            # Half a kind is worse than none, so a debt does not keep it from earning its own credit.
            self._credit = max(self._credit, 0)
            self._try(blocks, kind, _Try.REST)
        self._selection.close_round()
        counts = name, len(blocks.sizes), self._tried, self._kept, budget.spent - start
        _log.info("lifting: %s proposed %d blocks; %d tried and %d kept in %d steps; %s", *counts, why)

    def _in_credit(self, kinds: Iterable[Longs]) -> Iterator[Longs]:
        for kind in kinds:
            if self._credit < 0:
                return
            self._view.budget.spend(NUMPY_STEP // 2)
            self._credit -= NUMPY_STEP // 2
            yield kind

    def _try_long(self, blocks: Blocks, kind: Longs) -> None:
        """A loss comes out of the long credit, and a gain goes to the proposer's."""
        own, lent = self._credit, self._credit if blocks.is_vouched else self._long_credit + self._earned
        if lent >= 0:
            self._credit = lent
            self._try(blocks, kind, _Try.LONG)
            gain = self._credit - lent
            self._credit, self._long_credit = own + max(0, gain), self._long_credit + min(0, gain)

    def _try(self, blocks: Blocks, kind: Longs, now: _Try) -> _Try | None:
        """Returns the further try that the kind deserves, if any."""
        budget, selection, size = self._view.budget, self._selection, int(blocks.sizes[kind[0]])
        if size > tuning.MOST_ROWS and not blocks.is_vouched:
            return None
        work, misses = budget.stretched(_work(size, len(kind), now is _Try.LONG, blocks.is_vouched)), 0
        wanted = kind[selection.may_improve(blocks.members[blocks.starts[kind]], size)]
        for place, block in enumerate(map(blocks.block, wanted.tolist())):
            before, score = budget.spent, Score.NONE
            budget.spend(2 * NUMPY_STEP + size)
            shape = None if selection.settled[block.rows].any() else self._projector.shape(block)
            if shape and (blocks.is_vouched or _is_plausible(shape)):
                self._tried += 1
                if replacement := self._projector.project(shape, work):
                    score = selection.offer(replacement, len(kind))
                elif now is _Try.SAMPLE and (blocks.is_vouched or _is_likely(shape, len(kind))):
                    self._credit -= min(budget.spent - before, (self._opening + self._earned) // 3)
                    return _Try.LONG_NOW if shape.is_monotone else _Try.LONG
                elif (
                    now is _Try.LONG and (blocks.is_vouched or len(kind) > 2) and budget.spent - before > work
                ):
                    budget.fall_short()
            self._book(score, size, budget.spent - before)
            misses += not score
            if self._credit < 0 or misses >= tuning.MISSES_PER_KIND:
                break
            if now is _Try.SAMPLE and place and Score.NONE < score < Score.NESTED:
                return _Try.REST
        return None

    def _book(self, score: Score, rows: int, work: int) -> None:
        self._kept += bool(score)
        self._credit += tuning.CREDIT_PER_ROW * rows if score >= Score.CONVINCING else -work
        self._earned += tuning.CREDIT_PER_ROW * rows * (score >= Score.NESTED)


def _work(rows: int, repeats: int, is_long: bool, is_vouched: bool) -> int:
    """What the projection of a block may take."""
    if not is_long:
        return tuning.WORK_PER_BLOCK + min(tuning.WORK_PER_ROW * rows, tuning.LONG_CREDIT)
    if is_vouched:
        return 4 * tuning.LONGEST_WORK
    return min(
        tuning.WORK_PER_BLOCK + tuning.LONG_WORK_PER_ROW * rows * repeats,
        tuning.LONGEST_WORK + tuning.LONGEST_WORK_PER_ROW * rows * repeats,
    )


def _is_plausible(shape: Shape) -> bool:
    """An encoding's size follows from its inputs, and its own variables are in few rows each."""
    rows, own = len(shape.rows), len(shape.own)
    is_sparse = rows <= own * max(tuning.USES_PER_VARIABLE // 2, shape.inputs)
    return not own or (is_sparse and rows <= tuning.ROWS_PER_PAIR * (shape.inputs + 1) ** 2)


def _is_likely(shape: Shape, repeats: int) -> bool:
    """A bound on a sum is monotone. Otherwise only a repeated block of few inputs is likely a constraint.

    Nor is one that has a long clause, or nearly only binary ones, as choices and their conflicts do.
    """
    is_typical = shape.is_monotone or (repeats > 1 and shape.inputs <= tuning.FEW_INPUTS)
    is_ample = len(shape.rows) >= 2 * shape.inputs >= 2 * tuning.MANY_INPUTS
    lengths = shape.lengths
    return bool(is_typical and is_ample and lengths.mean() > 2.1 and lengths.max() <= tuning.LONGEST_CLAUSE)
