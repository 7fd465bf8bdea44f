"""The way from a formula to a description of its symmetries."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from breaksym.core.budget import Budget, Exhausted, Progress
from breaksym.core.errors import OptionError
from breaksym.core.formula import Formula
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.detect.find import find_group
from breaksym.group.symmetries import Symmetries
from breaksym.lift.recover.recover import recover
from breaksym.lift.simplify import without_pure, without_units
from breaksym.lift.written import view_of


def report_symmetries(
    formula: Formula, options: Options, stats: Stats, progress: Progress | None = None
) -> Symmetries:
    """The group of the clause set as written, and that of the recovered constraints if it is larger."""
    if options.proof:
        raise OptionError("a report of the symmetries adds no clauses, so there is no proof to write")
    budget = Budget.of(formula, options, stats, progress)
    plain = Symmetries([], 1, [], complete=False)
    with suppress(Exhausted):
        with stats.timing("detect"):
            written = view_of(formula, budget, to_describe=True)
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
