"""Where no symmetry is found: what came closest, and what may hide some."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from breaksym.core.arrays import Rows, distinct
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.explanation.wording import Wording
from breaksym.lift.recover._clues import profile
from breaksym.lift.recover.blocks import connected_by, may_go
from breaksym.lift.recover.proposers import looks_encoded

_SHORT = 4
"""An encoder's own variables are in no longer clause."""
_LENGTHS_TRIED = 6


def closest(view: View, wording: Wording) -> Iterator[str]:
    """The most of the longest constraints that leave some variables alike."""
    lengths = np.where(view.bounds < 0, view.rows.lengths.max(initial=0), view.rows.lengths)
    for shortest in distinct(lengths.astype(np.int32))[:_LENGTHS_TRIED].tolist():
        cells = Cells(view.taking(chosen := np.flatnonzero(lengths >= shortest)))
        evens = 2 * np.flatnonzero((cells.movable & view.visible)[::2])
        labels = np.minimum(cells.labels[evens], cells.labels[evens + 1])
        if np.bincount(labels).max(initial=0) > 1:
            alike = wording.set_of(evens[labels == np.bincount(labels).argmax()].tolist())
            if others := len(lengths) - len(chosen):
                yield f"Closest: {alike} look alike in the constraints of {shortest} or more literals"
                yield f"The {others} shorter one{'s' * (others > 1)} tell{'s' * (others == 1)} them apart"
            else:
                yield f"Closest: {alike} look alike, but no permutation of them was found to hold"
            return
    if len(lengths):
        yield "Closest: nothing, since even the longest constraints tell all their variables apart"


def unrecovered(view: View, wording: Wording) -> Iterator[str]:
    """The largest set of clauses that variables like an encoder's hold together."""
    is_own = may_go(view)
    if wording.names:
        is_own[[literal >> 1 for literal in wording.names]] = False
    elif looks_encoded(view):
        is_own &= profile(view.rows.items, view.rows.starts, len(view.names))[0] <= _SHORT
    else:
        return
    blocks = connected_by(view, is_own)
    if blocks.sizes.max(initial=0) > _SHORT and (blocks.sizes.max() < len(view.rows) or wording.names):
        start = blocks.starts[largest := blocks.sizes.argmax()]
        rows: Rows = view.rows.take(np.sort(blocks.members[start : start + blocks.sizes[largest]]))
        own = distinct(rows.items[is_own[rows.items >> 1]] & ~1).tolist()
        line = wording.line_of(wording.numbers(rows[0].tolist()), 1)
        yield (
            f"Not recovered: {len(rows)} clauses{f' from line {line}' * bool(line)}, whose variables "
            f"{wording.set_of(own, 30)} may be an encoder's (see --problem-variables)"
        )
