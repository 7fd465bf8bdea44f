"""A formula's symmetries as the user sees them: in the formula's own numbering, as plain Python values."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from breaksym.core.arrays import ints
from breaksym.core.view import View
from breaksym.group.generators import Group
from breaksym.group.structure import name_structure

_LARGEST_EXACT_ORDER = 10**15


@dataclass(frozen=True)
class Symmetries:
    """The symmetry group of a clause set."""

    generators: list[dict[Any, Any]]
    """Each maps the literals that it moves, of both signs, to their images; or else names to names."""
    order: int
    """The number of symmetries, or a lower bound if the search was not `complete`."""
    orbits: list[list[Any]]
    """The sets of two or more literals that symmetries map to each other."""
    complete: bool
    """False if a limit ended the search early."""
    _sparse: list[dict[int, int]] = field(default_factory=list, repr=False, compare=False)
    """Generators that move few literals, in which structure is easier to see."""
    recovered: Symmetries | None = None
    """The group once encodings are undone, if that shows more: in its action on the input's literals."""
    _negations: Mapping[str, str] = field(default_factory=dict, repr=False, compare=False)
    """For names that have signs, the opposite of each."""
    _words: list[str] = field(default_factory=list, repr=False, compare=False)
    """What is known of the structure beyond the literals."""
    _usable: list[int] = field(default_factory=list, repr=False, compare=False)
    """Of a recovered group, the places of those generators that could be given back and proved."""

    @staticmethod
    def of(view: View, group: Group, sparse: Group) -> Symmetries:
        """`sparse` is the same group as the sparse search finds it, and may be `group` itself."""
        generators = _mappings(view, group)
        labels = group.generators.subgroup(view.literals, lambda work: None).labels()
        moving = ints(np.flatnonzero(np.bincount(labels)[labels] > 1))
        orbits = defaultdict(list)
        for label, literal in zip(labels[moving].tolist(), view.dimacs(moving).tolist(), strict=True):
            orbits[label].append(literal)
        swaps = generators if sparse is group else _mappings(view, sparse)
        return Symmetries(generators, math.prod(group.factors), list(orbits.values()), group.complete, swaps)

    def named(self, names: Mapping[int, str]) -> Symmetries:
        """The same on names. They have signs if `names` has negative literals too."""
        if min(names, default=0) < 0:
            return replace(
                self,
                generators=[{names[a]: names[b] for a, b in moves.items()} for moves in self.generators],
                orbits=[[names[literal] for literal in orbit] for orbit in self.orbits],
                recovered=self.recovered and self.recovered.named(names),
                _negations={name: names[-literal] for literal, name in names.items()},
            )
        generators = [
            dict(sorted((names[source], names[image]) for source, image in generator.items() if source > 0))
            for generator in self.generators
        ]
        orbits = [[names[variable] for variable in orbit] for orbit in self.orbits if orbit[0] > 0]
        return replace(self, generators=generators, orbits=orbits, _sparse=[])

    @cached_property
    def structure(self) -> list[str]:
        """Patterns in the group, such as "21 x 20 matrix, rows and columns interchangeable"."""
        return self._words + name_structure(self._sparse)

    def describe(self) -> str:
        """The generators in cycle notation, one a line, then the structure and the order."""
        lines = list(map(self._in_cycles, self.generators))
        if recovered := self.recovered:
            usable = (recovered.generators[place] for place in recovered._usable)
            lines.extend(f"recovered generator: {self._in_cycles(generator)}" for generator in usable)
        lines.extend(f"structure: {words}" for words in self.structure)
        lines.append(f"group order: {self.order_in_words()}")
        if self.recovered:
            lines.extend(f"recovered structure: {words}" for words in self.recovered.structure)
            lines.append(f"recovered group order: {self.recovered.order_in_words()}")
        return "\n".join(lines) + "\n"

    def order_in_words(self) -> str:
        return ("" if self.complete else "at least ") + _number(self.order)

    def _in_cycles(self, generator: dict[Any, Any]) -> str:
        return "".join(_cycles(generator, self._negations))


def _mappings(view: View, group: Group) -> list[dict[int, int]]:
    mappings = []
    for moved, images in group.generators:
        pairs = sorted(zip(view.dimacs(moved).tolist(), view.dimacs(images).tolist(), strict=True))
        mappings.append({sign * source: sign * image for source, image in pairs for sign in (1, -1)})
    return mappings


def _cycles(generator: dict[Any, Any], negations: Mapping[str, str]) -> Iterator[str]:
    """The cycles of `generator`, leaving out those that only mirror another by negation."""
    seen: set[Any] = set()
    for start in generator:
        if start not in seen:
            cycle = [start]
            while generator[cycle[-1]] != start:
                cycle.append(generator[cycle[-1]])
            seen.update(
                cycle, [-point if isinstance(point, int) else negations.get(point) for point in cycle]
            )
            yield "(" + " ".join(map(str, cycle)) + ")"


def _number(value: int) -> str:
    """`value` in full, or rounded down to seven digits. It may be far too large for a float."""
    if value <= _LARGEST_EXACT_ORDER:
        return str(value)
    dropped = int(math.log10(value)) - 8
    digits = str(value // 10**dropped)
    return f"{digits[0]}.{digits[1:7]}e+{dropped + len(digits) - 1}"
