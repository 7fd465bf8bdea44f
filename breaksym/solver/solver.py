"""PySAT's `Solver`, with the calls that add constraints recorded, and those that solve sent to `Search`.

The back end is the one that PySAT would have made, and holds the user's constraints and nothing else. So
every method that is not written here goes to a plain `Solver` around it, and means just what it means in
PySAT. As there, no public method calls another through `self`, which a subclass would notice.

Nothing here reads `self.solver`. Whoever does is the user, and may then add constraints that we never see.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial, wraps
from inspect import isfunction
from operator import index
from typing import Any

from pysat.solvers import Solver as Plain

from breaksym.core.errors import BreaksymError
from breaksym.core.stats import Stats
from breaksym.solver.answer import PLAIN
from breaksym.solver.backends import Backend, empty_core, solves_once
from breaksym.solver.enumerators import orbits, representatives
from breaksym.solver.limits import CONFLICTS, DECISIONS, PROPAGATIONS, SETTERS
from breaksym.solver.models import Enumeration
from breaksym.solver.orbits import OrbitIterator
from breaksym.solver.primary import Primary
from breaksym.solver.record import AtMost, Parity, Record, is_atmost, literals_of, projection_of
from breaksym.solver.search import Search
from breaksym.solver.settings import Settings
from breaksym.solver.sharing import reroute, restore

_REROUTED = (
    *("add_clause", "add_atmost", "add_xor_clause", "solve", "solve_limited", "get_model", "get_core"),
    *("interrupt", "clear_interrupt", "start_mode", "delete"),
    *("connect_propagator", "disconnect_propagator", "ignore", "reset_observed"),
)
"""Besides the budgets, what a shared back end sends here. So these must not go on to `_plain`."""


def _around(backend: Backend) -> Plain:
    plain = Plain.__new__(Plain)
    plain.solver = backend
    return plain


class Solver(Plain):  # type: ignore[misc]
    """A `pysat.solvers.Solver` that gives the same answers, and breaks symmetry when a call is hard.

    `symmetry` is a dictionary with the options of `break_symmetries`, with `patience`, the number of
    conflicts after which a call counts as hard, and with `method`.

    >>> with Solver("glucose4", [[1, 2], [-1, -2]]) as solver:
    ...     solver.solve([1]), solver.solve([2]), solver.solve([1, 2])
    (True, True, False)
    """

    _inner: Backend = None
    _plain = _around(None)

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
        if self._inner:
            return
        settings, record = Settings.of(symmetry), Record()
        formula: Iterable[Any] = record.passing(() if bootstrap_with is None else bootstrap_with)
        if bootstrap_with is not None and getattr(bootstrap_with, "atmosts", None):
            # Back ends prepare for native constraints, or refuse them, by the formula's class.
            for _ in formula:
                pass
            formula = bootstrap_with
        self._open(Plain(name, formula, use_timer, **kwargs), record, settings)
        # A proof has to come from the user's back end alone. For warm starts, see `start_mode`.
        self._primary.allows_breaking = not (kwargs.get("with_proof") or kwargs.get("warm_start"))

    def _open(self, plain: Plain, record: Record, settings: Settings) -> None:
        self._plain, self._inner, self._record = plain, plain.solver, record
        self._primary = Primary(self._inner, record)
        self._search = Search(self._primary, settings)
        self._solves_once, self._spent = solves_once(self._inner), False
        self._answer = PLAIN[None]

    def delete(self) -> None:
        if self._inner:
            restore(self._plain.solver)
            self._plain.delete()
            self._primary.is_open = False
            self._inner, self._record = None, Record()
            del self._primary, self._search

    @property
    def solver(self) -> Backend:
        """The back end, as in PySAT."""
        backend = self._plain.solver
        if backend and not self._primary.is_shared:
            routes = {
                name: partial(getattr(Solver, name), self) for name in _REROUTED if hasattr(backend, name)
            }
            limits = self._primary.limits
            routes |= {SETTERS[counter]: partial(limits.set, counter) for counter in limits.takes}
            self._inner = self._primary.backend = reroute(backend, routes)
            self._primary.is_shared = True
        return backend

    @solver.setter
    def solver(self, backend: Backend) -> None:
        if backend is self._plain.solver:
            return
        if self._inner:
            restore(self._plain.solver)
            self._primary.is_open, self._plain.solver, self._inner = False, None, None
        if backend:
            self._open(_around(backend), Record(), Settings.of(None))
            self._loosen()  # its constraints are unknown

    @property
    def symmetry_stats(self) -> Stats | None:
        """What the last detection found, or None if no call has needed one."""
        return self._search.copies.stats if self._inner else None

    # Adding constraints

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        if not self._inner:
            return None
        if self._spent:
            raise _spent("take a clause")
        consistent: bool | None = self._inner.add_clause(self._record.add_clause(clause), no_return)
        return consistent

    def add_atmost(
        self, lits: Iterable[int], k: float, weights: Iterable[float] = (), no_return: bool = True
    ) -> bool | None:
        if not self._inner:
            return None
        constraint = AtMost.of(lits, k, weights)
        consistent = constraint.add_to(self._inner, no_return)
        self._record.natives.append(constraint)
        return consistent

    def add_xor_clause(self, lits: Iterable[int], value: bool = True) -> None:
        if self._inner:
            constraint = Parity.of(lits, value)
            constraint.add_to(self._inner)
            self._record.natives.append(constraint)

    def append_formula(self, formula: Iterable[Any], no_return: bool = True) -> bool | None:
        return self._append(Solver, formula, no_return)

    def _append(self, adder: type[Solver], formula: Iterable[Any], no_return: bool) -> bool | None:
        if self._inner and getattr(formula, "atmosts", None) and not self._inner.supports_atmost():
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
        if not self._inner:
            return None
        if self._solves_once:
            self._spend()
        self._answer = answer = self._search.solve([*map(index, assumptions)])
        return answer.status

    def solve_limited(self, assumptions: Iterable[int] = (), expect_interrupt: bool = False) -> bool | None:
        if not self._inner:
            return None
        if self._solves_once:
            self._spend()
        self._answer = answer = self._search.solve_limited([*map(index, assumptions)], expect_interrupt)
        return answer.status

    def get_model(self) -> list[int] | None:
        if self._inner and self._answer.model and self._inner.status:
            return self._answer.model()
        model: list[int] | None = self._inner.get_model() if self._inner else None
        return model

    def get_core(self) -> list[int] | None:
        if self._inner and self._answer.core is not None and self._inner.status is False:
            return self._answer.core.copy() or empty_core(self._inner)
        core: list[int] | None = self._inner.get_core() if self._inner else None
        return core

    def enum_models(
        self, assumptions: Iterable[int] = (), projection: Iterable[int] = ()
    ) -> Iterator[list[int]]:
        """Every model, or its values on `projection`. Each is blocked for good as it is found."""
        self._require_enumeration()
        return self._models([*map(index, assumptions)], [*map(index, projection)])

    def enum_orbits(
        self, projection: Iterable[int], generators: Any = None, assumptions: Iterable[int] = ()
    ) -> OrbitIterator:
        """One record for each orbit of the models on `projection`, with a `.model` and the orbit's `.size`.

        The group is that of `generators`, or else the one that is found behind any encodings. It keeps the
        projection and the `assumptions`, and the iterator has it as `.group`. The constraints are those added
        so far, and no clause is added. If `interrupt` or a budget stops the listing, it raises `Interrupted`.

        >>> with Solver(bootstrap_with=[[1, 2, 3]]) as solver:
        ...     orbits = solver.enum_orbits([1, 2, 3])
        ...     orbits.group.order, sorted(orbit.size for orbit in orbits)
        (6, [1, 3, 3])
        """
        search = self._for_listing()
        return orbits(
            search, search.settings.given(generators), projection_of(projection), literals_of(assumptions)
        )

    def enum_representatives(
        self,
        assumptions: Iterable[int] = (),
        *,
        exact: bool = False,
        generators: Any = None,
        projection: Iterable[int] | None = None,
    ) -> Iterator[list[int]]:
        """At least one model, or if `exact` just one, from each orbit. Otherwise it is like `enum_orbits`.

        The group moves no assumed variable. Without a `projection` the models are whole, and the option
        `problem_variables` says which variables tell orbits apart. Without that either, it warns if the
        formula seems to have an encoder's.
        """
        self._require_enumeration()
        if not self._inner:
            return iter(())
        search, variables = self._for_listing(), None if projection is None else projection_of(projection)
        return representatives(
            search, search.settings.given(generators), variables, literals_of(assumptions), exact
        )

    def accum_stats(self) -> dict[str, int] | None:
        return self._search.work() if self._inner else None

    # Limits and hints

    def conf_budget(self, budget: int = -1) -> None:
        self._set_budget(CONFLICTS, budget)

    def prop_budget(self, budget: int = -1) -> None:
        self._set_budget(PROPAGATIONS, budget)

    def dec_budget(self, budget: int) -> None:
        self._set_budget(DECISIONS, budget)

    def interrupt(self) -> None:
        if self._inner:
            self._search.interrupt(True)

    def clear_interrupt(self) -> None:
        if self._inner:
            self._search.interrupt(False)

    def configure(self, parameters: Mapping[str, int]) -> None:
        self._plain.configure(parameters)
        if hasattr(self._inner, "configure"):
            self._search.copies.configuration.update(parameters)

    def start_mode(self, warm: bool = False) -> None:
        self._hand_on("start_mode", warm)
        if self._inner and warm:
            # A warm back end may pass over assumptions, and so cannot be handed a copy's models.
            self._primary.allows_breaking = False

    def set_phases(self, literals: Iterable[int] = (), *args: Any, **kwargs: Any) -> None:
        if self._inner:
            self._plain.set_phases([*map(index, literals)], *args, **kwargs)
            # Breaking may rule out the very models that the user prefers.
            self._primary.takes_models = False

    # Propagators

    def connect_propagator(self, propagator: Any) -> None:
        replaces = self._inner and self._inner.supports_atmost()
        self._hand_on("connect_propagator", propagator)
        if replaces:
            self._loosen()
        elif self._inner and not (self._primary.is_shared and self._inner.supports_atmost()):
            # A shared back end also comes here from `activate_atmost`, whose bounds are recorded.
            self._primary.has_propagator = True

    def disconnect_propagator(self) -> None:
        self._hand_on("disconnect_propagator")
        self._loosen()

    def disable_propagator(self) -> None:
        self._hand_on("disable_propagator")
        self._loosen()

    def ignore(self, var: int) -> None:
        self._hand_on("ignore", var)
        self._loosen()

    def reset_observed(self) -> None:
        self._hand_on("reset_observed")
        self._loosen()

    def _loosen(self) -> None:
        """At-most constraints may live in the propagator, so the record may now say more than is true.

        A propagator may call this in mid-search, when the back end must be left alone.
        """
        if self._inner:
            self._primary.has_propagator = True
            self._primary.allows_breaking = False

    def _hand_on(self, method: str, *args: Any) -> None:
        """Where the back end lacks the method, PySAT's `Solver` has the error."""
        getattr(self._inner if hasattr(self._inner, method) else self._plain, method)(*args)

    def _models(self, assumptions: list[int], projection: list[int]) -> Iterator[list[int]]:
        if self._inner:
            enumeration = Enumeration(self._search, assumptions, projection)
            for model, answer in enumeration.models(partial(Solver.solve, self)):
                self._answer, self._inner.status = answer, True
                yield model

    def _set_budget(self, counter: str, budget: float) -> None:
        if self._inner:
            self._primary.limits.set(counter, budget)

    def _for_listing(self) -> Search:
        if not self._inner:
            raise BreaksymError("cannot list orbits: the solver was deleted")
        if self._primary.has_propagator:
            raise BreaksymError("cannot list orbits: a propagator's symmetries are unknown")
        return self._search

    def _require_enumeration(self) -> None:
        if self._solves_once:
            raise NotImplementedError("Kissat solves once, so it cannot enumerate models")

    def _spend(self) -> None:
        if self._spent:
            raise _spent("solve again")
        self._spent = True


def _forwarding(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def forward(self: Solver, *args: Any, **kwargs: Any) -> Any:
        return method(self._plain, *args, **kwargs)

    return forward


for _name, _method in vars(Plain).items():
    if isfunction(_method) and not _name.startswith("_") and _name not in vars(Solver):
        setattr(Solver, _name, _forwarding(_method))


def _spent(action: str) -> NotImplementedError:
    return NotImplementedError(f"Kissat solves once, and cannot {action} after that; use another back end")
