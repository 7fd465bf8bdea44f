import math
import random

import numpy as np
import pytest

from breaksym import find_symmetries
from breaksym.core.arrays import Rows, ints
from breaksym.core.budget import Budget
from breaksym.core.formula import Formula, VariableSet
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.detect.verify import verifier
from breaksym.lift.written import view_of
from oracles import all_symmetries, closure, image, map_set, shuffled, symmetric_formula
from problems.catalogue import build


@pytest.mark.parametrize("engine", ["sparse", "nauty"])
def test_order_and_orbits_are_those_of_brute_force(engine):
    for seed in range(150):
        clauses = symmetric_formula(seed, max_variables=5)
        everything = all_symmetries(clauses)
        found = find_symmetries(clauses, engine=engine)
        orbits = {frozenset(closure([literal], everything, image)) for literal in everything[0]}
        assert (found.order, found.complete) == (len(everything), True), seed
        assert set(map(frozenset, found.orbits)) == {orbit for orbit in orbits if len(orbit) > 1}, seed


def test_sparse_search_gives_nautys_order():
    for seed in range(400):
        clauses = symmetric_formula(seed, max_variables=9)
        sparse = find_symmetries(clauses, engine="sparse")
        assert sparse.order == find_symmetries(clauses, engine="nauty").order, seed
        clause_set = set(map(frozenset, clauses))
        for generator in sparse.generators:
            assert {map_set(generator, clause) for clause in clause_set} == clause_set, seed


def test_sparse_search_gives_nautys_order_where_refinement_is_blind():
    """In unions of cycles, and in regular graphs, all vertices look alike until one is fixed."""
    for seed in range(100):
        rng = random.Random(seed)
        vertices = list(range(1, rng.randint(8, 20)))
        edges = []
        for _ in range(rng.randint(1, 2)):
            edges += zip(vertices, rng.sample(vertices, len(vertices)), strict=True)
        clauses = [[one, other] for one, other in edges]
        orders = [find_symmetries(clauses, engine=engine).order for engine in ("sparse", "nauty")]
        assert orders[0] == orders[1], seed


@pytest.mark.parametrize(
    ("problem", "order"),
    [
        (("pigeonhole", 9), math.factorial(10) * math.factorial(9)),
        (("ramsey", 3, 4, 9), math.factorial(9)),
        (("ramsey", 4, 4, 10), 2 * math.factorial(10)),
        (("clique-colouring", 7, 4, 3), math.factorial(7) * math.factorial(4) * math.factorial(3)),
        (("queen-colouring", 6, 7), 8 * math.factorial(7)),
    ],
)
@pytest.mark.parametrize("engine", ["sparse", "nauty"])
def test_known_groups_are_found_whatever_the_numbering(problem, order, engine):
    clauses = shuffled(build(*problem).clauses, random.Random(1))
    assert find_symmetries(clauses, engine=engine).order == order


def test_equal_components_may_be_swapped():
    clauses = [[3 * copy + 1, 3 * copy + 2, -(3 * copy + 3)] for copy in range(200)]
    assert find_symmetries(clauses).order == 6**200 * math.factorial(200)


def test_long_clauses_are_checked_too():
    clauses = [list(range(1, 21)), list(range(11, 41))]
    view = view_of(Formula(Rows.of(clauses), 40), Budget(Options(), 0, Stats()))
    gate = verifier(view, np.ones(view.literals, bool))
    verdicts = [gate.accepts(ints([0, 2 * other]), ints([2 * other, 0])) for other in range(1, 40)]
    assert verdicts == [True] * 9 + [False] * 30


def test_spent_budget_gives_a_lower_bound():
    found = find_symmetries(build("pigeonhole", 30).clauses, effort=0)
    assert not found.complete
    assert "group order: at least " in found.describe()


@pytest.mark.parametrize(
    ("moved", "images", "accepted"),
    [
        ([0, 2], [2, 0], True),
        ([0, 4], [4, 0], False),  # a permutation, but no symmetry
        ([0], [2], False),  # every clause has an image, but this is no permutation
        ([6, 8], [8, 6], False),  # a symmetry of the clauses that moves a frozen variable
    ],
)
def test_verification_accepts_only_symmetries(moved, images, accepted):
    formula = Formula(Rows.of([[1, 3], [2, 3], [4, 5]]), 5, VariableSet.of([5]))
    view = view_of(formula, Budget(Options(), 0, Stats()))
    assert verifier(view, np.ones(view.literals, bool)).accepts(ints(moved), ints(images)) == accepted


def test_verification_agrees_with_a_comparison_of_the_sets_of_clauses():
    """Each formula is closed under a permutation, and half of them then lose one clause, short or long."""
    verdicts = []
    for seed in range(400):
        rng = random.Random(seed)
        variables = range(1, rng.randint(4, 12) + 1)
        moves = {v: rng.choice([w, -w]) for v, w in enumerate(rng.sample(variables, len(variables)), 1)}
        moves |= {-source: -target for source, target in moves.items()}
        clauses = {frozenset([v]) for v in moves}
        for _ in range(rng.randint(1, 40)):
            first = frozenset(rng.choice([v, -v]) for v in rng.sample(variables, rng.randint(2, 4)))
            clauses |= set(closure([first], [moves], map_set))
        if seed % 2:
            clauses.remove(rng.choice(sorted(clauses, key=sorted)))
        view = view_of(Formula(Rows.of(sorted(map(sorted, clauses))), 0), Budget(Options(), 0, Stats()))
        moved = [v for v in variables if moves[v] != v]
        images = ints(2 * abs(moves[v]) - 2 + (moves[v] < 0) for v in moved)
        verdicts.append(verifier(view, np.ones(view.literals, bool)).accepts(2 * ints(moved) - 2, images))
        assert verdicts[-1] == all(map_set(moves, clause) in clauses for clause in clauses), seed
    assert 150 < sum(verdicts) < 250
