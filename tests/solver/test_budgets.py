"""Budgets and interrupts where a call takes several runs. `test_solver_sequences.py` compares with PySAT."""

import pytest
from pysat import solvers as plain
from solver_helpers import conflicts, eager, pigeons, random_formula, with_selectors

from breaksym import Solver, solvers
from breaksym.pipeline.strategy import break_formula
from breaksym.solver import call

HOPELESS = random_formula(400, 1720)
SYMMETRIC = [[sign * (500 + i), sign * (600 + i)] for i in range(100) for sign in (1, -1)]


def test_calls_without_a_conflict_leave_a_lasting_budget_whole():
    with Solver("m22", [[*clause, 401] for clause in HOPELESS]) as solver:
        solver.conf_budget(3000)
        assert all(solver.solve_limited([401]) for _ in range(1000))
        assert solver.solve_limited([-401]) is None
        assert 3000 <= conflicts(solver) < 3020


@pytest.mark.parametrize("order", [1, -1])
def test_one_budget_does_not_clear_another(order):
    with Solver("m22", HOPELESS) as solver:
        for setter, budget in [(solver.prop_budget, 1000), (solver.conf_budget, 30_000)][::order]:
            setter(budget)
        assert solver.solve_limited() is None
        assert 1000 <= solver.accum_stats()["propagations"] < 2000


@pytest.mark.parametrize(
    ("name", "setter", "counter", "budget"),
    [
        ("m22", "conf_budget", "conflicts", 3000),
        ("m22", "prop_budget", "propagations", 100_000),
        ("cadical195", "dec_budget", "decisions", 3000),
    ],
)
def test_every_budget_is_shared_with_the_broken_copy(name, setter, counter, budget):
    with Solver(name, HOPELESS + SYMMETRIC, symmetry={"patience": 100}) as solver:
        getattr(solver, setter)(budget)
        assert solver.solve_limited() is None
        assert budget <= solver.accum_stats()[counter] < 1.1 * budget
        assert solver.solver.accum_stats()[counter] < budget / 2
    with Solver(name, pigeons(14, 13)) as solver:
        getattr(solver, setter)(1000 * budget)
        assert solver.solve_limited() is False


def test_what_the_broken_copy_has_spent_stays_spent_until_a_plain_call():
    with eager("m22", [[*clause, 401] for clause in HOPELESS] + SYMMETRIC) as solver:
        solver.conf_budget(500)
        assert solver.solve_limited([-401]) is None
        assert solver.solver.accum_stats()["conflicts"] == 0
        assert solver.solve_limited([401]) is None
        assert solver.solve([401])
        assert solver.solve_limited([401])


def test_looking_for_the_group_of_the_clauses_keeps_to_the_budget():
    clauses, selectors = with_selectors(6, 4)
    shifted = [[literal + (100 if literal > 0 else -100) for literal in clause] for clause in HOPELESS]
    with eager("m22", clauses) as solver:
        assert solver.solve(selectors) is False
        solver.append_formula(shifted + SYMMETRIC[2:])
        before = conflicts(solver)
        solver.conf_budget(200)
        assert solver.solve_limited(selectors[:2]) is None
        assert conflicts(solver) - before < 220


@pytest.mark.parametrize("through", [solvers.CryptoMinisat, lambda: Solver("cms").solver])
def test_the_broken_copy_gets_the_seconds_that_detection_has_left(through, monkeypatch):
    now, seen = [0], []

    def solve_limited(backend, *_):
        seen.append((backend.time_limit, backend.conf_limit))

    def detect(*args):
        now[0] += 3
        return break_formula(*args)

    monkeypatch.setattr(call, "process_time", lambda: now[0])
    monkeypatch.setattr("breaksym.solver.planner.break_formula", detect)
    monkeypatch.setattr(plain.CryptoMinisat, "solve_limited", solve_limited)
    solver = through()
    solver.append_formula(pigeons(4, 4))
    solver.time_budget(10)
    solver.conf_budget(77)
    assert solver.solve_limited() is None
    assert seen == [(7, 77)]


@pytest.mark.parametrize("name", ["kissat404", "cadical103", "cadical195"])
@pytest.mark.parametrize("budget", [1, -1])
def test_a_forgotten_budget_does_not_stop_a_plain_call(name, budget):
    with Solver(name, random_formula(150, 600)) as solver:
        solver.conf_budget(budget)
        solver.dec_budget(budget)
        assert solver.solve()


@pytest.mark.parametrize("keywords", [{}, {"symmetry": {"patience": 0}}, {"with_proof": True}])
def test_an_interrupt_outlasts_a_plain_call_and_does_not_stop_it(keywords):
    with Solver("maplesat", pigeons(5, 5), **keywords) as solver:
        solver.interrupt()
        assert solver.solve()
        assert solver.solve_limited() is None
        solver.clear_interrupt()
        assert solver.solve_limited()
