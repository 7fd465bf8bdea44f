"""The proposers. Each reads one habit of encoders, and guesses from it which clauses form blocks.

None knows any one encoding, and a wrong guess costs time or symmetry, never soundness. To add one, write a
function from `Clues` to `Blocks`, enter it in `PROPOSERS`, and give it a formula in `test_proposers.py`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from breaksym.core.arrays import Ints, Mask, Rows, ints
from breaksym.core.view import View
from breaksym.lift.recover import tuning
from breaksym.lift.recover._clues import profile, spread_out
from breaksym.lift.recover.blocks import Blocks, connected_by, disjoint, joined, may_go, nested_in
from breaksym.lift.recover.selection import Selection


@dataclass(frozen=True, eq=False)
class Clues:
    view: View
    live: View
    """The same without units and pure literals, which also drops the gates that nothing reads."""
    eligible: Mask
    """The variables that may go."""
    selection: Selection

    @staticmethod
    def of(view: View, live: View) -> Clues:
        """In a dense formula nothing is eligible, since some of any encoding's variables have few rows."""
        eligible, uses = may_go(view), view.uses
        if view.problem is None and 50 * (uses[eligible] <= tuning.USES_PER_VARIABLE).sum() < eligible.sum():
            eligible &= profile(view.rows.items, view.rows.starts, len(uses))[0] <= 2
        return Clues(view, live, eligible, Selection(view, int(eligible.sum())))

    @cached_property
    def longest(self) -> Ints:
        """For each variable, the length of its longest live row. A barred option keeps that of its choice."""
        view, rows = self.view, self.view.rows
        longest = ints(profile(self.live.rows.items, self.live.rows.starts, len(view.names))[0])
        barred = rows.items[rows.starts[:-1][rows.lengths == 1]] ^ 1
        choices = view.occurrences.take(barred)
        lengths = rows.lengths[choices.items]
        np.maximum.at(longest, barred[choices.owners] >> 1, ints(lengths * (lengths >= tuning.MANY_INPUTS)))
        return longest

    @property
    def open(self) -> Mask:
        """The eligible variables that no sum has explained."""
        return self.eligible & ~self.selection.explained

    @cached_property
    def is_alive(self) -> Mask:
        """The variables outside dead logic. If there are none, the formula is one bound, and all count."""
        return self.longest > 0 if len(self.live.rows) else self.eligible

    @cached_property
    def spans(self) -> Ints:
        """For each variable, how far its last row is from its first."""
        _, first, last = profile(self.view.rows.items, self.view.rows.starts, len(self.eligible))
        return ints(last - first)

    @cached_property
    def runs(self) -> Blocks:
        """The blocks in one piece whose own variables are those of the shortest spans."""
        variables = ints(np.flatnonzero(self.open))
        longest_first = variables[np.argsort(-self.spans[variables], kind="stable")]
        return nested_in(self.view, longest_first, self.is_alive)

    @cached_property
    def is_shuffled(self) -> bool:
        """Hardly any variable keeps to one part of the file."""
        spans = self.spans[self.eligible]
        return bool(10 * (spans < len(self.view.rows) / 8).sum() < len(spans))

    @cached_property
    def may_be_shuffled(self) -> bool:
        """Also if the file is too small to tell. Not if it is too dense for an encoded one."""
        is_sparse = len(self.live.rows.items) <= tuning.USES_PER_VARIABLE * np.count_nonzero(self.is_alive)
        is_tiny = 2 * len(self.view.rows) < tuning.SMALL_FORMULA
        return is_tiny or (self.is_shuffled and bool(is_sparse) and looks_encoded(self.live))

    def spread(self, signs: int) -> Mask:
        """The variables that are no encoder's, or whose rows of one sign, or of both, are not all near."""
        rows, uses, spend = self.live.rows, self.live.occurrences, self.view.budget.spend
        known = ~self.open | (self.longest <= 2) & (signs == 1) | (self.longest > tuning.LONGEST_CLAUSE)
        return spread_out(rows.items, rows.starts, uses.items, uses.starts, known, signs, spend)

    def blocks_of(self, own: Mask) -> Blocks:
        return connected_by(self.view, own & self.open)


def looks_encoded(view: View) -> bool:
    """Whether a good share of the variables is in short rows only, as an encoder's own are."""
    longest = profile(view.rows.items, view.rows.starts, len(view.names))[0]
    return bool(8 * np.count_nonzero((longest > 0) & (longest <= 4)) > np.count_nonzero(longest))


def told(clues: Clues) -> Blocks | None:
    """The user has named the problem's variables, and only the others are eligible."""
    return None if clues.view.problem is None else clues.blocks_of(clues.eligible)._replace(is_vouched=True)


def numbered_last(clues: Clues) -> Blocks:
    """An encoder takes the next range of numbers, which lies above those of its inputs."""
    return nested_in(clues.view, ints(np.flatnonzero(clues.open)), clues.is_alive)


