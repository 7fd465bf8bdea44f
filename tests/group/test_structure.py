"""The structure in words. Each expected line follows from how the formula or the group is built."""

import math
import random
import re
from itertools import combinations, permutations

import pytest

from breaksym import find_symmetries
from breaksym.group.structure import name_structure
from oracles import closure, shuffled
from problems.catalogue import build

MATRIX = "{} x {} matrix, rows and columns interchangeable".format
GRAPH = "edges of a complete graph on {} vertices".format
ARRAY = "array, interchangeable along every axis"

PROBLEMS = {
    "pigeonhole 2": [MATRIX(3, 2)],
    "pigeonhole 20": [MATRIX(21, 20)],
    "assignment 4 4 1": [MATRIX(4, 4)],
    "bin-packing 9 4 10": [f"3 times: {MATRIX(4, 3)}"],
    "schur 13 3": ["3 x 13 matrix, rows interchangeable"],
    "queen-colouring 5 5": ["5 x 25 matrix, rows interchangeable"],
    "ramsey 3 4 9": [f"{GRAPH(9)}, vertices interchangeable"],
    "ramsey 3 3 5": [f"{GRAPH(5)}, vertices interchangeable", "sign flip of 10 variables"],
    "clique-colouring 6 4 3": [MATRIX(6, 4), MATRIX(6, 3), f"{GRAPH(6)}, vertices interchangeable"],
    "league 6 5": [f"15 x 5 {ARRAY}; axis 1 only as the {GRAPH(6)}"],
    "golfers 3 3 4": [
        f"36 x 4 {ARRAY}; axis 1 only as the {GRAPH(9)}",
        f"9 x 4 x 3 {ARRAY}; axis 3 separately for each index of axis 2",
    ],
    "random-ksat 3 30 120 1": [],
}


def cycles(*cycles):
    pairs = [(cycle[i - 1], cycle[i]) for cycle in cycles for i in range(len(cycle))]
    return {sign * source: sign * image for source, image in pairs for sign in (1, -1)}


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("seed", [None, 1, 2])
def test_a_problem_is_named_whatever_its_numbering(problem, seed):
    name, *sizes = problem.split()
    formula = build(name, *map(int, sizes))
    formula = formula if seed is None else formula.shuffled(seed)
    assert find_symmetries(formula.clauses).structure == PROBLEMS[problem]


@pytest.mark.parametrize("engine", ["auto", "nauty", "sparse"])
@pytest.mark.parametrize(
    ("clauses", "words"),
    [
        ([[1, 2, 3, 4, 5]], "5 interchangeable variables"),
        ([[1, 2, 3], [4, 5, 6], [1, 2, 3, 7]], "2 times: 3 interchangeable variables"),
        ([[1, 2], [3, 4], [5, 6]], "3 x 2 matrix, rows interchangeable, and entries within each row"),
        ([[1, 2, 3], [4, 5, 6]], "2 x 3 matrix, rows interchangeable, and entries within each row"),
    ],
)
def test_the_words_do_not_depend_on_the_engine(clauses, words, engine):
    assert find_symmetries(shuffled(clauses, random.Random(1)), engine=engine).structure == [words]


def test_a_parity_problem_has_a_flip_for_each_independent_cycle():
    vertices, edges = 20, 40
    structure = find_symmetries(build("tseitin", vertices, 1, 1).clauses).structure
    assert f"{edges - vertices + 1} independent sign flips" in structure


def test_a_product_of_flips_is_not_counted():
    flips = [{1: -1, -1: 1}, {2: -2, -2: 2}]
    assert name_structure([*flips, flips[0] | flips[1]]) == ["2 independent sign flips"]


def test_describe_prints_the_structure_before_the_order():
    lines = find_symmetries([[1, 2, 3, 4]], frozen=[4]).describe().splitlines()
    assert lines[-2:] == ["structure: 3 interchangeable variables", "group order: 6"]


@pytest.mark.parametrize(
    "generators",
    [
        [cycles((1, 2)), cycles((1, 2, 3, 4, 5, 6))],
        [cycles((1, leaf)) for leaf in range(2, 7)],
        [cycles((1, 2)), cycles((4, 5)), cycles((5, 6)), cycles((3, 4)), cycles((1, 3), (2, 4))],
    ],
    ids=["rotation", "star", "double swap"],
)
def test_generators_need_not_be_swaps_of_neighbours(generators):
    assert name_structure(generators) == ["6 interchangeable variables"]


@pytest.mark.parametrize(
    ("indices", "key", "words"),
    [
        (permutations(range(5), 2), tuple, "arcs of a complete directed graph on 5 vertices"),
        (combinations(range(7), 3), frozenset, "sets of 3 out of 7 vertices"),
    ],
)
def test_variables_may_be_indexed_by_several_objects(indices, key, words):
    number = {key(index): variable for variable, index in enumerate(indices, 1)}
    swaps = [{i: i + 1, i + 1: i} for i in range(max(map(max, number)))]
    generators = [{number[x]: number[key(swap.get(i, i) for i in x)] for x in number} for swap in swaps]
    assert name_structure(generators) == [f"{words}, vertices interchangeable"]


def test_a_ring_has_no_interchangeable_objects():
    assert find_symmetries([[i + 1, (i + 1) % 7 + 1] for i in range(7)]).structure == []


def test_no_matrix_is_claimed_that_the_group_is_too_small_for():
    rng, claims = random.Random(1), 0
    for _ in range(300):
        chosen = [rng.sample(range(1, 7), 2 * rng.randint(1, 3)) for _ in range(rng.randint(2, 4))]
        generators = [cycles(*zip(points[::2], points[1::2], strict=True)) for points in chosen]
        order = len(closure([tuple(range(1, 7))], generators, lambda g, p: tuple(g.get(x, x) for x in p)))
        for words in name_structure(generators):
            if found := re.search(r"(\d+) (?:x (\d+) matrix|interchangeable|vertices)", words):
                rows, columns = int(found[1]), math.factorial(int(found[2] or 1))
                copies = rows if "within each row" in words else "and columns" in words
                assert order % (math.factorial(rows) * columns**copies) == 0
                claims += 1
    assert claims > 100


def test_many_equal_families_take_one_line():
    generators = [cycles((2 * pair + 1, 2 * pair + 2)) for pair in range(5000)]
    assert name_structure(generators) == ["5000 times: 2 interchangeable variables"]
