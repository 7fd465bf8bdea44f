"""Build a CNF from clauses and cardinality constraints, shuffle it and write it as DIMACS."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations

# Pairwise constraints grow as binomials, so a slip in one size could otherwise fill the memory.
MAX_CLAUSES = 20_000_000

Encoding = Callable[["Builder", Sequence[int], int], None]
"""Adds "at most `bound` of these literals are true", for 0 <= bound < len(literals)."""


def pairwise(builder: Builder, literals: Sequence[int], bound: int) -> None:
    """Forbid every set of `bound + 1` literals. It needs no new variables and hides no symmetry."""
    builder.reserve(math.comb(len(literals), bound + 1))
    for chosen in combinations(literals, bound + 1):
        builder.clause(-literal for literal in chosen)


@dataclass
class Builder:
    """A formula under construction. Every cardinality constraint goes through `encoding`."""

    encoding: Encoding = pairwise
    nv: int = 0
    clauses: list[list[int]] = field(default_factory=list)

    def variables(self, count: int) -> list[int]:
        self.nv += count
        return list(range(self.nv - count + 1, self.nv + 1))

    def matrix(self, rows: int, columns: int) -> list[list[int]]:
        return [self.variables(columns) for _ in range(rows)]

    def edges(self, vertices: int) -> dict[tuple[int, int], int]:
        """One variable for each pair u < v."""
        pairs = list(combinations(range(vertices), 2))
        return dict(zip(pairs, self.variables(len(pairs)), strict=True))

    def reserve(self, count: int) -> None:
        """Refuse now if `count` more clauses would be too many."""
        if len(self.clauses) + count > MAX_CLAUSES:
            raise ValueError(f"the formula would have more than {MAX_CLAUSES:,} clauses")

    def clause(self, literals: Iterable[int]) -> None:
        self.reserve(1)
        self.clauses.append(list(literals))

    def at_most(self, bound: int, literals: Sequence[int]) -> None:
        if bound < 0:
            self.clause([])
        elif bound < len(literals):
            self.encoding(self, literals, bound)

    def at_least(self, bound: int, literals: Sequence[int]) -> None:
        if bound == 1:
            self.clause(literals)
        else:
            self.at_most(len(literals) - bound, [-literal for literal in literals])

    def exactly(self, bound: int, literals: Sequence[int]) -> None:
        self.at_least(bound, literals)
        self.at_most(bound, literals)

    def shuffled(self, seed: int) -> Builder:
        """The same formula with its variables renamed and negated, and its literals and clauses reordered."""
        rng = random.Random(seed)
        image = {}
        for old, new in enumerate(rng.sample(range(1, self.nv + 1), self.nv), start=1):
            image[old] = rng.choice((new, -new))
            image[-old] = -image[old]
        clauses = [[image[literal] for literal in rng.sample(clause, len(clause))] for clause in self.clauses]
        rng.shuffle(clauses)
        return Builder(self.encoding, self.nv, clauses)

    def dimacs(self, comments: Iterable[str] = ()) -> str:
        lines = [f"c {comment}" for comment in comments]
        lines.append(f"p cnf {self.nv} {len(self.clauses)}")
        lines.extend(" ".join(map(str, [*clause, 0])) for clause in self.clauses)
        return "\n".join(lines) + "\n"
