"""The proof that a block of clauses is a cardinality constraint. Equal blocks need one proof."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from breaksym.core.arrays import Ints, Mask, Rows, among, distinct, ints
from breaksym.core.budget import NUMPY_STEP, PYTHON_STEP, Spend
from breaksym.core.view import View
from breaksym.lift.recover._bdd import Diagrams
from breaksym.lift.recover.counting import Count, as_count
from breaksym.lift.recover.probe import Odds, probe
from breaksym.lift.recover.project import project
from breaksym.lift.recover.stake import Stake

_STAKES = {
    Odds.NONE: (0, 0, 0),
    Odds.POOR: (300_000, 1500, 1_500_000),
    Odds.FAIR: (600_000, 12_000, 5_000_000),
    Odds.GOOD: (600_000, 15_000, 60_000_000),
}
"""What a proof may cost: to begin with, for each row, and at most."""


@dataclass(frozen=True, eq=False)
class Block:
    """Rows that, with their own variables quantified out, say: from `low` to `high` of `literals` are true.

    They may say so only together with binary clauses over the inputs, which the constraint then implies.
    """

    rows: Ints
    """All rows with an own variable."""
    pairs: Ints
    """The binary clauses that an at-most-one makes redundant."""
    own: Ints
    literals: Ints
    low: int
    high: int

    @property
    def is_clause(self) -> bool:
        return self.low == 0 and self.high >= len(self.literals) - 1


class Prover:
    def __init__(self, view: View) -> None:
        self._view = view
        self._uses = np.diff(view.occurrences.starts[::2])
        self.caution = 1
        """Stakes beyond the opening one are divided by this."""
        self._known: dict[tuple[bytes, ...], Count | None] = {}

    def prove(self, rows: Ints, guess: Mask, twins: int, stake: Stake) -> Block | None:
        """The block of `rows`, if it is a constraint. `guess` marks variables that may be its own.

        Sets `stake` to what the proof is worth, which is more if it may serve `twins` blocks of this size,
        and raises `Lost` if that is not enough.
        """
        view, spend = self._view, stake.spend
        spend(3 * NUMPY_STEP + 60 * len(rows))
        literals = view.rows.take(rows).items
        pairs = self._pairs_among(distinct(literals[~guess[literals >> 1]]), spend)
        clauses = view.rows.take(np.concatenate([rows, pairs]))
        spend(20 * len(pairs))
        variables, local, uses = np.unique(clauses.items >> 1, return_inverse=True, return_counts=True)
        # The premise of it all: a variable that is quantified out occurs nowhere else, and is not frozen.
        private = (uses == self._uses[variables]) & ~view.protected[variables]
        private[local[len(literals) :]] = False
        shape = Rows(ints(2 * local + (clauses.items & 1)), clauses.starts)
        own = private & guess[variables]
        shared = np.flatnonzero(~private)
        if len(shared) >= 3:
            own[shared[-1] + 1 :] = True  # outputs that nothing reads are numbered above the inputs

        key = (
            shape.items.tobytes(),
            shape.starts.tobytes(),
            private.tobytes(),
            own.tobytes(),
            b"%d" % len(rows),
        )
        if key not in self._known:
            # Private variables may be unread outputs, so they serve only if there are no other inputs.
            block = Rows(shape.items[: len(literals)], shape.starts[: len(rows) + 1])
            odds = probe(block, ~private if len(shared) >= 3 else ~own, len(pairs) > 0, spend)
            opening, per_row, most = _STAKES[odds if len(shared) >= 3 or odds is not Odds.NONE else Odds.FAIR]
            stake.work = (
                stake.spent + opening + min(per_row * len(rows), most) * min(twins, 8) // self.caution
            )
            self._known[key] = _prove(shape, len(rows), own, private, spend)
        if not (count := self._known[key]):
            return None
        found = ints(count.literals)
        found = ints(2 * variables[found >> 1] + (found & 1))
        implied = view.rows.take(pairs)
        pairs = pairs[implied.sums(among(implied.items ^ 1, found)) == 2] if count.high == 1 else pairs[:0]
        gone = variables[private & ~among(variables, found >> 1)]
        return Block(rows, pairs, gone, found, count.low, count.high)

    def _pairs_among(self, literals: Ints, spend: Spend) -> Ints:
        """The binary clauses made of these literals. An at-most-one may leave some of its pairs to such."""
        view = self._view
        spend(5 * int(self._uses[literals >> 1].sum()))
        rows, hits = np.unique(view.occurrences.take(literals).items, return_counts=True)
        rows = rows[hits == 2]
        return ints(
            rows[(view.rows.starts[rows + 1] - view.rows.starts[rows] == 2) & (view.bounds[rows] == 1)]
        )


def _prove(shape: Rows, size: int, own: Mask, private: Mask, spend: Spend) -> Count | None:
    """The constraint of the first `size` clauses. The others are the binary clauses over their inputs."""
    spend(PYTHON_STEP * len(shape.items))
    # Encoders write related variables close together, which is also the order that keeps diagrams small.
    by_level = np.argsort(np.unique(shape.items >> 1, return_index=True)[1])
    level_of = np.argsort(by_level)
    clauses = list(Rows(ints(2 * level_of[shape.items >> 1] + (shape.items & 1)), shape.starts))
    diagrams = Diagrams(spend)
    function = project(diagrams, clauses[:size], own[by_level].tolist(), spend)
    levels = sorted(level_of[~own].tolist())
    # A guess by numbering cannot tell the last inputs from outputs that nothing reads, so try each way.
    doubtful = level_of[private & ~own].tolist()
    pairs = None
    while len(levels) >= 2:
        spend(PYTHON_STEP * len(levels))
        count = as_count(diagrams, function, levels)
        if not count and clauses[size:]:
            pairs = pairs or project(diagrams, clauses[size:], [False] * len(own), spend)
            count = as_count(diagrams, diagrams.both(function, pairs), levels)
        # A private literal in an exact count is the encoder's slack.
        if count and not (doubtful and count.low == count.high):
            literals = [2 * int(by_level[literal >> 1]) + (literal & 1) for literal in count.literals]
            return count._replace(literals=literals)
        if not doubtful:
            break
        levels.remove(doubtful[-1])
        function = diagrams.exists(function, doubtful.pop())
    return None
