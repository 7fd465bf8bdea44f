"""All models, and one of each orbit.

A twin with lex-leader chains has a model in every orbit. The images of those are therefore all models, and
the set of those that were met keeps any from coming twice. The group is that of the constraints as they were
before the first blocking clause, with the assumptions as facts, and maps the projection onto itself.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from breaksym.core.arrays import Ints, Mask, Rows, ints
from breaksym.core.errors import OptionError
from breaksym.core.formula import Formula
from breaksym.core.stats import Stats
from breaksym.group.action import Action, coded
from breaksym.group.assignments import Canon, Orbits, keys_of
from breaksym.pipeline.action import action_of, chains_of
from breaksym.solver.backends import can_pause
from breaksym.solver.record import Mark
from breaksym.solver.search import Search
from breaksym.solver.settings import Settings
from breaksym.solver.twin import Twin

Model = list[int]


class Enumeration:
    """One call of `enum_models`. Every model is blocked in the user's back end before it is given."""

    def __init__(
        self,
        search: Search,
        assumptions: list[int],
        projection: list[int],
        shown: Callable[[Callable[[], Model]], None],
    ) -> None:
        """`shown` hears how to get each whole model. The user's back end forgets it, if it ever saw it."""
        if min(projection, default=1) < 1 or len(set(projection)) < len(projection):
            raise OptionError("a projection must name each variable once, by a positive number")
        self._search, self._assumptions, self._projection = search, assumptions, projection
        self._shown = shown
        self._start = self._expected = search.record.mark
        self._copy = Twin(search.record)
        self._work = self._conflicts()

    def models(self, solve: Callable[[list[int]], bool | None]) -> Iterator[Model]:
        search = self._search
        early: list[Model] | None = []
        while solve(self._assumptions):
            whole = search.backend.get_model()
            model = self._projected(whole)
            self._shown(whole.copy)
            self._block(model)
            yield model
            if early is not None:
                early.append(self._projected(whole))
                if not self._undisturbed:
                    early = None
                elif len(early) + self._conflicts() - self._work > search.patience.usual:
                    yield from self._by_orbits(early, len(whole))
                    early = None

    @property
    def _undisturbed(self) -> bool:
        """Whether the constraints are still those of the start and our blocking clauses, and no others."""
        search = self._search
        is_free = search.breaking and search.takes_models and not search.has_propagator
        return is_free and search.record.mark == self._expected and search.is_open

    def _by_orbits(self, early: list[Model], width: int) -> Iterator[Model]:
        search, variables = self._search, self._projection or range(1, width + 1)
        settings = search.settings.for_solving().lifting(bool(self._projection))
        formula = _naming(
            search.record.since(Mark(), self._start).formula(facts=self._assumptions), variables
        )
        stats = search.twins.stats = Stats()
        action = action_of(settings.told(formula), settings.options, stats, only=variables)
        if not len(action.generators):
            return
        columns, orbits = ints(variables), Orbits(action.generators)
        rows = [_row(model, action) for model in early]
        given = set(keys_of(np.array(rows)))
        leaders = _leaders(search, settings, action, self._assumptions, columns, self._start)
        for source in rows, (_row(model, action) for model in leaders):
            for batch in (batch for row in source for batch in orbits.expand(row) if len(batch)):
                models = np.where(batch[:, 2 * columns], columns, -columns).tolist()
                for key, model in zip(keys_of(batch), models, strict=True):
                    if key not in given:
                        self._shown(partial(self._whole, model))
                        self._block(model)
                        yield model.copy()
                        if not self._undisturbed:
                            return
        search.know_core(self._assumptions)

    def _whole(self, model: Model) -> Model:
        if not self._projection:
            return model.copy()
        if not self._copy.backend:
            self._copy.load(self._search.backend, self._search.twins.configuration)
        self._copy.backend.solve([*self._assumptions, *model])
        return list(self._copy.backend.get_model())

    def _projected(self, model: Model) -> Model:
        if self._projection and max(self._projection) > len(model):
            raise OptionError(f"cannot project on {max(self._projection)}: the formula has no such variable")
        return [model[variable - 1] for variable in self._projection] or model.copy()

    def _block(self, model: Model) -> None:
        record = self._search.record
        is_ours = record.mark == self._expected
        self._search.backend.add_clause(record.add_clause([-literal for literal in model]))
        self._expected = record.mark if is_ours else Mark(-1)

    def _conflicts(self) -> int:
        search = self._search
        return int(search.backend.accum_stats()["conflicts"]) if can_pause(search.backend) else 0


def representatives(
    search: Search, settings: Settings, assumptions: list[int], exact: bool
) -> Iterator[Model]:
    """Of the constraints as they are now, under the symmetries that move no assumed variable."""
    formula = search.record.since(Mark()).formula(frozen=assumptions)
    named = sorted({variable for claim in settings.claims or () for variable in claim.moves})
    formula, stats = settings.told(_naming(formula, named)), Stats()
    action = action_of(formula, replace(settings.options, mode="lex"), stats, only=named)
    search.twins.stats = stats
    # Variables above the formula's are in no constraint, so flipping one is a symmetry, and false will do.
    unused = range(-formula.nv - 1, -search.backend.nof_vars() - 1, -1)
    telling = ints(np.flatnonzero(action.kept)[1:])
    leaders = _leaders(search, settings, action, assumptions, telling, search.record.mark, formula.nv)
    return ([*model, *unused] for model in (_one_of_each_orbit(leaders, action) if exact else leaders))


def _leaders(
    search: Search,
    settings: Settings,
    action: Action,
    assumptions: list[int],
    telling: Ints,
    until: Mark,
    width: int | None = None,
) -> Iterator[Model]:
    """The twin's models that differ on the `telling` variables: on those, or on all up to `width`."""
    twin = Twin(search.record, until=until)
    twin.clauses = chains_of(action, settings.options)
    twin.load(search.backend, search.twins.configuration)
    variables = telling.tolist()
    while twin.backend.solve(assumptions):
        model = twin.backend.get_model()[: action.nv]
        model += range(-len(model) - 1, -action.nv - 1, -1)
        told = [model[variable - 1] for variable in variables]
        twin.backend.add_clause([-literal for literal in told])
        yield told if width is None else model[:width]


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


def _naming(formula: Formula, variables: Sequence[int]) -> Formula:
    """With a tautology on these variables, so that detection knows of them even if no constraint does."""
    if not variables:
        return formula
    tautology = Rows.of([[*variables, -variables[0]]])
    return replace(formula, clauses=Rows.join([formula.clauses, tautology]), nv=max(formula.nv, *variables))


def _row(model: Model, action: Action) -> Mask:
    row = np.zeros(2 * len(action.kept), np.bool_)
    row[coded(model)] = True
    return row
