"""What the user's back end shows, and what the user does to it directly."""

from itertools import islice

import pysolvers
import pytest
from pysat import solvers as plain
from pysat.formula import IDPool
from solver_helpers import INCREMENTAL, conflicts, eager, outcome, pigeons, random_formula, with_selectors

from breaksym import BreaksymError, Solver, solvers

EAGER = {"patience": 0}


def through_the_engine(solver):
    solver.activate_atmost()
    solver.pengine.add_constraint(("linear", [[1], 0]))


def through_the_back_ends_engine(solver):
    solver.solver.activate_atmost()
    solver.solver.pengine.add_constraint(("linear", [[1], 0]))


UNRECORDED = [
    ("Cadical195", through_the_engine),
    ("Cadical195", through_the_back_ends_engine),
    ("Glucose4", lambda solver: plain.Glucose4.add_clause(solver, [-1])),
    ("Glucose4", lambda solver: plain.Glucose4.add_clause(solver.solver, [-1])),
    ("Minisat22", lambda solver: pysolvers.minisat22_add_cl(solver.minisat, [-1])),
    ("CryptoMinisat", lambda solver: solver.solver.cryptosat.add_clause([-1])),
]
RECORDED = [
    ("Glucose4", lambda solver: solver.solver.add_clause([-1])),
    ("Glucose4", lambda solver: solver.solver.append_formula([[-1]])),
    ("Glucose4", lambda solver: plain.Solver.add_clause(solver, [-1])),
    ("Minicard", lambda solver: solver.solver.add_atmost([1], 0)),
]


@pytest.mark.parametrize(("name", "forbid_the_first"), UNRECORDED + RECORDED)
@pytest.mark.parametrize("taken", [0, 7])
def test_enumeration_obeys_a_constraint_however_it_reaches_the_back_end(name, forbid_the_first, taken):
    with getattr(solvers, name)(pigeons(4, 4), symmetry=EAGER) as solver:
        listing = solver.enum_models()
        first = list(islice(listing, taken))
        forbid_the_first(solver)
        rest = list(listing)
    assert all(model[0] == -1 for model in rest)
    assert len(set(map(tuple, rest))) == len(rest) == 18 - sum(model[0] == -1 for model in first)


@pytest.mark.parametrize(("name", "forbid_the_first"), UNRECORDED + RECORDED)
def test_a_core_that_rests_on_such_a_constraint_has_no_images(name, forbid_the_first):
    with getattr(solvers, name)([[1, 2, 3, 4], [-1, -2, -3, -4]], symmetry=EAGER) as solver:
        forbid_the_first(solver)
        assert [solver.solve([variable]) for variable in (1, 2, 3, 4)] == [False, True, True, True]


@pytest.mark.parametrize(("name", "forbid_the_first"), UNRECORDED)
def test_representatives_that_the_back_end_rejects_are_an_error(name, forbid_the_first):
    with getattr(solvers, name)([[1, 2, 3]]) as solver:
        forbid_the_first(solver)
        with pytest.raises(BreaksymError, match="constraints of its own"):
            list(solver.enum_representatives())


@pytest.mark.parametrize(("name", "forbid_the_first"), RECORDED)
def test_representatives_obey_what_the_back_ends_methods_were_given(name, forbid_the_first):
    with getattr(solvers, name)([[1, 2, 3]]) as solver:
        forbid_the_first(solver)
        assert sorted(sum(literal > 0 for literal in model) for model in solver.enum_representatives()) == [
            1,
            2,
        ]


def test_bounds_that_leave_with_the_engine_refute_nothing():
    with eager("cadical195", [[1, 2], [3, 4]]) as solver:
        solver.activate_atmost()
        solver.add_atmost([1, 2, 3, 4], 1)
        solver.solver.disconnect_propagator()
        assert solver.solve()


def test_the_back_end_and_the_solver_show_the_same_call():
    clauses, selectors = with_selectors(14, 13)
    with Solver("cadical195", clauses) as solver:
        backend = solver.solver
        backend.conf_budget(10)
        assert solver.solve_limited(selectors) is None
        assert solver.solve(selectors) is False
        assert backend.get_core() == selectors
        assert backend.solve([1, 14]) is False
        assert sorted(solver.get_core()) == [1, 14]
        assert backend.solve_limited([1])
        assert solver.get_model() == backend.get_model()
    assert solver.solver is None
    assert backend.solve() is None


def test_a_back_end_that_is_put_in_place_is_used_as_it_is():
    with eager("m22", [[1], [-1]]) as solver:
        solver.solver = plain.Glucose4([[1, 2], [-1]])
        assert list(solver.enum_models()) == [[-1, 2]]


@pytest.mark.parametrize("name", INCREMENTAL)
@pytest.mark.parametrize("literal", [-101, 0])
def test_a_recalled_answer_declares_or_refuses_an_assumption_as_pysat_does(name, literal):
    clauses = [[*clause, -100] for clause in pigeons(5, 4)]
    with eager(name, clauses) as ours, plain.Solver(name, clauses) as same:
        for assumptions in [100], [100, literal]:
            assert outcome(ours.solve, assumptions) is outcome(same.solve, assumptions)
            assert ours.nof_vars() == same.nof_vars()


def test_lingeling_searches_under_a_new_variable():
    with Solver("lingeling", pigeons(4, 4)) as solver:
        assert solver.solve([20])
        assert solver.get_model()[19:] == [20]


def test_a_recalled_answer_declares_the_variables_of_a_synchronised_pool():
    pool = IDPool(start_from=21)
    with eager("cadical300", pigeons(5, 4), sync_with=pool) as solver:
        assert solver.solve() is False
        fresh = pool.id()
        assert solver.solve() is False
        assert solver.nof_vars() == fresh


def test_a_formula_that_the_broken_copy_has_refuted_takes_no_clause_and_propagates_nothing():
    with Solver("m22", pigeons(14, 13)) as solver:
        assert solver.solve() is False
        assert solver.propagate([1]) == (False, [])
        assert solver.add_clause([1, 2], no_return=False) is False


def test_the_counts_of_a_retired_broken_copy_stay():
    clauses = [*random_formula(100, 400), [101, 102], [-101, -102]]
    with Solver("cadical103", clauses) as solver:
        solver.solve()
        before = conflicts(solver)
        solver.add_clause([101, 1])
        solver.solve([1, -1])
        assert conflicts(solver) >= before > 0
