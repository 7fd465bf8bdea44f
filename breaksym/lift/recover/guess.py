"""Guesses at which variables are an encoder's own. A wrong guess fails its proof, and costs only time.

No guess knows any one encoding. Some read the order in which the file was written, and the others its
structure, which survives shuffling.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from breaksym.core.arrays import Mask
from breaksym.core.budget import Spend
from breaksym.core.view import View
from breaksym.lift.recover._survey import keep_suffixes, profile, spread_out

_GATE = 3
"""The longest clause of most encodings."""
_LONGEST = 8
"""The longest clause of any."""


def guesses(view: View, live: View, spend: Spend) -> Iterator[Mask]:
    """Sets of variables, the likeliest first. `live` is `view` without pure literals and dead logic."""
    rows, variables = view.rows, len(view.names)
    spend(len(rows.items))
    longest, first, last, tops = profile(rows.items, rows.starts, variables)
    live_longest = profile(live.rows.items, live.rows.starts, variables)[0]

    def numbered_last(length: int, span: int) -> Mask:
        """An encoder numbers its variables above its inputs, and uses them in one run of clauses."""
        own: Mask = (tops > 0) & (longest <= length) & (last - first <= span)
        spend(len(rows.items))
        for _ in range(2):
            keep_suffixes(rows.items, rows.starts, own)
        return own

    yield numbered_last(_GATE, len(rows))
    # At-most-one needs only binary clauses, and an input that matters is in a longer one.
    yield live_longest <= 2
    yield live_longest <= _GATE
    # A long clause that was cut into short ones.
    yield _links(live)
    # An input is read by several constraints, and so lives longer than an own variable.
    spans = last - first
    long_lived = np.flatnonzero(2 * spans >= spans.max())
    yield (np.arange(variables) > long_lived[-1]) & (longest <= _LONGEST)
    yield (np.arange(variables) >= (tops > 0).argmax()) & (longest <= _LONGEST)
    yield numbered_last(_LONGEST, len(rows))
    typical = np.sort(spans[(tops == 0) & (live_longest > 0)])
    if len(typical):
        yield numbered_last(_LONGEST, typical[len(typical) // 2] // 2)
    yield (longest <= _LONGEST) & (8 * spans <= spans.max())
    # An own variable has one definition and one use. An input is read in places that are far apart.
    occurrences = live.occurrences
    spread = spread_out(live.rows.items, live.rows.starts, occurrences.items, occurrences.starts, spend)
    yield (live_longest <= 2) | ((live_longest <= _LONGEST) & ~spread)


def peel(view: View, guess: Mask, unexplained: Mask) -> Mask:
    """The guess in the unexplained rows, less the variables next to inputs: gates, if gates are counted."""
    rows = view.rows.take(np.flatnonzero(unexplained))
    variables = rows.items >> 1
    # A variable that only mirrors another is no input.
    guess = guess | _links(view)
    inner = np.zeros_like(guess)
    inner[variables] = guess[variables]
    inner[variables[np.repeat(rows.sums(~guess[variables]) > 0, rows.lengths)]] = False
    return inner


def _links(view: View) -> Mask:
    """The variables that occur once in each sign."""
    uses = view.occurrences.lengths
    links: Mask = (uses[::2] == 1) & (uses[1::2] == 1)
    return links
