"""The back end in the user's hands.

PySAT shows its back end as `solver.solver`, and programs call that directly. Such a call has to be recorded,
share the budgets and know of a copy's core, like any other. So a back end that is handed out gets our
methods as attributes of its own. It cannot be wrapped or subclassed, since PySAT and its users test its type.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from breaksym.solver.backends import Backend


def reroute(backend: Backend, routes: Mapping[str, Callable[..., Any]]) -> Backend:
    """Send these methods of `backend` elsewhere. Returns the same back end with the methods that it had."""
    kind = type(backend)
    # A property goes before an attribute of the instance.
    members: dict[str, Any] = {name: property(getattr(kind, name).__get__) for name in routes}
    direct: Backend = object.__new__(type(kind.__name__, (kind,), members | {"__del__": lambda _: None}))
    direct.__dict__ = vars(backend)
    backend.__dict__.update(routes)
    return direct


def restore(backend: Backend) -> None:
    """Undo `reroute`, if it was done."""
    for name in [name for name in vars(backend) if callable(getattr(type(backend), name, None))]:
        delattr(backend, name)
