"""All models, and one of each orbit."""

import random
from itertools import islice

import pytest
from pysat import solvers
from pysat.card import CardEnc
from solver_helpers import SEEDS, conflicts, eager, grid, pigeons, ramsey, without_gaps

from breaksym import InputError, InputWarning, Solver, interchangeable
from breaksym.group.assignments import Orbits
from oracles import all_symmetries, map_set, matrix_formula, models, symmetric_formula, variables_of
from problems.objects import vertex_swaps


@pytest.mark.parametrize("name", ["glucose4", "cadical195"])
def test_hard_enumeration_gives_every_model_once_and_leaves_them_blocked(name):
    clauses = ramsey(8, 3, 4)
    with Solver(name, clauses) as solver:
        found = []
        for model in solver.enum_models():
            assert model == solver.get_model()
            found.append(tuple(model))
        assert len(set(found)) == len(found) == 17_640
        assert all(not set(model).isdisjoint(clause) for model in found[::50] for clause in clauses)
        assert conflicts(solver) < 5000
        assert solver.get_status() is solver.solve() is False
        assert solver.get_model() is None


def test_enumeration_is_lazy_and_can_be_taken_up_again():
    with eager("m22", pigeons(20, 20)) as solver:
        assert len(set(map(tuple, islice(solver.enum_models(), 300)))) == 300
    with eager("m22", pigeons(4, 4)) as solver:
        first = list(islice(solver.enum_models(), 10))
        assert len(set(map(tuple, first + list(solver.enum_models())))) == 24


def test_clauses_that_are_added_on_the_way_are_obeyed():
    with eager("m22", pigeons(5, 5)) as solver:
        listing = solver.enum_models()
        first = list(islice(listing, 7))
        solver.add_clause([-1])
        rest = list(listing)
    assert all(model[0] == -1 for model in rest)
    assert len(rest) == 96 - sum(model[0] == -1 for model in first)


def test_a_variable_that_is_declared_on_the_way_is_in_the_later_models():
    with eager("m22", pigeons(4, 4)) as solver:
        listing = solver.enum_models()
        assert len(list(islice(listing, 7))) == 7
        solver.solve([17])
        assert [len(model) for model in listing] == [17] * 2 * (24 - 7)


def test_images_count_as_calls_for_the_timer_and_the_budgets():
    with eager("m22", pigeons(5, 5), use_timer=True) as solver:
        before = 0
        for _ in islice(solver.enum_models(), 20):
            assert before < solver.time_accum() == pytest.approx(before + solver.time())
            before = solver.time_accum()
            assert solver.solve_limited()
            before = solver.time_accum()
            solver.prop_budget(1)


def test_a_projected_image_has_a_whole_model_with_every_variable():
    with eager("m22", [[1, 2, 3]]) as solver:
        solver.solve([6])
        assert [len(solver.get_model()) for _ in solver.enum_models(projection=[1, 2, 3])] == [6] * 7


@pytest.mark.parametrize("projection", [[], range(1, 41)])
def test_a_huge_group_on_an_easy_formula_costs_few_images_a_model(projection, monkeypatch):
    tried, real = [], Orbits._new
    monkeypatch.setattr(Orbits, "_new", lambda self, rows: tried.append(len(rows)) or real(self, rows))
    with Solver("m22", [[-601, variable] for variable in range(1, 601)]) as solver:
        assert len(set(map(tuple, islice(solver.enum_models([], projection), 3000)))) == 3000
    assert 0 < sum(tried) < 100_000
    assert len(tried) < 5000


def test_detection_waits_until_the_search_has_cost_as_much():
    with Solver("m22", [list(range(1, 61))]) as solver:
        assert len(list(islice(solver.enum_models(), 1500))) == 1500
        assert solver.symmetry_stats is None


