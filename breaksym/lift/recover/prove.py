"""From a block of clauses to the function that it is of its inputs. Blocks of one shape need one proof."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Ints, Mask, ints
from breaksym.core.budget import PYTHON_STEP, Spend
from breaksym.core.view import View
from breaksym.lift.recover._shape import Shaper
from breaksym.lift.recover.function import FALSE, Call, Function, Functions
from breaksym.lift.recover.project import project
from breaksym.lift.recover.stake import Stake

_SHARED, _PRIVATE, _OWN = range(3)
_ENOUGH_SHARED = 3


class Block(NamedTuple):
    """Rows that, with their own variables quantified out, say what `call` says.

    They may say so only together with clauses over the inputs alone, which `call` then implies.
    """

    rows: Ints
    """All rows with an own variable."""
    implied: Ints
    """The clauses over the inputs alone that `call` makes redundant."""
    own: Ints
    call: Call


class Prover:
    def __init__(self, view: View, functions: Functions) -> None:
        self._view = view
        self._shaper = Shaper(view.rows, view.bounds, view.occurrences)
        self._functions = functions
        self._shapes: dict[Hashable, Call | None] = {}
        self._completions: dict[Hashable, tuple[Call, list[int]]] = {}

    def prove(self, rows: Ints, own: Mask, stake: Stake, told: bool) -> Block | None:
        """The block that is all the `rows` of some `own` variables. Raises `Lost` if `stake` is too small.

        Unless we were `told` the inputs, those that nothing else reads may be taken for own variables too.
        """
        text, literals, beside, work = self._shaper.shape(rows, own)
        stake.spend(20 * PYTHON_STEP + work)
        variables, roles = literals >> 1, np.frombuffer(text, np.int32, len(literals), offset=4)
        doubtful = [] if told else self._doubtful(variables, roles)
        with self._functions.paid_by(stake.spend):
            if (key := (text, *doubtful)) not in self._shapes:
                self._shapes[key] = None  # if the stake is lost, once is enough
                self._shapes[key] = _function_of(text, doubtful, self._functions, stake.spend)
            if not (shape := self._shapes[key]):
                return None
            call, implied = self._complete(shape.over(literals.tolist()), beside, stake.spend)
        gone = roles != _SHARED
        gone[[literal >> 1 for literal in shape.literals]] = False
        return Block(rows, implied, variables[gone], call)

    def _complete(self, call: Call, beside: Ints, spend: Spend) -> tuple[Call, Ints]:
        """`call`, with the rows `beside` it if that is tidier, and those of them that it then implies."""
        if not len(beside):
            return call, beside
        spend(PYTHON_STEP * (len(call.literals) + 3 * len(beside)))
        local = {part ^ sign: 2 * level + sign for level, part in enumerate(call.literals) for sign in (0, 1)}
        rows = zip(beside.tolist(), self._view.rows.take(beside), strict=True)
        row_of = {
            tuple(sorted(map(local.__getitem__, clause))): row
            for row, clause in rows
            if local.keys() >= {*clause}
        }
        clauses = sorted(row_of)
        if (key := (call.function, *clauses)) not in self._completions:
            self._completions[key] = _completion(call.function, clauses)
        whole, implied = self._completions[key]
        return whole.over(call.literals), ints(row_of[clauses[index]] for index in implied)

    def _doubtful(self, variables: Ints, roles: Ints) -> list[int]:
        """The levels that may be outputs which nothing reads. Encoders number those after their inputs."""
        levels = np.flatnonzero((roles == _PRIVATE) & ~self._view.protected[variables])
        if not len(levels):
            return []
        if len(shared := variables[roles == _SHARED]) >= _ENOUGH_SHARED:
            levels = levels[variables[levels] > shared.max()]
        return list(levels[np.argsort(variables[levels])].tolist())


def _function_of(text: bytes, doubtful: list[int], functions: Functions, spend: Spend) -> Call | None:
    """What a shape says of its levels, unless it is a contradiction."""
    spend(PYTHON_STEP * len(text) // 6)
    levels, *numbers = memoryview(text).cast("i")
    roles = numbers[:levels]
    own = [role == _OWN for role in roles]
    while doubtful and roles.count(_SHARED) >= _ENOUGH_SHARED:
        own[doubtful.pop()] = True
    diagrams, node = project(list(_split(numbers[levels:])), own, spend)
    if node == FALSE:
        return None
    call = whole = functions.identify(diagrams, node)
    # Where a constraint stands alone, its last inputs look like outputs that nothing reads. Try each way.
    while doubtful and not _is_bound(call):
        node = diagrams.exists(node, doubtful.pop())
        call = functions.identify(diagrams, node)
    return call if _is_bound(call) else whole


def _completion(function: Function, clauses: Sequence[tuple[int, ...]]) -> tuple[Call, list[int]]:
    """An encoder may leave part of its constraint to clauses over the inputs, most often binary ones."""
    library, diagrams = function.library, function.library.diagrams
    best, node = Call(function, list(range(0, 2 * sum(function.sizes), 2))), function.node
    # A clause that pulls its inputs different ways, as in a ladder, is no part of a bound on them.
    even = [clause for clause in clauses if len({literal & 1 for literal in clause}) == 1]
    for some in [clause for clause in even if len(clause) == 2], even:
        if some and best.function.allowed is None:
            parts = (reduce(diagrams.either, map(diagrams.literal, clause)) for clause in some)
            both = reduce(diagrams.both, parts, function.node)
            if both and _untidiness(call := library.identify(diagrams, both)) < _untidiness(best):
                best, node = call, both
    diagrams.spend(2 * PYTHON_STEP * len(clauses))
    # Clauses that differ only in interchangeable inputs are implied together.
    kind_of = {
        best.literals[level] ^ sign: (group.start, sign)
        for group in best.function.groups
        for level in group
        for sign in (0, 1)
    }
    kinds = [
        tuple(sorted(kind_of[literal] for literal in clause if literal in kind_of)) for clause in clauses
    ]
    is_implied = {
        kind: diagrams.given(node, [literal ^ 1 for literal in clause]) == FALSE
        for kind, clause in dict(zip(kinds, clauses, strict=True)).items()
    }
    return best, [index for index, kind in enumerate(kinds) if is_implied[kind]]


def _is_bound(call: Call) -> bool:
    """A private literal in an exact count is the encoder's slack."""
    return sum(call.function.allowed or ()) > 1


def _untidiness(call: Call) -> tuple[bool, int]:
    return not call.function.is_tidy, len(call.function.sizes)


def _split(numbers: list[int]) -> Iterator[list[int]]:
    start = 0
    while start < len(numbers):
        end = numbers.index(-1, start)
        yield numbers[start:end]
        start = end + 1
