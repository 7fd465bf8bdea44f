"""Ways to write "at most `bound` of these literals" as clauses: PySAT's nine, and two that it lacks.

All but `pairwise` add variables that treat the literals unequally, so the clauses have less symmetry than
the constraint.

    >>> formula = Builder(ENCODINGS["seqcounter"])
    >>> formula.at_most(1, formula.variables(4))
    >>> formula.nv, len(formula.clauses)
    (7, 8)
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from pysat.card import CardEnc, EncType

from problems.builder import Builder, Encoding, pairwise

COMMANDER_GROUP = 3
FEW = 4
"""Up to this many literals, new variables save no clauses over the pairwise encoding."""


def from_pysat(kind: int) -> Encoding:
    """The clauses and variables of `CardEnc.atmost`, unchanged."""

    def encode(builder: Builder, literals: Sequence[int], bound: int) -> None:
        encoded = CardEnc.atmost(list(literals), bound, top_id=builder.nv, encoding=kind)
        builder.nv = max(builder.nv, encoded.nv)
        for clause in encoded.clauses:
            builder.clause(clause)

    return encode


seqcounter = from_pysat(EncType.seqcounter)


def at_most_one(encoding: Encoding, otherwise: Encoding = seqcounter) -> Encoding:
    """Extend an encoding that knows only the bound 1 to every bound."""

    def encode(builder: Builder, literals: Sequence[int], bound: int) -> None:
        (encoding if bound == 1 else otherwise)(builder, literals, bound)

    return encode


def commander(builder: Builder, literals: Sequence[int], bound: int) -> None:
    """At most one literal in each group, and at most one of the variables that say a group has one."""
    if len(literals) <= FEW:
        pairwise(builder, literals, bound)
        return
    groups = [literals[start : start + COMMANDER_GROUP] for start in range(0, len(literals), COMMANDER_GROUP)]
    commanders = builder.variables(len(groups))
    for group, in_group in zip(groups, commanders, strict=True):
        pairwise(builder, group, bound)
        builder.clause([-in_group, *group])
        for literal in group:
            builder.clause([-literal, in_group])
    commander(builder, commanders, bound)


def product(builder: Builder, literals: Sequence[int], bound: int) -> None:
    """Lay the literals out in a grid. Two true ones would take up two rows or two columns."""
    if len(literals) <= FEW:
        pairwise(builder, literals, bound)
        return
    columns = builder.variables(math.ceil(math.sqrt(len(literals))))
    rows = builder.variables(math.ceil(len(literals) / len(columns)))
    for place, literal in enumerate(literals):
        row, column = divmod(place, len(columns))
        builder.clause([-literal, rows[row]])
        builder.clause([-literal, columns[column]])
    product(builder, rows, bound)
    product(builder, columns, bound)


PYSAT_ENCODINGS: dict[str, Encoding] = {
    "pairwise": at_most_one(from_pysat(EncType.pairwise), otherwise=pairwise),
    "seqcounter": seqcounter,
    "sortnetwrk": from_pysat(EncType.sortnetwrk),
    "cardnetwrk": from_pysat(EncType.cardnetwrk),
    "bitwise": at_most_one(from_pysat(EncType.bitwise)),
    "ladder": at_most_one(from_pysat(EncType.ladder)),
    "totalizer": from_pysat(EncType.totalizer),
    "mtotalizer": from_pysat(EncType.mtotalizer),
    "kmtotalizer": from_pysat(EncType.kmtotalizer),
}
ENCODINGS = PYSAT_ENCODINGS | {"commander": at_most_one(commander), "product": at_most_one(product)}
