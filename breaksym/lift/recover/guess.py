"""Guesses at which variables are an encoder's own. A wrong one costs time or symmetry, never soundness.

No guess knows any one encoding. Most read the order in which the file was written, and the others
its structure, which survives shuffling.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from breaksym.core.arrays import Ints, Mask, Rows, ints
from breaksym.core.budget import Spend
from breaksym.core.view import View
from breaksym.lift.recover._survey import (
    blocks,
    close_runs,
    guarded,
    keep_suffixes,
    last_input,
    profile,
    spread_out,
)

_GATE = 3
"""The longest clause of most encodings."""
LONGEST = 8
"""The longest clause of any."""
_SMALL, _SAMPLE = 500, 20_000
_SHORTEST_COVER = 16


def is_orderly(view: View) -> bool:
    """False if the file looks shuffled: hardly any variable keeps to one part of it."""
    uses = Rows(view.occurrences.items, view.occurrences.starts[::2])
    used = np.flatnonzero(uses.lengths)
    if len(view.rows) < _SMALL or not len(used):
        return True
    rows = uses.take(used[:: 1 + len(used) // _SAMPLE])
    first, last = (extreme.reduceat(rows.items, rows.starts[:-1]) for extreme in (np.minimum, np.maximum))
    return bool(10 * (last - first < len(view.rows) / 8).sum() >= len(rows))


class Guesser:
    def __init__(self, view: View, live: View, spend: Spend) -> None:
        """`live` is `view` without pure literals and dead logic."""
        self._view, self._live, self._spend = view, live, spend
        spend(3 * len(view.rows.items))
        self._longest, self._first, self._last, self._tops = profile(
            view.rows.items, view.rows.starts, len(view.names)
        )
        rows, occurrences = view.rows, view.occurrences
        # To reify a constraint, an encoder puts one literal into all its clauses, which shows its extent.
        self.surely_own, self.surely_inputs = guarded(
            rows.items, rows.starts, occurrences.items, occurrences.starts
        )
        self.is_orderly = is_orderly(view)

    def standing_alone(self) -> Mask:
        """A formula that is one bound has its inputs first, and all in one sign."""
        uses = self._view.occurrences.lengths
        first = max((uses[::2] > 0).argmax(), (uses[1::2] > 0).argmax())
        return np.arange(len(self._view.names)) >= (first if first > _GATE else len(uses))

    def after_a_cover(self) -> Mask:
        """A problem of covering or packing has its clauses first, all in one sign, and then its bound."""
        rows, used = self._view.rows, self._longest > 0
        signs = rows.items & 1
        cover = np.searchsorted(rows.starts, (signs != signs[:1]).argmax(), "right") - 1
        own: Mask = used & (self._first >= cover)
        own &= cover >= _SHORTEST_COVER and self._longest[own].max(initial=0) <= _GATE
        return own

    def in_runs(self, eligible: Mask, longest: int) -> Mask:
        """An encoder writes a constraint as one run of clauses, which its own variables hold together."""
        occurrences, spans = self._view.occurrences, self._last - self._first
        variables = np.flatnonzero(eligible & (self._longest > 0) & (spans < longest))
        self._spend(2 * len(self._view.rows.items))
        shortest_first = ints(variables[np.argsort(spans[variables], kind="stable")])
        return close_runs(
            occurrences.items,
            occurrences.starts,
            shortest_first,
            self._first,
            self._last,
            len(self._view.rows),
            longest,
        )

    def others(self, explained: Mask) -> Iterator[Mask]:
        """The likeliest first. `explained` marks the variables that need no costly look, and may grow."""
        if self.is_orderly or self._tops[: len(self._tops) // 8].sum() == 0:
            yield from self._after_all_inputs()
            yield self._numbered_last(_GATE)
            yield self._numbered_last(LONGEST)
        # At-most-one needs only binary clauses, and an input that matters is in a longer one.
        yield self._live_longest <= 2
        yield self._live_longest <= _GATE
        # A long clause that was cut into short ones.
        uses = self._live.occurrences.lengths
        yield (uses[::2] == 1) & (uses[1::2] == 1)
        # An own variable has one definition and one use. An input is read in places that are far apart.
        rows, occurrences = self._live.rows, self._live.occurrences
        spread = spread_out(
            rows.items, rows.starts, occurrences.items, occurrences.starts, explained, self._spend
        )
        yield (self._live_longest <= 2) | ((self._live_longest <= LONGEST) & ~spread)

    def _after_all_inputs(self) -> Iterator[Mask]:
        """A modeller numbers the problem's variables first, and each encoder then takes the next range."""
        rows, variables = self._view.rows, len(self._view.names)
        self._spend(2 * len(rows.items))
        own = np.arange(variables) > last_input(rows.items, rows.starts, variables)
        if not own[1:].all() and len(Rows(*blocks(rows.items, rows.starts, own))) > 1:
            yield own

    def _numbered_last(self, length: int) -> Mask:
        """An encoder numbers its variables above its inputs."""
        rows = self._view.rows
        own: Mask = (self._tops > 0) & (self._longest <= length)
        self._spend(len(rows.items))
        for _ in range(2):
            keep_suffixes(rows.items, rows.starts, own)
        return own

    @cached_property
    def _live_longest(self) -> Ints:
        return ints(profile(self._live.rows.items, self._live.rows.starts, len(self._live.names))[0])