@pytest.mark.parametrize("name", ["minisat22", "cadical195", "lingeling"])
@pytest.mark.parametrize("advance", [0, 3000])
def test_models_come_once_when_images_and_the_back_end_take_turns(name, advance, monkeypatch):
    monkeypatch.setattr("breaksym.solver.models._ADVANCE", advance)
    monkeypatch.setattr("breaksym.solver.models._TURN", 1)
    for clauses, projection, count in ([range(1, 10)], [], 511), (pigeons(5, 6), range(12, 0, -1), 150):
        with eager(name, clauses) as solver:
            found = list(map(tuple, solver.enum_models([], projection)))
        assert len(set(found)) == len(found) == count


def test_deleting_the_solver_ends_the_enumeration():
    with eager("m22", pigeons(5, 5)) as solver:
        listing = solver.enum_models()
        assert len(list(islice(listing, 7))) == 7
    assert list(listing) == []


def test_projection_sees_through_an_encoding_and_keeps_whole_models():
    rows = grid(5, 5)
    clauses = rows.copy()
    for column in zip(*rows, strict=True):
        clauses += CardEnc.atmost(list(column), 1, top_id=max(variables_of(clauses))).clauses
    with eager("m22", clauses) as solver:
        found = set()
        for model in solver.enum_models(projection=range(1, 26)):
            whole = set(solver.get_model())
            assert whole >= set(model)
            assert not any(map(whole.isdisjoint, clauses))
            found.add(tuple(model))
        assert len(found) == 120


@pytest.mark.parametrize("family", [symmetric_formula, matrix_formula])
def test_models_under_assumptions_and_projections_are_a_plain_solvers(family):
    for seed in range(SEEDS or 80):
        rng, clauses = random.Random(seed), family(seed)
        variables = range(1, max(variables_of(clauses)) + 1)
        assumptions = [
            rng.choice([v, -v]) for v in rng.sample(variables, rng.randint(0, min(2, len(variables))))
        ]
        projection = rng.sample(variables, rng.choice([0, rng.randint(1, len(variables))]))
        with eager("m22", clauses) as ours, solvers.Solver("m22", clauses) as plain:
            for arguments in (assumptions, projection), ([], []):
                assert sorted(ours.enum_models(*arguments)) == sorted(plain.enum_models(*arguments)), seed


@pytest.mark.parametrize(("vertices", "graphs"), [(4, 11), (5, 34), (6, 156), (7, 1044)])
def test_graphs_are_counted_up_to_isomorphism(vertices, graphs):
    with Solver() as solver:
        assert len(list(solver.enum_representatives(exact=True, generators=vertex_swaps(vertices)))) == graphs


def test_objects_are_counted_whatever_the_encoder_adds():
    """Graphs on five vertices with at most three edges."""
    clauses = CardEnc.atmost(list(range(1, 11)), 3).clauses
    with Solver(bootstrap_with=clauses, symmetry={"generators": vertex_swaps(5)}) as solver:
        with pytest.warns(InputWarning, match="projection"):
            found = solver.enum_representatives(exact=True)
        assert len(list(found)) == 1 + 1 + 2 + 4


def test_a_generator_that_is_no_symmetry_is_named():
    with (
        Solver(bootstrap_with=[[1, 2], [2, 3], [-1]]) as solver,
        pytest.raises(InputError, match=r"generators\[0\]"),
    ):
        solver.enum_representatives(generators=interchangeable([[1], [2]]))


def test_a_huge_orbit_is_not_gone_through():
    with Solver(bootstrap_with=pigeons(12, 12), symmetry={"max_chain": 200}) as solver:
        assert len(list(solver.enum_representatives(exact=True))) == 1


@pytest.mark.parametrize("max_chain", [0, 50])
def test_exact_representatives_are_one_of_each_orbit(max_chain):
    for seed in range(SEEDS or 60):
        clauses = without_gaps(symmetric_formula(seed, max_variables=5))
        group = list(all_symmetries(clauses))
        orbit_of = {
            model: frozenset(map_set(symmetry, model) for symmetry in group) for model in models(clauses)
        }
        with Solver(bootstrap_with=clauses, symmetry={"max_chain": max_chain}) as solver:
            met = [orbit_of[frozenset(model)] for model in solver.enum_representatives(exact=True)]
        assert len(met) == len(set(met)) == len(set(orbit_of.values())), seed
