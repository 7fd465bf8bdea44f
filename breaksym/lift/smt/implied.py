"""Cardinality constraints over atoms that the assertions imply.

They tell the order and the rules what the solver will know. Each kind is taken all or none, so that they have
the symmetry of the assertions.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from breaksym.core.budget import PYTHON_STEP, Budget
from breaksym.core.terms import DISTINCT, EQUAL, ITE, Head, Kind, Terms
from breaksym.lift.smt.normal import literal_of

_PLUS, _LESS, _AT_MOST = (Head(Kind.THEORY, text) for text in ("+", "<", "<="))
_WHOLE = re.compile(r"([0-9]{1,18})(?:\.0*)?")
_COUNTING = re.compile(r"\(_ (at-most|at-least|weighted-pble|weighted-pbge|weighted-pbeq) ([0-9]{1,18})\)")
_UNIT_WEIGHT = Head(Kind.THEORY, "(_ weight 1)")
_WORK_PER_EXCLUSION = 8 * PYTHON_STEP


class AtLeast(NamedTuple):
    bound: int
    literals: list[int]


def implied(terms: Terms, used: Iterable[int], clauses: Sequence[list[int]], budget: Budget) -> list[AtLeast]:
    facts, bits = [clause[0] for clause in clauses if len(clause) == 1], dict(_bits(terms, clauses))
    counts = [row for fact in facts for row in _counts(fact, terms, bits)]
    rows = [row for row in counts if len({literal >> 1 for literal in row.literals}) == len(row.literals)]
    exclusions = [_at_most(1, literals) for literals in _exclusions(terms, used, facts, budget)]
    return [row for row in rows + exclusions if 0 < row.bound <= len(row.literals)]


def _at_most(bound: int, literals: Sequence[int]) -> AtLeast:
    return AtLeast(len(literals) - bound, [literal ^ 1 for literal in literals])


def _bits(terms: Terms, clauses: Sequence[list[int]]) -> Iterator[tuple[int, int]]:
    """The terms that are asserted to be 0 or 1, each with the literal that says it is 1."""
    for clause in clauses:
        if len(clause) == 2 and all(
            not literal & 1 and terms.heads[literal >> 1] == EQUAL for literal in clause
        ):
            one, other = (set(terms.arguments[literal >> 1]) for literal in clause)
            numbers = [[_whole(side, terms) for side in sides] for sides in (one - other, other - one)]
            if numbers in ([[0], [1]], [[1], [0]]) and len(one & other) == 1:
                yield min(one & other), clause[numbers.index([1])]


def _counts(fact: int, terms: Terms, bits: Mapping[int, int]) -> Iterator[AtLeast]:
    """What a fact says about a sum of terms such as `(ite p 1 0)`, or with one of Z3's counting operators."""
    head, sides, negated = terms.heads[fact >> 1], terms.arguments[fact >> 1], fact & 1
    if head.kind is Kind.THEORY and not negated and (counting := _COUNTING.fullmatch(head.text)):
        relation, bound = counting[1], int(counting[2])
        if relation.startswith("weighted"):
            if any(terms.heads[product] != _UNIT_WEIGHT for product in sides):
                return
            sides = tuple(terms.arguments[product][0] for product in sides)
        literals = [literal_of(term, terms) for term in sides]
        if not relation.endswith(("least", "pbge")):
            yield _at_most(bound, literals)
        if not relation.endswith(("most", "pble")):
            yield AtLeast(bound, literals)
    elif len(sides) == 2 and head in (_LESS, _AT_MOST):
        small, large = sides[::-1] if negated else sides
        yield from _ordered(small, large, (head == _LESS) != negated, terms, bits)
    elif len(sides) == 2 and head == EQUAL and not negated:
        yield from _ordered(sides[0], sides[1], False, terms, bits)
        yield from _ordered(sides[1], sides[0], False, terms, bits)


def _ordered(
    small: int, large: int, strictly: bool, terms: Terms, bits: Mapping[int, int]
) -> Iterator[AtLeast]:
    if (less := _count(small, terms, bits)) and (more := _count(large, terms, bits)):
        # The true literals on the smaller side are all of them but the false ones.
        bound = less[0] + len(less[1]) + strictly - more[0]
        yield AtLeast(bound, more[1] + [literal ^ 1 for literal in less[1]])


def _count(term: int, terms: Terms, bits: Mapping[int, int]) -> tuple[int, list[int]] | None:
    """The term as a constant plus the number of true literals, if it is that."""
    constant, literals = 0, []
    for part in terms.arguments[term] if terms.heads[term] == _PLUS else [term]:
        is_choice = terms.heads[part] == ITE and len(terms.arguments[part]) == 3
        match [_whole(branch, terms) for branch in (terms.arguments[part][1:] if is_choice else [part])]:
            case [int(number)]:
                constant += number
            case [int(then), int(otherwise)] if abs(then - otherwise) == 1:
                constant += min(then, otherwise)
                literals.append(literal_of(terms.arguments[part][0], terms) ^ (then < otherwise))
            case _ if part in bits:
                literals.append(bits[part])
            case _:
                return None
    return constant, literals


def _whole(term: int, terms: Terms) -> int | None:
    head = terms.heads[term]
    number = _WHOLE.fullmatch(head.text) if head.kind is Kind.THEORY and not terms.arguments[term] else None
    return int(number[1]) if number else None


def _exclusions(terms: Terms, used: Iterable[int], facts: Sequence[int], budget: Budget) -> list[list[int]]:
    """Sets of equations of which at most one holds, because they equate one term with different ones."""
    equations: defaultdict[int, dict[int, int]] = defaultdict(dict)
    false = {fact ^ 1 for fact in facts}
    for term in used:
        if terms.heads[term] == EQUAL and len(sides := terms.arguments[term]) == 2 and 2 * term not in false:
            equations[sides[0]][sides[1]] = equations[sides[1]][sides[0]] = 2 * term
    exclusions: list[list[int]] = []
    for kind in _different(terms, facts):
        before = len(exclusions)
        for different in kind:
            by_term = defaultdict(list)
            for value in different:
                budget.spend(PYTHON_STEP // 4 * len(equations[value]))
                for term, equation in equations[value].items():
                    by_term[term].append(equation)
            exclusions += (literals for literals in by_term.values() if len(literals) > 1)
            if _WORK_PER_EXCLUSION * len(exclusions) > budget.left:
                return exclusions[:before]
    return exclusions


def _different(terms: Terms, facts: Sequence[int]) -> tuple[list[set[int]], list[set[int]]]:
    """The larger sets of terms that are asserted to differ, and the pairs."""
    sets, pairs = [], []
    for fact in facts:
        head, arguments = terms.heads[fact >> 1], terms.arguments[fact >> 1]
        if head == DISTINCT and not fact & 1:
            sets.append(set(arguments))
        elif head == EQUAL and fact & 1 and len(arguments) == 2:
            pairs.append(set(arguments))
    return sets, pairs
