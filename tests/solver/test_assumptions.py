"""Assumptions as facts, cores, and the images of earlier answers."""

import random

import pytest
from pysat import solvers
from pysat.examples.genhard import PHP
from solver_helpers import SEEDS, conflicts, eager, grid, pigeons, with_selectors

from breaksym import Solver, interchangeable
from oracles import all_symmetries, map_set, matrix_formula, symmetric_formula, variables_of


def closing(holes, birds, width):
    return [-row[hole] for hole in holes for row in grid(birds, width)]


@pytest.mark.parametrize("name", ["glucose4", "cadical195"])
def test_symmetry_that_the_assumptions_leave_is_used(name):
    rng = random.Random(0)
    with Solver(name, pigeons(14, 16)) as solver:
        for _ in range(20):
            assumptions = closing(rng.sample(range(16), 3), 14, 16) + rng.sample(range(-224, 0), 1)
            solver.conf_budget(200_000)
            assert solver.solve_limited(assumptions) is False
            assert set(solver.get_core()) <= set(assumptions)
        assert solver.solve(closing([0, 1], 14, 16))


def test_core_of_a_call_with_facts_refutes_the_clauses_alone():
    clauses, idle = [*pigeons(6, 7), [100, 101]], [100, -101]
    with eager("m22", clauses) as solver, solvers.Solver("m22", clauses) as plain:
        for holes in [0, 1], [2, 5], [1, 3, 4]:
            assert not solver.solve(idle + closing(holes, 6, 7))
            assert not plain.solve(solver.get_core())
            assert set(idle).isdisjoint(solver.get_core())


def test_image_of_a_core_needs_no_search():
    clauses, selectors = with_selectors(16, 12)
    rng = random.Random(0)
    with Solver("glucose4", clauses) as solver:
        for _ in range(2):
            assert not solver.solve(rng.sample(selectors, 13))
        before = conflicts(solver)
        for _ in range(100):
            assumptions = rng.sample(selectors, 14)
            solver.conf_budget(1)
            assert solver.solve_limited(assumptions) is False
            assert len(set(solver.get_core()) & set(assumptions)) == 13
        assert conflicts(solver) == before
        assert solver.solve(selectors[:12])


def test_core_that_rests_on_a_later_clause_has_no_images():
    clauses, selectors = with_selectors(6, 4)
    with eager("m22", clauses) as solver:
        assert not solver.solve(selectors[:5])
        assert not solver.solve(selectors[1:])
        solver.add_clause([-selectors[0], -selectors[1]])
        assert not solver.solve(selectors[:2])
        assert solver.solve(selectors[2:])


def test_a_refuted_formula_stays_refuted_without_search():
    rng, formula = random.Random(1), PHP(14)
    with Solver("glucose4", formula) as solver:
        assert solver.solve() is False
        for _ in range(60):
            solver.add_clause([v * rng.choice((1, -1)) for v in rng.sample(range(1, formula.nv + 1), 5)])
        solver.conf_budget(10)
        assert solver.solve_limited([1]) is False
        assert solver.get_core() is None


@pytest.mark.parametrize("family", [lambda seed: symmetric_formula(seed, max_variables=6), matrix_formula])
def test_calls_that_resemble_each_other_agree_with_a_plain_solver(family):
    recalled = 0
    for seed in range(SEEDS or 60):
        rng, clauses = random.Random(seed), family(seed)
        variables = variables_of(clauses)
        group = list(all_symmetries(clauses)) if len(variables) <= 5 else []
        assumptions = []
        with eager("m22", clauses) as solver, solvers.Solver("m22", clauses) as plain:
            for _ in range(25):
                chosen = [rng.choice([v, -v]) for v in rng.sample(variables, min(len(variables), 3))]
                if rng.random() < 0.05:
                    solver.add_clause(chosen[:2])
                    plain.add_clause(chosen[:2])
                is_image = group and rng.random() < 0.5
                assumptions = sorted(map_set(rng.choice(group), assumptions)) if is_image else chosen
                assert solver.solve(assumptions) is plain.solve(assumptions), seed
                core = solver.get_core() or []
                assert set(core) <= set(assumptions), seed
                assert solver.get_status() or not plain.solve(core), seed
            recalled += solver._search.memory.hits
    assert recalled > 50


def test_given_generators_are_used_only_while_they_hold():
    rows = grid(13, 12)
    generators = interchangeable(rows) + interchangeable(zip(*rows, strict=True))
    with Solver("m22", pigeons(13, 12), symmetry={"generators": generators}) as solver:
        assert solver.solve() is False
        assert solver.symmetry_stats.generators >= len(generators)
    symmetry = {"generators": [{1: 2, 2: 1}], "trust_generators": True, "patience": 0}
    with Solver("m22", [[1, 2], [-1, -2]], symmetry=symmetry) as solver:
        assert sorted(solver.enum_models()) == [[-1, 2], [1, -2]]


@pytest.mark.parametrize("name", ["lingeling", "cadical103"])
def test_back_ends_that_cannot_pause_answer_many_calls(name):
    rng, clauses = random.Random(0), pigeons(4, 4)
    with Solver(name, clauses) as ours, solvers.Solver("m22", clauses) as plain:
        for _ in range(40):
            literals = rng.sample(range(1, 17), 3)
            assert ours.solve(literals) is plain.solve(literals)
