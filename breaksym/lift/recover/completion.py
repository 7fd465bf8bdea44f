"""An encoder may leave part of its constraint to clauses over the inputs, most often binary ones.

Such clauses are in the formula, so a function may take in any of them, and those that it implies may go.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from breaksym.boolean.function import FALSE, Call, Function
from breaksym.core.budget import PYTHON_STEP


def completed(function: Function, clauses: Sequence[list[int]]) -> tuple[Call, list[int]]:
    """The function, with some of these clauses on its levels if that is tidier, and those it implies."""
    library, diagrams = function.library, function.library.diagrams
    diagrams.spend(6 * PYTHON_STEP * len(clauses))
    best, node = Call(function, list(range(0, 2 * sum(function.sizes), 2))), function.node
    # A clause that pulls its inputs different ways, as in a ladder, is no part of a bound on them.
    even = [clause for clause in clauses if len({literal & 1 for literal in clause}) == 1]
    if even and function.allowed is None:
        parts = (reduce(diagrams.either, map(diagrams.literal, clause)) for clause in even)
        both = reduce(diagrams.both, parts, function.node)
        if both and _untidiness(whole := library.identify(diagrams, both)) < _untidiness(best):
            best, node = whole, both
    # Clauses that differ only in interchangeable inputs are implied together.
    kind_of = {
        best.literals[level] ^ sign: (group.start, sign)
        for group in best.function.groups
        for level in group
        for sign in (0, 1)
    }
    kinds = [tuple(sorted(kind_of[part] for part in clause if part in kind_of)) for clause in clauses]
    is_implied = {
        kind: diagrams.given(node, [literal ^ 1 for literal in clause]) == FALSE
        for kind, clause in dict(zip(kinds, clauses, strict=True)).items()
    }
    return best, [place for place, kind in enumerate(kinds) if is_implied[kind]]


def _untidiness(call: Call) -> tuple[bool, int]:
    return not call.function.is_tidy, len(call.function.sizes)
