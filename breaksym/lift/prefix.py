"""A quantifier prefix as the view sees it, and as it is after breaking."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from breaksym.core.arrays import Rows, distinct, ints, offsets
from breaksym.core.formula import Block, merged
from breaksym.core.view import View


def with_blocks(view: View, prefix: Sequence[Block]) -> View:
    """`view`, which has only clauses, with an opaque row for each variable that keeps it in its block."""
    first = int(bool(prefix) and prefix[0].universal)
    depth_of = {variable: depth for depth, block in enumerate(prefix, first) for variable in block.variables}
    depths = ints(depth_of.get(name, 0) for name in view.names.tolist())
    used = distinct(view.rows.items >> 1)
    both_signs = Rows(ints(np.repeat(2 * used, 2) + np.tile([0, 1], len(used))), offsets([2] * len(used)))
    return replace(view.with_opaque(both_signs, depths[used]), depths=depths)


def extended(prefix: Sequence[Block], new: range, stand_ins: Mapping[int, int]) -> tuple[Block, ...]:
    """New variables go innermost. A stand-in takes its variable's place, and that follows its block."""
    blocks = []
    for block in prefix:
        blocks.append(Block(block.universal, tuple(stand_ins.get(old, old) for old in block.variables)))
        blocks.append(Block(False, tuple(old for old in block.variables if old in stand_ins)))
    placed = set(stand_ins.values())
    return merged([*blocks, Block(False, tuple(variable for variable in new if variable not in placed))])
