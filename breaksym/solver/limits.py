"""What budgets and interrupts mean on each family of back ends.

A call may take several runs on several back ends, and our own pauses use the conflict budget too. So the
user's budgets are kept here, and a back end is told before each run what is left of them.

| family        | takes                   | a budget holds        | no budget        | `solve`     |
|---------------|-------------------------|-----------------------|------------------|-------------|
| MiniSat       | conflicts, propagations | until it is replaced  | 0 or -1, on both | clears both |
| CaDiCaL       | conflicts, decisions    | for the next call     | 0 or less        | clears both |
| Kissat        | conflicts, decisions    | for its one call      |                  | clears both |
| CryptoMinisat | conflicts, seconds      | for one limited call  | -1               | keeps both  |
| Lingeling     | none                    |                       |                  |             |

Only MiniSat's family, which is all the other back ends, can be interrupted. PySAT's `solve` answers False
when an interrupt or a forgotten budget stops it. Ours runs on to the answer.
"""

from __future__ import annotations

from array import array
from ctypes import c_int32
from typing import ClassVar, Protocol

from breaksym.solver.backends import Backend, is_a

CONFLICTS, PROPAGATIONS, DECISIONS, SECONDS = "conflicts", "propagations", "decisions", "seconds"
SETTERS = {
    CONFLICTS: "conf_budget",
    PROPAGATIONS: "prop_budget",
    DECISIONS: "dec_budget",
    SECONDS: "time_budget",
}
_NO_BUDGET = -1

Budgets = dict[str, float]
"""By what they count, under the names that `accum_stats` has."""


class Terms(Protocol):
    """What a run needs to know of the call that it is part of."""

    limits: Limits
    limited: bool
    expect_interrupt: bool


class Limits:
    """What the user has asked of limited calls. By itself, that of a back end that takes no budget."""

    takes: ClassVar[tuple[str, ...]] = ()

    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        self.budgets: Budgets = {}
        self.interrupted = False

    def set(self, counter: str, budget: float) -> None:
        if counter in self.takes:
            self._keep(counter, budget)
        else:
            getattr(self.backend, SETTERS[counter])(budget)  # raises PySAT's own error

    def left(self) -> Budgets:
        """For a limited call that starts now. One that is not positive is spent."""
        return self.budgets.copy()

    def draw(self, left: Budgets) -> None:
        """A limited call pauses with so much `left`."""
        self.budgets.update(left)

    def after_limited_call(self, left: Budgets) -> None:
        """`left` may be empty if the user's back end has done all the work."""
        self.budgets.clear()

    def after_solve(self) -> None:
        self.budgets.clear()

    @classmethod
    def run(cls, backend: Backend, assumptions: list[int], budgets: Budgets, terms: Terms) -> bool | None:
        """One run of a back end of this family, under those of the budgets that it takes."""
        for counter in cls.takes:
            if counter in budgets:
                getattr(backend, SETTERS[counter])(budgets[counter])
        status: bool | None = backend.solve_limited(assumptions, terms.expect_interrupt)
        return status

    def _keep(self, counter: str, budget: float) -> None:
        self.budgets[counter] = _whole(budget)


class _MiniSat(Limits):
    """A budget is kept as the value of the back end's counter at which it ends, so all its work counts."""

    takes = (CONFLICTS, PROPAGATIONS)

    def left(self) -> Budgets:
        if not self.budgets:
            return {}
        now = self.backend.accum_stats()
        return {counter: end - now[counter] for counter, end in self.budgets.items()}

    def after_limited_call(self, left: Budgets) -> None:
        for counter in left:
            if counter in self.budgets:
                self.budgets[counter] = self.backend.accum_stats()[counter] + left[counter]

    draw = after_limited_call

    @classmethod
    def run(cls, backend: Backend, assumptions: list[int], budgets: Budgets, terms: Terms) -> bool | None:
        # MiniSat cannot be told that nothing is left, but it treats an interrupt just like a spent budget.
        stops, ignores = is_spent(budgets), terms.limits.interrupted and not terms.limited
        if stops or ignores:
            (backend.interrupt if stops else backend.clear_interrupt)()
        backend.conf_budget(_NO_BUDGET)
        try:
            return super().run(backend, assumptions, budgets, terms)
        finally:
            if PROPAGATIONS in budgets:
                backend.prop_budget(_NO_BUDGET)
            if stops or ignores:
                # In this order, an interrupt from another thread cannot be lost.
                backend.clear_interrupt()
                if terms.limits.interrupted:
                    backend.interrupt()

    def _keep(self, counter: str, budget: float) -> None:
        if (budget := _whole(budget)) in (0, _NO_BUDGET):
            self.budgets.clear()
        elif (end := self.backend.accum_stats()[counter] + budget) < 0:
            self.budgets.pop(counter, None)
        else:
            self.budgets[counter] = end


class _Cadical(Limits):
    takes = (CONFLICTS, DECISIONS)

    def _keep(self, counter: str, budget: float) -> None:
        self.budgets[counter] = c_int32(_whole(budget)).value
        if self.budgets[counter] <= 0:
            del self.budgets[counter]


class _Kissat(Limits):
    takes = (CONFLICTS, DECISIONS)


class _CryptoMinisat(Limits):
    takes = (CONFLICTS, SECONDS)

    def after_solve(self) -> None:
        """The budgets wait for the next limited call."""

    @classmethod
    def run(cls, backend: Backend, assumptions: list[int], budgets: Budgets, terms: Terms) -> bool | None:
        # A run that has raised an error leaves its budgets behind.
        return super().run(backend, assumptions, {**dict.fromkeys(cls.takes, _NO_BUDGET), **budgets}, terms)

    def _keep(self, counter: str, budget: float) -> None:
        self.budgets[counter] = budget
        if budget == _NO_BUDGET:
            del self.budgets[counter]


_FAMILIES = {"Cadical": _Cadical, "Kissat": _Kissat, "CryptoMinisat": _CryptoMinisat, "Lingeling": Limits}


def family_of(backend: Backend) -> type[Limits]:
    return next((family for name, family in _FAMILIES.items() if is_a(backend, name)), _MiniSat)


def is_spent(budgets: Budgets) -> bool:
    return min(budgets.values(), default=1) <= 0


def _whole(budget: float) -> int:
    """Raises, as PySAT does, unless it is an integer of 64 bits."""
    return array("q", [budget])[0]  # type: ignore[return-value]
