"""Every public name of `pysat.solvers`, with symmetry built in, and a way to put it under other libraries."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, ClassVar

from pysat import solvers as _pysat

from breaksym.solver import Solver
from breaksym.solver.limits import SECONDS as _SECONDS
from breaksym.solver.settings import Settings as _Settings

_LIBRARIES = ("pysat", "cpmpy")


@contextmanager
def installed(**symmetry: Any) -> Iterator[None]:
    """Within the block, PySAT's own tools and CPMpy use our `Solver`, with these options."""
    _Settings.of(symmetry)

    class Installed(Solver):
        def new(self, *args: Any, **keywords: Any) -> None:
            keywords["symmetry"] = keywords.get("symmetry") or symmetry
            super().new(*args, **keywords)

    before = _pysat.Solver
    _rebind(before, Installed)
    try:
        yield
    finally:
        _rebind(Installed, before)


def _rebind(old: type, new: type) -> None:
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in _LIBRARIES and getattr(module, "__dict__", {}).get("Solver") is old:
            module.__dict__["Solver"] = new


class _Named(Solver):
    """A `Solver` on one back end, with the arguments of that one's class, which it also inherits from.

    Unlike PySAT's `Solver`, those classes do their work through `self.add_clause` and `self.solve`.
    """

    _backend: ClassVar[Any]
    _name: ClassVar[str]

    def __init__(self, *args: Any, symmetry: Mapping[str, Any] | None = None, **keywords: Any) -> None:
        self._start(inspect.signature(self._backend).bind(*args, **keywords).arguments, symmetry)

    def new(self, *args: Any, symmetry: Mapping[str, Any] | None = None, **keywords: Any) -> None:
        _, *arguments = inspect.signature(self._backend.new).bind(self, *args, **keywords).arguments.items()
        self._start(dict(arguments), symmetry)

    def _start(self, arguments: dict[str, Any], symmetry: Mapping[str, Any] | None) -> None:
        if self._inner:
            return
        formula = arguments.get("bootstrap_with")
        if formula is None or getattr(formula, "atmosts", None) or not self._overrides("add_clause"):
            Solver.new(self, self._name, symmetry=symmetry, **arguments)
        else:
            del arguments["bootstrap_with"]
            Solver.new(self, self._name, symmetry=symmetry, **arguments)
            for clause in formula:
                self.add_clause(clause)

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._inner or object(), name)
        # Constraints can be added through anything but a plain value, as through `pengine`.
        return value if value is None or isinstance(value, (int, float)) else getattr(self.solver, name)

    def append_formula(self, formula: Iterable[Any], no_return: bool = True) -> bool | None:
        return self._append(type(self), formula, no_return)

    def enum_models(
        self, assumptions: Iterable[int] = (), projection: Iterable[int] = ()
    ) -> Iterator[list[int]]:
        if not any(map(self._overrides, ("solve", "add_clause", "get_model"))):
            return super().enum_models(assumptions, projection)
        more = [projection] if (projection := list(projection)) else []
        models: Iterator[list[int]] = self._backend.enum_models(self, assumptions, *more)
        return models

    def _overrides(self, method: str) -> bool:
        return getattr(type(self), method) is not getattr(Solver, method)


def _time_budget(self: _Named, budget: float) -> None:
    """Limit the next limited call to so many seconds, detection included."""
    self._set_budget(_SECONDS, budget)


def _named(name: str, backend: type) -> type:
    members = {"_backend": backend, "_name": name, "__doc__": backend.__doc__, "__module__": __name__}
    if hasattr(backend, "time_budget"):
        members["time_budget"] = _time_budget
    return type(backend.__name__, (_Named, backend), members)


def _public_names() -> dict[str, Any]:
    """PySAT's own table of names says which of its classes are back ends."""
    aliases = {
        alias.replace("-", "")
        for names in vars(_pysat.SolverNames).values()
        if isinstance(names, tuple)
        for alias in names
    }
    public = {name: value for name, value in vars(_pysat).items() if not name.startswith("_")}
    for name, value in public.items():
        if name.lower() in aliases and isinstance(value, type):
            known = vars(_pysat.SolverNames).get(name.lower(), [name.lower()])
            public[name] = _named(known[-1], value)
    return public | {"Solver": Solver}


globals().update(_NAMES := _public_names())
__all__ = ["installed"]
__all__ += _NAMES


def __getattr__(name: str) -> Any:
    """Tells type checkers that there are names which they cannot see."""
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
