"""Symmetry during search, on formulas that are large enough for clauses to be learnt."""

import random
from itertools import combinations
from threading import Timer

import pytest
from pysat import solvers
from solver_helpers import METHODS, SEEDS, Demands, eager, grid, pigeons, queens, ramsey

from breaksym import OptionError, Solver
from breaksym.solver.dynamic import guided
from encoded_problems import random_case
from oracles import shuffled, variables_of

DYNAMIC = METHODS[1:]
RULES = {method: {method} for method in METHODS} | {
    "static": {"clausal", "orbitopal"},
    "combined": {"demand", "propagate", "learn"},
}


@pytest.fixture(autouse=True)
def copy_answers_in_tiny_slices(monkeypatch):
    monkeypatch.setattr(guided, "_FIRST_SLICE", 2)
    monkeypatch.setattr("breaksym.solver.copy._STRONG", 1e-9)


def searching_formula(seed):
    """Colour a graph that is about as dense as the colours allow. Some vertices are interchangeable too."""
    rng = random.Random(seed)
    colours, vertices, density = rng.choice([(4, 22, 0.33), (5, 18, 0.53), (6, 15, 0.7)])
    rows = grid(vertices, colours)
    kinds = [vertex - (vertex % 2 and rng.random() < 0.3) for vertex in range(vertices)]
    joined = {pair for pair in combinations(range(vertices), 2) if rng.random() < density}
    clauses = rows + [
        [-a, -b]
        for one, other in combinations(range(vertices), 2)
        if kinds[one] == kinds[other] or (kinds[one], kinds[other]) in joined
        for a, b in zip(rows[one], rows[other], strict=True)
    ]
    return shuffled(clauses, rng)


def missed_ramsey_graphs(method):
    """The orders for which the method denies that a graph exists without four friends or four strangers."""
    missed = []
    for vertices in 16, 17:
        with eager("m22", shuffled(ramsey(vertices, 4, 4), random.Random(0)), method) as solver:
            solver.conf_budget(4000)
            missed += [vertices] * (solver.solve_limited() is False)
    return missed


def blocking_all(solver, most=400):
    found = []
    while len(found) < most and solver.solve():
        found.append(tuple(solver.get_model()))
        solver.add_clause([-literal for literal in found[-1]])
    return found


def disagreements(method, seeds, formula=searching_formula):
    """With a plain solver, under assumptions and later clauses. Also the statistics after each call."""
    wrong, seen = [], []
    for seed in range(seeds):
        rng, clauses = random.Random(seed), formula(seed)
        variables = variables_of(clauses)
        with (
            eager(rng.choice(["m22", "cadical195"]), clauses, method) as ours,
            solvers.Solver("g3", clauses) as plain,
        ):
            for step in range(6):
                literals = [rng.choice([v, -v]) for v in rng.sample(variables, rng.randint(0, min(step, 3)))]
                answer = ours.solve(literals)
                core = ours.get_core() or []
                if answer is not plain.solve(literals) or not (answer or not plain.solve(core)):
                    wrong.append(seed)
                seen += filter(None, [ours.symmetry_stats])
                if step == 4 and literals:
                    ours.add_clause(literals)
                    plain.add_clause(literals)
    return wrong, seen


@pytest.mark.parametrize("method", METHODS)
def test_answers_and_cores_are_a_plain_solvers(method):
    wrong, seen = disagreements(method, SEEDS or 30)
    assert wrong == []
    assert sum(stats.added_clauses for stats in seen) > 100


@pytest.mark.parametrize("method", ["demand", "combined"])
def test_rare_models_are_not_denied(method):
    assert missed_ramsey_graphs(method) == []


@pytest.mark.parametrize("method", DYNAMIC)
@pytest.mark.parametrize("family", ["blocks", "integers", "circuits"])
def test_lifted_generators_keep_the_answers(method, family):
    wrong, seen = disagreements(method, SEEDS or 15, lambda seed: random_case(family, seed).clauses)
    assert wrong == []
    assert any(stats.recovered and stats.generators for stats in seen)


@pytest.mark.parametrize("method", DYNAMIC)
def test_blocking_clauses_lose_no_model(method):
    with eager("cadical195", queens(7), method) as solver:
        assert len(set(found := blocking_all(solver))) == len(found) == 40
    with eager("m22", ramsey(5, 3, 3), method) as solver:
        assert len(list(solver.enum_models())) == 12


def test_images_with_blocking_clauses_would_lose_models(monkeypatch):
    monkeypatch.setattr("breaksym.group.action.Action.relied_on", {0})
    monkeypatch.setattr(guided.GuidedCopy, "strength", 1)
    with eager("cadical195", queens(7), "learn") as solver:
        assert len(blocking_all(solver)) < 40


def test_images_of_breaking_clauses_would_refute_what_has_a_model(monkeypatch):
    real = guided.Moves
    monkeypatch.setattr(guided, "Moves", lambda *given: real(*given[:3], given[3].clip(max=-1)))
    assert missed_ramsey_graphs("combined")


@pytest.mark.parametrize("method", METHODS)
def test_thirteen_pigeons_are_refuted_with_added_clauses(method):
    with Solver("glucose4", pigeons(13, 12), symmetry={"method": method}) as solver:
        solver.conf_budget(500_000)
        assert solver.solve_limited() is False
        assert solver.symmetry_stats.added_clauses
        assert set(solver.symmetry_stats.clauses_per_rule) == RULES[method]


@pytest.mark.parametrize("method", DYNAMIC)
def test_budgets_interrupts_and_the_cap_hold(method):
    with Solver(
        "m22", pigeons(16, 15), symmetry={"method": method, "max_clauses": 3, "patience": 0}
    ) as solver:
        solver.conf_budget(3000)
        assert solver.solve_limited() is None
        assert 3000 <= solver.accum_stats()["conflicts"] < 3300
        assert (solver.symmetry_stats.added_clauses, solver.symmetry_stats.limits_hit) == (3, ["max_clauses"])
        solver.conf_budget(-1)
        timer = Timer(0.1, solver.interrupt)
        timer.start()
        assert solver.solve_limited(expect_interrupt=True) is None
        timer.join()


@pytest.mark.parametrize("method", DYNAMIC)
def test_the_users_propagator_judges_every_model(method):
    with eager("cadical195", pigeons(4, 4), method) as solver:
        solver.connect_propagator(Demands(7))
        solver.observe(7)
        assert [model[6] for model in solver.enum_models()] == [7] * 6


@pytest.mark.parametrize("method", DYNAMIC)
@pytest.mark.parametrize("name", ["lingeling", "kissat404", "cadical103"])
def test_back_ends_that_cannot_pause_get_the_method_too(method, name):
    for birds, answer in (9, False), (8, True):
        with eager(name, pigeons(birds, 8), method) as solver:
            assert solver.solve() is answer
            assert set(solver.symmetry_stats.clauses_per_rule) == RULES[method]


def test_an_unknown_method_is_refused():
    with pytest.raises(OptionError, match="method must be one of"):
        Solver(symmetry={"method": "magic"})
