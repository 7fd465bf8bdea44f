"""The hunt for blocks: guess their own variables, prove what follows, and give up soon where nothing does.

Most formulas have no encoded counts, so all work here is a stake. A proved block wins it back.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from breaksym.core.arrays import Ints, Longs, Mask, Rows
from breaksym.core.budget import NUMPY_STEP
from breaksym.core.view import View
from breaksym.lift.recover._survey import blocks, borders
from breaksym.lift.recover.guess import guesses, peel
from breaksym.lift.recover.prove import Block, Prover
from breaksym.lift.recover.stake import Lost, Stake

_MIN_INPUTS = 3
_MIN_CLAUSE = 5
"""A block that only says a clause shorter than this is a gate, not an encoding."""
_FAILURES_PER_SIZE = 2
_FAILURES_PER_GUESS = 5

_OPENING_STAKE, _STAKE_PER_LITERAL = 4_000_000, 6
_WINNINGS_PER_ROW = 3000
_WORST_LOSS = 1_000_000
"""One costly proof must not end the hunt. It lowers the stakes of the next proofs instead."""


def find_blocks(view: View, live: View) -> list[Block]:
    """Proved blocks, of which no two share a row."""
    if (
        not len(view.rows)
        or (view.protected | (view.occurrences.starts[2::2] == view.occurrences.starts[:-2:2])).all()
    ):
        return []
    hunt = _Hunt(view)
    with suppress(Lost):
        tried = [guess for guess in guesses(view, live, hunt.stake.spend) if hunt.try_guess(guess)]
        hunt.learn_inputs()
        for guess in tried:
            hunt.try_guess(guess)
            hunt.stake.spend(4 * len(view.rows.items))
            hunt.try_guess(peel(view, guess, hunt.block_of < 0))
    return _disjoint(view, hunt.found)


class _Hunt:
    def __init__(self, view: View) -> None:
        self.found: list[Block] = []
        self.block_of = np.full(len(view.rows), -1, np.int32)
        self.stake = Stake(view.budget, _OPENING_STAKE + _STAKE_PER_LITERAL * len(view.rows.items))
        self._view = view
        self._prover = Prover(view)
        self._tried: set[bytes] = set()
        self._eligible = ~view.protected
        self._eligible[view.rows.take(np.flatnonzero(view.bounds != 1)).items >> 1] = False

    def try_guess(self, guess: Mask) -> bool:
        """Prove the blocks that this guess makes. Did any come to nothing?"""
        own = guess & self._eligible
        if not own.any() or own.tobytes() in self._tried:
            return False
        self._tried.add(own.tobytes())
        failures: Counter[int] = Counter()
        for rows, size, twins in self._candidates(own):
            self.stake.spend(0)
            if failures[size] < _FAILURES_PER_SIZE and not self._try_block(rows, own, twins):
                failures[size] += 1
                if failures.total() >= _FAILURES_PER_GUESS:
                    break
        return bool(failures)

    def learn_inputs(self) -> None:
        """From now on, take no input of a sizeable block for an own variable."""
        for block in _disjoint(self._view, self.found):
            if len(block.literals) >= _MIN_CLAUSE:
                self._eligible[block.literals >> 1] = False

    def _candidates(self, own: Mask) -> Iterator[tuple[Ints, int, int]]:
        """The new blocks that have the proportions of a counter: rows, size, and how many have that size."""
        self.stake.spend(3 * NUMPY_STEP + 2 * len(self._view.rows.items))
        members, inputs = _blocks(self._view.rows, own)
        lengths = members.lengths
        known = self.block_of[members.items]
        last, first = (extreme.reduceat(known, members.starts[:-1]) for extreme in (np.maximum, np.minimum))
        plausible = (lengths <= 3 * inputs**2 + 100) & (2 * lengths >= inputs - 2)
        candidates = np.flatnonzero(plausible & ((last < 0) | (first < last)))
        # Blocks of one size tend to stand or fall together, and the sizes that cover most rows matter most.
        sizes = lengths << 32 | inputs
        _, kinds, repeats = np.unique(sizes[candidates], return_inverse=True, return_counts=True)
        for at in np.lexsort((kinds, -repeats[kinds] * lengths[candidates])).tolist():
            yield members[candidates[at]], int(kinds[at]), int(repeats[kinds[at]])

    def _try_block(self, rows: Ints, own: Mask, twins: int) -> bool:
        stake, block = Stake(self._view.budget, self.stake.work - self.stake.spent), None
        with suppress(Lost):
            block = self._prover.prove(rows, own, twins, stake)
        if block and len(block.literals) < (_MIN_CLAUSE if block.is_clause else _MIN_INPUTS):
            block = None
        if not block or block.is_clause:
            self.stake.spent += min(stake.spent, _WORST_LOSS)
            self._prover.caution += stake.spent // _WORST_LOSS
        if block:
            self.block_of[rows] = len(self.found)
            self.found.append(block)
            self.stake.work += _WINNINGS_PER_ROW * len(rows) * (not block.is_clause)
        return block is not None


def _blocks(rows: Rows, own: Mask) -> tuple[Rows, Longs]:
    """The rows of each block with enough inputs, and the number of those."""
    parts = Rows(*blocks(rows.items, rows.starts, own))
    inputs, hashes = borders(rows.items, rows.starts, own, parts.items, parts.starts)
    # Parts that read the same literals, like the bits of a binary code, mean something only together.
    order = np.flatnonzero(inputs >= _MIN_INPUTS)
    order = order[np.argsort(hashes[order], kind="stable")]
    firsts = np.flatnonzero(np.diff(hashes[order], prepend=-1))
    parts = parts.take(order)
    return Rows(parts.items, parts.starts[np.append(firsts, len(order))]), inputs[order[firsts]]


def _disjoint(view: View, found: list[Block]) -> list[Block]:
    """Where blocks overlap, the one with more inputs is the whole and the other a part."""
    taken = np.zeros(len(view.rows), np.bool_)
    chosen = []
    for block in sorted(found, key=lambda block: (-len(block.literals), -len(block.rows))):
        if not taken[block.rows].any():
            taken[block.rows] = True
            chosen.append(block)
    return chosen
