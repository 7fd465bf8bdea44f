"""The catalogue's problems with exceptions, which stand anywhere among their constraints.

>>> formula = with_exceptions("league", (5, 5), "units", 3)
>>> sum(len(clause) == 1 for clause in formula.clauses)
3
"""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

from problems.builder import Builder, Encoding, pairwise
from problems.catalogue import build


class AtMost(NamedTuple):
    bound: int
    literals: list[int]


Constraints = list[AtMost]


def _clause(literals: Sequence[int]) -> AtMost:
    return AtMost(len(literals) - 1, [-literal for literal in literals])


def stated(name: str, sizes: Sequence[int]) -> tuple[Constraints, int]:
    """A problem's constraints before any is encoded, and its number of variables."""
    counts: list[tuple[int, AtMost]] = []

    def record(builder: Builder, literals: Sequence[int], bound: int) -> None:
        counts.append((len(builder.clauses), AtMost(bound, list(literals))))

    formula = build(name, *sizes, encoding=record)
    placed = [*counts, *enumerate(map(_clause, formula.clauses))]
    return [constraint for _, constraint in sorted(placed, key=lambda pair: pair[0])], formula.nv


def _choices(constraints: Constraints) -> list[list[int]]:
    """The variables of each constraint that has as many as the first long one."""
    long = [[abs(literal) for literal in literals] for _, literals in constraints if len(literals) > 2]
    return next(
        list(alike) for _, alike in groupby(sorted(long, key=lambda row: len(row) != len(long[0])), len)
    )


def _cells(constraints: Constraints, count: int, rng: random.Random) -> list[int]:
    return rng.sample(sorted({cell for row in _choices(constraints) for cell in row}), count)


def _inserted(constraints: Constraints, clauses: list[list[int]], rng: random.Random) -> Constraints:
    mixed = constraints.copy()
    for clause in clauses:
        mixed.insert(rng.randint(0, len(mixed)), _clause(clause))
    return mixed


def units(constraints: Constraints, count: int, rng: random.Random) -> Constraints:
    """Some cells are barred."""
    return _inserted(constraints, [[-cell] for cell in _cells(constraints, count, rng)], rng)


def omitted(constraints: Constraints, count: int, rng: random.Random) -> Constraints:
    """Some cells are barred by being left out of every constraint."""
    barred = set(_cells(constraints, count, rng))
    return [
        AtMost(
            bound - sum(-literal in barred for literal in literals),
            [x for x in literals if abs(x) not in barred],
        )
        for bound, literals in constraints
    ]


def clashes(constraints: Constraints, count: int, rng: random.Random) -> Constraints:
    """Some sets of two or three cells do not go together."""
    sets = [_cells(constraints, rng.choice([2, 2, 3]), rng) for _ in range(count)]
    return _inserted(constraints, [[-cell for cell in cells] for cells in sets], rng)


def apart(constraints: Constraints, count: int, rng: random.Random) -> Constraints:
    """Some pairs of objects must choose differently."""
    pairs = [rng.sample(_choices(constraints), 2) for _ in range(count // 2 + 1)]
    return _inserted(
        constraints, [[-x, -y] for pair in pairs for x, y in zip(*pair, strict=True) if x != y], rng
    )


def bounds(constraints: Constraints, count: int, rng: random.Random) -> Constraints:
    """Some counts are tighter by one."""
    counts = [place for place, (bound, literals) in enumerate(constraints) if 1 < bound < len(literals) - 1]
    tighter = set(rng.sample(counts, min(len(counts), count // 3 + 1)))
    return [AtMost(bound - (at in tighter), literals) for at, (bound, literals) in enumerate(constraints)]


def mixed(constraints: Constraints, count: int, rng: random.Random) -> Constraints:
    """Units and clashes."""
    return units(clashes(constraints, count // 2, rng), count - count // 2, rng)


EXCEPTIONS: dict[str, Callable[[Constraints, int, random.Random], Constraints]] = {
    add.__name__: add for add in (units, omitted, clashes, apart, bounds, mixed)
}


def with_exceptions(
    name: str, sizes: Sequence[int], kind: str, count: int, encoding: Encoding = pairwise, seed: int = 1
) -> Builder:
    """Exceptions only take models away, so an infeasible problem stays so."""
    constraints, variables = stated(name, sizes)
    formula = Builder(encoding, variables)
    for bound, literals in EXCEPTIONS[kind](constraints, count, random.Random(seed)):
        if bound == len(literals) - 1:
            formula.clause(-literal for literal in literals)
        else:
            formula.at_most(bound, literals)
    return formula
