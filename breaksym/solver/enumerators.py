"""From the arguments of `enum_orbits` and `enum_representatives` to a projection and a group."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from operator import itemgetter

import numpy as np

from breaksym.core.errors import InputWarning
from breaksym.core.formula import Formula
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.pipeline.action import action_of
from breaksym.pipeline.projected import Projected, group_on, has_encodings
from breaksym.solver.answer import Model
from breaksym.solver.call import Call
from breaksym.solver.copies import Extender, padded
from breaksym.solver.listing import Orbit
from breaksym.solver.orbits import OrbitIterator
from breaksym.solver.record import Mark
from breaksym.solver.search import Search
from breaksym.solver.settings import Settings


def orbits(
    search: Search, settings: Settings, projection: list[int], assumptions: list[int]
) -> OrbitIterator:
    """The group keeps the assumptions as a set."""
    formula = settings.told(search.primary.record.since(Mark()).formula(facts=assumptions))
    return OrbitIterator(
        search, projection, assumptions, _detection(search, projection, formula, settings.options)
    )


def representatives(
    search: Search, settings: Settings, projection: list[int] | None, assumptions: list[int], exact: bool
) -> Iterator[Model]:
    """The group moves no assumed variable. Models are whole, unless the caller has named the projection."""
    named = sorted({variable for claim in settings.claims or () for variable in claim.moves})
    formula = settings.told(search.primary.record.since(Mark()).formula(frozen=assumptions).naming(named))
    options, loose = settings.options, None if exact else settings.options
    if projection is not None:
        found = OrbitIterator(
            search, projection, assumptions, _detection(search, projection, formula, options), loose
        )
        return map(itemgetter(0), found)
    if formula.problem is None:
        counted, group = _without_projection(search, formula, named, options)
        found = OrbitIterator(search, counted, assumptions, lambda _: group, loose)
    else:
        counted = formula.problem.below(formula.nv + 1)
        found = OrbitIterator(
            search, counted, assumptions, _detection(search, counted, formula, options), loose
        )
    width = max(formula.nv, search.primary.backend.nof_vars())
    extender = Extender(search.primary.record, search.copies, assumptions, counted)

    def whole(orbit: Orbit) -> Model:
        return padded(orbit.model if len(counted) == formula.nv else extender.model(orbit.model) or [], width)

    # Unlike a generator, this goes on after an exception, and does not seem to have ended.
    return map(whole, found)


def _detection(
    search: Search, projection: Sequence[int], formula: Formula, options: Options
) -> Callable[[Call], Projected]:
    def detect(call: Call) -> Projected:
        stats = search.copies.stats = Stats()
        return group_on(projection, formula, options, stats, call.progress)

    return detect


def _without_projection(
    search: Search, formula: Formula, named: list[int], options: Options
) -> tuple[list[int], Projected]:
    """All variables count, except those that lifting must remove before the given generators hold."""
    stats = search.copies.stats = Stats()
    action = action_of(formula, replace(options, mode="lex"), stats, only=named)
    if left_out := int((~action.kept).sum()):
        _warn(f"{left_out} variables seem to be an encoder's, and do not tell orbits apart")
    elif has_encodings(formula, options):
        _warn("all variables tell orbits apart, though some seem to be an encoder's")
    leads = np.tile([True, False], action.nv + 1)
    leads[action.order], leads[action.order ^ 1] = True, False
    return np.flatnonzero(action.kept)[1:].tolist(), Projected(action.generators, leads, not stats.limits_hit)


def _warn(guess: str) -> None:
    warnings.warn(f"{guess}; name those that count with projection=", InputWarning, stacklevel=5)
