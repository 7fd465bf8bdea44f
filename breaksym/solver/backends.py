"""The few ways in which PySAT's back ends differ that matter here."""

from __future__ import annotations

from typing import Any, TypeAlias

Backend: TypeAlias = Any
"""An instance of one of PySAT's classes for a single solver, such as `Glucose4`. They have no annotations."""

NO_BUDGET = -1


def solves_once(backend: Backend) -> bool:
    """Whether a clause or a call after the first call would abort the process."""
    return type(backend).__name__.startswith("Kissat")


def can_pause(backend: Backend) -> bool:
    """Whether a search can be stopped after so many conflicts, counted, and taken up again."""
    name = type(backend).__name__
    return not name.startswith(("Kissat", "Lingeling", "Cadical103", "CryptoMinisat"))


def budgets_last(backend: Backend) -> bool:
    """Whether a budget is shared by all limited calls that follow, as in MiniSat, or is for the next only."""
    return not type(backend).__name__.startswith(("Cadical", "Kissat", "CryptoMinisat"))
