"""Integers show the symmetry of their values in every encoding, and their literals keep their answers."""

from itertools import combinations
from operator import ne

import pytest
from pysat.solvers import Solver

import encoders
from breaksym import break_symmetries, find_symmetries
from encoders import INTEGER_ENCODINGS, Integer
from oracles import assignments, satisfiable, satisfiable_under, variables_of
from problems.builder import Builder

modelled = pytest.importorskip("problems.modelled")

HIDING = ["order", "coupled", "binary"]


def all_different(count, size, encoding, sums=None):
    builder = Builder()
    numbers = [Integer(builder, size, encoding) for _ in range(count)]
    for pair in combinations(numbers, 2):
        if sums:
            encoders.add_different_by_sums(builder, sums, *pair)
        else:
            encoders.add_table(builder, pair, ne)
    return builder.clauses, numbers


def patterns(clauses, numbers):
    """The values that the integers can have together."""
    found = set()
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:
        while solver.solve():
            model = set(solver.get_model())
            cubes = [next(cube for cube in number.cubes if model >= set(cube)) for number in numbers]
            found.add(tuple(number.cubes.index(cube) for number, cube in zip(numbers, cubes, strict=True)))
            solver.add_clause([-literal for cube in cubes for literal in cube])
    return found


def is_refuted_within(conflicts, clauses):
    with Solver(name="cadical153", bootstrap_with=clauses) as solver:
        solver.conf_budget(conflicts)
        return solver.solve_limited() is False


@pytest.mark.parametrize("sums", [None, "best", "adder"])
@pytest.mark.parametrize("encoding", INTEGER_ENCODINGS)
@pytest.mark.parametrize("size", [5, 6])
def test_few_of_all_the_permutations_are_left(size, encoding, sums):
    clauses, numbers = all_different(size, size, encoding, sums)
    added = break_symmetries(clauses, always_break=True).clauses
    assert 1 <= len(patterns(clauses + added, numbers)) <= 2


@pytest.mark.parametrize("encoding", ["order", "binary"])
def test_report_names_the_integers(encoding):
    clauses, _ = all_different(6, 5, encoding)
    words = find_symmetries(clauses).recovered.structure
    assert "6 variables of 5 values, variables and values interchangeable" in words


@pytest.mark.parametrize("encoding", HIDING)
def test_values_that_a_constraint_tells_apart_are_not_swapped(encoding):
    """Each of these formulas has one model."""
    for target in (2, 0, 3, 1), (3, 2, 1, 0), (0, 1, 2, 3), (1, 3, 0, 2):
        clauses, numbers = all_different(4, 4, encoding)
        builder = Builder(clauses=clauses)
        for at in range(3):
            pair = target[at : at + 2]
            encoders.add_table(builder, numbers[at : at + 2], lambda *values, pair=pair: values == pair)
        assert patterns(clauses + break_symmetries(clauses, always_break=True).clauses, numbers) == {target}


@pytest.mark.parametrize("mode", ["auto", "fix"])
@pytest.mark.parametrize("sums", [None, "best"])
@pytest.mark.parametrize("encoding", HIDING)
def test_frozen_bits_keep_their_answer(encoding, sums, mode):
    clauses, numbers = all_different(5, 5, encoding, sums)
    lifted = 0
    for place, bit in enumerate(numbers[0].bits):
        for frozen in [bit], [bit, numbers[1].bits[place - 1], numbers[2].bits[place]]:
            result, cubes = (
                break_symmetries(clauses, frozen, always_break=True, mode=mode),
                assignments(frozen),
            )
            assert satisfiable_under(clauses + result.clauses, cubes) == satisfiable_under(clauses, cubes), (
                frozen
            )
            assert set(frozen).isdisjoint(variables_of(result.clauses)), frozen
            lifted += bool(result.stats.recovered)
    assert lifted


SUM_WRITERS = ["pysat", "pindakaas"]
REAL = [
    *(
        ("colouring", (13, 11, 10, 1), (13, 10, 10, 1), writer)
        for writer in modelled.WRITERS
        if "direct" not in writer or "integer" in writer
    ),
    *(("seating", (12, 11), (11, 11), writer) for writer in [*SUM_WRITERS, "integer-coupled"]),
    *(("packing", (19, 6, 20, 1), (12, 6, 20, 1), writer) for writer in SUM_WRITERS),
    *(("machines", (19, 6, 20, 1), (12, 6, 20, 1), writer) for writer in SUM_WRITERS),
    *(("golfers", (3, 3, 5), (3, 3, 4), writer) for writer in SUM_WRITERS),
    *(("code", (6, 9, 3), (6, 8, 3), writer) for writer in [*SUM_WRITERS, "z3"]),
]


@pytest.mark.parametrize(
    ("name", "impossible", "possible", "writer"), REAL, ids=[f"{row[0]}-{row[3]}" for row in REAL]
)
def test_model_from_a_real_encoder_becomes_easy_and_keeps_its_answer(name, impossible, possible, writer):
    clauses = modelled.build_modelled(name, impossible, writer).clauses
    assert not is_refuted_within(1500, clauses)
    assert is_refuted_within(1500, clauses + break_symmetries(clauses, always_break=True).clauses)
    clauses = modelled.build_modelled(name, possible, writer).clauses
    assert satisfiable(clauses + break_symmetries(clauses, always_break=True).clauses)
