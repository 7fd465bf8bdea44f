"""Symmetry that names do not show. An object is then a set of variables, which a family of swaps moves."""

from __future__ import annotations

from dataclasses import replace

from breaksym.core.arrays import ints
from breaksym.core.view import View
from breaksym.explanation.record import Objects, listed
from breaksym.explanation.wording import Wording
from breaksym.group.families import Family
from breaksym.group.generators import Group
from breaksym.group.structure import families_of
from breaksym.group.symmetries import Symmetries

_SET_WIDTH = 24


def objects_of(group: Group, view: View, wording: Wording) -> tuple[list[Objects], list[str]]:
    """With the group's structure in words, if the objects do not tell all of it."""
    symmetries = Symmetries.of(replace(view, names=ints(range(1, len(view.names) + 1))), group, group)
    families = sorted(families_of(symmetries.generators), key=lambda family: -len(family) * len(family[0]))
    found = [_told(sets, wording) for sets in map(_sets_of, families) if sets]
    if families and len(found) == len(families):
        return found, []
    return found, symmetries.structure or [f"a group of order {symmetries.order_in_words()}"]


def _sets_of(family: Family) -> list[list[int]] | None:
    """The even literals of each object, unless some belong to two, as the edges of a graph do."""
    first, *rest = family
    shared = rest[0] if rest else {max(pair): 0 for pair in first.items()}
    sets = [sorted(first.keys() - shared.keys())]
    for swap in family:
        if 2 * len(sets[-1]) != len(swap) or not swap.keys() >= set(sets[-1]):
            return None
        sets.append(sorted(swap[variable] for variable in sets[-1]))
    return [[2 * variable - 2 for variable in variables] for variables in sorted(sets)]


def _told(sets: list[list[int]], wording: Wording) -> Objects:
    words = [wording.set_of(literals, _SET_WIDTH) for literals in sets]
    text = listed([word if len(sets[0]) == 1 or "*" in word else f"{{{word}}}" for word in words])
    return Objects([[*map(abs, wording.numbers(literals))] for literals in sets], "", text)
