"""Models that need no search, because they are images of others.

A copy with lex-leader chains has a model in every orbit, and the images of those are all models. The group is
that of the constraints as they were before the first blocking clause, with the assumptions as facts, and maps
the projection onto itself. The blocking clauses in the record say which models were given already.

Work is counted in *steps*. One is about what a back end spends on a propagation, or PySAT on handing over a
literal: a tenth of a microsecond. The prices are rounded from timings of the lines that pay them.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterator, Sequence

import numpy as np

from breaksym.breaking.leaders import chains_of
from breaksym.core.arrays import Mask, ints
from breaksym.core.stats import Stats
from breaksym.group.assignments import Orbits, keys_of
from breaksym.pipeline.action import action_of
from breaksym.solver.answer import Model
from breaksym.solver.backends import can_pause, counters
from breaksym.solver.call import Call
from breaksym.solver.copies import padded
from breaksym.solver.copy import Copy
from breaksym.solver.record import Mark
from breaksym.solver.search import Search

_PER_BATCH, _PER_IMAGE, _VARIABLES_PER_STEP = 400, 5, 20
_PER_LEADER, _PER_LOADED_LITERAL = 300, 5
_SLICE = 10_000
"""Conflicts."""


class Images:
    def __init__(self, search: Search, assumptions: list[int], variables: Sequence[int], start: Mark) -> None:
        """Detects the group. `start` is where the blocking clauses, over `variables`, begin in the record."""
        self.steps = 0
        """Taken since detection."""
        self._search, self._assumptions, self._start, self._read = search, assumptions, start, start
        self._settings = search.settings.for_solving().lifting(
            len(variables) < search.primary.backend.nof_vars()
        )
        formula = search.primary.record.since(Mark(), start).formula(facts=assumptions).naming(variables)
        stats = search.copies.stats = Stats()
        self.action = action_of(self._settings.told(formula), self._settings.options, stats, only=variables)
        self._variables = ints(variables)
        self._given: set[bytes] = set()
        self._seeds: deque[tuple[bytes, Mask]] = deque()
        # Rows have the literals of the projection alone, however wide the formula is.
        place = np.zeros(self.action.nv + 1, np.int32)
        place[self._variables] = 2 * np.arange(len(variables))
        self._orbits = Orbits(
            (place[moved >> 1] + (moved & 1), place[images >> 1] + (images & 1))
            for moved, images in self.action.generators
        )

    def batches(self) -> Iterator[list[Model]]:
        """All models that are not blocked yet, with many an empty batch so that no wait is long.

        The caller blocks the whole of a batch before any other model.
        """
        orbits, paid = self._orbits, 0
        price = _PER_IMAGE + len(self._variables) // _VARIABLES_PER_STEP
        for seed in self._all_seeds():
            for rows in [np.zeros((0, 1), np.bool_)] if seed is None else orbits.expand(seed):
                self.steps += _PER_BATCH + price * (orbits.tried - paid)
                paid = orbits.tried
                yield self._not_given(rows)

    def _not_given(self, rows: Mask) -> list[Model]:
        if not len(rows):
            return []
        self._read_blocked()
        new = [key not in self._given for key in keys_of(rows)]
        models = np.where(rows[new, ::2], self._variables, -self._variables)
        # Their blocking clauses come next in the record, each with its 0, and need not be read.
        self._read = self._read._replace(literals=self._read.literals + models.size + len(models))
        return list(models.tolist())

    def _read_blocked(self) -> None:
        """Learn of the models that the back end has found by itself."""
        record = self._search.primary.record
        if self._read != record.mark:
            clauses = record.since(self._read).clauses.items.reshape(-1, len(self._variables))
            rows, self._read = _rows(clauses < 0), record.mark
            self._given.update(keys := keys_of(rows))
            self._seeds.extend(zip(keys, rows, strict=True))
            self.steps += 2 * _PER_BATCH + clauses.size // _VARIABLES_PER_STEP

    def _all_seeds(self) -> Iterator[Mask | None]:
        """A model of every orbit, and None for a pause. The back end's come first, since they are free."""
        search, action, variables = self._search, self.action, self._variables
        self._read_blocked()
        yield from self._free_seeds()
        chains = chains_of(action.conjugates, action.order, action.nv, self._settings.options)
        copy = Copy(search.primary.record, chains, self._start)
        self.steps += _PER_LOADED_LITERAL * (self._start.literals + len(copy.clauses.items))
        yield None
        counted: Counter[str] = Counter()
        for model in self._models_of(search.copies.load(copy)):
            work = Counter(counters(copy.backend)) - counted
            counted += work
            search.copies.retired += work
            self.steps += _PER_LEADER + 2 * self.action.nv + work["propagations"]
            yield None if model is None else _rows(ints(model)[None, variables - 1] > 0)[0]
            yield from self._free_seeds()
        search.copies.retired += Counter(counters(copy.backend)) - counted

    def _models_of(self, copy: Copy) -> Iterator[Model | None]:
        """Those that differ on the projection, and None for each pause in the search."""
        backend, variables, nv = copy.backend, self._variables.tolist(), self.action.nv
        call = Call(self._assumptions, self._search.primary.limits)
        while (status := copy.run(call, _SLICE if can_pause(backend) else None)) is not False:
            if status is None:
                yield None
                continue
            model = padded(backend.get_model()[:nv], nv)
            backend.add_clause([-model[variable - 1] for variable in variables])
            yield model

    def _free_seeds(self) -> Iterator[Mask]:
        while self._seeds:
            key, row = self._seeds.popleft()
            if key not in self._orbits.met:
                yield row


def _rows(values: Mask) -> Mask:
    """From the truth of each variable, that of each literal."""
    return np.stack([values, ~values], axis=2).reshape(len(values), -1)
