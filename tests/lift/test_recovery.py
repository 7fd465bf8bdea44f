"""Cardinality constraints show their symmetry in every encoding."""

import math
import random
import re
from itertools import islice

import pytest
from pysat.card import CardEnc, EncType
from pysat.solvers import Solver

from breaksym import break_symmetries, find_symmetries
from encoders import add_automaton
from oracles import satisfiable, satisfiable_under, shuffled, variables_of
from problems.builder import Builder
from problems.cardinality import ENCODINGS
from problems.catalogue import build

HIDING = [name for name in ENCODINGS if name != "pairwise"]
COUNTERS = ["seqcounter", "sortnetwrk", "cardnetwrk", "totalizer", "mtotalizer", "kmtotalizer"]


def best_order(clauses, **options):
    found = find_symmetries(clauses, **options)
    return (found.recovered or found).order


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
def test_inputs_of_a_lone_constraint_are_interchangeable(encoding, kind):
    clauses = getattr(CardEnc, kind)(list(range(1, 10)), 3, encoding=getattr(EncType, encoding)).clauses
    orbits = find_symmetries(clauses).recovered.orbits
    assert any(set(orbit) >= set(range(1, 10)) for orbit in orbits)


def test_recovery_can_be_turned_off():
    clauses = build("assignment", 9, 8, 1, encoding=ENCODINGS["seqcounter"]).clauses
    assert break_symmetries(clauses, recover=False).stats.recovered == {}
    assert best_order(clauses, recover=False) == find_symmetries(clauses).order < best_order(clauses)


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


@pytest.mark.parametrize("encoding", ["seqcounter", "totalizer", "ladder"])
def test_printed_generators_can_be_given_back(encoding, tmp_path):
    clauses = build("assignment", 9, 8, 1, encoding=ENCODINGS[encoding]).clauses
    text = find_symmetries(clauses).describe()
    assert text.splitlines()[-1] == f"recovered group order: {math.factorial(9) * math.factorial(8)}"
    assert text.count("\nrecovered generator: (") + text.startswith("recovered generator: (") >= 8
    (tmp_path / "generators").write_text(text)
    stats = break_symmetries(clauses, generators=tmp_path / "generators").stats
    assert stats.generators >= 8 + 7
    assert not stats.trusted


def test_printed_generators_map_models_to_models_though_most_symmetry_is_of_values():
    modelled = pytest.importorskip("problems.modelled", exc_type=ImportError)
    clauses = modelled.build_modelled("colouring", (8, 4, 5, 1), "integer-order").clauses
    lines = find_symmetries(clauses).describe().splitlines()
    assert any("values interchangeable" in line for line in lines)
    printed = [line for line in lines if line.startswith("recovered generator:")]
    assert printed
    bits = range(1, 7 * 4 + 1)  # the eighth vertex can always be coloured, so lifting does without it
    with Solver("minisat22", clauses) as solver:
        models = [model[: len(bits)] for model in islice(solver.enum_models(), 50)]
    for line in printed:
        swaps = [list(map(int, swap.split())) for swap in re.findall(r"\((.*?)\)", line)]
        moves = {sign * a: sign * b for swap in swaps for a, b in (swap, swap[::-1]) for sign in (1, -1)}
        assert all(satisfiable_under(clauses, [[moves.get(x, x) for x in model] for model in models]))


def test_summary_says_why_recovered_symmetry_gave_no_clause():
    """The inputs of each sum are interchangeable, but units have decided them."""
    builder = Builder()
    rows = builder.matrix(3, 5)
    for row in rows:
        add_automaton(builder, row, lambda state, _, value: (state + value) % 3, {2})
    builder.clauses += [[variable] for row in rows for variable in row]
    stats = break_symmetries(builder.clauses, always_break=True, problem_variables="1-15").stats
    assert stats.generators
    assert not stats.added_clauses
    assert "already decides" in stats.nothing_added
