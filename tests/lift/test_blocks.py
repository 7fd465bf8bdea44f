"""Whatever function a block computes, and however it is encoded, bins that have the same one are alike."""

import random
from itertools import combinations

import pytest

import encoders
from breaksym import break_symmetries, find_symmetries
from encoded_problems import in_one_orbit, packing
from encoders import PYSAT_SUMS, SUMS, add_sum, negated
from oracles import assignments, satisfiable_under, variables_of
from problems.builder import Builder

ITEMS, BINS = 9, 3
SIZES = [3, 4, 4, 6, 7, 9, 10, 12, 13]


def bins_are_alike(clauses, columns, **options):
    found = find_symmetries(clauses, **options)
    return all(in_one_orbit(found, row) for row in zip(*columns, strict=True))


def placed_items():
    """Each item in one bin. Returns the builder and each bin's variables."""
    builder = Builder()
    rows = builder.matrix(ITEMS, BINS)
    for row in rows:
        builder.exactly(1, row)
    return builder, [list(column) for column in zip(*rows, strict=True)]


def in_any_order(seed, items):
    """So that no two bins have the same clauses."""
    return random.Random(seed).sample(list(items), ITEMS)


def terms(weights, column):
    return in_any_order(column[0], zip(weights, column, strict=True))


@pytest.mark.parametrize("encoding", [*PYSAT_SUMS, "mixed"])
def test_bins_are_interchangeable_nine_times_in_ten(encoding):
    found = 0
    for seed in range(10):
        encodings = random.Random(seed).sample(PYSAT_SUMS, 3) if encoding == "mixed" else [encoding]
        found += bins_are_alike(*packing(seed, encodings))
    assert found >= 9


@pytest.mark.parametrize("encoding", SUMS)
@pytest.mark.parametrize("kind", ["at least", "equal", "negative", "reified", "without blocked clauses"])
def test_every_kind_of_weighted_sum_is_seen_through(encoding, kind):
    builder, columns = placed_items()
    truths = builder.variables(BINS)
    for column, truth in zip(columns, truths, strict=True):
        if kind == "reified":
            encoders.add_reified_sum(builder, encoding, terms(SIZES, column), 22, truth)
        elif kind == "negative":
            add_sum(builder, encoding, terms([*SIZES[:6], *negated(SIZES[6:])], column), "<=", 2)
        else:
            relation, bound = {"at least": (">=", 21), "equal": ("==", 23)}.get(kind, ("<=", 23))
            add_sum(builder, encoding, terms(SIZES, column), relation, bound)
    if kind == "reified":
        builder.exactly(BINS - 1, truths)
    if kind == "without blocked clauses":
        builder.clauses = encoders.without_blocked(builder.clauses, ITEMS * BINS)
    assert bins_are_alike(builder.clauses, columns)


@pytest.mark.parametrize("encoding", ["bdd", "adder", "totalizer"])
def test_bin_with_another_capacity_is_like_no_other(encoding):
    builder, columns = placed_items()
    for column, capacity in zip(columns, [23, 23, 24], strict=True):
        add_sum(builder, encoding, terms(SIZES, column), "<=", capacity)
    assert bins_are_alike(builder.clauses, columns[:2])
    assert not in_one_orbit(find_symmetries(builder.clauses), [columns[0][0], columns[2][0]])


def test_different_weights_that_act_alike_are_interchangeable():
    """Any three of these sizes fit, and no four."""
    builder, columns = placed_items()
    for column in columns:
        add_sum(builder, "adder", terms(range(40, 40 + ITEMS), column), "<=", 150)
    assert in_one_orbit(find_symmetries(builder.clauses), range(1, ITEMS * BINS + 1))


@pytest.mark.parametrize("encoder", ["BITWISE", "LADDER", "PRODUCT"])
def test_at_most_one_of_pindakaas_is_seen_through(encoder):
    builder = Builder()
    rows = builder.matrix(9, 8)
    builder.clauses += rows
    for column in zip(*rows, strict=True):
        encoders.add_pindakaas_at_most_one(encoder, builder, column)
    assert in_one_orbit(find_symmetries(builder.clauses), range(1, 9 * 8 + 1))


