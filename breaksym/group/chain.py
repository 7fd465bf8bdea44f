"""A group as a stabiliser chain, with the order of literals that goes with it.

Every symmetry is a product of one permutation from each level. The later levels do not move the variables
that a level *settles*, so those come next in the order, and an image can be compared level by level.

Any base is sound, but a level that settles few variables prunes little, and the search then tries most of
the group. So each base point is the one that settles most for the size of its orbit. On graphs that adds a
vertex at a time, and on a matrix a row and a column. The choice is made on a sample of each stabiliser.
"""

from __future__ import annotations

import math
import random
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Ints, Mask, ints, offsets
from breaksym.core.budget import NUMPY_STEP, Spend
from breaksym.group._orbits import connect
from breaksym.group._sims import Sims
from breaksym.group.generators import Generators

_SAMPLE = 16
"""Permutations. A variable that none of them moves is taken for settled."""
_CANDIDATES = 8
_CONTRARY = 3
"""One base point in so many has the other sign. Otherwise the leader of a graph would start with its largest
clique or star, whose many orders all tie. This way the vertices that tell them apart come early."""


class Chain(NamedTuple):
    """Its permutations are on places in the order: the literal at place i is `2 * i`."""

    order: Ints
    """A literal of each moved variable."""
    starts: Ints
    """The first place that each level settles, which is its base point. Then the number of places."""
    firsts: Ints
    """The first of each level's `permutations`, which is the identity. Then their number."""
    permutations: Ints
    """A row for each, with the images of the even literals. Those of a level ascend at its base point."""

    @property
    def size(self) -> int:
        """The order of the group."""
        return math.prod(np.diff(self.firsts).tolist())

    @staticmethod
    def of(generators: Generators, leads: Mask, spend: Spend) -> Chain:
        """Of most variables, the order has the literal that `leads`."""
        moved = ints(np.flatnonzero(leads & np.repeat(_moved(generators, len(leads) // 2), 2)))
        dense = partial(_renumbered, generators, moved, len(leads))
        rng = random.Random(0)
        sample = _sample_of(dense(), 2 * len(moved), rng, spend)
        sims = Sims(len(moved), _base(sample, rng, spend), spend)
        # Two random permutations mostly generate the group, and the work grows with the number of generators.
        for permutation in chain(sample[:2], dense()):
            sims.add(permutation[::2].tolist())
        return _lined_up(moved, [(point >> 1, rows) for point, rows in sims.transversals() if len(rows) > 1])


def _lined_up(literals: Ints, levels: list[tuple[int, Ints]]) -> Chain:
    """From each level's base variable and permutations, in the numbering in which `literals` are even."""
    base, identity = ints(variable for variable, _ in levels), np.arange(0, 2 * len(literals), 2)
    ranks, signs = np.zeros_like(literals), np.zeros_like(literals)
    for depth, (_, rows) in enumerate(levels):
        ranks[(rows != identity).any(axis=0)] = 2 * depth + 1
    ranks[base] -= 1
    signs[base[1::_CONTRARY]] = 1
    line = np.argsort(ranks, kind="stable")
    places = ints(np.argsort(line))
    parts = [np.zeros((0, len(literals)), np.int32)]
    for variable, rows in levels:
        images = (2 * places[rows >> 1] + (rows & 1 ^ signs[rows >> 1] ^ signs))[:, line]
        parts.append(images[np.argsort(images[:, places[variable]])])
    starts, firsts = ints([*places[base], len(literals)]), ints(offsets([len(rows) for _, rows in levels]))
    return Chain((literals ^ signs)[line], starts, firsts, ints(np.concatenate(parts)))


def _moved(generators: Generators, variables: int) -> Mask:
    return np.bincount(generators.moved.items >> 1, minlength=variables) > 0


def _renumbered(generators: Generators, evens: Ints, literals: int) -> Iterator[Ints]:
    """All images under each, in the numbering in which these are the even literals."""
    number = np.zeros(literals, np.int32)
    number[evens], number[evens ^ 1] = 2 * np.arange(len(evens)), 2 * np.arange(len(evens)) + 1
    for moved, images in generators:
        row = np.arange(2 * len(evens), dtype=np.int32)
        row[number[moved]], row[number[moved ^ 1]] = number[images], number[images ^ 1]
        yield row


def _sample_of(generators: Iterable[Ints], literals: int, rng: random.Random, spend: Spend) -> Ints:
    sample = np.tile(np.arange(literals, dtype=np.int32), (_SAMPLE, 1))
    for generator in generators:
        spend(NUMPY_STEP + sample.size)
        some = rng.sample(range(_SAMPLE), _SAMPLE // 2)
        sample[some] = generator[sample[some]]
    return _stirred(sample, 3 * literals.bit_length(), rng)


def _stirred(sample: Ints, rounds: int, rng: random.Random) -> Ints:
    """Multiply one half by the other. That can be undone, so the sample generates the same group."""
    for _ in range(rounds):
        one, other = np.split(sample[rng.sample(range(_SAMPLE), _SAMPLE)], 2)
        sample = np.concatenate([one, np.take_along_axis(one, other, axis=1)])
    return sample


def _base(sample: Ints, rng: random.Random, spend: Spend) -> list[int]:
    base, identity = [], np.arange(sample.shape[1])
    while orbits := _candidates(sample):
        spend(len(orbits) * (10 * NUMPY_STEP + 20 * sample.size))
        products, moving = _stirred(sample, 5, rng), (sample != identity).any(axis=0).sum()
        stabilisers = [_fixing(point, size, products, sample) for point, size in orbits]
        gains = [
            (moving - (rest != identity).any(axis=0).sum()) / math.log(size)
            for rest, (_, size) in zip(stabilisers, orbits, strict=True)
        ]
        best = gains.index(max(gains))
        base.append(orbits[best][0])
        sample = stabilisers[best]
    return base


def _candidates(sample: Ints) -> list[tuple[int, int]]:
    """An even literal of some orbits, with their sizes. Orbits of equal size tend to be alike."""
    literals = sample.shape[1]
    with_images = ints(np.vstack([np.arange(literals), sample]).T.ravel())
    labels = connect(with_images, np.arange(literals + 1) * (_SAMPLE + 1), literals)
    sizes, by_size = np.bincount(labels).tolist(), defaultdict(list)
    for label, variable in zip(*np.unique(labels[::2], return_index=True), strict=True):
        if sizes[label] > 1:
            by_size[sizes[label]].append(2 * int(variable))
    ends = {(size, end(points)) for size, points in by_size.items() for end in (min, max)}
    return [(point, size) for size, point in sorted(ends)[:_CANDIDATES]]


def _fixing(point: int, orbit_size: int, permutations: Ints, generators: Ints) -> Ints:
    """Each of the `permutations`, followed by generators that lead `point` back."""
    inverses, step_back, reached = np.argsort(generators, axis=1), {point: 0}, [point]
    for literal in reached:
        for step, image in enumerate(generators[:, literal].tolist() if len(reached) < orbit_size else ()):
            if image not in step_back:
                step_back[image] = step
                reached.append(image)
    rows = permutations.copy()
    while len(away := np.flatnonzero(rows[:, point] != point)):
        steps = [step_back[literal] for literal in rows[away, point].tolist()]
        rows[away] = np.take_along_axis(inverses[steps], rows[away], axis=1)
    return rows
