"""What a group does to whole assignments: their orbits, and one name for each orbit.

An assignment is a row with the truth of every literal, so that a permutation acts by indexing.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from breaksym.core.arrays import Ints, Mask, ints
from breaksym.group.generators import Generators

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


class Canon:
    """The greatest image of an assignment, found down a stabiliser chain without going through its orbit.

    Every symmetry is a product of one element from each level's transversal. The later levels do not move
    the literals that a level settles, so only the images that are greatest on those need to go on (Linton,
    "Finding the smallest image of a set", 2004). The chain is from Knuth's form of Schreier-Sims.
    """

    def __init__(self, generators: Generators, literals: int) -> None:
        self._identity = ints(range(literals))
        self._levels: list[_Level] = []
        for moved, images in generators:
            permutation = self._identity.copy()
            permutation[moved], permutation[moved ^ 1] = images, images ^ 1
            self._include(permutation)
        moving = [(np.array(level.generators) != self._identity).any(axis=0) for level in self._levels]
        self._steps = [
            (np.array([*level.transversal.values()]), np.flatnonzero((now & ~later)[::2]) * 2)
            for level, now, later in zip(self._levels, moving, [*moving[1:], np.False_], strict=False)
        ]

    def of(self, assignment: Mask) -> bytes:
        rows = assignment[None]
        for transversal, settled in self._steps:
            keys = keys_of(np.repeat(rows[:, transversal[:, settled]].reshape(-1, len(settled)), 2, axis=1))
            greatest = max(keys)
            row, step = np.divmod([at for at, key in enumerate(keys) if key == greatest], len(transversal))
            rows = rows[row[:, None], transversal[step]]
            rows = rows[list(dict(zip(keys_of(rows), range(len(rows)), strict=True)).values())]
        return keys_of(rows)[0]

    def _include(self, permutation: Ints) -> None:
        waiting = [(permutation, 0)]
        while waiting:
            permutation, depth = waiting.pop()
            if not self._holds(permutation, depth):
                if depth == len(self._levels):
                    self._levels.append(_Level(int((permutation != self._identity).argmax()), self._identity))
                waiting += [(rest, depth + 1) for rest in self._levels[depth].extend(permutation)]

    def _holds(self, permutation: Ints, depth: int) -> bool:
        for level in self._levels[depth:]:
            if (back := level.inverses.get(int(permutation[level.point]))) is None:
                return False
            permutation = back[permutation]
        return bool((permutation == self._identity).all())


class _Level:
    """For each literal of the orbit of `point`, a permutation that takes `point` there."""

    def __init__(self, point: int, identity: Ints) -> None:
        self.point = point
        self.generators: list[Ints] = []
        self.transversal, self.inverses = {point: identity}, {point: identity}

    def extend(self, generator: Ints) -> Iterator[Ints]:
        """Yields what the stabiliser of `point` gains by this generator."""
        self.generators.append(generator)
        products = [generator[step] for step in self.transversal.values()]
        while products:
            product = products.pop()
            if (image := int(product[self.point])) in self.transversal:
                yield self.inverses[image][product]
            else:
                self.transversal[image], self.inverses[image] = product, ints(np.argsort(product))
                products += [other[product] for other in self.generators]
