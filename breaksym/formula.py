"""A formula as the user gave it, in the user's numbering."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, groupby
from typing import NamedTuple, TypeAlias

import numpy as np

from breaksym.arrays import Ints, Mask, Rows
from breaksym.errors import OptionError

MAX_VARIABLE = 2**31 - 1
MAX_WEIGHT = 2**63 - 1


@dataclass(frozen=True)
class VariableSet:
    """A set of variables kept as closed intervals, so that `1-2000000000` costs nothing."""

    intervals: tuple[tuple[int, int], ...] = ()

    @staticmethod
    def of(literals: Iterable[int]) -> VariableSet:
        """The variables of `literals`."""
        try:
            variables = sorted({abs(operator.index(literal)) for literal in literals})
        except TypeError as error:
            raise OptionError(f"frozen variables must be integers: {error}") from None
        return VariableSet(tuple(_interval(variable, variable) for variable in variables))

    @staticmethod
    def parse(text: str) -> VariableSet:
        """The set written as in `1,2,10-20`."""
        intervals = []
        for part in text.replace(",", " ").split():
            match = re.fullmatch(r"([0-9]{1,18})(?:-([0-9]{1,18}))?", part)
            if not match:
                raise OptionError(f"cannot freeze {part!r}: expected variables and ranges, as in 1,2,10-20")
            intervals.append(_interval(int(match[1]), int(match[2] or match[1])))
        return VariableSet(tuple(intervals))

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


def _interval(low: int, high: int) -> tuple[int, int]:
    if not 1 <= low <= high <= MAX_VARIABLE:
        name = low if low == high else f"{low}-{high}"
        raise OptionError(f"cannot freeze {name}: variables run upwards from 1 to {MAX_VARIABLE}")
    return low, high


@dataclass(frozen=True, slots=True)
class Linear:
    """The weights of the true literals add up to at most, or else at least, the bound."""

    literals: tuple[int, ...]
    bound: int
    at_most: bool
    weights: tuple[int, ...] = ()
    """An integer for each literal. A cardinality constraint has none, and counts each literal as 1."""


@dataclass(frozen=True, slots=True)
class Xor:
    """An odd number of the literals is true."""

    literals: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Soft:
    """A clause that may be false, at the cost of its weight."""

    literals: tuple[int, ...]
    weight: int
    doubtful: bool = False
    """Whether some solvers take the weight to mean that it is hard."""


Native: TypeAlias = Linear | Xor | Soft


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
    natives: tuple[Native, ...] = ()
    """The constraints that are not clauses."""
    weighted: bool = False
    """Whether the answer is the least cost of the soft clauses among `natives`."""
    prefix: tuple[Block, ...] | None = None
    """The quantifiers, outermost first, if the formula is a quantified one."""

    @cached_property
    def rows(self) -> Rows:
        """The literals of every constraint: the clauses, and then the native ones."""
        if not self.natives:
            return self.clauses
        return Rows.join([self.clauses, Rows.of([native.literals for native in self.natives])])
