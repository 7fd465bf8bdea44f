"""Symmetries that the user says a formula has."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple, TypeVar

from breaksym.core.errors import OptionError

Point = TypeVar("Point", int, str)


class Claim(NamedTuple):
    name: str
    """Where the user gave it, and how it starts."""
    moves: dict[int, int]
    """The image of each variable that it moves, as a DIMACS literal."""
    required: bool = True
    """Otherwise it is left out, without a word, where it cannot be proved."""


def interchangeable(rows: Iterable[Sequence[Point]]) -> list[dict[Point, Point]]:
    """Generators which say that these rows of variables may be rearranged in any way.

    >>> interchangeable([[1, 2], [3, 4]])
    [{1: 3, 2: 4, 3: 1, 4: 2}]
    """
    try:
        lists = [list(row) for row in rows]
        points = set(chain.from_iterable(lists))
    except TypeError:
        raise OptionError("interchangeable takes rows of variables, as in [[1, 2], [3, 4]]") from None
    if len({len(row) for row in lists}) > 1:
        raise OptionError("interchangeable rows must have one length")
    if len(points) < sum(map(len, lists)):
        raise OptionError("interchangeable rows must name each variable once")
    return [dict(zip(one + other, other + one, strict=True)) for one, other in pairwise(lists)]
