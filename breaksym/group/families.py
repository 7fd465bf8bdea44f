"""Families of interchangeable objects, recognised from permutations of variables alone.

A family of n objects is a path of n - 1 swaps: involutions of which neighbours have a product of order 3
and all others commute. These are the defining relations of the symmetric group, and each is checked, so
the swaps rearrange the objects in every way. A family grows from one small swap by taking in generators and
its own conjugates, and so does not need the generators to be the swaps of neighbours themselves.
"""

from __future__ import annotations

from collections import defaultdict
from typing import TypeAlias

from breaksym.core.budget import Spend

Permutation: TypeAlias = dict[int, int]
"""The image of each variable that is moved."""
Family: TypeAlias = list[Permutation]
"""Swap `i` exchanges objects `i` and `i + 1`."""


def find_families(generators: list[Permutation], spend: Spend) -> list[Family]:
    """Families within the group of `generators`, those with the smallest swaps first."""
    known = _Index(spend)
    for key, generator in enumerate(generators):
        known.add(key, generator)
    families: dict[int, Family] = {}
    explained: set[int] = set()
    for seed in sorted(range(len(generators)), key=lambda key: len(generators[key])):
        if seed not in explained and _is_swap(generators[seed]):
            family, members = _grow(seed, known, spend)
            if len(family) == 1 and members:
                # Two objects have no other rearrangement, so this is one of a polygon's reflections.
                continue
            families[seed] = family
            explained |= members
            # An earlier seed that turns up here had found only a part of this family.
            for member in members:
                families.pop(member, None)
    return list(families.values())


def _grow(seed: int, known: _Index, spend: Spend) -> tuple[Family, set[int]]:
    """The family of a generator, and the other generators that rearrange its objects."""
    path = _Path(known.permutations[seed], spend)
    on_path, members = {seed}, set()
    for swap in path.arrivals:
        for key in sorted(known.clashes(swap) - on_path):
            generator = known.permutations[key]
            if len(generator) < len(swap):
                # It acts inside an object, and its conjugates would be the same swap with a twist.
                continue
            if len(generator) == len(swap) and _is_swap(generator) and path.attach(generator):
                on_path.add(key)
                members.add(key)
            elif path.clashes(conjugate := _conjugate(swap, generator)):
                path.attach(conjugate)
                members.add(key)
    return [path.permutations[place] for place in range(path.first, path.last + 1)], members


class _Index:
    """Permutations under integer keys, looked up by the variables that they move."""

    def __init__(self, spend: Spend) -> None:
        self.permutations: dict[int, Permutation] = {}
        self.spend = spend
        self._movers: defaultdict[int, list[int]] = defaultdict(list)

    def add(self, key: int, permutation: Permutation) -> None:
        self.permutations[key] = permutation
        for variable in permutation:
            self._movers[variable].append(key)

    def clashes(self, swap: Permutation) -> set[int]:
        """Those that do not commute with `swap`. That always shows at a variable that both move."""
        keys, work = set(), len(swap)
        for variable, partner in swap.items():
            for key in self._movers.get(variable, ()):
                other = self.permutations[key]
                image = other[variable]
                work += 1
                if swap.get(image, image) != other.get(partner, partner):
                    keys.add(key)
        self.spend(work)
        return keys


class _Path(_Index):
    """A growing family, whose swaps have the keys from `first` to `last`."""

    def __init__(self, seed: Permutation, spend: Spend) -> None:
        super().__init__(spend)
        self.first = self.last = 0
        self.arrivals = [seed]
        self.add(0, seed)

    def attach(self, swap: Permutation) -> bool:
        """Take in a new object, if `swap` exchanges one with an object of the family."""
        places = sorted(self.clashes(swap))
        if len(places) == 2 and places[0] + 1 == places[1]:
            # The old object lies inside the path. Conjugation trades it for the last one.
            self.spend(len(swap) * (self.last - places[0]))
            for place in range(places[1], self.last + 1):
                swap = _conjugate(swap, self.permutations[place])
            places = list(self.clashes(swap))
        if places not in ([self.first], [self.last]):
            return False
        end = self.permutations[places[0]]
        # Three objects would pass for four, with the same swap at both ends.
        repeated = self.last - self.first == 1 and swap in self.arrivals
        if repeated or _conjugate(swap, end) != _conjugate(end, swap):
            return False
        if places[0] == self.last:
            self.last += 1
            self.add(self.last, swap)
        else:
            self.first -= 1
            self.add(self.first, swap)
        self.arrivals.append(swap)
        return True


def _is_swap(permutation: Permutation) -> bool:
    return all(permutation[image] == variable for variable, image in permutation.items())


def _conjugate(swap: Permutation, by: Permutation) -> Permutation:
    return {by.get(variable, variable): by.get(image, image) for variable, image in swap.items()}
