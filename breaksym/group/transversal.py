"""Symmetries that take one literal to the others of its orbit, and move little else."""

from __future__ import annotations

import numpy as np

from breaksym.core.arrays import Ints
from breaksym.group.generators import Generators

Permutation = tuple[Ints, Ints]
"""One literal of each moved variable, and its image."""


class Transversal:
    """Walks a tree of an orbit: each literal is the image of its parent under one generator."""

    def __init__(self, generators: Generators, literals: int) -> None:
        self._generators = generators
        self._image = np.arange(literals, dtype=np.int32)
        self._marked = np.zeros(literals // 2, np.bool_)

    def reach(self, orbit: Ints, parents: Ints, steps: Ints, wanted: list[int]) -> list[Permutation]:
        """For each wanted index, a product of generators that maps `orbit[0]` to the literal there."""
        known: dict[int, Permutation] = {0: (orbit[:0], orbit[:0])}
        for index in wanted:
            path = []
            while index not in known:
                path.append(index)
                index = int(parents[index])
            for child in reversed(path):
                known[child] = self._then(known[index], int(steps[child]), int(orbit[0]))
                index = child
        return [known[index] for index in wanted]

    def _then(self, first: Permutation, generator: int, root: int) -> Permutation:
        """A permutation that takes `root` where `first` and then the generator do."""
        sources, targets = first
        start, end = self._generators.moved.starts[generator : generator + 2]
        moved, images = self._generators.moved.items[start:end], self._generators.images[start:end]
        image = self._image
        image[moved], image[moved ^ 1] = images, images ^ 1
        if image[root] == root:
            # A conjugate moves no more than `first` does, where a product would grow with every step.
            result = image[sources], image[targets]
        else:
            self._marked[sources >> 1] = True
            others = moved[~self._marked[moved >> 1]]
            self._marked[sources >> 1] = False
            sources, targets = np.concatenate([sources, others]), image[np.concatenate([targets, others])]
            result = sources[sources != targets], targets[sources != targets]
        image[moved], image[moved ^ 1] = moved, moved ^ 1
        return result
