"""The few ways in which PySAT's back ends differ that matter here. Their budgets are in `limits.py`."""

from __future__ import annotations

from typing import Any, TypeAlias

Backend: TypeAlias = Any
"""An instance of one of PySAT's classes for a single solver, such as `Glucose4`. They have no annotations."""


def is_a(backend: Backend, *families: str) -> bool:
    return type(backend).__name__.startswith(families)


def solves_once(backend: Backend) -> bool:
    """Whether a clause or a call after the first call would abort the process."""
    return is_a(backend, "Kissat")


def can_pause(backend: Backend) -> bool:
    """Whether a search can be stopped after so many conflicts, counted, and taken up again."""
    return not is_a(backend, "Kissat", "Lingeling", "Cadical103", "CryptoMinisat")


def counters(backend: Backend) -> dict[str, int]:
    """Its conflicts, decisions, propagations and restarts so far, or nothing if it does not tell."""
    return {} if is_a(backend, "Kissat", "CryptoMinisat") else backend.accum_stats()


def empty_core(backend: Backend) -> list[int] | None:
    """What `get_core` gives when no assumption is to blame."""
    return [] if is_a(backend, "CryptoMinisat") else None


def declare(backend: Backend, assumptions: list[int]) -> None:
    """Leave the variables as a call under `assumptions` would, or raise as it would, without a search."""
    if solves_once(backend):
        return
    if hasattr(backend, "sync_vars"):
        backend.sync_vars()
    known = backend.nof_vars()
    if new := [literal for literal in assumptions if not 0 < abs(literal) <= known]:
        # A tautology declares them. CryptoMinisat refuses to assume an unknown variable.
        (backend.solve if is_a(backend, "CryptoMinisat") else backend.add_clause)([-new[0], *new])
