"""The numbers that constants stand for, and the ranges that assertions confine terms to."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from breaksym.core.sorts import INT, Enumeration, Sort, width_of
from breaksym.core.terms import AND, NOT, OR, Head, Kind, Terms

_MINUS = Head(Kind.THEORY, "-")
_NUMBER = re.compile(r"(-?[0-9]{1,99})|#b([01]{1,99})|#x(\w{1,99})|\(_ bv([0-9]{1,99}) [0-9]+\)")
_WIDEST = 64
_ORDERS = {
    **dict.fromkeys(("<=", "bvule"), (0, False)),
    **dict.fromkeys(("<", "bvult"), (1, False)),
    **dict.fromkeys((">=", "bvuge"), (0, True)),
    **dict.fromkeys((">", "bvugt"), (1, True)),
}
"""The least gap between neighbouring arguments, and whether they descend."""


class Range(NamedTuple):
    low: float = -math.inf
    high: float = math.inf

    def __and__(self, other: Range) -> Range:
        return Range(max(self.low, other.low), min(self.high, other.high))

    @property
    def size(self) -> float:
        return max(0, self.high - self.low + 1)

    def numbers(self) -> range:
        """Of a finite range."""
        return range(int(self.low), int(self.high) + 1)


def whole_range(sort: Sort) -> Range:
    if isinstance(sort, Enumeration) and sort.constructors:
        return Range(0, len(sort.constructors) - 1)
    return Range(0, 2**width - 1) if 0 < (width := width_of(sort)) <= _WIDEST else Range()


def number_of(term: int, terms: Terms) -> int | None:
    """That of an integer or bit-vector constant, or the place of a constructor in its enumeration."""
    head, arguments = terms.heads[term], terms.arguments[term]
    if head == _MINUS and len(arguments) == 1 and not terms.arguments[arguments[0]]:
        number = number_of(arguments[0], terms) if terms.sort(term) == INT else None
        return None if number is None else -number
    if arguments:
        return None
    if head.kind is Kind.OWN and isinstance(head.sort, Enumeration) and head.sort.constructors:
        return head.sort.constructors.index(head.text)
    is_number = head.kind is Kind.THEORY and (head.sort == INT or 0 < width_of(head.sort) <= _WIDEST)
    if not (is_number and (match := _NUMBER.fullmatch(head.text))):
        return None
    number = int(match[match.lastindex or 0], (10, 2, 16, 10)[(match.lastindex or 0) - 1])
    return number if whole_range(head.sort).high >= number else None


def spelling_of(number: int, sort: Sort) -> str:
    if isinstance(sort, Enumeration):
        return sort.constructors[number]
    if width := width_of(sort):
        return f"(_ bv{number} {width})"
    return str(number) if number >= 0 else f"(- {-number})"


def comparison(term: int, terms: Terms) -> tuple[int, Range] | None:
    """If the term says that another lies in some range, as `(< x 5)` and `(<= 1 x 4)` do, those two."""
    head, arguments = terms.heads[term], terms.arguments[term]
    if head.kind is not Kind.THEORY or head.text not in _ORDERS or len(set(map(terms.sort, arguments))) != 1:
        return None
    gap, descends = _ORDERS[head.text]
    ascending = arguments[::-1] if descends else arguments
    match [number_of(argument, terms) for argument in ascending]:
        case [None, int(high)]:
            return ascending[0], Range(high=high - gap)
        case [int(low), None]:
            return ascending[1], Range(low=low + gap)
        case [int(low), None, int(high)]:
            return ascending[1], Range(low + gap, high - gap)
    return None


def asserted_ranges(terms: Terms, roots: Sequence[int]) -> dict[int, Range]:
    """For each term that the roots outright compare with a number, the range that it has in every model."""
    ranges: dict[int, Range] = {}
    for fact, holds in _facts(terms, roots):
        if compared := comparison(fact, terms):
            term, (low, high) = compared
            known = ranges.get(term, whole_range(terms.sort(term)))
            if holds:
                ranges[term] = known & Range(low, high)
            elif low == -math.inf or high == math.inf:
                ranges[term] = known & (Range(low=high + 1) if low == -math.inf else Range(high=low - 1))
    return ranges


def _facts(terms: Terms, roots: Sequence[int]) -> Iterator[tuple[int, bool]]:
    """The terms whose truth values follow from the outermost connectives alone."""
    seen, pending = set(), [(root, True) for root in roots]
    while pending:
        if (fact := pending.pop()) in seen:
            continue
        seen.add(fact)
        term, holds = fact
        head, arguments = terms.heads[term], terms.arguments[term]
        if head == (AND if holds else OR):
            pending += ((argument, holds) for argument in arguments)
        elif head.kind is Kind.CALL or (head == NOT and len(arguments) == 1):
            pending.append((arguments[0], holds != (head == NOT)))
        else:
            yield fact
