"""What a solver says, before it is checked."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from breaksym.core.arrays import Ints
from breaksym.core.stats import Stats

Answer: TypeAlias = Literal["sat", "unsat", "optimum", "unknown"]


class Verdict(NamedTuple):
    answer: Answer = "unknown"
    model: Ints | None = None
    """DIMACS literals, perhaps of our new variables too. A variable that it leaves out is false."""
    cost: str | None = None
    """As a program has printed it."""
    proof: Sequence[str] = ()
    """Lines of DRAT."""
    stats: Stats | None = None
    """Those of a solver that has done its own breaking."""
    replies: str | None = None
    """All that an SMT solver has printed."""
