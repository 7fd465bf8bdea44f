"""All models, each from the cheaper source: the user's back end, or the images of other models.

An image can cost far less than a search, or far more: a huge group with many generators meets the same
assignments again and again. So images are paid for with *credit*, in the steps of `images.py`. Each model
earns a share of what the back end has needed for one on average, and while the credit is spent, the back end
takes over. On an easy formula, symmetry thus adds only a share to PySAT's cost.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

from breaksym.core.errors import OptionError
from breaksym.solver.answer import Answer, Model
from breaksym.solver.backends import can_pause, counters
from breaksym.solver.call import Call
from breaksym.solver.copies import Extender
from breaksym.solver.images import Images
from breaksym.solver.record import Mark, projection_of
from breaksym.solver.search import Search

_PER_MODEL, _PER_CONFLICT, _BLOCKED_PER_STEP = 30, 20, 100
"""What the back end pays besides a step for each literal and propagation. Blocking clauses slow it down."""
_SHARE = 0.5
_ADVANCE = 100_000
"""The credit at the start, so that a short enumeration is not all turns."""
_DETECTION, _SMALLEST = 0.02, 8000
"""Steps that detection waits for, per literal and conflict of patience, and the fewest literals counted.

With the usual patience that is 40 steps a literal. Even on a tiny formula, a large group takes 0.1 s.
"""
_TURN = 1000
"""Conflicts. With its blocking clauses, the back end may need very long for the last few models."""

Found = tuple[Model, Answer]
"""A model on the projection, and how to get the whole, which the user's back end may never have seen."""


class Enumeration:
    """One call of `enum_models`. Every model is blocked in the user's back end before it is given."""

    def __init__(self, search: Search, assumptions: list[int], projection: list[int]) -> None:
        self._search, self._assumptions, self._projection = search, assumptions, projection_of(projection)
        self._primary, self._largest = search.primary, max(projection, default=0)
        self._start = self._expected = search.primary.record.mark
        self._extender = Extender(search.primary.record, search.copies, assumptions, ())
        self._before = counters(search.primary.backend)
        self._width = self._searched = 0
        """The variables of the first model, and how many models the back end has found."""

    def models(self, solve: Callable[[list[int]], bool | None]) -> Iterator[Found]:
        is_plain = True
        while solve(self._assumptions):
            yield self._take_the_back_ends()
            if is_plain and self._is_hard() and self._undisturbed:
                is_plain = False
                yield from self._in_turns()

    @property
    def _undisturbed(self) -> bool:
        """Whether the constraints and variables are those of the start, but for our blocking clauses."""
        primary = self._primary
        is_free = primary.is_open and primary.allows_breaking and primary.takes_models and primary.is_recorded
        return is_free and primary.record.mark == self._expected and primary.backend.nof_vars() == self._width

    def _is_hard(self) -> bool:
        """Whether the search has outlasted the patience, and has cost as much as detection will."""
        if not self._primary.is_open:
            return False
        patience = self._search.patience.usual
        detection = _DETECTION * patience * max(_SMALLEST, self._start.literals)
        return self._searched + self._spent("conflicts") > patience and self._steps() >= detection

    def _in_turns(self) -> Iterator[Found]:
        """Ends when no model is left, or when only the back end can find the others."""
        search, primary, clock = self._search, self._primary, self._primary.start_clock()
        images = Images(search, self._assumptions, self._projection or range(1, self._width + 1), self._start)
        if not len(images.action.generators):
            primary.stop_clock(clock)
            return
        batches, waiting = images.batches(), deque[Model]()
        mirrored, credit = 0, 0.0
        while self._undisturbed:
            if waiting:
                mirrored += 1
                model = waiting.popleft()
                found = model, Answer(True, model=partial(self._whole, model.copy()))
                self._block(model)
            else:
                if images.steps >= credit:
                    credit = self._credit(self._searched + mirrored)
                if images.steps < credit:
                    if (batch := next(batches, None)) is None:
                        search.memory.add_core(self._assumptions)
                        break
                    waiting += batch
                    continue
                if (status := self._give_turn()) is None:
                    continue
                if status is False:
                    break
                found = self._take_the_back_ends()
            primary.limits.after_solve()
            primary.stop_clock(clock)
            yield found
            clock = primary.start_clock()
        primary.stop_clock(clock)

    def _give_turn(self) -> bool | None:
        call, backend = Call(self._assumptions, self._primary.limits), self._primary.backend
        return call.attempt(backend, _TURN) if can_pause(backend) else call.finish(backend)

    def _take_the_back_ends(self) -> Found:
        whole: Model = self._primary.backend.get_model()
        if self._largest > len(whole):
            raise OptionError(f"cannot project on {self._largest}: the formula has no such variable")
        model = [whole[variable - 1] for variable in self._projection] or whole.copy()
        self._width, self._searched = self._width or len(whole), self._searched + 1
        self._block(model)
        return model, Answer(True, model=whole.copy)

    def _whole(self, model: Model) -> Model:
        return (self._extender.model(model, self._width) if self._projection else None) or model.copy()

    def _block(self, model: Model) -> None:
        record = self._primary.record
        is_ours = record.mark == self._expected
        self._primary.backend.add_clause(record.block(model))
        self._expected = record.mark if is_ours else Mark(-1)

    def _credit(self, models: int) -> float:
        """A share of what the back end alone would have needed for so many."""
        return _ADVANCE + _SHARE * models * (self._steps() / self._searched + models / 2 / _BLOCKED_PER_STEP)

    def _steps(self) -> int:
        """The back end's, for the models that it has found."""
        searching = self._spent("propagations") + _PER_CONFLICT * self._spent("conflicts")
        return self._searched * (_PER_MODEL + self._width) + searching

    def _spent(self, counter: str) -> int:
        return counters(self._primary.backend).get(counter, 0) - self._before.get(counter, 0)
