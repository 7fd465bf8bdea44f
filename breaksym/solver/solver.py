"""PySAT's `Solver`, with the calls that add constraints recorded, and those that solve sent to `Search`.

`self.solver` is the back end that PySAT would have made, and holds the user's constraints and nothing else.
So every method that is not overridden here means just what it means in PySAT. As there, no public method
calls another through `self`, which a subclass would notice.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from operator import index
from typing import Any

from pysat import solvers

from breaksym.core.errors import BreaksymError
from breaksym.core.stats import Stats
from breaksym.solver.backends import Backend, solves_once
from breaksym.solver.models import Enumeration, representatives
from breaksym.solver.record import AtMost, Parity, Record, is_atmost
from breaksym.solver.search import Search
from breaksym.solver.settings import Settings


class Solver(solvers.Solver):  # type: ignore[misc]
    """A `pysat.solvers.Solver` that gives the same answers, and breaks symmetry when a call is hard.

    `symmetry` is a dictionary with the options of `break_symmetries`, with `patience`, the number of
    conflicts after which a call counts as hard, and with `method`.

    >>> with Solver("glucose4", [[1, 2], [-1, -2]]) as solver:
    ...     solver.solve([1]), solver.solve([2]), solver.solve([1, 2])
    (True, True, False)
    """

    solver: Backend = None

    def __init__(
        self,
        name: str = "m22",
        bootstrap_with: Iterable[Any] | None = None,
        use_timer: bool = False,
        *,
        symmetry: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> None:
        self.new(name, bootstrap_with, use_timer, symmetry=symmetry, **kwargs)

    def __enter__(self) -> Solver:
        return self

    def new(
        self,
        name: str = "m22",
        bootstrap_with: Iterable[Any] | None = None,
        use_timer: bool = False,
        *,
        symmetry: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> None:
        if self.solver:
            return
        settings, record = Settings.of(symmetry), Record()
        formula: Iterable[Any] = record.passing(() if bootstrap_with is None else bootstrap_with)
        if bootstrap_with is not None and getattr(bootstrap_with, "atmosts", None):
            # Back ends prepare for native constraints, or refuse them, by the formula's class.
            for _ in formula:
                pass
            formula = bootstrap_with
        super().new(name, formula, use_timer, **kwargs)
        self._record = record
        self._search = Search(self.solver, record, settings)
        self._solves_once, self._spent = solves_once(self.solver), False
        self._shown: Callable[[], list[int]] | None = None
        # A proof has to come from the user's back end alone. For warm starts, see `start_mode`.
        self._search.breaking = not (kwargs.get("with_proof") or kwargs.get("warm_start"))

    def delete(self) -> None:
        if self.solver:
            super().delete()
            self._record = Record()
            if search := self.__dict__.pop("_search", None):
                search.is_open = False

    @property
    def symmetry_stats(self) -> Stats | None:
        """What the last detection found, or None if no call has needed one."""
        return self._search.twins.stats if self.solver else None

    # Adding constraints

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        if not self.solver:
            return None
        if self._spent:
            raise _spent("take a clause")
        consistent: bool | None = self.solver.add_clause(self._record.add_clause(clause), no_return)
        return consistent

    def add_atmost(
        self, lits: Iterable[int], k: float, weights: Iterable[float] = (), no_return: bool = True
    ) -> bool | None:
        if not self.solver:
            return None
        constraint = AtMost.of(lits, k, weights)
        consistent = constraint.add_to(self.solver, no_return)
        self._record.natives.append(constraint)
        return consistent

    def add_xor_clause(self, lits: Iterable[int], value: bool = True) -> None:
        if self.solver:
            constraint = Parity.of(lits, value)
            constraint.add_to(self.solver)
            self._record.natives.append(constraint)

    def append_formula(self, formula: Iterable[Any], no_return: bool = True) -> bool | None:
        return self._append(Solver, formula, no_return)

    def _append(self, adder: type[Solver], formula: Iterable[Any], no_return: bool) -> bool | None:
        if self.solver and getattr(formula, "atmosts", None) and not self.solver.supports_atmost():
            raise NotImplementedError("this back end does not take at-most constraints, or they are off")
        consistent = None
        for constraint in formula:
            if is_atmost(constraint):
                literals, bound, *weights = constraint
                consistent = adder.add_atmost(self, literals, bound, weights[0] if weights else (), no_return)
            else:
                consistent = adder.add_clause(self, constraint, no_return)
            if consistent is False:
                break
        return consistent

    # Solving

    def solve(self, assumptions: Iterable[int] = ()) -> bool | None:
        if not self.solver:
            return None
        if self._solves_once:
            self._spend()
        self._shown = None
        return self._search.solve([*map(index, assumptions)])

    def solve_limited(self, assumptions: Iterable[int] = (), expect_interrupt: bool = False) -> bool | None:
        if not self.solver:
            return None
        if self._solves_once:
            self._spend()
        self._shown = None
        return self._search.solve_limited([*map(index, assumptions)], expect_interrupt)

    def get_model(self) -> list[int] | None:
        if self.solver and self._shown and self.solver.status:
            return self._shown()
        model: list[int] | None = super().get_model()
        return model

    def get_core(self) -> list[int] | None:
        return self._search.core() if self.solver else None

    def enum_models(
        self, assumptions: Iterable[int] = (), projection: Iterable[int] = ()
    ) -> Iterator[list[int]]:
        """Every model, or its values on `projection`. Each is blocked for good as it is found."""
        self._require_enumeration()
        return self._models([*map(index, assumptions)], [*map(index, projection)])

    def enum_representatives(
        self, assumptions: Iterable[int] = (), *, exact: bool = False, generators: Any = None
    ) -> Iterator[list[int]]:
        """At least one model, or if `exact` just one, from each orbit.

        The group is that of `generators`, or else the one that is found. It moves no assumed variable. The
        constraints are those added so far, and the solver is left as it was.
        """
        self._require_enumeration()
        if not self.solver:
            return iter(())
        search = self._search
        if search.has_propagator:
            raise BreaksymError("cannot enumerate representatives: a propagator's symmetries are unknown")
        return representatives(search, search.settings.given(generators), [*map(index, assumptions)], exact)

    def accum_stats(self) -> dict[str, int] | None:
        return self._search.work() if self.solver else None

    # Limits and hints

    def conf_budget(self, budget: int = -1) -> None:
        self._set_budget("conf_budget", budget)

    def prop_budget(self, budget: int = -1) -> None:
        self._set_budget("prop_budget", budget)

    def dec_budget(self, budget: int) -> None:
        self._set_budget("dec_budget", budget)

    def interrupt(self) -> None:
        if self.solver:
            self._search.interrupt(True)

    def clear_interrupt(self) -> None:
        if self.solver:
            self._search.interrupt(False)

    def configure(self, parameters: Mapping[str, int]) -> None:
        super().configure(parameters)
        if hasattr(self.solver, "configure"):
            self._search.twins.configuration.update(parameters)

    def start_mode(self, warm: bool = False) -> None:
        super().start_mode(warm)
        if self.solver and warm:
            # A warm back end may pass over assumptions, and so cannot be handed the twin's models.
            self._search.breaking = False

    def set_phases(self, literals: Iterable[int] = (), *args: Any, **kwargs: Any) -> None:
        if self.solver:
            super().set_phases([*map(index, literals)], *args, **kwargs)
            # Breaking may rule out the very models that the user prefers.
            self._search.takes_models = False

    # Propagators

    def connect_propagator(self, propagator: Any) -> None:
        super().connect_propagator(propagator)
        if self.solver:
            self._search.has_propagator = True

    def disconnect_propagator(self) -> None:
        super().disconnect_propagator()
        self._loosen()

    def disable_propagator(self) -> None:
        super().disable_propagator()
        self._loosen()

    def ignore(self, var: int) -> None:
        super().ignore(var)
        self._loosen()

    def reset_observed(self) -> None:
        super().reset_observed()
        self._loosen()

    def _loosen(self) -> None:
        """At-most constraints may live in the propagator, so the record may now say more than is true.

        A propagator may call this in mid-search, when the back end must be left alone.
        """
        if self.solver:
            self._search.has_propagator = True
            self._search.breaking = False

    def _models(self, assumptions: list[int], projection: list[int]) -> Iterator[list[int]]:
        if self.solver:
            enumeration = Enumeration(self._search, assumptions, projection, self._show)
            yield from enumeration.models(partial(Solver.solve, self))

    def _show(self, model: Callable[[], list[int]]) -> None:
        self._shown, self.solver.status = model, True

    def _set_budget(self, method: str, budget: int) -> None:
        if self.solver:
            self._search.limits.set(self.solver, method, index(budget))

    def _require_enumeration(self) -> None:
        if self._solves_once:
            raise NotImplementedError("Kissat solves once, so it cannot enumerate models")

    def _spend(self) -> None:
        if self._spent:
            raise _spent("solve again")
        self._spent = True


def _spent(action: str) -> NotImplementedError:
    return NotImplementedError(f"Kissat solves once, and cannot {action} after that; use another back end")
