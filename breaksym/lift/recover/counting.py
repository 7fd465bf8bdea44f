"""Is a function a cardinality constraint? One is guessed from a few values, and then compared as a whole."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from breaksym.lift.recover._bdd import Diagrams
from breaksym.lift.recover.project import FALSE, TRUE, literal_function


class Count(NamedTuple):
    """From `low` to `high` of `literals` are true."""

    literals: list[int]
    low: int
    high: int


def as_count(diagrams: Diagrams, function: int, levels: Sequence[int]) -> Count | None:
    """The constraint that is equivalent to `function`, which depends on no more than these sorted levels."""
    literals = _alike(diagrams, function, levels)
    if not literals:
        return None
    values = np.zeros(levels[-1] + 1, np.bool_)
    for literal in literals:
        values[literal >> 1] = literal & 1
    allowed = [diagrams.holds(function, values)]
    for literal in literals:
        values[literal >> 1] = not literal & 1
        allowed.append(diagrams.holds(function, values))
    if True not in allowed:
        return None
    low, high = allowed.index(True), len(literals) - allowed[::-1].index(True)
    too_many = _at_least(diagrams, literals, high + 1)
    if function != diagrams.choose(too_many, FALSE, _at_least(diagrams, literals, low)):
        return None
    if low + high > len(literals):
        return Count([literal ^ 1 for literal in literals], len(literals) - high, len(literals) - low)
    return Count(literals, low, high)


def _alike(diagrams: Diagrams, function: int, levels: Sequence[int]) -> list[int]:
    """A literal of each level that matters, such that any two can trade places; or nothing."""
    literals: list[int] = []
    for level in levels:
        without, given = diagrams.restrict(function, level, False), diagrams.restrict(function, level, True)
        if without == given:
            continue
        if not literals:
            literals.append(2 * level)
            continue
        last, true = literals[-1] >> 1, not literals[-1] & 1
        if diagrams.restrict(without, last, true) == diagrams.restrict(given, last, not true):
            literals.append(2 * level)
        elif diagrams.restrict(given, last, true) == diagrams.restrict(without, last, not true):
            literals.append(2 * level + 1)
        else:
            return []
    return literals


def _at_least(diagrams: Diagrams, literals: list[int], bound: int) -> int:
    """Built from the lowest level up, for only those counts that the literals still to come can make good."""
    reaches = [TRUE] + [FALSE] * bound
    for done, literal in enumerate(literals, 1):
        condition = literal_function(diagrams, literal)
        for count in range(min(bound, done), max(0, bound - (len(literals) - done) - 1), -1):
            reaches[count] = diagrams.choose(condition, reaches[count - 1], reaches[count])
    return reaches[bound]
