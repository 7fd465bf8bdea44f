"""A formula as the user gave it, in the user's numbering."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, groupby
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, cast

import numpy as np

from breaksym.core.arrays import Ints, Longs, Mask, Rows, ints
from breaksym.core.claims import Claim
from breaksym.core.errors import OptionError
from breaksym.core.natives import Natives

if TYPE_CHECKING:
    from decimal import Decimal
    from fractions import Fraction

    from breaksym.core.terms import Assertions

MAX_VARIABLE = 2**31 - 1
PLAIN_WEIGHTS = 2**63 - 1
"""Whole weights from 1 to just below this need no Python object."""
HARD = math.inf

Weight: TypeAlias = "int | float | Decimal | Fraction"


class VariableSet(NamedTuple):
    """A set of variables kept as closed intervals, so that `1-2000000000` costs nothing."""

    intervals: tuple[tuple[int, int], ...] = ()

    @staticmethod
    def of(literals: Iterable[int]) -> VariableSet:
        """The variables of `literals`."""
        try:
            variables = sorted({abs(operator.index(literal)) for literal in literals})
        except TypeError as error:
            raise OptionError(f"anything but integers: {error}") from None
        return VariableSet(tuple(_interval(variable, variable) for variable in variables))

    @staticmethod
    def up_to(largest: int) -> VariableSet:
        return VariableSet(((1, largest),) * bool(largest))

    @staticmethod
    def parse(text: str) -> VariableSet:
        """The set written as in `1,2,10-20`."""
        intervals = []
        for part in text.replace(",", " ").split():
            match = re.fullmatch(r"([0-9]{1,18})(?:-([0-9]{1,18}))?", part)
            if not match:
                raise OptionError(f"{part!r}: expected variables and ranges, as in 1,2,10-20")
            intervals.append(_interval(int(match[1]), int(match[2] or match[1])))
        return VariableSet(tuple(intervals))

    @staticmethod
    def given(variables: str | Iterable[Any]) -> VariableSet:
        """As text or as a list."""
        if isinstance(variables, str):
            return VariableSet.parse(variables)
        return VariableSet.of(cast("Iterable[int]", variables))

    def __or__(self, other: VariableSet) -> VariableSet:
        return VariableSet(self.intervals + other.intervals)

    @property
    def largest(self) -> int:
        return max((high for _, high in self.intervals), default=0)

    def holds(self, variables: Ints) -> Mask:
        """For each of `variables`, whether it is in the set."""
        lows, highs = np.sort(np.array(self.intervals, dtype=np.int64).reshape(-1, 2), axis=0).T
        inside: Mask = np.searchsorted(lows, variables, "right") > np.searchsorted(highs, variables, "left")
        return inside

    def below(self, end: int) -> list[int]:
        """Those of them, ascending."""
        return sorted(
            {variable for low, high in self.intervals for variable in range(low, min(high + 1, end))}
        )

    def meets(self, variables: Iterable[int]) -> bool:
        return bool(self.intervals and self.holds(ints(variables)).any())


def _interval(low: int, high: int) -> tuple[int, int]:
    if not 1 <= low <= high <= MAX_VARIABLE:
        name = low if low == high else f"{low}-{high}"
        raise OptionError(f"{name}: variables run upwards from 1 to {MAX_VARIABLE}")
    return low, high


@dataclass(frozen=True, eq=False)
class Weights:
    """What it costs to falsify each clause."""

    codes: Longs
    """A plain weight, or `~i` for `others[i]`."""
    others: Sequence[Weight] = ()
    top: Weight = HARD
    """A clause of this weight is hard."""

    def __getitem__(self, clause: int) -> Weight:
        code = int(self.codes[clause])
        return self.others[~code] if code < 0 else code

    def between(self, low: Weight, high: Weight) -> Mask:
        """The clauses with a weight from `low` to `high`."""
        least, most = math.ceil(min(max(low, 0), PLAIN_WEIGHTS)), math.floor(min(max(high, 0), PLAIN_WEIGHTS))
        inside = (self.codes >= least) & (self.codes <= most)
        if any(verdicts := [low <= weight <= high for weight in self.others]):
            inside |= np.array([*verdicts[::-1], False]).take(self.codes + len(verdicts), mode="clip") & (
                self.codes < 0
            )
        return inside

    @cached_property
    def doubtful(self) -> bool:
        """Whether a weight reaches beyond the top, or its negation. Solvers differ on what is hard then."""
        if self.top == HARD:
            return False
        beyond = any(weight != HARD and not -self.top < weight <= self.top for weight in self.others)
        return beyond or self.top <= 0 or int(self.codes.max(initial=0)) > self.top

    @property
    def hard(self) -> Mask:
        """The clauses that every solver takes for hard."""
        return self.between(HARD if self.doubtful else self.top, HARD)


class Block(NamedTuple):
    """Variables under one quantifier."""

    universal: bool
    variables: tuple[int, ...]


def merged(blocks: Iterable[Block]) -> tuple[Block, ...]:
    """The same prefix with no empty block, and with quantifiers that alternate."""
    runs = groupby((block for block in blocks if block.variables), key=lambda block: block.universal)
    return tuple(
        Block(kind, tuple(chain.from_iterable(block.variables for block in run))) for kind, run in runs
    )


@dataclass(frozen=True, eq=False)
class Formula:
    """Constraints over DIMACS literals, as written: repeats, tautologies and all."""

    clauses: Rows
    nv: int
    """At least the declared number of variables, and at least the largest variable used."""
    frozen: VariableSet = field(default_factory=VariableSet)
    """Variables for each assignment of which the answer must stay the same."""
    natives: Natives = field(default_factory=Natives.of)
    """The constraints that are not clauses."""
    weights: Weights | None = None
    """Those of the clauses, if the answer is the least cost of the false ones."""
    prefix: tuple[Block, ...] | None = None
    """The quantifiers, outermost first, if the formula is a quantified one."""
    assertions: Assertions | None = None
    """In place of clauses, if the formula is one of first-order logic."""
    problem: VariableSet | None = None
    """A hint that all other variables are an encoder's own."""
    claims: Sequence[Claim] | None = None
    """The user's generators, which then replace the search for any."""

    def freeze(self, variables: VariableSet) -> Formula:
        """With these frozen too. Unused ones raise `nv`, so that no new variable takes their number."""
        return replace(self, nv=max(self.nv, variables.largest), frozen=self.frozen | variables)

    def naming(self, variables: Sequence[int]) -> Formula:
        """With a tautology on these variables, so that a view has them even if no constraint does."""
        if not variables:
            return self
        tautology = Rows.of([[*variables, -variables[0]]])
        return replace(self, clauses=Rows.join([self.clauses, tautology]), nv=max(self.nv, *variables))

    @property
    def usable_claims(self) -> list[Claim]:
        return [claim for claim in self.claims or () if not self.frozen.meets(claim.moves)]

    @property
    def is_plain(self) -> bool:
        """Whether it is only clauses, to be satisfied."""
        return not (self.natives or self.weights or self.assertions) and self.prefix is None

    @cached_property
    def rows(self) -> Rows:
        """The literals of every constraint: the clauses, and then the native ones."""
        if not self.natives:
            return self.clauses
        return Rows.join([self.clauses, self.natives.rows]) if len(self.clauses) else self.natives.rows
