"""What a group does to whole assignments: their orbits, one image at a time.

An assignment is a row with the truth of every literal, so that a permutation acts by indexing.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from breaksym.core.arrays import Ints, Mask

_BATCH = 1 << 16
"""Literals, which bounds the work between two images."""


class Orbits:
    """Goes through orbits, and remembers what it has met."""

    def __init__(self, generators: Iterable[tuple[Ints, Ints]]) -> None:
        self.tried = 0
        """How many assignments it has looked at, new or not."""
        self._generators = list(generators)
        self.met: set[bytes] = set()
        """By `keys_of`."""

    def expand(self, assignment: Mask) -> Iterator[Mask]:
        """Its orbit in batches of rows, or nothing if that was expanded before."""
        size = max(1, _BATCH // len(assignment))
        waiting = deque([self._new(assignment[None])])
        yield waiting[0]
        while waiting:
            rows, found = waiting.popleft(), []
            for moved, images in self._generators if len(rows) else ():
                image = rows.copy()
                image[:, images], image[:, images ^ 1] = rows[:, moved], rows[:, moved ^ 1]
                found.append(self._new(image))
                yield found[-1]
            if found:
                rows = np.concatenate(found)
                waiting.extend(rows[start : start + size] for start in range(0, len(rows), size))

    def _new(self, rows: Mask) -> Mask:
        """Distinct rows have distinct images, so a batch has no repeats of its own."""
        keys = keys_of(rows)
        self.tried += len(keys)
        fresh = [index for index, key in enumerate(keys) if key not in self.met]
        self.met.update(keys)
        return rows[fresh]


def keys_of(rows: Mask) -> list[bytes]:
    packed = np.packbits(rows[:, ::2], axis=1)
    return list(np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel().tolist())
