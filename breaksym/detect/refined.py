"""What colour refinement tells of a formula's symmetry before any search: as written, and once lifted."""

from __future__ import annotations

from functools import reduce
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import ints
from breaksym.core.log import log
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.lift.recover.lifting import Lifting, liftings
from breaksym.lift.simplify import without_pure, without_units


class Refined(NamedTuple):
    """A view without units and pure literals, and its cells."""

    view: View
    cells: Cells

    @staticmethod
    def of(view: View) -> Refined:
        """`view` has no units."""
        live = without_pure(view)
        return Refined(live, Cells(live))


class Lifted(NamedTuple):
    lifting: Lifting
    refined: Refined


def best_lifting(view: View, live: View, keeps_values: bool = False) -> Lifted | None:
    """The one that promises most symmetry. The arguments are those of `liftings`."""
    found = [
        Lifted(lifting, Refined.of(rest))
        for lifting in liftings(view, live, keeps_values)
        if (rest := without_units(lifting.view))
    ]
    if not found:
        log("lifting: nothing is recovered")
    if len(found) < 2:
        return found[0] if found else None
    # An encoder's variables may have symmetry of their own, so those that every lifting keeps count first.
    kept = (refined.view.occurrences.lengths[: view.literals] > 0 for _, refined in found)
    common = ints(np.flatnonzero(reduce(np.logical_and, kept)))

    def promise(lifted: Lifted) -> tuple[int, int]:
        cells = lifted.refined.cells
        sizes = cells.locate(common[cells.movable[common]])[1]
        return round(np.log2(sizes).sum()), round(cells.bits(lifted.lifting.factors.gone))

    best = max(reversed(found), key=promise)
    log("lifting: of the two, the %s promises more symmetry", "first" if best is found[0] else "second")
    return best


def is_no_worse(lifted: Lifted, plain: Refined) -> bool:
    """Whether a lifting shows symmetry, and all that the `plain` clauses show.

    Only the variables that stay count. A recovered parity, for one, hides the sign flips of its clauses.
    """
    cells, gone = lifted.refined.cells, lifted.lifting.factors.gone
    if cells.negligible:
        log("lifting: dropped, since it shows no symmetry")
        return False
    # Counting reorders cells, and the plain ones must lead to the same clauses as without lifting.
    ours, theirs = cells.bits(gone), Cells(plain.view).bits(gone) if plain.cells.movable.any() else 0.0
    verdict = "kept" if (is_kept := ours > theirs - 0.5) else "dropped"
    log(
        "lifting: %s, with about 2^%.0f symmetries of the variables that stay, against 2^%.0f",
        verdict,
        ours,
        theirs,
    )
    return is_kept
