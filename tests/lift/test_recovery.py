"""Recovered constraints, against a solver that knows nothing of blocks."""

import math
import random

import pytest
from pysat.card import CardEnc, EncType

from breaksym import break_symmetries, find_symmetries
from breaksym.core.arrays import Rows
from breaksym.core.budget import Budget
from breaksym.core.formula import Formula, VariableSet
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.lift.recover.recover import recover
from breaksym.lift.simplify import without_pure, without_units
from breaksym.lift.written import view_of
from oracles import assignments, satisfiable, satisfiable_under, shuffled, variables_of
from problems.cardinality import ENCODINGS
from problems.catalogue import build

HIDING = [name for name in ENCODINGS if name != "pairwise"]
COUNTERS = ["seqcounter", "sortnetwrk", "cardnetwrk", "totalizer", "mtotalizer", "kmtotalizer"]


def best_order(clauses, **options):
    found = find_symmetries(clauses, **options)
    return (found.recovered or found).order


def mutant(clauses, rng):
    """`clauses` with one missing, added or changed."""
    clauses = [list(clause) for clause in clauses]
    variables = variables_of(clauses)
    victim = rng.choice(clauses)
    literal = rng.choice([1, -1]) * rng.choice(variables)
    change = rng.randrange(5)
    if change == 0:
        clauses.remove(victim)
    elif change == 1:
        clauses.insert(rng.randrange(len(clauses)), [literal, -rng.choice(variables)])
    elif change == 2:
        victim.append(literal)
    else:
        victim[0] = literal if change == 3 else -victim[0]
    return clauses


@pytest.mark.parametrize("encoding", HIDING)
@pytest.mark.parametrize(("jobs", "machines", "capacity"), [(9, 8, 1), (13, 6, 2)])
def test_every_encoding_shows_its_symmetry(encoding, jobs, machines, capacity):
    formula = build("assignment", jobs, machines, capacity, encoding=ENCODINGS[encoding])
    result = break_symmetries(formula.clauses)
    assert result.stats.recovered["at_most"] >= machines
    assert result.stats.generators >= jobs + machines - 2
    assert not [v for v in variables_of(result.clauses) if jobs * machines < v <= formula.nv]
    assert not satisfiable(formula.clauses + result.clauses)


@pytest.mark.parametrize("encoding", ["seqcounter", "ladder", "totalizer", "bitwise", "product"])
def test_shuffling_does_not_hide_it_again(encoding):
    clauses = shuffled(build("assignment", 9, 8, 1, encoding=ENCODINGS[encoding]).clauses, random.Random(0))
    assert best_order(clauses) == math.factorial(9) * math.factorial(8)


@pytest.mark.parametrize("encoding", COUNTERS)
@pytest.mark.parametrize("kind", ["atmost", "atleast", "equals"])
def test_lone_constraint_is_recovered(encoding, kind):
    clauses = getattr(CardEnc, kind)(list(range(1, 10)), 3, encoding=getattr(EncType, encoding)).clauses
    view = recovered_view(clauses)
    counts = [row for row in range(len(view.rows)) if view.bounds[row] > 1]
    assert len(counts) == (2 if kind == "equals" else 1)
    assert set(abs(view.dimacs(view.rows[counts[0]]))) >= set(range(1, 10))


def test_symmetric_function_that_is_no_count_stays_as_it_is():
    """A chain of XOR gates treats its inputs alike, but allows 1, 3 or 5 of them and not 2 or 4."""
    clauses, total = [], 1
    for term, output in zip(range(2, 6), range(6, 10), strict=True):
        clauses += [[a * total, b * term, -a * b * output] for a in (1, -1) for b in (1, -1)]
        total = output
    assert not recovered_view([*clauses, [total], [1, 2, 3, 4, 5]], frozen=range(1, 6))


def test_recovery_can_be_turned_off():
    clauses = build("assignment", 9, 8, 1, encoding=ENCODINGS["seqcounter"]).clauses
    assert break_symmetries(clauses, recover=False).stats.recovered == {}
    assert best_order(clauses, recover=False) == find_symmetries(clauses).order < best_order(clauses)


def recovered_view(clauses, frozen=()):
    formula = Formula(Rows.of(clauses), 0, VariableSet.of(frozen))
    view = without_units(view_of(formula, Budget(Options(), 0, Stats())))
    recovery = view and recover(view, without_pure(view))
    return recovery and recovery.view


@pytest.mark.parametrize("encoding", HIDING)
def test_recovered_view_has_the_models_of_the_formula_even_for_mutants(encoding):
    compared = 0
    for seed in range(60):
        rng = random.Random(seed)
        clauses = build(
            "assignment", rng.randint(4, 7), 1, rng.randint(1, 3), encoding=ENCODINGS[encoding]
        ).clauses
        inputs = [clause[0] for clause in clauses if len(clause) == 1 and clause[0] > 0]
        clauses = [clause for clause in clauses if clause[0] not in inputs or len(clause) > 1] + [inputs]
        clauses = mutant(clauses, rng) if seed % 4 else clauses
        frozen = rng.sample(variables_of(clauses), seed % 2)
        if not (view := recovered_view(clauses, frozen)):
            continue
        rows = [
            (set(view.dimacs(view.rows[row]).tolist()), view.bounds[row]) for row in range(len(view.rows))
        ]
        variables = variables_of(row for row, _ in rows)
        if len(variables) <= 11:
            cubes = assignments(variables)
            expected = [all(len(row & cube) >= bound for row, bound in rows) for cube in cubes]
            assert satisfiable_under(clauses, cubes) == expected, seed
            compared += 1
    assert compared >= 10


@pytest.mark.parametrize("encoding", HIDING)
def test_mutants_keep_their_answer_under_frozen_variables(encoding):
    recovered = 0
    for seed in range(40):
        rng = random.Random(seed)
        sizes = rng.choice([(4, 4, 1), (5, 4, 1), (8, 4, 2), (9, 4, 2)])
        clauses = mutant(build("assignment", *sizes, encoding=ENCODINGS[encoding]).clauses, rng)
        clauses = shuffled(clauses, rng) if seed % 3 == 0 else clauses
        frozen = rng.sample(variables_of(clauses), rng.randint(0, 3))
        result = break_symmetries(clauses, frozen)
        cubes = assignments(frozen)
        assert satisfiable_under(clauses + result.clauses, cubes) == satisfiable_under(clauses, cubes), seed
        recovered += bool(result.stats.recovered)
    assert recovered >= 5


def test_plain_symmetry_beside_encoded_symmetry_is_broken_too():
    counted = build("assignment", 6, 6, 1, encoding=ENCODINGS["seqcounter"])
    plain = build("pigeonhole", 9).clauses
    clauses = counted.clauses + [
        [literal + counted.nv * (1 if literal > 0 else -1) for literal in c] for c in plain
    ]
    result = break_symmetries(clauses)
    named = variables_of(result.clauses)
    assert result.stats.recovered
    assert any(variable > counted.nv for variable in named)
    assert not satisfiable(clauses + result.clauses)
