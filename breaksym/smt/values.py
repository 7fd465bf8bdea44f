"""Value ordering for fully interchangeable constants, after Déharbe, Fontaine, Merz and Woltzenlogel Paleo.

Let the assertions be the same under every permutation of the constants U, and let one of them say that a
term t, in which no constant of U occurs, equals one of a set of constants. If a model makes t equal to one
of U, then swapping that one with a chosen c of U gives a model in which t equals c, since t keeps its value.
So the others of U may be dropped from that assertion. What is added names only c of U, and the rest of U
stay interchangeable for the next term.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from breaksym.core.budget import PYTHON_STEP, Budget
from breaksym.smt.detect import term_images
from breaksym.smt.parse import Problem
from breaksym.smt.terms import AND, EQUAL, OR, Symbol


class _Domain(NamedTuple):
    """An assertion that a term equals one of some constants."""

    symbols: set[Symbol]
    """Those in the term."""
    equations: dict[Symbol, int]


def order_values(
    problem: Problem, constants: list[Symbol], named: set[Symbol], budget: Budget
) -> Iterator[str]:
    """Assertions for these constants, if they are interchangeable. Adds all symbols in them to `named`."""
    if len(constants[0].signature) > 1 or not named.isdisjoint(constants):
        return
    domains = list(_domains(problem, constants))
    swaps = ({one: other, other: one} for one, other in pairwise(constants))
    if not domains or any(term_images(problem, swap, budget) is None for swap in swaps):
        return
    unused = list(constants)
    while domains:
        budget.spend(PYTHON_STEP * len(domains))
        domain = min(domains, key=lambda domain: len(domain.symbols.intersection(unused)))
        domains.remove(domain)
        unused = [constant for constant in unused if constant not in domain.symbols][1:]
        texts = [
            problem.text(equation)
            for constant, equation in domain.equations.items()
            if constant not in unused
        ]
        if not unused or None in texts:
            return
        named.update(constants, domain.symbols)
        yield f"(or {' '.join(map(str, texts))})" if len(texts) > 1 else str(texts[0])


def _domains(problem: Problem, constants: list[Symbol]) -> Iterator[_Domain]:
    """The assertions that give a term just these constants to choose from."""
    terms = problem.terms
    constant_of = {terms.uses[constant][0]: constant for constant in constants}
    root = terms.all[problem.root]
    for assertion in root.arguments if root.head == AND else [problem.root]:
        head, equations = terms.all[assertion]
        if head != OR or len(equations) != len(constants):
            continue
        if any(
            terms.all[equation].head != EQUAL or len(terms.all[equation].arguments) != 2
            for equation in equations
        ):
            continue
        sides = [set(terms.all[equation].arguments) for equation in equations]
        for term in set.intersection(*sides):
            values = [(both - {term}).pop() for both in sides]
            if set(values) == constant_of.keys():
                named = map(constant_of.__getitem__, values)
                yield _Domain(terms.symbols_in(term), dict(zip(named, equations, strict=True)))
