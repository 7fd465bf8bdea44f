"""The arrays into which families of interchangeable objects arrange the variables.

An orbit is laid out from a corner, one family after another. The swaps that move the corner cut a family's
objects into runs, and if the other swaps fix all that is laid out so far, the family makes at most a
multinomial number of copies of it. When it makes exactly that many, the copies are a new axis, indexed by
the objects, their pairs, or the like. An orbit for which any check fails gets no shape.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from breaksym.group.families import Family


@dataclass
class Axis:
    family: int
    objects: int
    picks: tuple[int, ...]
    """An index is a choice of disjoint sets of these sizes: (1,) is an object, and (2,) a pair."""
    within: list[int] = field(default_factory=list)
    """The families for each of whose indices this axis can be rearranged separately."""

    @property
    def length(self) -> int:
        orders = math.prod(map(math.factorial, self.picks))
        return math.perm(self.objects, sum(self.picks)) // orders


def find_shapes(families: list[Family]) -> list[list[Axis]]:
    """The axes of each orbit that is an array. Families with the smallest swaps must come first."""
    layout = _Layout(families, range(len(families)))
    shapes = [(orbit, layout.axes(orbit)) for orbit in layout.orbits()]
    # Any reflection passes for a family of two, and hides the shape that the true families have.
    suspects = {
        family
        for orbit, axes in shapes
        if not axes
        for variable in orbit
        for family in layout.places[variable]
        if len(families[family]) == 1
    }
    if suspects:
        layout = _Layout(families, (family for family in range(len(families)) if family not in suspects))
        shapes = [(orbit, layout.axes(orbit)) for orbit in layout.orbits()]
    return [axes for _, axes in shapes if axes]


class _Layout:
    def __init__(self, families: list[Family], chosen: Iterable[int]) -> None:
        self.families = families
        self.places: defaultdict[int, dict[int, list[int]]] = defaultdict(dict)
        """For each variable and each family that moves it, the places of the swaps that do."""
        for family in chosen:
            for place, swap in enumerate(families[family]):
                for variable in swap:
                    self.places[variable].setdefault(family, []).append(place)

    def orbits(self) -> Iterator[set[int]]:
        seen: set[int] = set()
        for variable in self.places:
            if variable not in seen:
                orbit = self._closure({variable})
                seen |= orbit
                yield orbit

    def axes(self, orbit: set[int]) -> list[Axis]:
        """The axes of `orbit`, or none if it is no array."""
        corner = min(orbit, key=lambda variable: sum(map(len, self.places[variable].values())))
        axes: list[Axis] = []
        block = {corner}
        for family, cuts in self.places[corner].items():
            objects = len(self.families[family]) + 1
            runs = sorted(end - start for start, end in pairwise([-1, *cuts, objects - 1]))
            axis = Axis(family, objects, tuple(runs[:-1]))
            grown = self._closure(block, family)
            moving = {place for variable in block for place in self.places[variable].get(family, ())}
            if moving != set(cuts) or len(grown) != len(block) * axis.length:
                return []
            copies = grown - block
            for inner in axes:
                if not any(inner.family in self.places[variable] for variable in copies):
                    inner.within.append(family)
                elif not self._commute(inner.family, family, grown):
                    return []
            axes.append(axis)
            block = grown
        return axes if block == orbit else []

    def _closure(self, variables: set[int], only: int | None = None) -> set[int]:
        """Where all families, or `only` one, can take `variables`."""
        reached, queue = set(variables), list(variables)
        for variable in queue:
            for family, places in self.places[variable].items():
                if only is None or family == only:
                    for place in places:
                        if (image := self.families[family][place][variable]) not in reached:
                            reached.add(image)
                            queue.append(image)
        return reached

    def _commute(self, one: int, other: int, variables: set[int]) -> bool:
        for variable in variables:
            places = self.places[variable]
            for i in places.get(one, ()):
                for j in places.get(other, ()):
                    g, h = self.families[one][i], self.families[other][j]
                    if g.get(h[variable], h[variable]) != h.get(g[variable], g[variable]):
                        return False
        return True
