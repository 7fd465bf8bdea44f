"""What breaking makes of a formula, in the user's numbering."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from breaksym.core.arrays import Ints, Rows, ints
from breaksym.core.formula import Block


class Proof(NamedTuple):
    """Lines of DIMACS literals. An addition is a clause, and then its witness if it needs one."""

    additions: Rows
    deletions: Rows


class Outcome(NamedTuple):
    clauses: Rows
    """The added clauses."""
    prefix: tuple[Block, ...] | None = None
    """The prefix of a quantified formula with those clauses."""
    variables: int = 0
    """How many new ones the clauses have."""
    relied_on: Ints = ints([])
    """The variables that the clauses rest on. All others are as good as frozen."""
    proof: Proof = Proof(Rows.of([]), Rows.of([]))
    """Their derivation, if the options ask for one."""
    by_check: Sequence[Rows] = ()
    """For a script, the clauses again, each check's by themselves."""
    refutes: bool = False
    """Whether unit propagation is known to refute the formula with the clauses."""
    model: Ints | None = None
    """One that local search has found, in which case nothing is added."""
