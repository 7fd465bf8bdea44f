"""The numbers that constants stand for, and the ranges that assertions confine terms to."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from breaksym.core.sorts import INT, Enumeration, Sort, width_of
from breaksym.core.terms import AND, NOT, OR, Head, Kind, Terms

_ARITHMETIC = {Head(Kind.THEORY, text) for text in "+-*"}
_NUMBER = re.compile(r"(-?[0-9]{1,99})|#b([01]{1,99})|#x(\w{1,99})|\(_ bv([0-9]{1,99}) [0-9]+\)")
_WIDEST = 64
_ORDER = re.compile(r"(?P<integers>[<>]=?)|bv(?P<signedness>[us])(?P<relation>[lg][et])")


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
    if arguments:
        return _computed(term, terms) if head in _ARITHMETIC and terms.sort(term) == INT else None
    if head.kind is Kind.OWN and isinstance(head.sort, Enumeration) and head.sort.constructors:
        return head.sort.constructors.index(head.text)
    is_number = head.kind is Kind.THEORY and (head.sort == INT or 0 < width_of(head.sort) <= _WIDEST)
    if not (is_number and (match := _NUMBER.fullmatch(head.text))):
        return None
    number = int(match[match.lastindex or 0], (10, 2, 16, 10)[(match.lastindex or 0) - 1])
    return number if whole_range(head.sort).high >= number else None


def _computed(term: int, terms: Terms) -> int | None:
    """The value of one operation on numerals, such as `(- 1)` or `(- 12 1)`."""
    operator, operands = terms.heads[term].text, terms.arguments[term]
    known = [
        n for part in operands if not terms.arguments[part] and (n := number_of(part, terms)) is not None
    ]
    if len(known) < len(operands) or len(known) > 2:
        return None
    if operator == "-":
        return known[0] - known[1] if known[1:] else -known[0]
    return sum(known) if operator == "+" else math.prod(known)


def spelling_of(number: int, sort: Sort) -> str:
    if isinstance(sort, Enumeration):
        return sort.constructors[number]
    if width := width_of(sort):
        return f"(_ bv{number} {width})"
    return str(number) if number >= 0 else f"(- {-number})"


class Comparison(NamedTuple):
    """A term that says that another lies in some range, as `(< x 5)` and `(<= 1 x 4)` do."""

    term: int
    passing: Range
    is_signed: bool
    """If so, it says that of a bit-vector only while its highest bit is 0."""

    def fits(self, known: Range, terms: Terms) -> bool:
        return not self.is_signed or 2 * known.high < whole_range(terms.sort(self.term)).size


def comparison(term: int, terms: Terms) -> Comparison | None:
    head, arguments = terms.heads[term], terms.arguments[term]
    order = _ORDER.fullmatch(head.text) if head.kind is Kind.THEORY else None
    if not order or len(set(map(terms.sort, arguments))) != 1:
        return None
    relation, is_signed = order["integers"] or order["relation"], order["signedness"] == "s"
    gap, ascending = relation[-1] not in "=e", arguments[::-1] if relation[0] in ">g" else arguments
    numbers = [number_of(argument, terms) for argument in ascending]
    if is_signed and width_of(terms.sort(arguments[0])) and any(numbers):
        size = int(whole_range(terms.sort(arguments[0])).size)
        numbers = [n and n - size * (2 * n >= size) for n in numbers]
    match numbers:
        case [None, int(high)]:
            return Comparison(ascending[0], Range(high=high - gap), is_signed)
        case [int(low), None]:
            return Comparison(ascending[1], Range(low=low + gap), is_signed)
        case [int(low), None, int(high)]:
            return Comparison(ascending[1], Range(low + gap, high - gap), is_signed)
    return None


def asserted_ranges(terms: Terms, roots: Sequence[int]) -> dict[int, Range]:
    """For each term that the roots outright compare with a number, the range that it has in every model."""
    bounds: defaultdict[tuple[int, bool], Range] = defaultdict(Range)
    for fact, holds in _facts(terms, roots):
        if compared := comparison(fact, terms):
            term, (low, high), is_signed = compared
            if holds:
                bounds[term, is_signed] &= Range(low, high)
            elif low == -math.inf or high == math.inf:
                bounds[term, is_signed] &= Range(low=high + 1) if low == -math.inf else Range(high=low - 1)
    ranges: dict[int, Range] = {}
    for (term, is_signed), known in bounds.items():
        whole = whole_range(terms.sort(term))
        if not is_signed or (known.low >= 0 and whole.high < math.inf):
            ranges[term] = (
                ranges.get(term, whole) & known & Range(high=whole.high // 2 if is_signed else math.inf)
            )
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
