"""How much a run may do.

Work is counted in steps of a kernel, such as visiting one edge, so the same input and options always stop at
the same place. Only a wall-clock limit depends on the machine.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from breaksym.core.formula import Formula
from breaksym.core.options import Options
from breaksym.core.stats import Stats

Progress: TypeAlias = Callable[[float], None]
Spend: TypeAlias = Callable[[int], None]

PYTHON_STEP = 250
"""The work of one pass through a short Python loop."""
NUMPY_STEP = 10_000
"""The work of one pass through a loop that makes a few dozen NumPy calls on small arrays."""

_WORK_PER_EFFORT = 2_000_000
_LITERALS_PER_TERM = 100
"""A term costs so much more than a literal, since its rows are made in Python."""
_GRACE_SECONDS = 0.25
_ENDLESS = 1 << 56


class Exhausted(Exception):
    """The budget has run out. Whoever catches this keeps the results that are complete."""


class Abandoned(Exhausted):
    """An attempt has taken more than its share of the budget."""


def take_size(formula: Formula, stats: Stats) -> None:
    if formula.assertions:
        terms, roots, *_ = formula.assertions
        stats.variables, stats.clauses, stats.literals = len(terms.symbols(roots)), len(roots), len(terms)
    else:
        rows = formula.rows
        stats.variables, stats.clauses, stats.literals = formula.nv, len(rows), len(rows.items)


class Budget:
    def __init__(
        self, options: Options, literals: int, stats: Stats, progress: Progress | None = None
    ) -> None:
        self.allowance = options.effort * (_WORK_PER_EFFORT + literals // 4)
        self._effort, self._limit = options.effort, self.allowance
        self._end_of_share = math.inf
        self._seconds = math.inf if options.time_limit is None else options.time_limit
        self._start = time.monotonic()
        self._stats = stats
        self._progress = progress
        self.spent = 0
        self.ran_out = False

    @staticmethod
    def of(formula: Formula, options: Options, stats: Stats, progress: Progress | None = None) -> Budget:
        """The budget of a run on `formula`, whose size goes into `stats`."""
        take_size(formula, stats)
        return Budget(
            options, stats.literals * (_LITERALS_PER_TERM if formula.assertions else 1), stats, progress
        )

    @staticmethod
    def endless(progress: Progress | None = None) -> Budget:
        """For work that cannot be done by halves."""
        return Budget(Options(effort=_ENDLESS // _WORK_PER_EFFORT), 0, Stats(), progress)

    def spend(self, work: int) -> None:
        """Record `work`, and raise `Exhausted` if that was too much or the time is up."""
        self.spent += work
        if self._progress:
            self._progress(min(1.0, self.spent / max(1, self.allowance)))
        late = self._seconds < math.inf and self._elapsed > self._seconds
        if late or self.spent > self._limit:
            self._stats.hit("time_limit" if late else "effort")
            self.ran_out = True
            raise Exhausted
        if self.spent > self._end_of_share:
            raise Abandoned

    def fall_short(self) -> None:
        """Record that something was left undone because it would have been too much work."""
        self._stats.hit("effort")

    def stretched(self, work: int) -> int:
        """A share that suits the default effort, or more if the user has asked for more."""
        return max(work, min(work * self._effort // Options.effort, _ENDLESS))

    @property
    def left(self) -> int:
        return self._limit - self.spent

    @contextmanager
    def reserve(self) -> Iterator[None]:
        """Allow a little more for a while, so that what a search has found can still be checked and used."""
        limits = self._limit, self._seconds
        self._limit = max(self._limit, self.spent + self.allowance // 2)
        self._seconds = (
            max(self._seconds, min(self._elapsed, self._seconds + _GRACE_SECONDS)) + _GRACE_SECONDS
        )
        try:
            yield
        finally:
            self._limit, self._seconds = limits

    @contextmanager
    def share(self, work: int) -> Iterator[None]:
        """End the block, and only that, once it has taken so much work."""
        outer, self._end_of_share = self._end_of_share, min(self._end_of_share, self.spent + work)
        try:
            yield
        except Abandoned:
            if self.spent > outer:
                raise
        finally:
            self._end_of_share = outer

    @contextmanager
    def apart(self, allowances: int = 1) -> Iterator[None]:
        """The block has whole allowances, and leaves as much for the rest as there was."""
        left, self._limit = self.left, self.spent + allowances * self.allowance
        try:
            yield
        finally:
            self._limit = self.spent + left

    @property
    def _elapsed(self) -> float:
        return time.monotonic() - self._start
