"""Symmetric optimisation problems, and how to write them as WCNF."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import combinations

from problems.builder import Builder


@dataclass(frozen=True)
class Weighted:
    hard: Builder
    soft: list[tuple[int, list[int]]]
    """Each clause after its weight."""

    def dimacs(self, comments: Iterable[str] = ()) -> str:
        """The `p wcnf` form, since its header keeps the number of variables."""
        top = 1 + sum(weight for weight, _ in self.soft)
        rows = [*((top, clause) for clause in self.hard.clauses), *self.soft]
        lines = [f"c {comment}" for comment in comments]
        lines.append(f"p wcnf {self.hard.nv} {len(rows)} {top}")
        lines.extend(" ".join(map(str, [weight, *clause, 0])) for weight, clause in rows)
        return "\n".join(lines) + "\n"


def minimum_colouring(hard: Builder, vertices: int, percent: int, colours: int, seed: int) -> Weighted:
    """WCNF: colour a random graph, in which PERCENT of the pairs are edges, with the fewest of COLOURS."""
    rng = random.Random(seed)
    has, used = hard.matrix(vertices, colours), hard.variables(colours)
    for row in has:
        hard.clause(row)
        for variable, colour in zip(row, used, strict=True):
            hard.clause([-variable, colour])
    for one, other in combinations(has, 2):
        if 100 * rng.random() < percent:
            for left, right in zip(one, other, strict=True):
                hard.clause([-left, -right])
    return Weighted(hard, [(1, [-colour]) for colour in used])


def overfull_assignment(hard: Builder, jobs: int, machines: int, capacity: int, values: int) -> Weighted:
    """WCNF: leave out the least value when not all jobs fit; they are worth 1 to VALUES in turn."""
    if values < 1:
        raise ValueError("VALUES must be 1 or more")
    placed = hard.matrix(jobs, machines)
    for machine in zip(*placed, strict=True):
        hard.at_most(capacity, machine)
    return Weighted(hard, [(1 + job % values, row) for job, row in enumerate(placed)])


WEIGHTED: dict[str, Callable[..., Weighted]] = {
    "minimum-colouring": minimum_colouring,
    "overfull-assignment": overfull_assignment,
}
