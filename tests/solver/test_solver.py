import random
from itertools import combinations
from threading import Timer

import numpy as np
import pytest
from pysat import solvers
from pysat.examples import lbx, musx, rc2
from pysat.examples.genhard import PHP
from pysat.formula import WCNF, CNFPlus, IDPool
from solver_helpers import Demands, eager, random_formula, without_gaps

from breaksym import InputError, OptionError, Solver
from breaksym.core.arrays import Rows
from breaksym.core.outcome import Outcome
from breaksym.solvers import installed
from oracles import (
    all_symmetries,
    map_set,
    matrix_formula,
    models,
    satisfiable,
    symmetric_formula,
)


def hard_without_symmetry():
    return random_formula(700, 3200)


@pytest.mark.parametrize(
    "name", ["glucose4", "minisat22", "cadical195", "cadical300", "kissat404", "lingeling"]
)
def test_pigeonhole_is_refuted(name):
    with Solver(name, PHP(25).clauses, use_timer=True) as solver:
        assert solver.solve() is solver.get_status() is False
        assert solver.get_model() is None
        assert solver.symmetry_stats.added_clauses
        assert solver.time() == pytest.approx(solver.time_accum())
        assert solver.time() > 0


def test_easy_calls_run_no_detection():
    with Solver(bootstrap_with=[[1, 2], [-1, -2]]) as solver:
        assert [solver.solve([1]), solver.solve([2]), solver.solve([1, 2])] == [True, True, False]
        assert solver.symmetry_stats is None


def test_core_of_a_hard_call_names_the_selector_that_matters():
    formula = PHP(20)
    needed, idle = formula.nv + 1, formula.nv + 2
    with Solver(bootstrap_with=[[*clause, -needed] for clause in formula]) as solver:
        assert solver.solve([idle, needed]) is False
        assert solver.get_core() == [needed]
        assert solver.solve([idle])
        assert solver.get_core() is None


def test_breaking_shows_in_no_count_and_no_propagation():
    clauses = [[1, 2, 3, 4], [-1, -2, -3, -4]]
    with eager("m22", clauses) as solver:
        assert solver.solve()
        assert solver.symmetry_stats.added_clauses
        assert (solver.nof_vars(), solver.nof_clauses(), len(solver.get_model())) == (4, 2, 4)
        assert all(solver.propagate([literal]) == (True, [literal]) for literal in (1, -1, 4, -4))


@pytest.mark.parametrize("seed", range(25))
def test_enumeration_gives_every_model_and_representatives_meet_every_orbit(seed):
    clauses = without_gaps(symmetric_formula(seed, max_variables=5))
    expected = set(models(clauses))
    with eager("glucose4", clauses) as solver:
        chosen = list(map(frozenset, solver.enum_representatives()))
        found = list(map(frozenset, solver.enum_models()))
    assert len(found) == len(expected)
    assert set(found) == expected
    assert len(set(chosen)) == len(chosen)
    assert {map_set(symmetry, model) for symmetry in all_symmetries(clauses) for model in chosen} == expected


def test_representatives_are_fewer_and_respect_assumptions():
    with Solver(bootstrap_with=[[1, 2, 3, 4, 5]]) as solver:
        assert len(list(solver.enum_representatives())) == 5
        assert [model[1] for model in solver.enum_representatives([-2])] == [-2] * 4
        assert sorted(solver.enum_models(projection=[2])) == [[-2], [2]]


@pytest.mark.parametrize(("name", "keywords"), [("minicard", {}), ("cadical195", {"native_card": True})])
def test_native_constraints_take_part_in_detection(name, keywords):
    formula = CNFPlus()
    formula.extend([list(range(15 * pigeon + 1, 15 * pigeon + 16)) for pigeon in range(16)])
    for hole in range(1, 16):
        formula.append([list(range(hole, 241, 15)), 1], is_atmost=True)
    with Solver(name, formula, **keywords) as solver:
        assert solver.solve() is False
    with pytest.raises(NotImplementedError):
        Solver("m22").append_formula(formula)


@pytest.mark.parametrize("value", [True, False])
def test_xor_constraints_take_part_in_detection(value):
    with eager("cms", [[1, 2, 3, 4]]) as solver:
        solver.add_xor_clause([1, 2, 3], value)
        assert solver.solve()
        assert solver.symmetry_stats.generators
        assert len(list(solver.enum_models())) == (8 if value else 7)


@pytest.mark.parametrize("literal", [1, 2, 3])
def test_propagator_can_demand_any_of_the_symmetric_models(literal):
    with eager("cadical195", [[1, 2, 3], [-1, -2], [-1, -3], [-2, -3]]) as solver:
        solver.connect_propagator(Demands(literal))
        solver.observe(literal)
        assert solver.solve()
        assert literal in solver.get_model()


@pytest.mark.parametrize("phases", [[1, -2], [-1, 2]])
def test_phases_choose_among_symmetric_models(phases):
    with eager("m22", [[1, 2], [-1, -2]]) as solver:
        solver.set_phases(phases)
        assert solver.solve()
        assert solver.get_model() == phases


