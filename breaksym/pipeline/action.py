"""The way from a formula to a group that maps its models to models.

Detection, lifting and the order are those of static breaking. Only pure literals stay, since assuming one
removes models.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from breaksym.breaking.additions import Additions, Full
from breaksym.breaking.chains import add_chains
from breaksym.breaking.order import choose_order, order_for
from breaksym.core.arrays import Ints, Mask, Rows, among, ints
from breaksym.core.budget import Budget, Exhausted, Progress
from breaksym.core.formula import Formula
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.detect.find import find_group
from breaksym.group.action import Action, coded, decoded
from breaksym.group.conjugates import conjugates, suited_to
from breaksym.group.generators import Generators
from breaksym.lift.simplify import without_pure, without_units
from breaksym.lift.written import view_of
from breaksym.pipeline.given import prove
from breaksym.pipeline.survey import Survey, better_reading

_MOST_CONJUGATES = 1000


class _Found(NamedTuple):
    view: View
    generators: Generators
    order: Ints
    gone: Mask
    """Of the formula's variables."""
    cubes: Mapping[int, list[int]]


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
                action = _numbered(found, wanted if only else None, formula.nv)
            stats.generators = len(action.generators)
            return action
    return Action.trivial(formula.nv)


def chains_of(action: Action, options: Options) -> Rows:
    """Lex-leader clauses, with new variables above the action's. Every orbit of models keeps one."""
    names, budget = ints(range(action.nv + 1)), Budget(options, 0, Stats())
    view = View(Rows.of([]), ints([]), names, np.zeros(len(names), np.bool_), budget)
    additions = Additions(view, action.nv, options.clause_cap())
    if len(action.generators):
        with suppress(Full, Exhausted):
            nothing_known = np.zeros(view.literals, np.int8)
            add_chains(action.conjugates, action.order, nothing_known, options.max_chain, additions, budget)
    return additions.dimacs()


def _searched(written: View, options: Options, stats: Stats) -> _Found | None:
    view = written if options.mode == "lex" else without_units(written)
    if not view:
        return None
    gone: Mask = np.zeros(len(written.names), np.bool_)
    cubes: Mapping[int, list[int]] = {}
    if options.recover and options.mode != "lex":
        live = without_pure(view)
        if lifted := better_reading(written, view, Survey(live, Cells(live))):
            recovery = lifted.recovery
            view, gone, cubes = without_units(recovery.view) or recovery.view, recovery.gone, recovery.cubes
            stats.recovered = recovery.counts
    if not (cells := Cells(view)).movable.any():
        return None
    order = choose_order(view, cells)
    return _Found(view, find_group(view, cells, options.engine).generators, order, gone, cubes)


def _given(formula: Formula, written: View, options: Options) -> _Found | None:
    view, generators, _, spoken_of = prove(written, formula.usable_claims, options)
    if not len(generators):
        return None
    order = order_for(view, generators)
    return _Found(view, suited_to(generators, order, view.literals, view.budget), order, ~spoken_of, {})


def _numbered(found: _Found, wanted: Mask | None, nv: int) -> Action:
    view, generators, order, gone, cubes = found
    names = view.names.copy()
    if wanted is None:
        names[ints(cubes) >> 1] = np.arange(len(cubes)) + nv + 1
    else:
        inside = np.repeat(np.pad(wanted, (0, len(names) - len(wanted))), 2)
        generators, cubes = generators.restricted(inside), {}
    code = coded(np.stack([names, -names], axis=1).ravel())
    kept = np.ones(nv + len(cubes) + 1, np.bool_)
    kept[names[: len(gone)][gone]] = False
    definitions = []
    for literal, cube in cubes.items():
        value, *bits = decoded(code[[literal, *cube]])
        definitions += [[value, *(-bit for bit in bits)], *([-value, bit] for bit in bits)]
    order = code[order[among(order >> 1, generators.moved.items >> 1)]]
    generators = Generators(
        Rows(code[generators.moved.items], generators.moved.starts), code[generators.images]
    )
    many = (
        conjugates(generators, 2 * len(kept), view.budget, _MOST_CONJUGATES)
        if len(generators)
        else generators
    )
    return Action(generators, many, order, kept, definitions)
