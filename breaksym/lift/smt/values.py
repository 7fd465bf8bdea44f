"""Interchangeable values: constructors and numbers that are only compared for equality.

The constants of a free domain (`domains.py`) become *values*, which a symmetry may rename like symbols. It
maps those of one domain one-to-one to those of a domain of the same sort. That extends to a permutation of
the whole sort, so the image of a model is again a model. A frozen symbol must keep its meaning, so its
domains are not free.

Bounds would keep most domains of numbers from being free. But where a term is asserted to lie in a small
range, comparing it with a number means that it equals one of the values that pass. So the comparisons are
replaced, and the range is asserted as such a disjunction, which together is an equivalence. Those equations
are also the atoms that breaking needs, so a term of an enumeration gets them too.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence

from breaksym.core.budget import PYTHON_STEP, Budget
from breaksym.core.sorts import Sort
from breaksym.core.terms import DISTINCT, EQUAL, OR, Head, Kind, Terms
from breaksym.lift.smt.domains import SELECT, Domains
from breaksym.lift.smt.ranges import Range, asserted_ranges, comparison, number_of, spelling_of, whole_range

_FALSE = Head(Kind.THEORY, "false")
_FEW_VALUES, _VALUES_PER_TERM = 16, 2
"""A range that has more than both leaves its terms so much room that the solver needs no help."""
_TINY = 4
_WORK_PER_EQUATION = 20 * PYTHON_STEP


def with_values(terms: Terms, roots: Sequence[int], frozen: Container[int], budget: Budget) -> Sequence[int]:
    """Roots that say the same, with values in place of the constants that may be interchangeable."""
    used = terms.uses(roots)
    budget.spend(PYTHON_STEP * len(used))
    numbers = {term: number for term in used if (number := number_of(term, terms)) is not None}
    asserted = asserted_ranges(terms, roots)
    ranges = _sorts_ranges(terms, (term for term in used if term not in numbers)) | asserted
    ranges = {term: known for term, known in ranges.items() if known.size < math.inf}
    if not numbers and not ranges:
        return roots
    budget.spend(2 * PYTHON_STEP * len(used))
    comparisons = {
        term: compared
        for term in used
        if (compared := comparison(term, terms)) and compared.term in ranges
        if compared.fits(ranges[compared.term], terms)
    }
    domains = Domains(terms, used, numbers, ignored=comparisons)
    ranges = _worth_listing(ranges, domains)
    unlisted = (compared.term for compared in comparisons.values() if compared.term not in ranges)
    for term in (*unlisted, *(term for term in used if term in frozen)):
        domains.fix(domains.of(term))
    free = {term for term in ranges if domains.is_free(domains.of(term))}
    ranges = {
        term: known for term, known in ranges.items() if term in free or _is_tiny(term, asserted, terms)
    }
    comparisons = {term: compared for term, compared in comparisons.items() if compared.term in free}
    listed = [*ranges, *(compared.term for compared in comparisons.values())]
    if _WORK_PER_EQUATION * sum(ranges[term].size for term in listed) > budget.left:
        budget.fall_short()
        return roots
    rewriting = _Rewriting(terms, domains, numbers)
    for term in used:
        if term in comparisons:
            bounded, passing, _ = comparisons[term]
            rewriting.new[term] = rewriting.one_of(bounded, ranges[bounded] & passing)
        else:
            rewriting.copy(term)
    choices = [rewriting.one_of(term, ranges[term]) for term in ranges]
    different = [terms.make(DISTINCT, tuple(some)) for some in rewriting.values.values() if len(some) > 1]
    return [*map(rewriting.new.__getitem__, roots), *choices, *different] if different else roots


def _sorts_ranges(terms: Terms, used: Iterable[int]) -> dict[int, Range]:
    """Those that their sorts give to symbols and applications without a binder."""
    ranges, binding = {}, set[int]()
    for term in used:
        head = terms.heads[term]
        if head.kind is Kind.BINDING or not binding.isdisjoint(terms.arguments[term]):
            binding.add(term)
        elif _is_unknown(head):
            ranges[term] = whole_range(terms.sort(term))
    return ranges


def _is_unknown(head: Head) -> bool:
    return head.kind in (Kind.SYMBOL, Kind.APPLICATION) or head == SELECT


def _is_tiny(term: int, asserted: Mapping[int, Range], terms: Terms) -> bool:
    """Such a term, as a cell of a 0/1 matrix, gets its equations even where the numbers stay fixed."""
    return _is_unknown(terms.heads[term]) and term in asserted and asserted[term].size <= _TINY


def _worth_listing(ranges: Mapping[int, Range], domains: Domains) -> dict[int, Range]:
    crowds = Counter(map(domains.of, ranges))
    return {
        term: known
        for term, known in ranges.items()
        if known.size <= max(_FEW_VALUES, _VALUES_PER_TERM * crowds[domains.of(term)])
    }


class _Rewriting:
    def __init__(self, terms: Terms, domains: Domains, numbers: Mapping[int, int]) -> None:
        self.new: dict[int, int] = {}
        self.values: defaultdict[tuple[int, Sort], dict[int, None]] = defaultdict(dict)
        """Those of each domain."""
        self._terms, self._domains, self._numbers = terms, domains, numbers

    def copy(self, term: int) -> None:
        """Rewrite a term whose arguments have been rewritten."""
        terms, numbers, domains = self._terms, self._numbers, self._domains
        if term in numbers:
            self.new[term] = term
            return
        arguments = (
            self._value(numbers[old], domain, terms.sort(old))
            if old in numbers and domains.is_free(domain)
            else self.new[old]
            for old, domain in zip(terms.arguments[term], domains.of_arguments(term), strict=True)
        )
        self.new[term] = terms.make(terms.heads[term], tuple(arguments))

    def one_of(self, term: int, among: Range) -> int:
        """A term which says that `term` lies in this range."""
        terms, domain, sort = self._terms, self._domains.of(term), self._terms.sort(term)
        values = (self._value(number, domain, sort) for number in among.numbers())
        equations = [terms.make(EQUAL, (self.new[term], value)) for value in values]
        if len(equations) > 1:
            return terms.make(OR, tuple(equations))
        return equations[0] if equations else terms.make(_FALSE)

    def _value(self, number: int, domain: int, sort: Sort) -> int:
        """In a domain that is not free, it is a plain constant."""
        kind, domain = (Kind.VALUE, domain) if self._domains.is_free(domain) else (Kind.THEORY, 0)
        value = self._terms.make(Head(kind, spelling_of(number, sort), sort, domain))
        self.values[domain, sort][value] = None
        return value
