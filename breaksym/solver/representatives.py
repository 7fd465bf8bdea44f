"""One model of each orbit. A copy with lex-leader chains has a model in every orbit: its *leaders*."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from breaksym.breaking.leaders import chains_of
from breaksym.core.arrays import Ints, Mask, Rows, ints
from breaksym.core.errors import BreaksymError
from breaksym.core.formula import Formula
from breaksym.core.stats import Stats
from breaksym.group.action import Action, coded
from breaksym.group.assignments import Canon
from breaksym.pipeline.action import action_of
from breaksym.solver.backends import can_pause
from breaksym.solver.call import Call
from breaksym.solver.copy import Copy
from breaksym.solver.record import Mark
from breaksym.solver.search import Search
from breaksym.solver.settings import Settings

Model = list[int]

_SLICE = 10_000


def representatives(
    search: Search, settings: Settings, assumptions: list[int], exact: bool
) -> Iterator[Model]:
    """Of the constraints as they are now, under the symmetries that move no assumed variable."""
    formula = search.primary.record.since(Mark()).formula(frozen=assumptions)
    named = sorted({variable for claim in settings.claims or () for variable in claim.moves})
    formula, stats = settings.told(naming(formula, named)), Stats()
    action = action_of(formula, replace(settings.options, mode="lex"), stats, only=named)
    search.copies.stats = stats
    # Variables above the formula's are in no constraint, so flipping one is a symmetry, and false will do.
    unused = range(-formula.nv - 1, -search.primary.backend.nof_vars() - 1, -1)
    telling = ints(np.flatnonzero(action.kept)[1:])
    copy = with_chains(search, settings, action, search.primary.record.mark)
    found = (
        model[: formula.nv]
        for model in leaders(copy, search, action, assumptions, telling)
        if model is not None
    )
    if search.primary.is_shared:
        found = (_checked(model, search, assumptions) for model in found)
    return ([*model, *unused] for model in (_one_of_each_orbit(found, action) if exact else found))


def with_chains(search: Search, settings: Settings, action: Action, until: Mark) -> Copy:
    """A copy that is not loaded yet."""
    return Copy(search.primary.record, chains_of(action, settings.options), until)


def leaders(
    copy: Copy, search: Search, action: Action, assumptions: list[int], telling: Ints
) -> Iterator[Model | None]:
    """The copy's models that differ on the `telling` variables, and None for each pause in its search."""
    backend, variables = search.copies.load(copy).backend, telling.tolist()
    call = Call(assumptions, search.primary.limits)
    while (status := copy.run(call, _SLICE if can_pause(backend) else None)) is not False:
        if status is None:
            yield None
            continue
        model = backend.get_model()[: action.nv]
        model += range(-len(model) - 1, -action.nv - 1, -1)
        backend.add_clause([-model[variable - 1] for variable in variables])
        yield model


def _checked(model: Model, search: Search, assumptions: list[int]) -> Model:
    """If the back end accepts the leader of every orbit, constraints that we lack have emptied none."""
    if (
        search.primary.is_open
        and not search.solve([*assumptions, *model[: search.primary.backend.nof_vars()]]).status
    ):
        raise BreaksymError("cannot enumerate representatives: the back end has constraints of its own")
    return model


def _one_of_each_orbit(models: Iterator[Model], action: Action) -> Iterator[Model]:
    """The first with its number of true literals in each orbit is new. Only later ones need the chain."""
    literals = 2 * len(action.kept)
    orbit_of = action.generators.subgroup(literals, lambda work: None).labels()
    canon: Canon | None = None
    unnamed: dict[bytes, list[Mask]] = {}
    names: set[bytes] = set()
    for model in models:
        row = _row(model, action) & np.repeat(action.kept, 2)
        if (counts := np.sort(orbit_of[row]).tobytes()) not in unnamed:
            unnamed[counts] = [row]
            yield model
            continue
        canon = canon or Canon(action.generators, literals)
        names.update(map(canon.of, unnamed[counts]))
        unnamed[counts].clear()
        if (name := canon.of(row)) not in names:
            names.add(name)
            yield model


def naming(formula: Formula, variables: Sequence[int]) -> Formula:
    """With a tautology on these variables, so that detection knows of them even if no constraint does."""
    if not variables:
        return formula
    tautology = Rows.of([[*variables, -variables[0]]])
    return replace(formula, clauses=Rows.join([formula.clauses, tautology]), nv=max(formula.nv, *variables))


def _row(model: Model, action: Action) -> Mask:
    row = np.zeros(2 * len(action.kept), np.bool_)
    row[coded(model)] = True
    return row
