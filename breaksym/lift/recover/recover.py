"""A view in which encoded cardinality constraints stand as constraints.

Let the formula be R(x) and E(x, y), where y occurs only in E and is not frozen, and let "some y satisfies E"
be equivalent to C(x). Then the formula and "R and C" have the same models over x. Clauses that name only x
and keep "R and C" satisfiable therefore keep the formula satisfiable, though it lacks their symmetry.
Blocks that share no row are replaced one after the other, since none has another's own variables.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from breaksym.core.arrays import Mask, Rows, ints
from breaksym.core.view import View
from breaksym.lift.recover.find import find_blocks
from breaksym.lift.recover.prove import Block

_MAX_PAIRS = 100_000


@dataclass(frozen=True, eq=False)
class Recovery:
    view: View
    gone: Mask
    """The replaced blocks' own variables."""
    inputs: Mask
    """The variables that the recovered constraints count."""
    counts: dict[str, int]
    """The number of constraints of each kind, and of the variables and clauses that they replace."""


def recover(view: View, live: View) -> Recovery | None:
    """Replace what can be proved. `view` has no units, and `live` is `view` without pure literals too."""
    blocks = find_blocks(view, live)
    if not blocks:
        return None
    kept, gone = np.ones(len(view.rows), np.bool_), np.zeros(len(view.names), np.bool_)
    inputs = gone.copy()
    for block in blocks:
        inputs[block.literals >> 1] = True
        kept[block.rows] = kept[block.pairs] = False
        gone[block.own] = True
    # As pairs, an at-most-one is the same as one that was written pairwise. As one row it is far smaller.
    pairwise = sum(len(block.literals) ** 2 // 2 for block in blocks if block.high == 1) <= _MAX_PAIRS
    added = [constraint for block in blocks for constraint in _constraints(block, pairwise)]
    rows = Rows.join([view.rows.take(np.flatnonzero(kept)), Rows.of([literals for literals, _ in added])])
    bounds = np.concatenate([view.bounds[kept], ints(bound for _, bound in added)])
    counts = Counter(map(_kind, blocks)) + Counter(variables=int(gone.sum()), clauses=int((~kept).sum()))
    return Recovery(
        replace(view, rows=rows, bounds=bounds).normalised(),
        gone,
        inputs,
        dict(counts),
    )


def _constraints(block: Block, pairwise: bool) -> Iterable[tuple[list[int], int]]:
    """The block as rows of literals, each with how many of them must be true."""
    negations = (block.literals ^ 1).tolist()
    if block.low:
        yield block.literals.tolist(), block.low
    if block.high == 1 and pairwise:
        yield from ((list(pair), 1) for pair in combinations(negations, 2))
    elif block.high < len(negations):
        yield negations, len(negations) - block.high


def _kind(block: Block) -> str:
    """Named as the user would, who counts positive literals."""
    if block.low:
        return "exactly" if block.low == block.high else "between"
    return "at_least" if 2 * int((block.literals & 1).sum()) > len(block.literals) else "at_most"
