"""Counts that were written without any variable of their own: as a clause for every subset of one size.

If each k of n literals have a true one, then at least n - k + 1 are true, and the other way round. The view's
rows are distinct, so as many clauses over n literals as there are such subsets are all of them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from breaksym.core.arrays import Rows, distinct, ints
from breaksym.core.budget import NUMPY_STEP
from breaksym.core.view import View
from breaksym.lift.recover._survey import blocks
from breaksym.lift.recover.function import Functions
from breaksym.lift.recover.prove import Block

_FEWEST_CLAUSES = 10
_LENGTHS_TRIED = 3


def subset_blocks(view: View, functions: Functions) -> Iterator[Block]:
    lengths = view.rows.lengths * (view.bounds == 1)
    counts = np.bincount(lengths, minlength=3)
    counts[:3] = 0  # pairs are how the view itself says "at most one"
    for length in np.argsort(-counts, kind="stable")[:_LENGTHS_TRIED].tolist():
        if counts[length] < _FEWEST_CLAUSES:
            return
        rows = np.flatnonzero(lengths == length)
        table = view.rows.items[view.rows.starts[rows, None] + np.arange(length)]
        functions.diagrams.spend(NUMPY_STEP + 2 * table.size)
        uses = np.bincount(table.ravel())[table]
        even = (uses[:, 0] > length) & (uses == uses[:, :1]).all(axis=1)
        rows, table = rows[even], table[even]
        starts = np.arange(0, table.size + 1, length)
        parts = Rows(*blocks(2 * table.ravel(), starts, np.ones(view.literals, np.bool_)))
        for part in map(parts.__getitem__, np.flatnonzero(parts.lengths >= _FEWEST_CLAUSES).tolist()):
            literals = distinct(table[part].ravel())
            if len(part) == math.comb(len(literals), length):
                call = functions.at_least(len(literals) - length + 1, (1,) * len(literals))
                yield Block(ints(rows[part]), ints([]), ints([]), call.over(literals.tolist()))
