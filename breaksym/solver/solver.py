"""PySAT's `Solver`, with the calls that add constraints recorded, and those that solve sent to `Search`.

`self.solver` is the back end that PySAT would have made, and holds the user's constraints and nothing else.
So every method that is not overridden here means just what it means in PySAT.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from operator import index
from typing import Any

from pysat import solvers

from breaksym.core.errors import BreaksymError, OptionError, about
from breaksym.core.formula import VariableSet
from breaksym.core.options import Options, Spec
from breaksym.core.stats import Stats
from breaksym.detect.nauty import require_nauty
from breaksym.solver.backends import Backend, solves_once
from breaksym.solver.record import AtMost, Parity, Record, is_atmost
from breaksym.solver.search import Search
from breaksym.solver.twin import Twin

_PATIENCE = Spec(int, "conflicts that a call takes before symmetry is looked for")
_MOST_PATIENCE = 2**30  # CaDiCaL's budgets have 32 bits


class Solver(solvers.Solver):  # type: ignore[misc]
    """A `pysat.solvers.Solver` that gives the same answers, and breaks symmetry when a call is hard.

    `symmetry` is a dictionary with the options of `break_symmetries`, and `patience`: the number of
    conflicts after which a call counts as hard.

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
        keywords = dict(symmetry or {})
        patience = keywords.pop("patience", None)
        if patience is not None and (expected := _PATIENCE.fault(patience)):
            raise OptionError(f"patience must be {expected}, not {patience!r}")
        # A call that gets as far as breaking has been tried already, and goes on being tried without it.
        options, record = Options.from_keywords({"always_break": True} | keywords), Record()
        with about("cannot take for a problem variable"):
            VariableSet.given(options.problem_variables or ())
        if options.engine == "nauty":
            require_nauty()
        if options.proof:
            raise OptionError("a Solver writes no proof of its breaking; use break_symmetries for that")
        formula: Iterable[Any] = record.passing(() if bootstrap_with is None else bootstrap_with)
        if bootstrap_with is not None and getattr(bootstrap_with, "atmosts", None):
            # Back ends prepare for native constraints, or refuse them, by the formula's class.
            for _ in formula:
                pass
            formula = bootstrap_with
        super().new(name, formula, use_timer, **kwargs)
        self._record = record
        self._search = Search(
            self.solver, record, options, None if patience is None else min(int(patience), _MOST_PATIENCE)
        )
        self._solves_once, self._spent, self._has_propagator = solves_once(self.solver), False, False
        # A proof has to come from the user's back end alone. For warm starts, see `start_mode`.
        if kwargs.get("with_proof") or kwargs.get("warm_start"):
            self._search.stop_breaking()

    def delete(self) -> None:
        if self.solver:
            super().delete()
            self._record = Record()
            self.__dict__.pop("_search", None)

    @property
    def symmetry_stats(self) -> Stats | None:
        """What the last detection found, or None if no call has needed one."""
        return self._search.stats if self.solver else None

    # Adding constraints

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        if not self.solver:
            return None
        if self._spent:
            raise _spent("take a clause")
        consistent: bool | None = self.solver.add_clause(self._record.add_clause(clause), no_return)
        return consistent

    def add_atmost(
        self, lits: Iterable[int], k: int, weights: Iterable[int] = (), no_return: bool = True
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
        if self.solver and getattr(formula, "atmosts", None) and not self.supports_atmost():
            raise NotImplementedError("this back end does not take at-most constraints, or they are off")
        consistent = None
        for constraint in formula:
            if is_atmost(constraint):
                literals, bound, *weights = constraint
                consistent = self.add_atmost(literals, bound, weights[0] if weights else (), no_return)
            else:
                consistent = self.add_clause(constraint, no_return)
            if consistent is False:
                break
        return consistent

    # Solving

    def solve(self, assumptions: Iterable[int] = ()) -> bool | None:
        if not self.solver:
            return None
        if self._solves_once:
            self._spend()
        return self._search.solve([*map(index, assumptions)])

    def solve_limited(self, assumptions: Iterable[int] = (), expect_interrupt: bool = False) -> bool | None:
        if not self.solver:
            return None
        if self._solves_once:
            self._spend()
        return self._search.solve_limited([*map(index, assumptions)], expect_interrupt)

    def get_core(self) -> list[int] | None:
        if not self.solver:
            return None
        refuter = self._search.refuter
        core: list[int] | None = (
            refuter if refuter and self.solver.status is False else self.solver
        ).get_core()
        return core

    def enum_models(
        self, assumptions: Iterable[int] = (), projection: Iterable[int] = ()
    ) -> Iterator[list[int]]:
        """Every model, or its values on `projection`. Each is blocked for good as it is found."""
        self._require_enumeration()
        return self._models([*map(index, assumptions)], [*map(index, projection)])

    def enum_representatives(self, assumptions: Iterable[int] = ()) -> Iterator[list[int]]:
        """At least one model from each orbit of the symmetries that move no assumed variable.

        The constraints are those added so far, and the solver is left as it was.
        """
        self._require_enumeration()
        if not self.solver:
            return iter(())
        if self._has_propagator:
            raise BreaksymError("cannot enumerate representatives: a propagator's symmetries are unknown")
        literals = [*map(index, assumptions)]
        twin = Twin(self._record, literals, replace(self._search.options, mode="lex"))
        twin.load(self.solver, self._search.configuration)
        return twin.models(literals, self.nof_vars())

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
            self._search.interrupt()

    def clear_interrupt(self) -> None:
        if self.solver:
            self._search.clear_interrupt()

    def configure(self, parameters: Mapping[str, int]) -> None:
        super().configure(parameters)
        if hasattr(self.solver, "configure"):
            self._search.configuration.update(parameters)

    def start_mode(self, warm: bool = False) -> None:
        super().start_mode(warm)
        if self.solver and warm:
            # A warm back end may pass over assumptions, and so cannot be handed the twin's models.
            self._search.stop_breaking()

    def set_phases(self, literals: Iterable[int] = (), *args: Any, **kwargs: Any) -> None:
        if self.solver:
            super().set_phases([*map(index, literals)], *args, **kwargs)
            # Breaking may rule out the very models that the user prefers.
            self._search.takes_models = False

    # Propagators

    def connect_propagator(self, propagator: Any) -> None:
        super().connect_propagator(propagator)
        self._has_propagator = True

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
        """At-most constraints may live in the propagator, so the record may now say more than is true."""
        if self.solver:
            self._has_propagator = True
            self._search.stop_breaking()

    def _models(self, assumptions: list[int], projection: list[int]) -> Iterator[list[int]]:
        if min(projection, default=1) < 1 or len(set(projection)) < len(projection):
            raise OptionError("a projection must name each variable once, by a positive number")
        while self.solve(assumptions):
            model = self.get_model()
            if projection:
                if max(projection) > len(model):
                    raise OptionError(
                        f"cannot project on {max(projection)}: the formula has no such variable"
                    )
                model = [model[variable - 1] for variable in projection]
            self.add_clause([-literal for literal in model])
            yield model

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
