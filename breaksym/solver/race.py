"""One hard call, in which broken copies take turns with a search without breaking.

Breaking can make a satisfiable formula hard, so that search never stops. Only refutations are taken on trust
(see `copy.py`). A copy's model is put to the user's back end as assumptions, so every model comes from there,
and has passed the user's propagator if there is one. A copy knows nothing of a propagator: lacking
constraints, it can refute less, but never more.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from breaksym.solver.answer import PLAIN, Answer
from breaksym.solver.backends import can_pause, solves_once
from breaksym.solver.call import Call
from breaksym.solver.copies import Copies
from breaksym.solver.copy import BrokenCopy, Copy
from breaksym.solver.patience import Patience
from breaksym.solver.planner import SHORT_RUN, Planner
from breaksym.solver.primary import Primary

_WAIT_FOR_LIFTING = 4
"""Times the patience."""
_FIRST_TURN, _LONGEST_TURN = 50_000, 2**20
_MOST_FAVOUR = 8
_WEAK = 0.2


@dataclass(frozen=True)
class Race:
    call: Call
    primary: Primary
    copies: Copies
    planner: Planner
    patience: Patience
    is_first: bool
    """Whether no earlier call was hard."""

    def run(self) -> Answer:
        call, planner, backend = self.call, self.planner, self.primary.backend
        planner.keep_if_sound(call.assumptions)
        copy = planner.current
        for plan in planner.plans(call.assumptions):
            if copy and (answer := self._give_turn(copy, SHORT_RUN)).status is not None:
                return answer
            wait = _WAIT_FOR_LIFTING * self.patience.usual * (plan.lifting and not planner.lifts)
            status = call.attempt(backend, wait) if wait else None
            if status is not None or call.over:
                return PLAIN[status]
            copy = planner.follow(plan, call)
        if not planner.current:
            return PLAIN[call.finish(backend)]
        return self._take_turns(planner.current) if can_pause(backend) else self._ask(planner.current)

    def _take_turns(self, broken: BrokenCopy) -> Answer:
        call, primary, turn, plain = self.call, self.primary, SHORT_RUN, None
        try:
            while not call.over:
                if (answer := self._give_turn(broken, turn)).status is not None or call.over:
                    return answer
                # A pause sends a search down another path, and its luck with it. A copy takes PySAT's path.
                if self.is_first and primary.takes_models and not plain and broken.strength > _WEAK:
                    plain, turn = self.copies.start(Copy(primary.record)), _FIRST_TURN
                answer = self._ask(plain, turn) if plain else PLAIN[call.attempt(primary.backend, turn)]
                if answer.status is not None:
                    return answer
                turn = min(2 * turn, _LONGEST_TURN)
            return PLAIN[None]
        finally:
            self.copies.retire(plain)

    def _give_turn(self, copy: BrokenCopy, turn: int) -> Answer:
        """It is the shorter the less symmetry the copy has, and the longer the more often that has won."""
        share = int(turn * copy.strength * min(1 + self.patience.streak, _MOST_FAVOUR)) + 1
        # Glucose stops only when it restarts, so a turn that is too short to win still costs.
        return self._ask(copy, share) if 2 * share > min(self.patience.usual, turn) else PLAIN[None]

    def _ask(self, copy: Copy, conflicts: int | None = None) -> Answer:
        """The copy's refutation, or the answer of the user's back end once the copy has found a model."""
        call, backend = self.call, self.primary.backend
        if (status := copy.run(call, conflicts)) is None:
            return PLAIN[None]
        if status and not self.primary.accepts(copy.model(), call):
            return PLAIN[call.finish(backend)]
        core = None if status or solves_once(backend) else copy.core(call)
        if not isinstance(copy, BrokenCopy):
            return Answer(status, core)
        copy.answers += 1
        return Answer(status, core and self._shrunk(core, copy.likely_core(call)), by_breaking=True)

    def _shrunk(self, core: list[int], likely: list[int]) -> list[int]:
        """All facts are in a broken copy's core, needed or not."""
        is_core = likely != core and self.planner.refutes(replace(self.call, assumptions=likely))
        return likely if is_core else core
