"""Each generated problem has the answer that mathematics gives it."""

from itertools import combinations, pairwise, product

import pytest
from pysat.solvers import Solver

from problems import sets
from problems.builder import Builder
from problems.catalogue import PROBLEMS, build

# Each pair straddles a threshold known from mathematics, such as R(3, 3) = 6 or the Schur number S(3) = 13.
ANSWERS = {
    "pigeonhole 4": False,
    "assignment 6 3 2": True,
    "assignment 7 3 2": False,
    "relativised-pigeonhole 3 5 3": True,
    "relativised-pigeonhole 4 5 3": False,
    "colouring 5 100 5 1": True,
    "colouring 5 100 4 1": False,
    "queen-colouring 4 5": True,
    "queen-colouring 4 4": False,
    "clique-colouring 5 3 3": True,
    "clique-colouring 5 4 3": False,
    "ramsey 3 3 5": True,
    "ramsey 3 3 6": False,
    "tseitin 8 2 1": True,
    "tseitin 8 3 1": False,
    "schur 13 3": True,
    "schur 14 3": False,
    "golfers 2 2 3": True,
    "golfers 2 2 4": False,
    "league 5 5": True,
    "league 5 4": False,
    "bin-packing 6 2 12": True,
    "bin-packing 6 2 11": False,
    "exams 3 2 3 2": True,
    "exams 4 2 3 2": False,
    "exams 1 4 3 2": False,
    "roster 6 3 2 2 2": True,
    "roster 5 3 2 2 2": False,
    "roster 3 1 2 2 1": False,
    "covering 5 3 4": True,
    "covering 5 3 3": False,
    "block-design 7 3 1": True,
    "domination 4 4": True,
    "domination 4 3": False,
    "waerden 8 2 3": True,
    "waerden 9 2 3": False,
    "sum-free 8 2": True,
    "sum-free 9 2": False,
    "triangle-free 5 2": True,
    "triangle-free 6 2": False,
    "rectangle-free 4 6 2": True,
    "rectangle-free 5 5 2": False,
    "planted-colouring 20 100 3 1": True,
    "latin-square 4": True,
    "triple-system 7": True,
    "triple-system 6": False,
    "random-ksat 3 20 20 1": True,
    "random-ksat 3 20 300 1": False,
}


def models(formula):
    with Solver(bootstrap_with=formula.clauses) as solver:
        return list(solver.enum_models())


@pytest.mark.parametrize(("problem", "satisfiable"), ANSWERS.items())
def test_problem_has_its_known_answer_shuffled_or_not(problem, satisfiable):
    name, *sizes = problem.split()
    formula = build(name, *map(int, sizes))
    for version in formula, formula.shuffled(1):
        with Solver(bootstrap_with=version.clauses) as solver:
            assert solver.solve() == satisfiable


def test_there_are_thirty_fano_planes_on_seven_named_points():
    formula = build("block-design", 7, 3, 1)
    lines = Builder().matrix(7, 7)
    # Sorting the lines by their incidence vectors counts each plane once instead of 7! times.
    triples = list(combinations(range(7), 3))
    for (upper, lower), (a, b) in product(pairwise(lines), combinations(triples, 2)):
        formula.clause([*(-upper[point] for point in b), *(-lower[point] for point in a)])
    assert len(models(formula)) == 30


def test_every_problem_is_tested_and_benchmarked():
    assert {problem.split()[0] for problem in ANSWERS} == set(PROBLEMS)
    benchmarked = {name for name, _, _ in sets.BENCHMARK_SET + sets.ENCODED_SET} | set(sets.SATISFIABLE_SET)
    # At a size that is hard, the one bound of domination is far too large for the pairwise encoding.
    assert set(PROBLEMS) - benchmarked == {"domination"}


def test_shuffling_is_seeded_and_keeps_the_number_of_models():
    formula = build("assignment", 4, 4, 1)
    assert formula.shuffled(1) == formula.shuffled(1) != formula.shuffled(2)
    assert len(models(formula.shuffled(1))) == len(models(formula)) == 24
