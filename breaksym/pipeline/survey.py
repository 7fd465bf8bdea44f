"""What is known of a formula's symmetry before any search: as written, and with its encodings undone."""

from __future__ import annotations

from functools import reduce
from typing import NamedTuple

import numpy as np

from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.lift.recover.recover import Recovery, recover
from breaksym.lift.simplify import without_pure, without_units


class Survey(NamedTuple):
    """A simplified view, and its cells."""

    view: View
    cells: Cells


class Lifted(NamedTuple):
    recovery: Recovery
    survey: Survey


def better_reading(written: View, view: View, plain: Survey) -> Lifted | None:
    """The formula with its encodings undone, unless that shows less symmetry than is in `plain` sight."""
    if not (lifted := best_reading(written, view, plain.view)):
        return None
    cells = lifted.survey.cells
    return lifted if not cells.negligible and cells.rivals(plain.cells, lifted.recovery.gone) else None


def best_reading(written: View, view: View, live: View) -> Lifted | None:
    """The recovery that promises most symmetry. The arguments are those of `recover`."""
    readings = []
    for recovery in recover(written, view, live):
        if lifted := without_units(recovery.view):
            lifted = without_pure(lifted)
            readings.append(Lifted(recovery, Survey(lifted, Cells(lifted))))
    if len(readings) < 2:
        return readings[0] if readings else None
    # An encoder's variables may have symmetry of their own, so those that every reading keeps count first.
    gone = reduce(np.logical_or, (reading.recovery.gone for reading in readings))

    def promise(reading: Lifted) -> tuple[int, float]:
        cells, others = reading.survey.cells, len(reading.survey.view.names) - len(gone)
        return round(cells.bits(np.pad(gone, (0, others), constant_values=True))), cells.bits(gone)

    return max(readings, key=promise)
