"""Random symmetric problems with exceptions keep their answers and their optima. Plain solvers judge.

`BREAKSYM_SEEDS=7000 pytest tests/near/test_near_answers.py` is a long run: so many seeds for each family.
"""

import os
import random
from collections import Counter

import numpy as np
import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from pysat.solvers import Solver

from breaksym import break_symmetries
from breaksym.breaking.search import search
from breaksym.core.arrays import Rows
from breaksym.core.budget import Budget
from breaksym.core.formula import Formula
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.detect.refined import best_lifting
from breaksym.lift.simplify import without_pure, without_units
from breaksym.lift.written import view_of
from breaksym.near.relax import relaxations
from nearly_problems import nearly_symmetric
from oracles import assignments, satisfiable, satisfiable_under, variables_of

SEEDS = range(int(os.environ.get("BREAKSYM_SEEDS", "150")))


def optimum(clauses, soft):
    if not satisfiable(clauses):
        return None
    with RC2(weighted(clauses, soft)) as solver:
        solver.compute()
        return solver.cost


def weighted(clauses, soft):
    formula = WCNF()
    formula.extend(clauses)
    formula.extend([clause for _, clause in soft], weights=[weight for weight, _ in soft])
    return formula


@pytest.mark.parametrize("family", ["assignment", "encoded"])
def test_answer_is_kept_under_every_assignment_of_the_frozen_variables(family):
    seen = Counter()
    for seed in SEEDS:
        clauses, _, frozen = nearly_symmetric(family, seed)
        result, cubes = break_symmetries(clauses, frozen, always_break=True), assignments(frozen)
        expected = satisfiable_under(clauses, cubes)
        assert satisfiable_under(clauses + result.clauses, cubes) == expected, seed
        assert set(frozen).isdisjoint(variables_of(result.clauses)), seed
        seen.update({"relaxed": bool(result.stats.exceptions) and any(expected), result.stats.near_gain: 1})
    print(family, seen)
    assert seen["relaxed"] >= len(SEEDS) / 20
    assert seen["refutation"] >= len(SEEDS) / 150 * (family == "assignment")


def test_optimum_is_kept_under_every_assignment_of_the_frozen_variables():
    guarded = 0
    for seed in SEEDS:
        clauses, soft, frozen = nearly_symmetric("optimisation", seed)
        result = break_symmetries(
            weighted(clauses, soft), frozen, max_clauses=[None, None, seed % 200][seed % 3]
        )
        for units in ([[literal] for literal in cube] for cube in assignments(frozen)):
            assert optimum(clauses + result.clauses + units, soft) == optimum(clauses + units, soft), seed
        assert set(frozen).isdisjoint(variables_of(result.clauses)), seed
        guarded += "guarded_chain" in result.stats.clauses_per_rule
    print("guarded", guarded)
    assert guarded >= len(SEEDS) / 4


def has_model(view, literals):
    """By the short search, which this so tests too."""
    return list(search(view, Rows.of([[literal] for literal in literals]), np.inf))[-1]


def test_whole_has_the_formulas_models_and_the_part_has_those_too():
    """On the cells of a few models, and on those with one cell changed."""
    kinds = Counter()
    for seed in SEEDS:
        clauses = nearly_symmetric("assignment", seed).clauses
        written = view_of(Formula(Rows.of(clauses), 0), Budget(Options(effort=10**6), 0, Stats()))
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
