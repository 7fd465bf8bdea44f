"""The view of assertions: their terms as opaque rows, and their outermost Boolean structure as clauses.

Each term is a variable, with one row of its own positive literal and the negative ones of its arguments,
whose kind is its head; further rows tell apart places and repeats. From the leaves up, then, a symmetry of
the view maps each term to the term that renaming the symbols makes of it. Each symbol keeps its signature,
and the clauses are kept, so renaming a model of the assertions gives a model. Its atoms have the permuted
values. Every rule for clauses therefore holds for those assignments of the atoms that some model has.

A symmetry of the clauses alone would have no such meaning.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from breaksym.core.arrays import ints
from breaksym.core.budget import PYTHON_STEP, Budget
from breaksym.core.formula import VariableSet
from breaksym.core.terms import Assertions, Kind, Terms
from breaksym.core.view import View
from breaksym.lift.builder import RowBuilder
from breaksym.lift.smt.normal import AND, DISTINCT, EQUAL, NOT, OR, PREDICATES, NormalForm, is_commutative

_LARGEST_ATOM = 100
_MOST_EXCLUSIONS = 50_000


def view_of_assertions(
    assertions: Assertions, frozen: VariableSet, budget: Budget, to_describe: bool
) -> View:
    """The visible variables are the symbols in a description, and otherwise the atoms that can be written."""
    normal = NormalForm(assertions, budget.spend)
    terms, clauses = normal.terms, _clauses(normal)
    uses = terms.uses(literal >> 1 for clause in clauses for literal in clause)
    symbols = np.zeros(len(terms), np.int32)
    for written, term in normal.of.items():
        if assertions.terms.heads[written].kind is Kind.SYMBOL:
            symbols[term] = written + 1
    names = symbols if to_describe else ints(_atoms(assertions.terms, normal, clauses))

    builder = RowBuilder(len(terms), budget.spend)
    for term, visible in enumerate((names != 0).tolist()):
        if uses[term]:
            _add_term(term, visible, terms, builder)
    for clause in clauses:
        builder.at_least(1, clause)
    for literals in () if to_describe else _exclusions(terms, uses, clauses, budget):
        builder.at_least(len(literals) - 1, [literal ^ 1 for literal in literals])
    is_frozen = frozen.holds(symbols) | frozen.holds(np.abs(names))
    return View(*builder.build(), names, is_frozen, budget).normalised()


def _add_term(term: int, visible: bool, terms: Terms, builder: RowBuilder) -> None:
    head, arguments = terms.heads[term], terms.arguments[term]
    kind = (head._replace(text="") if head.kind is Kind.SYMBOL else head), visible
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
    """The root as a conjunction of disjunctions of whatever lies below those."""
    terms = normal.terms

    def literal(term: int) -> int:
        return 2 * terms.arguments[term][0] + 1 if terms.heads[term] == NOT else 2 * term

    clauses, seen, pending = [], set(), [literal(normal.root)]
    while pending:
        if (fact := pending.pop()) in seen:
            continue
        seen.add(fact)
        head, negated = terms.heads[fact >> 1], fact & 1
        if head not in (AND, OR):
            clauses.append([fact])
            continue
        members = [literal(member) ^ negated for member in terms.arguments[fact >> 1]]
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
        elif head.sort == "Bool" or (
            head.kind is Kind.THEORY and head.text in PREDICATES and terms.arguments[term]
        ):
            boolean.add(term)
    sizes: list[int] = []
    for head, arguments in zip(written.heads, written.arguments, strict=True):
        size = 1 + len(head.text) // 100 + sum(map(sizes.__getitem__, arguments))
        sizes.append(_LARGEST_ATOM + 1 if head.kind is Kind.BINDING else min(size, _LARGEST_ATOM + 1))
    names = [0] * len(terms)
    for source, term in normal.of.items():
        sign, atom = (-1, terms.arguments[term][0]) if terms.heads[term] == NOT else (1, term)
        if not names[atom] and atom in boolean and sizes[source] <= _LARGEST_ATOM:
            names[atom] = sign * (source + 1) * (terms.heads[atom] not in (AND, OR))
    return names


def _exclusions(terms: Terms, uses: list[int], clauses: list[list[int]], budget: Budget) -> list[list[int]]:
    """Sets of equations of which at most one holds, because they equate one term with different ones.

    The assertions imply them, and they tell the order and the fixing rules what the solver will know.
    They are taken all or none, so that they have the symmetry of the assertions.
    """
    equations: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for term, head in enumerate(terms.heads):
        if uses[term] and head == EQUAL and len(sides := terms.arguments[term]) == 2:
            equations[sides[0]][sides[1]] = equations[sides[1]][sides[0]] = 2 * term
    exclusions: list[list[int]] = []
    false = {clause[0] ^ 1 for clause in clauses if len(clause) == 1}
    for different in _different(terms, clauses):
        by_term = defaultdict(list)
        for value in different:
            budget.spend(PYTHON_STEP // 4 * len(equations[value]))
            for term, equation in equations[value].items():
                if equation not in false:
                    by_term[term].append(equation)
        exclusions += (literals for literals in by_term.values() if len(literals) > 1)
        if len(exclusions) > _MOST_EXCLUSIONS:
            return []
    return exclusions


def _different(terms: Terms, clauses: list[list[int]]) -> Iterator[set[int]]:
    """The sets of terms that are asserted to differ."""
    for literal in (clause[0] for clause in clauses if len(clause) == 1):
        head, arguments = terms.heads[literal >> 1], terms.arguments[literal >> 1]
        if (head == EQUAL and len(arguments) == 2) if literal & 1 else head == DISTINCT:
            yield set(arguments)
