"""Circuits show their symmetry however their gates are defined, and the gates keep their answers."""

import random
from itertools import combinations

import pytest

from breaksym import break_symmetries, find_symmetries
from encoded_problems import in_one_orbit
from encoders import CIRCUITS, chained, counted_at_most, running_at_most_one, tseitin
from oracles import assignments, satisfiable, satisfiable_under, variables_of
from problems.builder import Builder


def in_any_order(line):
    return random.Random(line[0] * line[-1]).sample(line, len(line))


def pigeons(count, holes, limit):
    """The number of inputs and the roots: each pigeon in some hole, and the `limit` of each hole."""
    rows = Builder().matrix(count, holes)
    roots = [chained("or", in_any_order(row)) for row in rows]
    return count * holes, roots + [limit(in_any_order(column)) for column in zip(*rows, strict=True)]


LIMITS = {
    "running or": running_at_most_one,
    "adders": lambda column: counted_at_most(2, column),
    "nested and": lambda column: chained(
        "and", [("not", ("and", *pair)) for pair in combinations(column, 2)]
    ),
    "nested xor": lambda column: chained("xor", column),
}


@pytest.mark.parametrize("style", CIRCUITS)
@pytest.mark.parametrize("limit", LIMITS)
def test_order_of_the_operands_leaves_no_trace(limit, style):
    inputs, roots = pigeons(7, 5, LIMITS[limit])
    assert in_one_orbit(find_symmetries(CIRCUITS[style](inputs, roots)), range(1, inputs + 1))


@pytest.mark.parametrize("style", CIRCUITS)
@pytest.mark.parametrize("limit", ["running or", "adders"])
def test_count_under_a_guard_is_seen_through(limit, style):
    guards = iter(range(36, 41))
    inputs, roots = pigeons(7, 5, lambda column: ("or", -next(guards), LIMITS[limit](column)))
    clauses = CIRCUITS[style](inputs + 5, [*roots, chained("or", range(36, 41))])
    assert in_one_orbit(find_symmetries(clauses), range(1, inputs + 1))


@pytest.mark.parametrize("style", CIRCUITS)
def test_gate_may_be_shared_by_many_constraints(style):
    """A hole is in use if any pigeon is in it, and no two of four holes are in use together."""
    rows = Builder().matrix(6, 4)
    in_use = [chained("or", in_any_order(column)) for column in zip(*rows, strict=True)]
    roots = [chained("or", in_any_order(row)) for row in rows]
    roots += [("not", ("and", *pair)) for pair in combinations(in_use, 2)]
    assert in_one_orbit(find_symmetries(CIRCUITS[style](24, roots)), range(1, 25))


@pytest.mark.parametrize("style", ["half", "half-unshared"])
def test_added_clauses_name_no_half_defined_gate(style):
    inputs, roots = pigeons(6, 6, running_at_most_one)
    clauses = CIRCUITS[style](inputs, roots)
    result = break_symmetries(clauses, always_break=True)
    assert result.stats.recovered
    assert not set(variables_of(result.clauses)) & set(variables_of(clauses)[inputs:])
    assert satisfiable(clauses + result.clauses)


@pytest.mark.parametrize("style", ["full", "half", "pysat"])
def test_frozen_gates_keep_their_answer(style):
    inputs, roots = pigeons(5, 5, running_at_most_one)
    clauses, rng, lifted = CIRCUITS[style](inputs, roots), random.Random(0), 0
    for _ in range(15):
        frozen = rng.sample(variables_of(clauses)[inputs:], 2)
        result, cubes = break_symmetries(clauses, frozen, always_break=True), assignments(frozen)
        assert satisfiable_under(clauses + result.clauses, cubes) == satisfiable_under(clauses, cubes), frozen
        lifted += bool(result.stats.recovered)
    assert lifted >= 5


@pytest.mark.parametrize("told", [False, True])
def test_half_defined_gate_that_is_read_in_both_signs_is_not_completed(told):
    """The loose gate may be false although its operand is true, and every model needs it so."""
    inputs, roots = pigeons(4, 4, running_at_most_one)
    clauses = tseitin(inputs, roots, half=True)
    loose, reader, other = range(variables_of(clauses)[-1] + 1, variables_of(clauses)[-1] + 4)
    for cell in range(1, inputs + 1):
        # Completed, the gates would forbid this cell and its neighbour; as they are, they require one.
        neighbour = cell + 1 if cell % 4 else cell - 1
        more = [
            [-loose, cell],
            [-reader, -loose],
            [-reader, cell],
            [-other, loose, neighbour],
            [reader, other],
        ]
        formula = [*clauses, *more, [-neighbour, reader]]
        hint = range(1, inputs + 1) if told else None
        added = break_symmetries(formula, always_break=True, problem_variables=hint).clauses
        assert satisfiable(formula + added), cell
