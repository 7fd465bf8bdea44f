"""The way from a formula to its breaking clauses."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from breaksym.arrays import Ints, Rows, ints
from breaksym.breaking.additions import Additions, Full
from breaksym.breaking.chains import add_chains, first_moved_first
from breaksym.breaking.order import choose_order
from breaksym.breaking.round import Round
from breaksym.budget import Budget, Exhausted, Progress
from breaksym.detect.cells import Cells
from breaksym.detect.find import find_group
from breaksym.formula import Formula
from breaksym.group.generators import Generators
from breaksym.group.symmetries import Symmetries
from breaksym.options import Options
from breaksym.simplify.simplify import simplify
from breaksym.simplify.view import View
from breaksym.stats import Stats

_MIN_CLAUSE_CAP = 20_000
_MAX_ROUNDS = 30


def break_formula(formula: Formula, options: Options, stats: Stats, progress: Progress | None = None) -> Rows:
    """Clauses that keep `formula` satisfiable if it is, under every assignment of its frozen variables."""
    budget = _start(formula, options, stats, progress)
    try:
        with stats.timing("simplify"):
            view = View.of(formula, budget)
    except Exhausted:
        return Rows.of([])
    cap = max(len(formula.clauses), _MIN_CLAUSE_CAP) if options.max_clauses is None else options.max_clauses
    additions = Additions(view, formula.nv, cap)
    with _until_a_limit(stats):
        (_break_plainly if options.mode == "lex" else _break_in_rounds)(view, options, additions, stats)
    stats.added_clauses, stats.added_variables = len(additions), additions.variables
    stats.clauses_per_rule = additions.per_rule()
    return additions.dimacs()


def report_symmetries(
    formula: Formula, options: Options, stats: Stats, progress: Progress | None = None
) -> Symmetries:
    """The group of the clause set as written."""
    budget = _start(formula, options, stats, progress)
    with suppress(Exhausted), stats.timing("detect"):
        view = View.of(formula, budget)
        cells = Cells(view)
        group = sparse = find_group(view, cells, options.engine, thorough=True)
        stats.generators = len(group.generators)
        # Without a base, the generators are nauty's, which need not include a swap of two objects.
        if group.complete and not cells.partition.depth:
            with suppress(Exhausted):
                sparse = find_group(view, cells, "sparse")
        return Symmetries.of(view, group, sparse)
    return Symmetries([], 1, [], complete=False)


def _break_plainly(view: View, options: Options, additions: Additions, stats: Stats) -> None:
    """Chains on the generators of the formula as written. Every orbit of models keeps a model."""
    with stats.timing("detect"):
        cells = Cells(view)
    if found := _detect(view, cells, options, stats):
        with view.budget.reserve(), stats.timing("break"):
            add_chains(*found, np.zeros(view.literals, np.int8), options.max_chain, additions, view.budget)


def _break_in_rounds(view: View, options: Options, additions: Additions, stats: Stats) -> None:
    """Fix and simplify while that uncovers symmetry, then break what the last round has left."""
    last: Round | None = None
    units: Ints | None = ints([])
    with suppress(Exhausted):
        while units is not None and stats.rounds < _MAX_ROUNDS:
            with stats.timing("simplify"):
                if not (simplified := simplify(view, units)):
                    break
                view = simplified
            with stats.timing("detect"):
                cells = Cells(view)
            promising = last.misses(cells) if last else not cells.negligible
            if not promising or not (found := _detect(view, cells, options, stats)):
                break
            with view.budget.reserve(), stats.timing("break"):
                last = Round(view, *found, options, additions)
                units = last.decide()
    if last:
        with view.budget.reserve(), stats.timing("break"):
            last.finish()


def _detect(view: View, cells: Cells, options: Options, stats: Stats) -> tuple[Generators, Ints] | None:
    """The generators to break with and the order to break in, if there is any symmetry."""
    if not cells.movable.any():
        return None
    with stats.timing("order"):
        order = choose_order(view, cells)
    with stats.timing("detect"):
        generators = find_group(view, cells, options.engine).generators
    allowed = len(generators) if options.max_generators is None else options.max_generators - stats.generators
    if allowed < len(generators):
        stats.hit("max_generators")
        generators = generators.take(ints(first_moved_first(generators, order)[:allowed]))
    if not len(generators):
        return None
    stats.rounds += 1
    stats.generators += len(generators)
    return generators, order


def _start(formula: Formula, options: Options, stats: Stats, progress: Progress | None) -> Budget:
    stats.variables, stats.clauses = formula.nv, len(formula.clauses)
    stats.literals = len(formula.clauses.items)
    return Budget(options, stats.literals, stats, progress)


@contextmanager
def _until_a_limit(stats: Stats) -> Iterator[None]:
    try:
        yield
    except Full:
        stats.hit("max_clauses")
    except Exhausted:
        pass
