"""The steps of a substitution redundancy (SR) proof of the added clauses.

A clause is redundant if a substitution repairs every assignment that falsifies it, and unit propagation
can confirm that. The checker holds the input and all steps so far, not our view. But whatever the view has
dropped is satisfied or shortened by units that the checker has too, and that our symmetries do not move.

- A **cut** (p -w) is repaired by a symmetry that takes p to w. The symmetry keeps the earlier units, and
  permutes the cuts of each earlier orbit, so those are all stated, whether or not the output has them.
- A unit from **fixing** then follows by propagation from the cuts.
- A **pure** literal, or the negation of a **spare** one, is repaired by making it true.

Cuts that the output lacks are deleted at the end. The checker is then left with exactly the output, so any
proof that a solver gives for the output carries on from there.
"""

from __future__ import annotations

import numpy as np

from breaksym.core.arrays import Ints, Rows, ints, offsets
from breaksym.group.transversal import Permutation


class Steps:
    """The proof so far, over a view's literals."""

    def __init__(self) -> None:
        self._pieces: list[Ints] = [ints([])]
        self._lengths: list[int] = []
        self.cuts: list[tuple[int, int]] = []

    def units(self, literals: Ints) -> None:
        self._pieces.append(literals)
        self._lengths += [1] * len(literals)

    def cut(self, leader: int, other: int, symmetry: Permutation) -> None:
        """`other` implies `leader`. Each variable takes the old value of its image under `symmetry`."""
        sources, targets = symmetry
        # The values of both literals are known where the clause is false, and the pivot may be no image.
        known = (targets >> 1 == leader >> 1) | (targets >> 1 == other >> 1)
        true = [
            source ^ (target in (leader, other ^ 1))
            for source, target in zip(sources[known].tolist(), targets[known].tolist(), strict=True)
            if source >> 1 != leader >> 1
        ]
        clause = [leader] if other == leader ^ 1 else [leader, other ^ 1]
        pairs = np.empty((len(sources), 2), np.int32)
        pairs[:, 0], pairs[:, 1] = sources, targets
        mapping = pairs[~known].ravel()
        opening = np.array([*clause, leader, *true] + [leader] * bool(len(mapping)), np.int32)
        self._pieces += [opening, mapping]
        self._lengths.append(len(opening) + len(mapping))
        if len(clause) == 2:
            self.cuts.append((leader, other ^ 1))

    def lines(self) -> Rows:
        return Rows(np.concatenate(self._pieces), offsets(self._lengths))
