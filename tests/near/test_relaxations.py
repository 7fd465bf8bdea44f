"""Each step on the way keeps what its argument says, on random problems. Plain solvers judge."""

import os
import random
from collections import Counter

import numpy as np
import pytest
from pysat.formula import WCNF
from pysat.solvers import Solver

from breaksym import break_symmetries
from breaksym.breaking import guards
from breaksym.breaking.search import search
from breaksym.core.arrays import Rows
from breaksym.core.budget import Budget
from breaksym.core.formula import Formula
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.detect.refined import best_lifting
from breaksym.lift.simplify import without_pure, without_units
from breaksym.lift.written import view_of
from breaksym.near.missing import with_missing_cells
from breaksym.near.relax import relaxations
from encoders import add_sum
from nearly_problems import nearly_symmetric
from oracles import assignments, satisfiable, satisfiable_under, variables_of
from problems.builder import Builder

SEEDS = range(int(os.environ.get("BREAKSYM_SEEDS", "150")))


def written_view(clauses):
    return view_of(Formula(Rows.of(clauses), 0), Budget(Options(effort=10**6), 0, Stats()))


def lifted_view(clauses):
    written = written_view(clauses)
    lifted = (rest := without_units(written)) and best_lifting(written, without_pure(rest))
    return lifted.lifting.view if lifted else written


def rows_of(view):
    return {
        (tuple(row), bound) for row, bound in zip(view.rows, view.bounds.tolist(), strict=True) if bound > 0
    }


def test_every_row_of_the_part_follows_from_one_of_the_whole():
    loosened = 0
    for seed in range(600):
        for relaxation in (
            relaxations(lifted_view(nearly_symmetric("assignment", seed).clauses), Rows.of([])) or ()
        ):
            whole = rows_of(relaxation.whole)
            for row, bound in rows_of(relaxation.part) - whole:
                assert any((row, more) in whole for more in range(bound, len(row) + 1)), seed
                loosened += 1
    assert loosened >= 10


def test_rows_are_as_they_were_once_the_missing_cells_are_false():
    completed = 0
    for seed in range(600):
        view = lifted_view(nearly_symmetric("assignment", seed).clauses)
        if (whole := with_missing_cells(view)) is not view:
            values = np.zeros(whole.literals, np.int8)
            values[view.literals :] = np.tile([-1, 1], len(whole.names) - len(view.names))
            rest = {
                (row, bound)
                for row, bound in rows_of(whole.under(values))
                if max(row, default=0) < view.literals
            }
            assert rest == rows_of(view), seed
            completed += 1
    assert completed >= 50


@pytest.mark.parametrize("capacity", [11, 12, 13, 14])
def test_sum_with_a_missing_cell_keeps_its_own_capacity(capacity):
    builder, sizes = Builder(), [2, 3, 3, 4, 5, 5, 6]
    bins = [builder.variables(7 - (place == 0)) for place in range(6)]
    for item in range(7):
        builder.clause(cells[item] for cells in bins if item < len(cells))
    for cells in bins:
        add_sum(
            builder, "bdd", list(zip(sizes, cells, strict=False)), "<=", capacity if cells is bins[0] else 12
        )
    whole = with_missing_cells(view := lifted_view(builder.clauses))
    assert len(whole.names) == len(view.names) + 1
    for cube in assignments(bins[0]):
        fits = sum(sizes[cell - 1] for cell in cube if cell > 0) <= capacity
        assert has_model(whole, [2 * abs(cell) - 2 + (cell < 0) for cell in cube]) == fits


@pytest.mark.parametrize("family", ["optimisation", "encoded_optimisation"])
def test_where_no_guard_is_open_a_swap_takes_a_model_to_one_of_the_same_cost(family, monkeypatch):
    calls, checked = [], 0
    monkeypatch.setattr(guards, "add_guarded_chains", lambda swaps, *_: calls.append(swaps))
    for seed in SEEDS:
        clauses, soft, _ = nearly_symmetric(family, seed)
        formula = WCNF()
        formula.extend(clauses)
        formula.extend([clause for _, clause in soft], weights=[weight for weight, _ in soft])
        calls.clear()
        break_symmetries(formula)
        if not calls:
            continue
        (generators, all_guards), top = calls[0], formula.nv
        if generators.moved.items.max() >= 2 * top:
            continue  # a value or a missing cell has no number
        inputs = sorted({*numbered(generators.moved.items), *variables_of([clause for _, clause in soft])})
        inputs = sorted(
            {*inputs, *(abs(x) for guard in all_guards for cube in guard for x in numbered(cube))}
        )
        for model in map(set, list(cubes_near_models(clauses, inputs, seed))[::2] * satisfiable(clauses)):
            for (moved, images), guard in zip(generators, all_guards, strict=True):
                if not any(model.issuperset(numbered(cube)) for cube in guard):
                    moves = dict(zip(numbered(moved), numbered(images), strict=True))
                    image = {x if moves.get(x, x) in model else -x for x in inputs}
                    assert satisfiable_under(clauses, [image]) == [True], seed
                    assert cost(image, soft) == cost(model, soft), seed
                    checked += bool(guard)
    assert checked >= 20


def numbered(literals):
    return [(int(literal) // 2 + 1) * (-1 if literal % 2 else 1) for literal in literals]


def cost(model, soft):
    return sum(weight for weight, clause in soft if model.isdisjoint(clause))


def has_model(view, literals):
    """By the short search, which this so tests too."""
    return list(search(view, Rows.of([[literal] for literal in literals]), np.inf))[-1]


def test_whole_has_the_formulas_models_and_the_part_has_those_too():
    """On the cells of a few models, and on those with one cell changed."""
    kinds = Counter()
    for seed in SEEDS:
        clauses = nearly_symmetric("assignment", seed).clauses
        written = written_view(clauses)
        if not (rest := without_units(written)) or not (lifted := best_lifting(written, without_pure(rest))):
            continue
        stays = np.flatnonzero(~lifted.lifting.factors.gone & (rest.uses > 0))
        for relaxation in (len(stays) and relaxations(lifted.lifting.view, Rows.of([]))) or ():
            kinds.update(relaxation.counts().keys())
            for cube in cubes_near_models(clauses, written.names[stays].tolist(), seed):
                literals = (2 * stays + (np.array(cube) < 0)).tolist()
                (is_model,) = satisfiable_under(clauses, [cube])
                assert has_model(relaxation.whole, literals) == is_model, seed
                assert has_model(relaxation.part, literals) or not is_model, seed
    assert min(kinds[kind] for kind in ("units", "clauses", "bounds", "missing_cells", "constraints")) >= 2, (
        kinds
    )


def cubes_near_models(clauses, variables, seed):
    rng = random.Random(seed)
    with Solver("minisat22", clauses) as solver:
        for _ in range(3):
            solver.set_phases([rng.choice([x, -x]) for x in variables])
            true = set(solver.get_model()) if solver.solve() else set()
            yield (cube := [x if x in true else -x for x in variables])
            flipped = rng.choice(cube)
            yield [-x if x == flipped else x for x in cube]