@pytest.mark.parametrize("name", ["minisat22", "cadical195"])
def test_budgets_stop_a_limited_call_and_no_other(name):
    with Solver(name, hard_without_symmetry()) as solver:
        solver.conf_budget(5000)
        assert solver.solve_limited() is solver.get_status() is None
        assert 5000 <= solver.accum_stats()["conflicts"] < 5500
    with Solver(name, PHP(15).clauses) as solver:
        solver.conf_budget(10)
        assert solver.solve_limited() is None
        solver.conf_budget(100_000)
        assert solver.solve_limited() is False
        solver.conf_budget(10)
        assert solver.solve() is False


def test_interrupt_stops_the_search_with_breaking_until_it_is_cleared():
    with eager("m22", [*hard_without_symmetry(), *([701 + i, 801 + i] for i in range(30))]) as solver:
        timer = Timer(0.2, solver.interrupt)
        timer.start()
        assert solver.solve_limited(expect_interrupt=True) is None
        timer.join()
        assert solver.solve_limited([1, -1]) is None
        solver.clear_interrupt()
        assert solver.solve_limited([1, -1]) is False


def test_proof_is_that_of_a_plain_solver():
    with eager("g4", PHP(4), with_proof=True) as ours, solvers.Solver("g4", PHP(4), with_proof=True) as plain:
        assert ours.solve() is plain.solve() is False
        assert ours.get_proof() == plain.get_proof() != []


def test_kissat_raises_where_it_would_abort():
    with Solver("kissat404", [[1, 2, 3], [-1, -2, -3]]) as solver:
        assert solver.solve()
        assert sum(literal > 0 for literal in solver.get_model()) in (1, 2)
        for call in (solver.solve, lambda: solver.add_clause([1]), lambda: solver.append_formula([[1]])):
            with pytest.raises(NotImplementedError, match="solves once"):
                call()


def test_variables_from_a_synchronised_pool_are_free():
    pool = IDPool(start_from=PHP(6).nv + 1)
    with eager("cadical300", sync_with=pool) as solver:
        solver.append_formula(PHP(6).clauses[1:])
        assert solver.solve()
        fresh = pool.id()
        assert solver.solve([fresh])
        assert solver.solve([-fresh])


def test_numpy_integers_are_literals():
    with eager("m22", np.array([[1, 2], [-1, -2]])) as solver:
        solver.add_clause(np.array([2, 3]))
        assert solver.solve(np.array([1]))
        assert solver.get_model() == [1, -2, 3]


def test_bad_arguments_raise_and_change_nothing():
    for symmetry in ({"patience": -1}, {"speed": 1}):
        with pytest.raises(OptionError):
            Solver(symmetry=symmetry)
    with eager("cadical195", [[1, 2]]) as solver:
        with pytest.raises(InputError):
            solver.add_clause([-1, 0])
        assert solver.solve([1])
    assert solver.solve() is None


@pytest.mark.parametrize("seed", range(12))
@installed(patience=0)
def test_pysats_own_tools_are_right_with_our_class(seed):
    clauses = PHP(3).clauses if seed < 4 else [*matrix_formula(seed)[:6], [1], [-1, 2], [-2], [-1]]
    soft = random.Random(seed).sample(clauses, 5)
    hard = [clause for clause in clauses if clause not in soft]
    if not satisfiable(hard):
        hard, soft = [], clauses
    formula = WCNF()
    formula.extend(hard)
    formula.extend(soft, weights=[1] * len(soft))
    places = range(1, len(soft) + 1)

    def holds(chosen):
        return satisfiable(hard + [soft[place - 1] for place in chosen])

    with rc2.RC2(formula.copy()) as tool:
        assert tool.compute() is not None
        assert isinstance(tool.oracle, Solver)
        assert len(soft) - tool.cost == next(
            size for size in range(len(soft), -1, -1) if any(map(holds, combinations(places, size)))
        )
    with lbx.LBX(formula.copy()) as tool:
        dropped = tool.compute()
        kept = [place for place in places if place not in dropped]
        assert holds(kept)
        assert not any(holds([*kept, place]) for place in dropped)
    with musx.MUSX(formula.copy(), verbosity=0) as tool:
        core = tool.compute()
        assert not holds(core)
        assert all(holds(set(core) - {place}) for place in core)


@pytest.mark.parametrize("name", ["minisat22", "cadical195"])
def test_search_without_breaking_goes_on_if_the_broken_copy_gets_nowhere(name, monkeypatch):
    # Stands in for breaking that makes a formula hard: the copy is given a pigeonhole problem to solve.
    hard = Outcome(Rows.of([[literal + 1000 * np.sign(literal) for literal in clause] for clause in PHP(30)]))

    def spoil(formula, options, stats, progress):
        stats.generators = stats.added_clauses = 1
        return hard

    monkeypatch.setattr("breaksym.solver.planner.break_formula", spoil)
    monkeypatch.setattr("breaksym.solver.copy.BrokenCopy.strength", 0.2)
    with eager(name, [[1, 2], [-1, -2]]) as solver:
        assert solver.solve()
        assert solver.get_model() in ([1, -2], [-1, 2])
        assert solver.accum_stats()["conflicts"] > 1000  # the broken copy's: these two clauses need none
