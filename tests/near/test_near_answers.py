"""Random symmetric problems with exceptions keep their answers and their optima. Plain solvers judge.

`BREAKSYM_SEEDS=5000 pytest tests/near/test_near_answers.py` is a long run: so many seeds for each family.
"""

import os
from collections import Counter

import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from breaksym import break_symmetries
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


@pytest.mark.parametrize("family", ["optimisation", "encoded_optimisation"])
def test_optimum_is_kept_under_every_assignment_of_the_frozen_variables(family):
    guarded = 0
    for seed in SEEDS:
        clauses, soft, frozen = nearly_symmetric(family, seed)
        result = break_symmetries(
            weighted(clauses, soft), frozen, max_clauses=[None, None, seed % 200][seed % 3]
        )
        for units in ([[literal] for literal in cube] for cube in assignments(frozen)):
            assert optimum(clauses + result.clauses + units, soft) == optimum(clauses + units, soft), seed
        assert set(frozen).isdisjoint(variables_of(result.clauses)), seed
        guarded += "guarded_chain" in result.stats.clauses_per_rule
    print(family, "guarded", guarded)
    assert guarded >= len(SEEDS) / (4 if family == "optimisation" else 20)
