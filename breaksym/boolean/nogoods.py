"""A table as the combinations that it forbids. They depend on the table alone, so they have its symmetry."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from breaksym.core.arrays import Mask

Nogood = tuple[tuple[int, int], ...]


def nogoods(table: Mask) -> list[Nogood]:
    """The smallest sets of (axis, value) under which `table` is false throughout."""
    found: list[Nogood] = []
    forbidden: dict[tuple[int, ...], Mask] = {}
    for size in range(table.ndim + 1):
        for axes in combinations(range(table.ndim), size):
            others = tuple(axis for axis in range(table.ndim) if axis not in axes)
            new = forbidden[axes] = ~np.asarray(table.any(axis=others, keepdims=True))
            for fewer in combinations(axes, size - 1) if size else ():
                new = new & ~forbidden[fewer]
            found += [tuple((axis, values[axis]) for axis in axes) for values in np.argwhere(new).tolist()]
    return found
