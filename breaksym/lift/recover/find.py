"""The hunt for blocks: guess their own variables, prove what follows, and give up soon where nothing does.

Most formulas have no encoded constraints, so all work here is a stake. A block that looks like one wins it
back.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Ints, Longs, Mask, Rows, ints
from breaksym.core.budget import NUMPY_STEP, PYTHON_STEP
from breaksym.core.view import View
from breaksym.lift.recover._survey import blocks, borders
from breaksym.lift.recover.function import Function, Functions
from breaksym.lift.recover.guess import LONGEST, Guesser
from breaksym.lift.recover.merit import SIZEABLE, Merit, merit
from breaksym.lift.recover.prove import Block, Prover
from breaksym.lift.recover.stake import Lost, Stake
from breaksym.lift.recover.subsets import subset_blocks

_MIN_INPUTS = 3
_MISSES_PER_SIZE = 2
_MISSES_PER_GUESS = 5
_SHORTEST_RUN = 8

_OPENING_STAKE, _STAKE_PER_LITERAL = 4_000_000, 10
_STAKE_PER_PROOF, _STAKE_PER_ROW = 600_000, 12_000
_MOST_PER_PROOF, _MOST_PER_LONG_SHOT = 90_000_000, 4_000_000
_ROWS_PER_PAIR = 40
"""Of inputs. No encoding has more."""
_WINNINGS_PER_ROW = 3000
_WORST_LOSS = 1_000_000
"""One costly proof must not end the hunt. It lowers the stakes of the next proofs instead."""


def find_blocks(view: View, live: View, functions: Functions) -> list[Block]:
    """Proved blocks, of which no two share a row."""
    hunt = _Hunt(view, functions)
    with suppress(Lost), functions.paid_by(hunt.stake.spend):
        for block in subset_blocks(view, functions):
            hunt.keep(block, merit(block))
        if hunt.eligible.any() and (view.problem is None or hunt.try_guess(~view.problem)):
            hunt.follow(Guesser(view, live, hunt.stake.spend))
    return [block for block, _ in hunt.best()] if hunt.won else []


class _Candidate(NamedTuple):
    rows: Ints
    size: int
    """The same number for those with as many rows and inputs, which tend to stand or fall together."""
    twins: int
    worth: int
    """The work that its proof may take."""


class _Hunt:
    def __init__(self, view: View, functions: Functions) -> None:
        self.won = self._told = view.problem is not None
        opening = view.budget.allowance if self._told else _OPENING_STAKE
        self.stake = Stake(view.budget, opening + _STAKE_PER_LITERAL * len(view.rows.items))
        self.eligible = ~view.protected & (np.diff(view.occurrences.starts[::2]) > 0)
        self.eligible[view.rows.take(np.flatnonzero(view.bounds != 1)).items >> 1] = False
        self._surely_own = np.zeros(len(view.names), np.bool_) if view.problem is None else ~view.problem
        if view.problem is not None:
            self.eligible &= ~view.problem
        self._view = view
        self._prover = Prover(view, functions)
        self._found: list[tuple[Block, Merit]] = []
        self._block_of = np.full(len(view.rows), -1, np.int32)
        self._explained = np.zeros(len(view.names), np.bool_)
        self._tried: set[Hashable] = set()
        self._typical: set[Function] = set()
        self._caution = 1

    def follow(self, guesser: Guesser) -> None:
        """Every guess, and then once more with the inputs that the first blocks have shown."""
        self._surely_own = guesser.surely_own
        self.try_guess(guesser.standing_alone())
        self.try_guess(guesser.after_a_cover())
        guarding = self.eligible & guesser.surely_inputs
        self.eligible &= ~guarding
        # A symmetric problem repeats its constraints, whereas a run that stands alone is often several.
        self._try_runs(guesser, fewest_twins=2)
        missed = [guess for guess in guesser.others(self._explained) if self.try_guess(guess)]
        # Proofs are better evidence than guards, unless the guards are too many to be an accident.
        if self.won and guarding.sum() < SIZEABLE:
            self.eligible |= guarding
        self._settle_inputs()
        if self.won:
            self.try_guess(self.eligible)
        self._try_runs(guesser, fewest_twins=1)
        for guess in missed:
            self.try_guess(guess)

    def try_guess(self, guess: Mask, fewest_twins: int = 1) -> int:
        """Prove the blocks that this guess makes. Returns the rows of the largest that stays unexplained."""
        own = guess & self.eligible
        if not own.any() or not self._is_new((own.tobytes(), fewest_twins)):
            return 0
        misses: Counter[int] = Counter()
        largest = 0
        for candidate in self._candidates(own):
            rows, size, twins, _ = candidate
            hopeful = misses[size] < _MISSES_PER_SIZE and misses.total() < _MISSES_PER_GUESS
            if hopeful and twins >= fewest_twins and self._is_new(rows.tobytes()):
                misses[size] += not self._try_block(candidate, own, fewest_twins > 1)
            if len(rows) > largest and self._block_of[rows].min() < 0:
                largest = len(rows)
        return largest

    def keep(self, block: Block, rank: Merit) -> None:
        if rank > Merit.SOME or (len(block.own) and self._surely_own[block.own].all()):
            self._block_of[block.rows] = len(self._found)
            self._explained[block.own] = self._explained[ints(block.call.literals) >> 1] = True
        self._found.append((block, rank))
        if rank > Merit.SOME:
            self.won = True
            self.stake.work += _WINNINGS_PER_ROW * len(block.rows)

    def best(self) -> list[tuple[Block, Merit]]:
        """Where blocks of one merit overlap, the one with more inputs is the whole and the other a part."""
        inner, read = np.zeros(len(self._view.names), np.bool_), np.zeros(len(self._view.names), np.int32)
        for block, rank in self._found:
            if rank == Merit.PLAIN:
                inner[block.own] = True
                np.maximum.at(read, ints(block.call.literals) >> 1, len(block.rows))

        def standing(found: tuple[Block, Merit]) -> tuple[Merit, int, int]:
            block, rank = found
            inputs = ints(block.call.literals) >> 1
            # It is in doubt where it reads what a sum owns, or owns what a larger sum reads.
            sure = len(inputs) - 2 * int(inner[inputs].sum() + (read[block.own] > len(block.rows)).sum())
            return rank if len(inputs) >= SIZEABLE else min(rank, Merit.SOME), sure, len(block.rows)

        taken = np.zeros(len(self._view.rows), np.bool_)
        chosen = []
        for block, rank in sorted(self._found, key=standing, reverse=True):
            if not taken[block.rows].any():
                taken[block.rows] = True
                chosen.append((block, rank))
        return chosen

    def _settle_inputs(self) -> None:
        """No later guess may take the inputs of a convincing block for own variables."""
        for block, rank in self.best():
            function, literals = block.call
            for group in function.groups:
                if len(group) >= SIZEABLE or (rank >= Merit.NESTED and len(literals) >= SIZEABLE):
                    self.eligible[ints(literals[group.start : group.stop]) >> 1] = False

    def _is_new(self, attempt: Hashable) -> bool:
        before = len(self._tried)
        self._tried.add(attempt)
        return len(self._tried) > before

    def _try_runs(self, guesser: Guesser, fewest_twins: int) -> None:
        """From the longest down, since a run that is no constraint may be several."""
        longest = len(self._view.rows) // 2 * guesser.is_orderly
        while longest >= _SHORTEST_RUN:
            unexplained = self.try_guess(guesser.in_runs(self.eligible, longest), fewest_twins)
            longest = min(longest, unexplained) // 2 + 1

    def _candidates(self, own: Mask) -> Iterator[_Candidate]:
        """The unexplained blocks, those of the sizes that cover most rows first."""
        self.stake.spend(3 * NUMPY_STEP + 2 * len(self._view.rows.items))
        members, inputs, literals = _blocks(self._view.rows, own, 1 if self.won else _MIN_INPUTS)
        lengths, known = members.lengths, self._block_of[members.items]
        last, first = (extreme.reduceat(known, members.starts[:-1]) for extreme in (np.maximum, np.minimum))
        # A gate that is known gains nothing by the few rows that read it.
        is_gate = np.array([Merit.SOME < rank <= Merit.GATE for _, rank in self._found] + [False])[last]
        mostly = 10 * members.sums(known == np.repeat(last, lengths)) >= 9 * lengths
        new = np.flatnonzero((last < 0) | ((first < last) & ~(is_gate & mostly)))
        lengths, inputs, literals = lengths[new], inputs[new], literals[new]
        _, sizes, repeats = np.unique(lengths << 32 | inputs, return_inverse=True, return_counts=True)
        twins = repeats[sizes]
        worth = _STAKE_PER_ROW * lengths * np.minimum(twins, 8) * (lengths <= _ROWS_PER_PAIR * inputs**2)
        # A bound on a sum has each input in one sign. Without that or twins, a block is seldom a constraint.
        # Nor is it if its clauses are long, or nearly all binary as in a graph of conflicts.
        width = members.sums(self._view.rows.lengths[members.items])[new] / lengths
        likely = ((twins > 1) | ((4 * literals <= 5 * inputs) & (width > 2.1))) & (width <= LONGEST)
        worth = np.minimum(worth, np.where(likely, _MOST_PER_PROOF, _MOST_PER_LONG_SHOT))
        for at in np.lexsort((sizes, -twins * lengths, inputs < SIZEABLE)).tolist():
            self.stake.spend(PYTHON_STEP)
            yield _Candidate(members[new[at]], int(sizes[at]), int(twins[at]), int(worth[at]))

    def _try_block(self, candidate: _Candidate, own: Mask, is_run: bool) -> bool:
        """Returns whether it is worth going on with blocks like this."""
        rows, _, twins, worth = candidate
        work = _MOST_PER_PROOF if self._told else _STAKE_PER_PROOF + worth // self._caution
        stake, rank = Stake(self._view.budget, work), Merit.NONE
        with suppress(Lost):
            if block := self._prover.prove(rows, own, stake, self._told):
                rank = max(merit(block), Merit(bool(self._surely_own[block.own].all())))
                is_common = twins >= SIZEABLE and 8 * twins * len(rows) >= len(self._view.rows)
                if rank == Merit.SOME and is_run and is_common and len(block.call.literals) >= SIZEABLE:
                    self._typical.add(block.call.function)
                if block.call.function in self._typical:
                    rank = Merit.TYPICAL
                if self._swallows(block):
                    rank = Merit.NONE
                if rank:
                    self.keep(block, rank)
        if rank <= Merit.SOME:
            self.stake.spent += min(stake.spent, _WORST_LOSS)
            self._caution += stake.spent // _WORST_LOSS
        return bool(rank) and self.won

    def _swallows(self, block: Block) -> bool:
        """A block around several sums that have as many inputs as itself is what they imply, and no whole."""
        around = (self._found[index] for index in set(self._block_of[block.rows].tolist()) - {-1})
        inputs = len(block.call.literals)
        return sum(rank == Merit.PLAIN and len(part.call.literals) >= inputs for part, rank in around) > 1


def _blocks(rows: Rows, own: Mask, fewest_inputs: int) -> tuple[Rows, Longs, Longs]:
    """The rows of each block with enough inputs, and how many variables and literals those are."""
    parts = Rows(*blocks(rows.items, rows.starts, own))
    inputs, literals, hashes = borders(rows.items, rows.starts, own, parts.items, parts.starts)
    # Parts that read the same literals, like the bits of a binary code, mean something only together.
    order = np.flatnonzero(inputs >= fewest_inputs)
    order = order[np.argsort(hashes[order], kind="stable")]
    firsts = np.flatnonzero(np.diff(hashes[order], prepend=-1))
    parts = parts.take(order)
    members = Rows(parts.items, parts.starts[np.append(firsts, len(order))])
    return members, inputs[order[firsts]], literals[order[firsts]]
