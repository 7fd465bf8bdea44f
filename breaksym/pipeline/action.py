"""The way from a formula to a group that maps its models to models.

Detection, lifting and the order are those of static breaking. Only pure literals stay, since assuming one
removes models.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress

import numpy as np

from breaksym.breaking.order import choose_order, order_for
from breaksym.core.arrays import Mask, among, ints
from breaksym.core.budget import Budget, Exhausted, Progress
from breaksym.core.formula import Formula
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.detect.find import find_group
from breaksym.detect.given import verify_given
from breaksym.detect.refined import Refined, best_lifting, is_no_worse
from breaksym.group.action import Action, OnView
from breaksym.group.conjugates import suited_to
from breaksym.lift.simplify import without_units
from breaksym.lift.written import view_of


def action_of(
    formula: Formula,
    options: Options,
    stats: Stats,
    progress: Progress | None = None,
    only: Collection[int] = (),
) -> Action:
    """In mode lex, that of the constraints as written. With `only`, one that moves just these variables."""
    budget = Budget.of(formula, options, stats, progress)
    with suppress(Exhausted), stats.timing("detect"):
        written = view_of(formula, budget)
        wanted = among(written.names, ints(only)) if only else np.ones(len(written.names), np.bool_)
        written = written.keeping(wanted) if only else written
        found = (
            _searched(written, options, stats)
            if formula.claims is None
            else _given(formula, written, options)
        )
        if found:
            with budget.reserve():
                action = Action.of(found, wanted if only else None, formula.nv)
            stats.generators = len(action.generators)
            return action
    return Action.trivial(formula.nv)


def _searched(written: View, options: Options, stats: Stats) -> OnView | None:
    view = written if options.mode == "lex" else without_units(written)
    if not view:
        return None
    gone: Mask = np.zeros(len(written.names), np.bool_)
    cubes: Mapping[int, list[int]] = {}
    plain = Refined.of(view) if options.recover and options.mode != "lex" else None
    if plain and (lifted := best_lifting(written, plain.view)) and is_no_worse(lifted, plain):
        lifting = lifted.lifting
        view = without_units(lifting.view) or lifting.view
        gone, cubes = lifting.factors.gone, lifting.factors.cubes
        stats.recovered = lifting.counts
    if not (cells := Cells(view)).movable.any():
        return None
    order = choose_order(view, cells)
    return OnView(view, find_group(view, cells, options.engine).generators, order, gone, cubes)


def _given(formula: Formula, written: View, options: Options) -> OnView | None:
    view, generators, _, spoken_of = verify_given(written, formula.usable_claims, options)
    if not len(generators):
        return None
    order = order_for(view, generators)
    return OnView(view, suited_to(generators, order, view.literals, view.budget), order, ~spoken_of, {})
