"""The copies that are at work beside the user's back end, and the counts of those that were."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TypeVar

from breaksym.core.arrays import Rows
from breaksym.core.stats import Stats
from breaksym.solver.answer import Model
from breaksym.solver.backends import Backend, counters
from breaksym.solver.copy import Copy
from breaksym.solver.record import Record

AnyCopy = TypeVar("AnyCopy", bound=Copy)


class Copies:
    def __init__(self, like: Backend) -> None:
        self.configuration: dict[str, int] = {}
        """The user's, which every copy gets too."""
        self.stats: Stats | None = None
        """Those of the last detection."""
        self.retired: Counter[str] = Counter()
        """The counters of the back ends that are gone."""
        self._like = like
        self._at_work: tuple[Copy, ...] = ()

    def load(self, copy: AnyCopy) -> AnyCopy:
        copy.load(self._like, self.configuration)
        return copy

    def start(self, copy: AnyCopy) -> AnyCopy:
        """Load it, and count and interrupt it along with the user's back end until it is retired."""
        self._at_work += (self.load(copy),)
        return copy

    def retire(self, copy: Copy | None) -> None:
        """It is dropped rather than deleted: another thread may be about to interrupt it."""
        if copy:
            self.retired.update(counters(copy.backend))
            self._at_work = tuple(other for other in self._at_work if other is not copy)

    def interrupt(self, on: bool) -> None:
        for copy in self._at_work:
            copy.interrupt(on)

    def work(self) -> Counter[str]:
        total = self.retired.copy()
        for copy in self._at_work:
            total.update(counters(copy.backend))
        return total


class Extender:
    """Extends literals to a model of the constraints as they are now. Its copy is loaded when needed."""

    def __init__(
        self, record: Record, copies: Copies, assumptions: list[int], variables: Sequence[int]
    ) -> None:
        # CryptoMinisat refuses to assume a variable that is in no clause.
        declared = Rows.of([[variable, -variable] for variable in (*variables, *assumptions)])
        self._copy, self._copies, self._assumptions = Copy(record, declared), copies, assumptions

    def model(self, literals: list[int], width: int = 0) -> Model | None:
        """On at least so many variables. Those that are in no constraint are false."""
        backend = self._copy.backend or self._copies.load(self._copy).backend
        if not backend.solve([*self._assumptions, *literals]):
            return None
        return padded(backend.get_model(), width)


def padded(model: Model, width: int) -> Model:
    return [*model, *range(-len(model) - 1, -width - 1, -1)]
