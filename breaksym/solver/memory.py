"""Earlier answers, and their images.

A core stays one when constraints are added. If a symmetry maps the models of some of the constraints to
models, the image of a core of those is a core too. So a call whose assumptions contain an image needs no
search. Nor does one whose assumptions hold in the image of a model, which the back end then checks.

Orbits are too large to list. Instead both the earlier assumptions and the new ones are *sorted*: generators
are applied while they move the set towards the front of the order. Where objects are interchangeable, both
then use the first ones. A few images of a sorted core make up for groups that sort badly. A miss only costs a
search.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Sequence

import numpy as np

from breaksym.group.action import Action, decoded
from breaksym.solver.record import Record

_MOST_CORES, _MOST_LITERALS = 32, 1 << 18
_MOST_IMAGES, _LITERALS_OF_IMAGES = 400, 4000
_MOST_MODELS = 8
_MOST_STEPS = 20_000
_LOOKUPS = 64

Core = frozenset[int]


class Memory:
    def __init__(self, record: Record) -> None:
        self.refuted = False
        """Whether the constraints have no model at all."""
        self.hits = 0
        self.lookups = 0
        """So many more calls are worth looking up before any search, since a recent one was hard."""
        self._next_group = 0
        self._record, self._mark = record, record.mark
        self._cores: dict[Core, list[Core]] = {}
        """With their sorted images, if the group holds for them. The latest come last."""
        self._models: deque[Core] = deque(maxlen=_MOST_MODELS)
        """On the moved variables, and moved along with their sorted assumptions."""
        self._sorter: _Sorter | None = None

    def asks_for_a_group(self, hard_calls: int) -> bool:
        """While no core is ever met again, the hard calls between two requests double."""
        if hard_calls < self._next_group or not self._cores or self._group_holds():
            return False
        self._next_group = hard_calls + 1 + hard_calls // (1 + self.hits)
        return True

    def expect_more(self) -> None:
        self.lookups = _LOOKUPS

    def use(self, action: Action) -> None:
        """A group of the constraints as they are now."""
        self._sorter, self._mark = _Sorter(action), self._record.mark
        self._cores = {core: self._sorter.images(core) for core in self._cores}
        self._models.clear()

    def add_model(self, assumptions: Sequence[int], model: Callable[[], list[int]]) -> None:
        if self._sorter and self._sorter.moved and self._group_holds():
            literals = frozenset(self._sorter.moved.intersection(model())).union(assumptions)
            for moves in self._sorter.sort(frozenset(assumptions))[1]:
                literals = frozenset(map(moves.get, literals, literals))
            self._models.appendleft(literals)

    def model_for(self, assumptions: Sequence[int]) -> list[int] | None:
        """Part of a model, unless something was added or assumed that the group knows nothing of."""
        if not (self._sorter and self._models):
            return None
        front, steps = self._sorter.sort(frozenset(assumptions))
        model = next(filter(front.issubset, self._models), None)
        return sorted(self._sorter.unsort(model, steps) & self._sorter.moved, key=abs) if model else None

    def add_core(self, literals: Collection[int]) -> None:
        self.expect_more()
        if not literals:
            self.refuted = True
            return
        new = frozenset(literals)
        self._cores = {core: images for core, images in self._cores.items() if not new <= core}
        self._cores[new] = self._sorter.images(new) if self._sorter and self._group_holds() else []
        while len(self._cores) > _MOST_CORES or sum(map(len, self._cores)) > _MOST_LITERALS:
            del self._cores[next(iter(self._cores))]

    def core_in(self, assumptions: Sequence[int]) -> list[int] | None:
        """A core among the assumptions, and the shortest that is known."""
        core = self._look_up(assumptions)
        self.lookups = max(0, self.lookups - 1) if core is None else _LOOKUPS
        return core

    def _look_up(self, assumptions: Sequence[int]) -> list[int] | None:
        if self.refuted or not self._cores:
            return [] if self.refuted else None
        assumed = frozenset(assumptions)
        front, steps = self._sorter.sort(assumed) if self._sorter else (assumed, [])
        for core in sorted(self._cores, key=len):
            found = core if core <= assumed else None
            if (
                not found
                and self._sorter
                and (image := next(filter(front.issuperset, self._cores[core]), None))
            ):
                found = self._sorter.unsort(image, steps)
            if found:
                self.hits += 1
                self._cores[core] = self._cores.pop(core)
                return [literal for literal in dict.fromkeys(assumptions) if literal in found]
        return None

    def _group_holds(self) -> bool:
        if self._sorter and self._mark != self._record.mark:
            if not self._sorter.relied_on.isdisjoint(self._record.since(self._mark).variables().tolist()):
                return False
            self._mark = self._record.mark
        return self._sorter is not None


class _Sorter:
    """It acts on the formula's literals. A core with one whose image is not among those stays as it is."""

    def __init__(self, action: Action) -> None:
        self.relied_on = action.relied_on
        line = decoded(np.stack([action.order, action.order ^ 1], axis=1).ravel())
        self._rank = {literal: rank for rank, literal in enumerate(line)}
        self.moved = frozenset(line)
        self._lost = set(np.flatnonzero(~action.kept).tolist())
        self._generators = [
            dict(
                zip(decoded(np.append(moved, moved ^ 1)), decoded(np.append(images, images ^ 1)), strict=True)
            )
            for moved, images in action.generators
        ]
        if values := {abs(clause[0]) for clause in action.definitions}:
            self._generators = [moves for moves in self._generators if values.isdisjoint(moves)]
            self._lost |= values

    def sort(self, literals: Core) -> tuple[Core, list[dict[int, int]]]:
        """An image near the front, and the generators that led there."""
        current, rank = set(literals), self._rank.__getitem__
        steps: list[dict[int, int]] = []
        for _ in range(_MOST_STEPS // max(1, len(self._generators))):
            before = len(steps)
            for moves in self._generators:
                moved = moves.keys() & current
                changed = moved ^ set(map(moves.__getitem__, moved))
                if changed and min(changed, key=rank) not in moved:
                    current ^= changed
                    steps.append(moves)
            if len(steps) == before:
                break
        return frozenset(current), steps

    def unsort(self, literals: Core, steps: list[dict[int, int]]) -> Core:
        for moves in reversed(steps):
            literals = literals.difference(moves) | {source for source in moves if moves[source] in literals}
        return literals

    def images(self, core: Core) -> list[Core]:
        if not self._lost.isdisjoint(map(abs, core)):
            return []
        most = min(_MOST_IMAGES, _LITERALS_OF_IMAGES // len(core))
        found = {self.sort(core)[0]: None}
        waiting = deque(found)
        while waiting and len(found) < most:
            literals = waiting.popleft()
            for moves in self._generators:
                if len(found) < most and not moves.keys().isdisjoint(literals):
                    image = frozenset(map(moves.get, literals, literals))
                    waiting += [image] * (image not in found)
                    found[image] = None
        return list(found)
