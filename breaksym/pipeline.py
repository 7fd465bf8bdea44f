"""The way from a formula to its breaking clauses, or to a report of its symmetries."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from breaksym.arrays import Rows
from breaksym.breaker import Breaker
from breaksym.breaking.additions import Additions, Full
from breaksym.budget import Budget, Exhausted, Progress
from breaksym.detect.cells import Cells
from breaksym.detect.find import find_group
from breaksym.errors import OptionError
from breaksym.formula import Formula
from breaksym.group.symmetries import Symmetries
from breaksym.options import Options
from breaksym.outcome import Outcome
from breaksym.prefix import depths, extended, with_blocks
from breaksym.recover.recover import Recovery, recover
from breaksym.simplify.simplify import without_pure, without_units
from breaksym.simplify.view import View
from breaksym.stats import Stats


def break_formula(
    formula: Formula, options: Options, stats: Stats, progress: Progress | None = None
) -> Outcome:
    """Clauses that keep the answer to `formula`, under every assignment of its frozen variables."""
    _refuse_senseless(formula, options)
    if options.proof:
        stats.left_out = ["chains"] * (options.mode == "auto") + ["recovery"] * options.recover
        options = replace(options, mode="fix", recover=False)
    budget = _start(formula, options, stats, progress)
    try:
        with stats.timing("simplify"):
            view = _view_of(formula, budget)
    except Exhausted:
        return Outcome(Rows.of([]), formula.prefix)
    cap = options.clause_cap(len(formula.rows))
    additions = Additions(view, formula.nv, cap, proving=bool(options.proof))
    breaker = Breaker(options, additions, stats)
    try:
        if formula.prefix is not None:
            breaker.under_prefix(view, depths(view, formula.prefix))
        elif options.mode == "lex":
            breaker.plainly(view)
        else:
            _break_fully(view, breaker)
    except Full as full:
        stats.hit(full.limit)
    except Exhausted:
        pass
    except MemoryError:
        # Unlike the budget, this may strike between two clauses that are sound only together.
        stats.hit("memory")
        return Outcome(Rows.of([]), formula.prefix)
    stats.added_clauses, stats.added_variables = len(additions), additions.variables
    stats.clauses_per_rule = additions.per_rule()
    new = range(formula.nv + 1, formula.nv + additions.variables + 1)
    prefix = None if formula.prefix is None else extended(formula.prefix, new, additions.dimacs_stand_ins())
    return Outcome(additions.dimacs(), prefix, view.names[additions.relied_on], additions.proof())


def _refuse_senseless(formula: Formula, options: Options) -> None:
    if options.proof and (formula.natives or formula.weights or formula.prefix is not None):
        raise OptionError("a proof can be written only for plain CNF")
    if options.universal and formula.prefix is None:
        raise OptionError("the option universal needs a quantified formula")


def _view_of(formula: Formula, budget: Budget) -> View:
    view = View.of(formula, budget)
    return view if formula.prefix is None else with_blocks(view, depths(view, formula.prefix))


def _break_fully(written: View, breaker: Breaker) -> None:
    """Break the symmetry that encodings hide, and then whatever shows only in the clauses themselves."""
    stats = breaker.stats
    with stats.timing("simplify"):
        if not (view := without_units(written)):
            return
        live = without_pure(view)
    cells = breaker.refine(live)
    with stats.timing("recover"):
        hidden = _hidden_symmetry(view, live, cells) if breaker.options.recover else None
    if hidden:
        recovery, counted, counted_cells = hidden
        plain_has_more = cells.joins(counted_cells.labels, ignoring=recovery.gone)
        breaker.additions.relied_on |= recovery.gone
        breaker.in_rounds(counted, counted_cells)
        if len(breaker.additions):
            stats.recovered = recovery.counts
            if not plain_has_more:
                return
            # Whatever the clauses so far say about their variables, freezing those keeps the answer.
            live = without_pure(replace(view, frozen=view.frozen | breaker.additions.named()))
            cells = breaker.refine(live)
    if not cells.negligible:
        breaker.in_rounds(live, cells)


def _hidden_symmetry(view: View, live: View, cells: Cells) -> tuple[Recovery, View, Cells] | None:
    """The recovered view, simplified and with its cells, if these promise more than the plain `cells`."""
    if (recovery := recover(view, live)) and (counted := without_units(recovery.view)):
        counted = without_pure(counted)
        counted_cells = Cells(counted)
        if not counted_cells.negligible and counted_cells.richer_than(cells, ignoring=recovery.gone):
            return recovery, counted, counted_cells
    return None


def report_symmetries(
    formula: Formula, options: Options, stats: Stats, progress: Progress | None = None
) -> Symmetries:
    """The group of the clause set as written, and that of the recovered constraints if it is larger."""
    if options.proof:
        raise OptionError("a report of the symmetries adds no clauses, so there is no proof to write")
    budget = _start(formula, options, stats, progress)
    plain = Symmetries([], 1, [], complete=False)
    with suppress(Exhausted):
        with stats.timing("detect"):
            written = _view_of(formula, budget)
            plain = _symmetries(written, options)
            stats.generators = len(plain.generators)
        with stats.timing("recover"):
            view = without_units(written) if options.recover and formula.prefix is None else None
            if view and (recovery := recover(view, without_pure(view))):
                stats.recovered = recovery.counts
                # What is left of an encoder's unread outputs would only inflate the group.
                counted = _symmetries(without_pure(recovery.view, keep=recovery.inputs), options)
                if counted.order > plain.order:
                    return replace(plain, recovered=counted)
    return plain


def _symmetries(view: View, options: Options) -> Symmetries:
    cells = Cells(view)
    group = sparse = find_group(view, cells, options.engine, thorough=True)
    # Without a base, the generators are nauty's, which need not include a swap of two objects.
    if group.complete and not cells.partition.depth:
        with suppress(Exhausted):
            sparse = find_group(view, cells, "sparse")
    return Symmetries.of(view, group, sparse)


def _start(formula: Formula, options: Options, stats: Stats, progress: Progress | None) -> Budget:
    stats.variables, stats.clauses = formula.nv, len(formula.rows)
    stats.literals = len(formula.rows.items)
    return Budget(options, stats.literals, stats, progress)