@pytest.mark.parametrize("width", [3, 4])
@pytest.mark.parametrize("tree", [False, True])
def test_parity_in_pieces_is_seen_through(tree, width):
    builder, columns = placed_items()
    for column in columns:
        encoders.add_parity(builder, in_any_order(column[0], column), True, tree, width)
    assert in_one_orbit(find_symmetries(builder.clauses), range(1, ITEMS * BINS + 1))


@pytest.mark.parametrize("width", [3, 4])
def test_long_clause_in_pieces_is_seen_through(width):
    builder = Builder()
    rows = builder.matrix(10, 9)
    for row in rows:
        encoders.add_split_clause(builder, in_any_order(row[0], row), width)
    for column in zip(*rows, strict=True):
        builder.at_most(1, column)
    assert in_one_orbit(find_symmetries(builder.clauses), range(1, 10 * 9 + 1))


@pytest.mark.parametrize("told", [False, True])
@pytest.mark.parametrize("modulus", [2, 3, 4, 5, 7, 11])
def test_sum_modulo_a_number_is_seen_through(modulus, told):
    for rest in 0, 1:
        builder, columns = placed_items()
        for column in columns:
            sizes, literals = zip(*terms(SIZES, column), strict=True)
            encoders.add_automaton(
                builder,
                literals,
                lambda state, at, on, sizes=sizes: (state + on * sizes[at]) % modulus,
                {rest},
            )
        hint = variables_of(columns) if told else None
        assert bins_are_alike(builder.clauses, columns, problem_variables=hint), rest


def test_function_without_a_name_is_seen_through_with_a_hint():
    """The sizes in a bin add up to 19, 22 or 27."""
    builder, columns = placed_items()
    problem = variables_of(columns)
    for column in columns:
        sizes, literals = zip(*terms(SIZES, column), strict=True)
        encoders.add_automaton(
            builder,
            literals,
            lambda state, at, value, sizes=sizes: min(state + value * sizes[at], 28),
            {19, 22, 27},
        )
    assert bins_are_alike(builder.clauses, columns, problem_variables=problem)


@pytest.mark.parametrize("encoding", ["bdd", "adder", "watchdog"])
def test_added_clauses_name_no_variable_of_the_encoder(encoding):
    clauses, columns = packing(0, [encoding])
    result = break_symmetries(clauses, always_break=True)
    own = set(variables_of(clauses)) - set(variables_of(columns))
    assert result.stats.recovered["weighted"] == len(columns)
    assert result.clauses
    assert own.isdisjoint(variables_of(result.clauses))


@pytest.mark.parametrize("told", [False, True])
@pytest.mark.parametrize("encoding", ["bdd", "totalizer"])
def test_own_variable_keeps_its_answer_if_frozen_or_read_elsewhere(encoding, told):
    builder, columns = placed_items()
    for column in columns:
        add_sum(builder, encoding, terms(SIZES, column), "<=", 23)
    clauses, inputs = builder.clauses, range(1, ITEMS * BINS + 1)
    options = {"always_break": True, "problem_variables": inputs if told else None}
    rng = random.Random(0)
    for _ in range(8):
        pair = rng.sample(range(inputs.stop, builder.nv + 1), 2)
        cubes, added = assignments(pair), break_symmetries(clauses, pair, **options).clauses
        assert satisfiable_under(clauses + added, cubes) == satisfiable_under(clauses, cubes), pair
        shared = [*clauses, [pair[0], pair[1]], [pair[0], -pair[1]], [-pair[0], -pair[1]]]
        added = break_symmetries(shared, **options).clauses
        assert satisfiable_under(shared + added, [[]]) == satisfiable_under(shared, [[]]), pair


@pytest.mark.parametrize("encoding", ["bdd", "adder"])
def test_clause_over_the_inputs_of_a_block_counts_unless_it_is_implied(encoding):
    """In the first bin alone, one item brings another with it."""
    for pair in list(combinations(range(ITEMS), 2))[::12]:
        builder, columns = placed_items()
        for column in columns:
            add_sum(builder, encoding, terms(SIZES, column), "<=", 23)
        builder.clause([columns[0][pair[0]], -columns[0][pair[1]]])
        assert bins_are_alike(builder.clauses, columns[1:]), pair
        assert not in_one_orbit(find_symmetries(builder.clauses), [columns[0][0], columns[1][0]]), pair
