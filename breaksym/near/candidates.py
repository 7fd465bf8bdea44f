"""The views in which to look for exceptions.

A unit misleads lifting. It narrows an integer, or keeps a variable that the blocks of its like remove. So the
formula is lifted once more without its lone units, which are then put back. One on a variable that is gone
by then says nothing any more, and the view has more models than the formula.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Rows
from breaksym.core.log import log
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.detect.refined import best_lifting
from breaksym.lift.recover.lifting import Lifting
from breaksym.lift.simplify import without_pure, without_units
from breaksym.near.exceptions import lone_units
from breaksym.near.relax import Relaxation, relaxations

_WORK_PER_LITERAL = 500
"""What it takes to look at a literal, and to break and load it for a search that is of any use."""
_UNMISLED = {"variables", "clauses", "gates", "parity"}


class Candidate(NamedTuple):
    relaxation: Relaxation
    lifting: Lifting | None
    """That which it was made from, or None for the formula as written."""


def candidates(written: View, lifting: Lifting | None) -> Iterator[Candidate]:
    """The relaxations of a formula that propagation does not refute, the likeliest to be refuted first."""
    view = lifting.view if lifting else written
    if len(view.rows.items) > view.budget.allowance // _WORK_PER_LITERAL:
        log("exceptions: the formula is too large to look for any at this effort")
        return
    first = relaxations(view, Rows.of([]))
    # A lifting that has replaced little may have done so by chance.
    is_encoded = bool(lifting and 2 * lifting.counts["clauses"] >= len(written.rows))
    if lifting and (first is not None or is_encoded) and (again := _without_lone_units(written, lifting)):
        lifted, units = again
        is_lost = lifted.factors.gone[units.items >> 1]
        view = lifted.view.with_clauses(units.take(np.flatnonzero(~is_lost))).normalised()
        second = list(filter(_gains, relaxations(view, units.take(np.flatnonzero(is_lost))) or []))
        yield from (Candidate(each, lifted) for each in second)
        if second and not is_lost.any():
            return
    if first is None:
        log("exceptions: the formula is far from any symmetry")
    yield from (Candidate(each, lifting) for each in first or () if _gains(each))
    if lifting and first is not None and not is_encoded:
        yield from candidates(written, None)


def _gains(relaxation: Relaxation) -> bool:
    """Whether the part has more symmetry than the whole, and enough to be worth its exceptions."""
    whole, part = relaxation.whole, without_units(relaxation.part)
    if not part:
        return True
    bits = Cells(part).bits(part.frozen)
    if sum(relaxation.counts().values()) > bits * (4 + bits / 4):  # such as 20 for 4 bits, and 560 for 40
        return False
    return bool(len(relaxation.lost)) or bits > Cells(whole).bits(whole.frozen) + 0.5


def _without_lone_units(written: View, lifting: Lifting) -> tuple[Lifting, Rows] | None:
    """With those units. None if they cannot have misled the `lifting`."""
    if not lifting.factors.integers and lifting.counts.keys() <= _UNMISLED:
        return None
    is_lone = lone_units(written) & (written.rows.sums(lifting.factors.gone[written.rows.items >> 1]) == 0)
    if not is_lone.any() and not lifting.factors.integers:
        return None
    log("exceptions: lifting again, without %d units", is_lone.sum())
    rest = written.taking(np.flatnonzero(~is_lone))
    lifted = best_lifting(rest, without_pure(without_units(rest) or rest), keeps_values=True)
    return lifted and (lifted.lifting, written.rows.take(np.flatnonzero(is_lone)))