def short_lived(clues: Clues) -> Blocks:
    """It writes its clauses in one run, so its variables come and go sooner than its inputs."""
    return clues.runs


def side_by_side(clues: Clues) -> Blocks | None:
    """It may write parts that share only their inputs, as for the rows and the columns of a product."""
    kind = next(clues.runs.by_kind(len(clues.view.rows)), None)
    if not kind or kind.repeats < 2:
        return None
    return clues.blocks_of(clues.spans <= 2 * np.ptp(next(kind.blocks(kind.places >= 0)).rows))


def after_the_inputs(clues: Clues) -> Blocks | None:
    """A formula that is one bound has its inputs first, and all in one sign."""
    is_used = clues.view.occurrences.lengths > 0
    first = max(is_used[::2].argmax(), is_used[1::2].argmax())
    return clues.blocks_of(np.arange(len(clues.eligible)) >= first) if first > 3 else None


def only_binary(clues: Clues) -> Blocks:
    """At-most-one needs only binary clauses, and an input that matters is in a longer one."""
    return clues.blocks_of(clues.longest <= 2)


def only_short(clues: Clues) -> Blocks | None:
    """Counters, totalizers, networks and diagrams need no clause of more than three literals."""
    return clues.blocks_of(clues.longest <= tuning.SHORT_CLAUSE) if clues.may_be_shuffled else None


def links(clues: Clues) -> Blocks:
    """A long clause is cut into short ones, which variables with one row for each sign link."""
    uses = clues.live.occurrences.lengths
    is_link = (uses[::2] == 1) & (uses[1::2] == 1) & clues.open
    return clues.blocks_of(is_link)._replace(is_vouched=bool(2 * is_link.sum() > clues.eligible.sum()))


def local(clues: Clues) -> Blocks | None:
    """An own variable has one definition and one use. An input is read in places that are far apart."""
    return clues.blocks_of((clues.longest <= 2) | ~clues.spread(1)) if clues.may_be_shuffled else None


def local_in_both_signs(clues: Clues) -> Blocks | None:
    """If there are only counters, an input may have each sign in another one."""
    if (
        not clues.may_be_shuffled
        or clues.longest.max() > tuning.SHORT_CLAUSE
        or clues.selection.inputs().any()
    ):
        return None
    inputs, rows, uses = clues.spread(2), clues.live.rows, clues.live.occurrences.lengths
    # A counter's first variable only copies an input. Of those that copy each other, any one will do.
    is_lone = (uses[rows.items] == 1) & inputs[rows.items >> 1]
    copies = rows.take(np.flatnonzero((rows.lengths == 2) & (rows.sums(is_lone) == 2)))
    chains = joined(Rows(copies.items >> 1, copies.starts), len(inputs), clues.view.budget.spend)
    inputs[copies.items >> 1] = False
    inputs[copies.items[::2][chains.items[chains.starts[:-1]]] >> 1] = True
    return clues.blocks_of(~inputs)


def subsets(clues: Clues) -> Blocks | None:
    """A count needs no own variable if it has a clause for every subset of one size. Pairs are left alone."""
    view = clues.view
    lengths = view.rows.lengths * (view.bounds == 1)
    chosen = np.flatnonzero(lengths > 2)
    if not any(_has_neighbours(view, row) for row in chosen[:: 6 * len(chosen) // tuning.SAMPLE + 1]):
        return None
    # Each literal of such a count is in equally many of its clauses, and in more than one has literals.
    # Clauses of other lengths are mostly told apart, as the two halves of an equation must be.
    clauses, copies = view.rows.take(chosen), 4
    keys = clauses.items + view.literals * np.repeat(clauses.lengths % copies, clauses.lengths)
    uses = np.bincount(keys)[keys]
    fewest, most = (extreme.reduceat(uses, clauses.starts[:-1]) for extreme in (np.minimum, np.maximum))
    even = np.flatnonzero((fewest == most) & (most > clauses.lengths))
    parts = joined(Rows(keys, clauses.starts).take(even), copies * view.literals, view.budget.spend)
    return disjoint(Rows(ints(chosen[even[parts.items]]), parts.starts), np.zeros_like(clues.eligible))


def _has_neighbours(view: View, row: int) -> bool:
    """Whether more rows than it has literals have all of those but one."""
    rows, shift = np.sort(view.occurrences.take(view.rows[row]).items), len(view.rows[row]) - 2
    return bool((rows[shift:] == rows[:-shift]).sum() > shift + 3)


def the_rest(clues: Clues) -> Blocks | None:
    """Once some constraints have shown their inputs, all other variables may be an encoder's."""
    inputs = clues.selection.inputs()
    return clues.blocks_of(~inputs) if inputs.any() else None


Proposer = Callable[[Clues], Blocks | None]
PROPOSERS: tuple[Proposer, ...] = (
    told,
    subsets,
    numbered_last,
    short_lived,
    side_by_side,
    after_the_inputs,
    only_binary,
    only_short,
    links,
    local,
    local_in_both_signs,
    the_rest,
)
