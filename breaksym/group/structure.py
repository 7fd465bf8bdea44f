"""The structure of a group in words, such as "21 x 20 matrix, rows and columns interchangeable".

Every statement is proved from the generators, and symmetry that fits no pattern goes unmentioned. Shapes
are those of the variables, whatever their signs.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress

from breaksym.core.budget import Exhausted, Spend
from breaksym.group.families import Family, Permutation, find_families
from breaksym.group.shapes import Axis, find_shapes

_FREE_STEPS = 2_000_000
_STEPS_PER_MOVE = 40
"""The search for families may take this long for each moved variable, which keeps it linear."""

_OBJECT = (1,)


def name_structure(generators: list[dict[int, int]]) -> list[str]:
    """Statements about the group of `generators`, which map literals to literals."""
    unsigned, lines = [_unsigned(generator) for generator in generators], _summary(families_of(generators))
    flips = _independent(flip for flip, moves in zip(generators, unsigned, strict=True) if not moves)
    if len(flips) > 1:
        lines.append(f"{len(flips)} independent sign flips")
    elif flips:
        variables = len(flips[0]) // 2
        lines.append(f"sign flip of {variables} variable{'' if variables == 1 else 's'}")
    return lines


def families_of(generators: list[dict[int, int]]) -> list[Family]:
    """Nothing if the search for them takes too long."""
    permutations = list(filter(None, map(_unsigned, generators)))
    with suppress(Exhausted):
        return find_families(
            permutations, _allowance(_FREE_STEPS + _STEPS_PER_MOVE * sum(map(len, permutations)))
        )
    return []


def _summary(families: list[Family]) -> list[str]:
    """A line for each kind of array, largest first."""
    counts = Counter(_arrays(families))
    ranked = sorted(counts.items(), key=lambda item: (-item[0][0], item[0][1]))
    return [words if count == 1 else f"{count} times: {words}" for (_, words), count in ranked]


def _arrays(families: list[Family]) -> Iterator[tuple[int, str]]:
    """The number of variables in each array, and its description."""
    columns: Counter[int] = Counter()
    for axes in find_shapes(families):
        if len(axes) == 1 and axes[0].picks == _OBJECT:
            columns[axes[0].family] += 1
        else:
            axes.sort(key=lambda axis: (len(axis.within), -axis.length, axis.picks))
            yield math.prod(axis.length for axis in axes), _array(axes)
    for family, width in columns.items():
        rows = len(families[family]) + 1
        if len(families[family][0]) == 2:
            yield rows, f"{rows} interchangeable variables"
        else:
            yield rows * width, f"{rows} x {width} matrix, rows interchangeable"


def _array(axes: list[Axis]) -> str:
    size = " x ".join(str(axis.length) for axis in axes)
    if len(axes) == 1:
        return f"{_indices(axes[0])}, vertices interchangeable"
    if len(axes) == 2 and all(axis.picks == _OBJECT for axis in axes):
        if axes[1].within:
            return f"{size} matrix, rows interchangeable, and entries within each row"
        return f"{size} matrix, rows and columns interchangeable"
    numbers = {axis.family: number for number, axis in enumerate(axes, 1)}
    parts = [f"{size} array, interchangeable along every axis"]
    for number, axis in enumerate(axes, 1):
        if axis.picks != _OBJECT:
            parts.append(f"axis {number} only as the {_indices(axis)}")
        if axis.within:
            outer = " and ".join(f"axis {other}" for other in sorted(map(numbers.__getitem__, axis.within)))
            parts.append(f"axis {number} separately for each index of {outer}")
    return "; ".join(parts)


def _indices(axis: Axis) -> str:
    if axis.picks == (2,):
        return f"edges of a complete graph on {axis.objects} vertices"
    if axis.picks == (1, 1):
        return f"arcs of a complete directed graph on {axis.objects} vertices"
    if len(axis.picks) == 1:
        return f"sets of {axis.picks[0]} out of {axis.objects} vertices"
    return f"disjoint sets of {' and '.join(map(str, axis.picks))} out of {axis.objects} vertices"


def _independent(flips: Iterable[dict[int, int]]) -> list[dict[int, int]]:
    """Those that negate a variable which no earlier one does, and so are no product of earlier ones."""
    chosen = []
    negated: set[int] = set()
    for flip in flips:
        if not negated.issuperset(flip):
            chosen.append(flip)
            negated.update(flip)
    return chosen


def _unsigned(generator: dict[int, int]) -> Permutation:
    return {source: abs(image) for source, image in generator.items() if 0 < source != abs(image)}


def _allowance(steps: int) -> Spend:
    def spend(work: int) -> None:
        nonlocal steps
        steps -= work
        if steps < 0:
            raise Exhausted

    return spend
