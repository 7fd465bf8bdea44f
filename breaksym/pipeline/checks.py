"""A script's checks, each of which is a formula by itself."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from breaksym.core.arrays import Rows, ints
from breaksym.core.budget import NUMPY_STEP, Budget, Exhausted, Progress
from breaksym.core.formula import Formula
from breaksym.core.options import Options
from breaksym.core.outcome import Outcome
from breaksym.core.stats import Stats
from breaksym.core.terms import Assertions, Check, Kind, Terms
from breaksym.core.view import View
from breaksym.group.symmetries import Symmetries
from breaksym.lift.smt.rows import view_of_assertions
from breaksym.lift.smt.values import with_values
from breaksym.pipeline.describe import symmetries_of
from breaksym.pipeline.strategy import break_view, fitted

_BUDGETS = 4
"""Each check may take the whole budget, and all together so many times that."""
_WORK_PER_CHECK = 50 * NUMPY_STEP
_VALUES_SHOWN = 8


def break_checks(
    formula: Formula, assertions: Assertions, options: Options, stats: Stats, progress: Progress | None
) -> Outcome:
    """For each check, clauses over atoms that keep its verdict."""
    options, terms = fitted(options, formula, stats), assertions.terms
    budget = Budget.of(formula, options, stats, progress)
    parts = [(Outcome(Rows.of([])), 0)] * len(assertions.checks)
    for place, check in enumerate(assertions.checks):
        if budget.spent > _BUDGETS * budget.allowance:
            budget.fall_short()
            break
        own = Stats()
        with suppress(Exhausted), budget.apart():
            with own.timing("simplify"):
                budget.spend(_WORK_PER_CHECK * bool(place))
                view = view_of_check(formula, check, options, budget)
            parts[place] = break_view(replace(formula, nv=len(terms)), view, options, own), len(terms)
        stats.add(own)
    return _joined(parts, formula.nv, len(terms))


def view_of_check(
    formula: Formula, check: Check, options: Options, budget: Budget, to_describe: bool = False
) -> View:
    """With its values as symbols, where the options allow that."""
    assert formula.assertions
    terms = formula.assertions.terms
    frozen = _frozen(formula, terms, check)
    roots = with_values(terms, check.roots, frozen, budget) if options.recover else check.roots
    return view_of_assertions(terms, roots, frozen, budget, to_describe)


def describe_last_check(
    formula: Formula, assertions: Assertions, options: Options, stats: Stats, progress: Progress | None
) -> Symmetries:
    """The group of the symbols, and as the recovered one, that of the symbols and the values."""
    budget, terms, check = Budget.of(formula, options, stats, progress), assertions.terms, assertions.last
    frozen = _frozen(formula, terms, check)

    def group_of(roots: Sequence[int]) -> Symmetries:
        view = view_of_assertions(terms, roots, frozen, budget, to_describe=True)
        return symmetries_of(view, options).named(_names(terms, roots))

    plain = Symmetries([], 1, [], complete=False)
    with suppress(Exhausted):
        with stats.timing("detect"):
            plain = group_of(check.roots)
            stats.generators = len(plain.generators)
        with stats.timing("recover"):
            roots = with_values(terms, check.roots, frozen, budget) if options.recover else check.roots
            if roots != check.roots and (lifted := group_of(roots)).order > plain.order:
                symbols = {terms.heads[symbol].text for symbol in terms.symbols(roots)}
                words = [_in_words(orbit) for orbit in lifted.orbits if orbit[0] not in symbols]
                return replace(plain, recovered=replace(lifted, _words=words))
    return plain


def _frozen(formula: Formula, terms: Terms, check: Check) -> set[int]:
    symbols = ints(terms.symbols(check.roots) if formula.frozen.intervals else ())
    return {*symbols[formula.frozen.holds(symbols + 1)].tolist(), *terms.symbols(check.assumed)}


def _joined(parts: Sequence[tuple[Outcome, int]], nv: int, terms: int) -> Outcome:
    """Each part has numbered its links after the terms that there were. Now they follow all terms."""
    by_check, largest = [], terms
    for outcome, known in parts:
        literals = outcome.clauses.items
        shift = np.sign(literals) * (np.abs(literals) > known) * (largest - known)
        by_check.append(Rows(ints(literals + shift), outcome.clauses.starts))
        largest += outcome.variables
    return Outcome(Rows.join([Rows.of([]), *by_check]), variables=largest - nv, by_check=by_check)


def _names(terms: Terms, roots: Sequence[int]) -> dict[int, str]:
    """Where several domains have the value 3, it is `3`, `3'`, `3''` and so on."""
    names, seen = {}, Counter[str]()
    for term in terms.uses(roots):
        if (head := terms.heads[term]).kind in (Kind.SYMBOL, Kind.VALUE):
            names[term + 1] = head.text + "'" * seen[head.text]
            seen[head.text] += 1
    return names


def _in_words(values: Sequence[str]) -> str:
    shown = values if len(values) <= _VALUES_SHOWN else [*values[: _VALUES_SHOWN - 2], "...", values[-1]]
    return f"{len(values)} symmetric values: {' '.join(shown)}"
