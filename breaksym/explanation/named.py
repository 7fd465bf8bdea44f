"""The objects that names show to be interchangeable.

Exchanging two values at one position of the names, or at a few, is a permutation of the named variables. The
two are told as interchangeable only if that extends to a checked symmetry.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import combinations, permutations

import numpy as np

from breaksym.core.arrays import Rows, ints
from breaksym.core.budget import PYTHON_STEP
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.detect.extend import extend_to_symmetries
from breaksym.explanation.names import Name, common
from breaksym.explanation.record import Objects, listed
from breaksym.group.generators import Generators

_MOST_PARTS, _MOST_STEMS, _MOST_POSITIONS = 8, 8, 3
"""Of a name; of the arrays that have one form; and of the positions that one kind of object stands at."""

Positions = tuple[int, ...]


def objects_by_name(view: View, names: Mapping[int, Name]) -> Iterator[Objects]:
    """`names` are by literal."""
    cells, told = Cells(view), set[frozenset[Hashable]]()
    forms: defaultdict[tuple[str, ...], dict[Name, int]] = defaultdict(dict)
    for literal, name in names.items():
        if 1 < len(name.parts) <= _MOST_PARTS:
            forms[name.form][name] = literal
    for alike in sorted(forms.values(), key=len, reverse=True):
        if not view.uses[ints(alike.values()) >> 1].all():
            continue  # lifting has removed some, so the view cannot tell what becomes of them
        stems: defaultdict[Hashable, dict[Name, int]] = defaultdict(dict)
        for name, literal in alike.items():
            stems[name.parts[0]][name] = literal
        # The first part may be an object, or may tell apart arrays that are indexed by different things.
        is_object = len(stems) > _MOST_STEMS or any(_Array(view, cells, alike, alike).classes((0,)))
        for array in [alike] if is_object or len(stems) == 1 else [alike, *stems.values()]:
            for objects in _Array(view, cells, array, alike).objects():
                if (key := frozenset(objects.members)) not in told or array is alike:
                    told.add(key)
                    yield objects


class _Array:
    """Variables whose names have one form."""

    def __init__(
        self, view: View, cells: Cells, literals: Mapping[Name, int], alike: Mapping[Name, int]
    ) -> None:
        """The others that are `alike` in form stay where they are. Any further variable may move along."""
        self._is_part = len(literals) < len(alike)
        self._spoken_of = ~cells.movable[::2]
        self._spoken_of[ints(alike.values()) >> 1] = True
        self._view, self._cells, self._literals = view, cells, literals

    def objects(self) -> Iterator[Objects]:
        """Those at one position, and then those at several, as a vertex is at both ends of an edge."""
        shared = common(list(self._literals))
        assert shared
        open_ones = [at for at, part in enumerate(shared.parts) if part == "*"]
        for size in range(1, _MOST_POSITIONS + 1):
            for positions in combinations(open_ones.copy(), size):
                for members in self.classes(positions) if set(positions) <= set(open_ones) else ():
                    open_ones = [at for at in open_ones if at not in positions]
                    parts = ("?" if at in positions else part for at, part in enumerate(shared.parts))
                    yield self._told(members, str(shared.having(parts)))

    def _told(self, members: list[Hashable], pattern: str) -> Objects:
        """With the pattern, unless the members speak for themselves."""
        words = list(map(str, members))
        is_bare = all(len(word) == 1 or not any(map(str.isalpha, word)) for word in words)
        return Objects(members, pattern, listed(words) + f" in {pattern}" * (is_bare or self._is_part))

    def classes(self, positions: Positions) -> Iterator[list[Hashable]]:
        """The sets of two or more values of which the first can change places with each other one."""
        self._view.budget.spend(4 * PYTHON_STEP * len(self._literals))
        having: defaultdict[Hashable, list[Name]] = defaultdict(list)
        for name in self._literals:
            for value in dict.fromkeys(name.parts[at] for at in positions):
                having[value].append(name)
        alike: defaultdict[bytes, list[Hashable]] = defaultdict(list)
        for value, names in having.items():
            labels = self._cells.labels[[self._literals[name] for name in names]]
            alike[np.sort(labels).tobytes()].append(value)
        for rest in alike.values():
            while len(rest) > 1:
                first, *others = rest
                swaps = [
                    self._swap(first, other, having[first] + having[other], positions) for other in others
                ]
                holds = dict(zip(others, self._hold(swaps), strict=True))
                if any(holds.values()):
                    yield _in_order([first, *filter(holds.__getitem__, others)])
                rest = [other for other in others if not holds[other]]

    def _swap(
        self, one: Hashable, other: Hashable, names: list[Name], positions: Positions
    ) -> dict[int, int]:
        """For the even literals that it moves, their images. Nothing if it is no permutation of the names."""
        self._view.budget.spend(8 * PYTHON_STEP * len(names))
        moves = {}
        for name in names:
            values = [{one: other, other: one}.get(name.parts[at], name.parts[at]) for at in positions]
            # An edge has just one of its two names.
            orders = (dict(zip(positions, order, strict=True)) for order in permutations(values))
            images = (name.having(new.get(at, part) for at, part in enumerate(name.parts)) for new in orders)
            if (
                image := next((self._literals[each] for each in images if each in self._literals), None)
            ) is None:
                return {}
            if (literal := self._literals[name]) != image:
                moves[literal & ~1] = image ^ literal & 1
        return moves if moves.keys() == {image & ~1 for image in moves.values()} else {}

    def _hold(self, swaps: Sequence[dict[int, int]]) -> list[bool]:
        some = [swap for swap in swaps if swap]
        generators = Generators(Rows.of([*map(list, some)]), ints(x for swap in some for x in swap.values()))
        verdicts = extend_to_symmetries(self._view, generators, self._spoken_of)
        return [bool(swap) and next(verdicts) for swap in swaps]


def _in_order(values: list[Hashable]) -> list[Hashable]:
    """That of the variables, which is the modeller's, unless all are numbers."""
    return (
        sorted(values, key=lambda value: int(str(value)))
        if all(str(x).isdecimal() for x in values)
        else values
    )
