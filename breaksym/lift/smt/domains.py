"""Which terms can meet: the *domains* of a formula, found by unification as in sort inference.

Two terms share a domain if they are compared for equality, are the branches of an `ite`, or stand at the
same place of a function or an array. A constant such as `3` belongs to a domain anew wherever it stands.

A domain is *free* if it has one sort and nothing else is done with its terms. Then any permutation of that
sort, applied to the domain alone, turns a model into a model of the formula with permuted constants:
equality, `ite`, application, `select`, `store` and quantifiers all commute with it.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence

from breaksym.core.sorts import UNKNOWN, Sort, parts_of
from breaksym.core.terms import DISTINCT, EQUAL, ITE, Head, Kind, Terms

SELECT, _STORE = Head(Kind.THEORY, "select"), Head(Kind.THEORY, "store")
_QUANTIFIERS = (Head(Kind.BINDING, "forall"), Head(Kind.BINDING, "exists"))
_NOWHERE = 0
"""The domain of what any other operator gives. It is not free."""


class Domains:
    def __init__(
        self, terms: Terms, used: Iterable[int], constants: Container[int], ignored: Container[int]
    ) -> None:
        """`used` has the lowest term first. What `ignored` ones do with their arguments does not count."""
        self._leaders, self._is_free = [_NOWHERE], [False]
        self._sorts: list[Sort] = [UNKNOWN]
        self._parts: list[list[int]] = [[]]
        self._of: dict[int, int] = {}
        self._of_arguments: dict[int, list[int]] = {}
        for term in used:
            if term in constants:
                continue
            head, arguments = terms.heads[term], terms.arguments[term]
            places = [self._new(terms.sort(a)) if a in constants else self._of[a] for a in arguments]
            self._of_arguments[term] = [_NOWHERE] * len(places) if term in ignored else places
            if not arguments and head.kind in (Kind.SYMBOL, Kind.BINDING):
                self._of[term] = self._new(head.sort)
            else:
                self._of[term] = _NOWHERE if term in ignored else self._result(head, places)

    def of(self, term: int) -> int:
        return self._leader(self._of[term])

    def of_arguments(self, term: int) -> list[int]:
        return [*map(self._leader, self._of_arguments[term])]

    def is_free(self, domain: int) -> bool:
        return self._is_free[self._leader(domain)]

    def fix(self, domain: int) -> None:
        """It is not free, and nor are its parts."""
        if self._is_free[leader := self._leader(domain)]:
            self._is_free[leader] = False
            for part in self._parts[leader]:
                self.fix(part)

    def _result(self, head: Head, places: Sequence[int]) -> int:
        """Apply an operator to terms of these domains."""
        parts = self._parts[self._leader(places[0])] if places else []
        if (head.kind is Kind.APPLICATION or head == SELECT) and len(parts) == len(places) > 1:
            self._join_each(parts[:-1], places[1:])
            return parts[-1]
        if head == _STORE and len(parts) == len(places) - 1 > 1:
            self._join_each(parts, places[1:])
            return places[0]
        if head == ITE and len(places) == 3:
            self._join(places[1], places[2])
            return places[1]
        if head.kind is Kind.CALL:
            return places[0]
        if head in (EQUAL, DISTINCT):
            self._join_each(places[:-1], places[1:])
        elif head not in _QUANTIFIERS:
            for place in places:
                self.fix(place)
        return _NOWHERE

    def _new(self, sort: Sort) -> int:
        self._parts.append([*map(self._new, parts_of(sort))])
        self._sorts.append(sort)
        self._is_free.append(sort != UNKNOWN)
        self._leaders.append(len(self._leaders))
        return self._leaders[-1]

    def _leader(self, domain: int) -> int:
        leaders = self._leaders
        while leaders[domain] != domain:
            leaders[domain] = domain = leaders[leaders[domain]]
        return domain

    def _join_each(self, some: Sequence[int], others: Sequence[int]) -> None:
        for one, other in zip(some, others, strict=True):
            self._join(one, other)

    def _join(self, one: int, other: int) -> None:
        one, other = self._leader(one), self._leader(other)
        if one == other:
            return
        if self._sorts[one] != self._sorts[other] or not (self._is_free[one] and self._is_free[other]):
            self.fix(one)
            self.fix(other)
        else:
            self._leaders[max(one, other)] = min(one, other)
            self._join_each(self._parts[one], self._parts[other])
