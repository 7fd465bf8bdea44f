"""How far a proved block looks like a constraint that a modeller wrote. Soundness does not rest on this.

Every guess gives blocks, and every block is some function. But a wrong guess cuts through constraints or
joins them, and what it proves is then irregular, or hardly more than the clauses said.
"""

from __future__ import annotations

from enum import IntEnum

from breaksym.lift.recover.prove import Block

SIZEABLE = 5
"""So many interchangeable inputs are no accident."""


class Merit(IntEnum):
    NONE = 0
    """A few clauses, restated."""
    SOME = 1
    """A function of no evident kind, or a small one."""
    TYPICAL = 2
    """The same, but written in one piece and so often that such blocks make up much of the formula."""
    GATE = 3
    """Many interchangeable inputs, and a few others that are likely its outputs."""
    NESTED = 4
    """A count or a sum of gates."""
    PLAIN = 5
    """A count or a sum."""


def merit(block: Block) -> Merit:
    function, rows, inputs = block.call.function, len(block.rows), len(block.call.literals)
    if allowed := function.allowed:
        is_clause = sum(allowed) in (1, inputs)
        return Merit.PLAIN if inputs >= (SIZEABLE if is_clause else 3) else Merit.SOME
    if function.nesting and function.is_tidy and sum(function.outermost.sizes) >= SIZEABLE and rows >= inputs:
        return Merit.NESTED
    if rows < 2 * inputs:
        return Merit.NONE
    if function.is_weighted and inputs >= SIZEABLE:
        return Merit.PLAIN
    return Merit.GATE if max(function.sizes, default=0) >= SIZEABLE else Merit.SOME
