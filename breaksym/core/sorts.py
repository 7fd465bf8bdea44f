"""The sorts of terms, as far as they can be told without a solver."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True, eq=False)
class Enumeration:
    """A datatype whose constructors take no arguments."""

    constructors: list[str]
    """Empty once another datatype has a constructor of the same name."""


Sort: TypeAlias = "str | tuple[Sort, ...] | Enumeration"
"""As SMT-LIB writes it, with tuples for parentheses. A function's is `("->", *domain, result)`."""

UNKNOWN, BOOL, INT, REAL = "", "Bool", "Int", "Real"

_RESULTS = {
    **dict.fromkeys(("div", "mod", "to_int", "str.len", "seq.len", "bv2nat", "bv2int", "ubv_to_int"), INT),
    **dict.fromkeys(("/", "to_real", "fp.to_real"), REAL),
}
_ARITHMETIC = {"+", "-", "*", "abs"}


def bit_vector(width: int) -> Sort:
    return ("_", "BitVec", str(width))


def width_of(sort: Sort) -> int:
    """That of a bit-vector, and 0 for any other sort."""
    match sort:
        case ("_", "BitVec", str(width)) if width.isascii() and width.isdigit() and len(width) < 10:
            return int(width)
    return 0


def parts_of(sort: Sort) -> tuple[Sort, ...]:
    """What a function or an array takes, and then what it gives. Other sorts have no parts."""
    return sort[1:] if isinstance(sort, tuple) and sort[0] in ("->", "Array") else ()


def applied(sort: Sort, arguments: int) -> Sort:
    """What a function or an array gives for so many arguments."""
    parts = parts_of(sort)
    return parts[-1] if len(parts) == arguments + 1 else UNKNOWN


def result_of(operator: str, arguments: Sequence[Sort]) -> Sort:
    """What a theory's operator gives. Solvers differ on a mix of Int and Real, so that is unknown."""
    if operator in _ARITHMETIC:
        return arguments[0] if set(arguments) in ({INT}, {REAL}) else UNKNOWN
    if operator == "ite" and len(arguments) == 3:
        return arguments[1] if arguments[1] == arguments[2] else UNKNOWN
    if operator == "select" and arguments:
        return applied(arguments[0], len(arguments) - 1)
    if operator == "store" and arguments:
        return arguments[0]
    return _RESULTS.get(operator, UNKNOWN)
