"""Every constraint that the user has added. Back ends do not give theirs back, and detection needs them."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import index
from typing import Any, NamedTuple

import numpy as np

from breaksym.core.arrays import Ints, Rows, distinct, ints, offsets
from breaksym.core.errors import InputError, OptionError
from breaksym.core.formula import MAX_VARIABLE, Formula, VariableSet
from breaksym.core.natives import Linear, Native, Natives, Xor
from breaksym.solver.backends import Backend


@dataclass(frozen=True)
class AtMost:
    literals: list[int]
    bound: float
    weights: list[float] | dict[int, float]

    @staticmethod
    def of(literals: Iterable[int], bound: float, weights: Iterable[float] | None = ()) -> AtMost:
        if isinstance(weights, dict):
            return AtMost(literals_of(literals), _number(bound), {**weights})
        return AtMost(
            literals_of(literals), _number(bound), [*map(_number, () if weights is None else weights)]
        )

    def add_to(self, backend: Backend, no_return: bool = True) -> bool | None:
        weights = {"weights": self.weights.copy()} if self.weights else {}
        consistent: bool | None = backend.add_atmost(
            self.literals.copy(), self.bound, no_return=no_return, **weights
        )
        return consistent

    def native(self) -> Native | None:
        """The constraint, unless it is so irregular that back ends may differ on its meaning."""
        weights = self.weights
        if isinstance(weights, dict):
            weights = [weights.get(literal, 0) for literal in self.literals] if weights else []
        whole = [number for number in (self.bound + 1, *weights) if type(number) is int and number > 0]
        regular = len(weights) in (0, len(self.literals)) and len(whole) > len(weights)
        if regular and len(set(map(abs, self.literals))) == len(self.literals):
            return Linear(tuple(self.literals), whole[0] - 1, at_most=True, weights=tuple(whole[1:]))
        return None


@dataclass(frozen=True)
class Parity:
    literals: list[int]
    odd: bool

    @staticmethod
    def of(literals: Iterable[int], odd: bool) -> Parity:
        return Parity(literals_of(literals), bool(odd))

    def add_to(self, backend: Backend) -> None:
        backend.add_xor_clause(self.literals, self.odd)

    def native(self) -> Native | None:
        if not self.literals:
            return None
        first, *rest = self.literals
        return Xor((first if self.odd else -first, *rest))


class Mark(NamedTuple):
    """How long a record was at some time."""

    literals: int = 0
    natives: int = 0


@dataclass(frozen=True)
class Constraints:
    """A stretch of the record."""

    clauses: Rows
    natives: Sequence[AtMost | Parity]

    def variables(self) -> Ints:
        others = ints(literal for native in self.natives for literal in native.literals)
        return distinct(np.abs(np.concatenate([self.clauses.items, others])))

    def formula(self, frozen: Sequence[int] = (), facts: Sequence[int] = ()) -> Formula:
        """What detection sees. The variables of unreadable constraints are frozen too."""
        frozen, natives = list(frozen), []
        for constraint in self.natives:
            if native := constraint.native():
                natives.append(native)
            else:
                frozen += constraint.literals
        clauses = Rows.join([self.clauses, Rows.of([[fact] for fact in facts])]) if facts else self.clauses
        nv = max([int(self.variables().max(initial=0)), *map(abs, frozen), *map(abs, facts)])
        return Formula(clauses, nv, VariableSet.of(frozen), Natives.of(natives))

    def add_to(self, backend: Backend) -> None:
        for clause in self.clauses:
            backend.add_clause(clause)
        for native in self.natives:
            if isinstance(native, AtMost) and not backend.supports_atmost():
                backend.activate_atmost()
            native.add_to(backend)


class Record:
    def __init__(self) -> None:
        self.literals = array("i")
        """All clauses, each ended by 0."""
        self.natives: list[AtMost | Parity] = []

    @property
    def mark(self) -> Mark:
        return Mark(len(self.literals), len(self.natives))

    def add_clause(self, clause: Iterable[int]) -> list[int]:
        """Record `clause`, and return it in the plain integers that back ends insist on."""
        literals = [*map(index, clause)]
        if 0 in literals:
            raise InputError("0 is not a literal")
        self.literals.fromlist(literals)
        self.literals.append(0)
        return literals

    def block(self, model: list[int]) -> list[int]:
        """Record and return the clause against a back end's own model, which needs no checking."""
        clause = [-literal for literal in model]
        self.literals.fromlist(clause)
        self.literals.append(0)
        return clause

    def passing(self, formula: Iterable[Any]) -> Iterator[Any]:
        """The constraints of `formula`, each recorded as it goes by."""
        for constraint in formula:
            if is_atmost(constraint):
                self.natives.append(bound := AtMost.of(*constraint))
                yield [bound.literals.copy(), bound.bound, bound.weights.copy()]
            else:
                yield self.add_clause(constraint)

    def since(self, mark: Mark, until: Mark | None = None) -> Constraints:
        end = until or self.mark
        literals = np.frombuffer(self.literals[mark.literals : end.literals], dtype=np.int32)
        lengths = np.diff(np.flatnonzero(literals == 0), prepend=-1) - 1
        return Constraints(
            Rows(literals[literals != 0], offsets(lengths)), self.natives[mark.natives : end.natives]
        )


def is_atmost(constraint: Any) -> bool:
    """Whether an item of a formula is PySAT's `[literals, bound]` or `[literals, bound, weights]`."""
    return (
        isinstance(constraint, (list, tuple)) and len(constraint) > 1 and hasattr(constraint[0], "__iter__")
    )


def literals_of(values: Iterable[int]) -> list[int]:
    literals = [*map(index, values)]
    if 0 in literals:
        raise InputError("0 is not a literal")
    return literals


def projection_of(values: Iterable[int]) -> list[int]:
    variables = [*map(index, values)]
    if not all(0 < variable <= MAX_VARIABLE for variable in variables) or len({*variables}) < len(variables):
        raise OptionError("a projection must name each variable once, by a positive number")
    return variables


def _number(value: float) -> float:
    return index(value) if hasattr(value, "__index__") else value
