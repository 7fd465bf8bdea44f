"""The views in which to look for exceptions.

A unit misleads lifting. It narrows an integer, or keeps a variable that the blocks of its like remove. So the
formula is lifted once more without its lone units, which are then put back. One on a variable that is gone
by then says nothing any more, and the view has more models than the formula.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Rows
from breaksym.core.log import log
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.detect.refined import best_lifting
from breaksym.lift.recover.lifting import Lifting
from breaksym.lift.recover.tuning import MAJOR_SHARE, SMALL_FORMULA
from breaksym.lift.simplify import without_pure, without_units
from breaksym.near.exceptions import lone_units
from breaksym.near.relax import Relaxation, relaxations

_WORK_PER_LITERAL = 700
"""What it takes to look at a literal, and to break and load it for a search that is of any use."""
_BITS_PER_ALLOWANCE = 26
"""A group of so many bits earns a search an allowance. One of half as many earns a quarter."""
_LOADING = 500
"""The work for each literal of breaking a part and making its search ready."""


class Candidate(NamedTuple):
    relaxation: Relaxation
    lifting: Lifting | None
    """That which it was made from, or None for the formula as written."""
    bits: float
    """About the binary logarithm of the order of its part's group."""

    @property
    def worth(self) -> float:
        """The work that a search on its part deserves, after what it takes to start one."""
        part = self.relaxation.part
        return part.budget.allowance * (self.bits / _BITS_PER_ALLOWANCE) ** 2 - _LOADING * len(
            part.rows.items
        )


def candidates(written: View, lifting: Lifting | None) -> Iterator[Candidate]:
    """The relaxations of a formula that propagation does not refute, the likeliest to be refuted first."""
    view, how = (lifting.view, "as lifted") if lifting else (written, "as written")
    if len(view.rows.items) > view.budget.allowance // _WORK_PER_LITERAL:
        log("exceptions: the formula %s is too large to look for any at this effort", how)
        if lifting and lifting.is_numeric:  # most other large formulas have no symmetry to miss
            view.budget.fall_short()
        return
    if (first := relaxations(view, Rows.of([]))) is None:
        log("exceptions: the formula %s is far from any symmetry", how)
    found = (
        _behind_encodings(written, lifting, first)
        if lifting and first is not None
        else _gaining(first or [], None)
    )
    if best := next(found, None):
        yield from chain([best], found)
    elif lifting and (
        len(written.rows) < SMALL_FORMULA or (first is not None and lifting.share < MAJOR_SHARE)
    ):
        yield from candidates(written, None)  # the lifting may be one by chance


def _behind_encodings(written: View, lifting: Lifting, first: list[Relaxation]) -> Iterator[Candidate]:
    """Those of a second lifting, and unless that has lost nothing, the `first` ones too."""
    if again := _without_lone_units(written, lifting):
        lifted, units = again
        is_lost = lifted.factors.gone[units.items >> 1]
        view = lifted.view.with_clauses(units.take(np.flatnonzero(~is_lost))).normalised()
        second = _gaining(relaxations(view, units.take(np.flatnonzero(is_lost))) or [], lifted)
        if best := next(second, None):
            yield from chain([best], second)
            if not is_lost.any():
                return
    yield from _gaining(first, lifting)


def _gaining(some: list[Relaxation], lifting: Lifting | None) -> Iterator[Candidate]:
    """Those whose part has more symmetry than the whole, and enough to be worth its exceptions."""
    exact = cache(lambda: Cells(some[0].whole).bits(some[0].whole.frozen))
    for relaxation in some:
        part = without_units(relaxation.part) or relaxation.part
        bits = Cells(part).bits(part.frozen)
        is_few = sum(relaxation.counts().values()) <= bits * (4 + bits / 4)  # 20 for 4 bits, and 560 for 40
        if is_few and (len(relaxation.lost) or bits > exact() + 0.5):
            yield Candidate(relaxation, lifting, bits)


def _without_lone_units(written: View, lifting: Lifting) -> tuple[Lifting, Rows] | None:
    """With those units. None if they cannot have misled the `lifting`."""
    if not lifting.is_numeric:
        return None
    is_lone = lone_units(written) & (written.rows.sums(lifting.factors.gone[written.rows.items >> 1]) == 0)
    if not is_lone.any() and not lifting.factors.integers:
        return None
    log("exceptions: lifting again, without %d units", is_lone.sum())
    rest = written.taking(np.flatnonzero(~is_lone))
    lifted = best_lifting(rest, without_pure(without_units(rest) or rest), keeps_values=True)
    return lifted and (lifted.lifting, written.rows.take(np.flatnonzero(is_lone)))
