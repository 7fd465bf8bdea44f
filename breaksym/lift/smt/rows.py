"""The view of assertions: their terms as opaque rows, and their outermost Boolean structure as clauses.

Each term is a variable, with one row of its own positive literal and the negative ones of its arguments,
whose kind is its head; further rows tell apart places and repeats. From the leaves up, then, a symmetry of
the view maps each term to the term that renaming the symbols makes of it. Each symbol keeps its signature,
and the clauses are kept, so renaming a model of the assertions gives a model. Its atoms have the permuted
values. Every rule for clauses therefore holds for those assignments of the atoms that some model has.

A symmetry of the clauses alone would have no such meaning. `values.py` has the argument for renaming values.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Sequence

import numpy as np

from breaksym.core.arrays import ints
from breaksym.core.budget import Budget
from breaksym.core.sorts import BOOL
from breaksym.core.terms import AND, NOT, OR, Kind, Terms
from breaksym.core.view import View
from breaksym.lift.builder import RowBuilder
from breaksym.lift.smt.implied import implied
from breaksym.lift.smt.normal import PREDICATES, NormalForm, is_commutative, literal_of

_LARGEST_ATOM = 100
_RENAMED = (Kind.SYMBOL, Kind.VALUE)


def view_of_assertions(
    written: Terms, roots: Sequence[int], frozen: Container[int], budget: Budget, to_describe: bool = False
) -> View:
    """Visible are the symbols and values in a description, and otherwise the atoms that can be written."""
    normal = NormalForm(written, roots, budget.spend)
    terms, clauses = normal.terms, _clauses(normal)
    used = terms.uses(literal >> 1 for clause in clauses for literal in clause)
    symbols, is_frozen = np.zeros(len(terms), np.int32), np.zeros(len(terms), np.bool_)
    for source, term in normal.of.items():
        if written.heads[source].kind in _RENAMED:
            symbols[term], is_frozen[term] = source + 1, source in frozen
    names = symbols if to_describe else ints(_atoms(written, normal, clauses))

    builder, visible = RowBuilder(len(terms), budget.spend), (names != 0).tolist()
    for term in used:
        _add_term(term, visible[term], terms, builder)
    for clause in clauses:
        builder.at_least(1, clause)
    for row in () if to_describe else implied(terms, used, clauses, budget):
        builder.at_least(*row)
    return View(*builder.build(), names, is_frozen, budget).normalised()


def _add_term(term: int, visible: bool, terms: Terms, builder: RowBuilder) -> None:
    head, arguments = terms.heads[term], terms.arguments[term]
    kind = ((head.kind, head.sort) if head.kind in _RENAMED else head), visible
    if not is_commutative(head):
        builder.opaque(kind, [2 * term, 2 * arguments[0] + 1] if arguments else [2 * term])
        for place in range(1, len(arguments)):
            builder.opaque(place, [2 * term, 2 * arguments[place] + 1])
        return
    builder.opaque(kind, [2 * term, *(2 * argument + 1 for argument in arguments)])
    if len(set(arguments)) < len(arguments):
        for argument, times in Counter(arguments).items():
            builder.opaque(("times", times), [2 * term, 2 * argument + 1])


def _clauses(normal: NormalForm) -> list[list[int]]:
    """The roots as a conjunction of disjunctions of whatever lies below those."""
    terms = normal.terms
    clauses, seen, pending = [], set(), [literal_of(root, terms) for root in normal.roots]
    while pending:
        if (fact := pending.pop()) in seen:
            continue
        seen.add(fact)
        head, negated = terms.heads[fact >> 1], fact & 1
        if head not in (AND, OR):
            clauses.append([fact])
            continue
        members = [literal_of(member, terms) ^ negated for member in terms.arguments[fact >> 1]]
        if (head == AND) != negated:
            pending += members
        else:
            clauses.append(members)
    return clauses


def _atoms(written: Terms, normal: NormalForm, clauses: list[list[int]]) -> list[int]:
    """For each Boolean term but the connectives, a literal of a small closed term that spells it, or 0."""
    terms = normal.terms
    boolean = {literal >> 1 for clause in clauses for literal in clause}
    for term, head in enumerate(terms.heads):
        if head in (AND, OR, NOT):
            boolean.update(terms.arguments[term])
        elif head.sort == BOOL or (
            head.kind is Kind.THEORY and head.text in PREDICATES and terms.arguments[term]
        ):
            boolean.add(term)
    sizes: dict[int, int] = {}
    for term in normal.used:
        head = written.heads[term]
        size = 1 + len(head.text) // 100 + sum(map(sizes.__getitem__, written.spelt_arguments(term)))
        has_spelling = head.kind not in (Kind.BINDING, Kind.COERCION)
        sizes[term] = min(size, _LARGEST_ATOM + 1) if has_spelling else _LARGEST_ATOM + 1
    names = [0] * len(terms)
    for source, term in normal.of.items():
        sign, atom = (-1, terms.arguments[term][0]) if terms.heads[term] == NOT else (1, term)
        if not names[atom] and atom in boolean and sizes[source] <= _LARGEST_ATOM:
            names[atom] = sign * (source + 1) * (terms.heads[atom] not in (AND, OR))
    return names
