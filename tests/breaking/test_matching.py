"""Refutation by matching, against a solver."""

import random
from itertools import combinations, product

import numpy as np
import pytest
from pysat.formula import CNFPlus

from breaksym import break_symmetries
from breaksym.breaking import matching
from oracles import assignments, satisfiable, satisfiable_under, shuffled, variables_of


def seating(seed):
    """Guests, and seats that some of them like. A few clashes are missing, and a few options are shared."""
    rng = random.Random(seed)
    guests = rng.randint(8, 9)
    seats = rng.randint(guests - 1, guests + 1)
    likes = [rng.sample(range(seats), rng.randint(2, 4)) for _ in range(guests)]
    choices = [[guest * seats + seat + 1 for seat in some] for guest, some in enumerate(likes)]
    options = [option for choice in choices for option in choice]
    clashes = [[-a, -b] for a, b in combinations(options, 2) if (a - b) % seats == 0]
    for _ in range(rng.choice([0, 0, 1, 2])):
        clashes.remove(rng.choice(clashes))
    for choice in rng.sample(choices, rng.choice([0, 0, 1, 3])):
        choice.append(rng.choice([option for option in options if option not in choice]))
    beside = [[101, 102, 103], [-101, -102, -103]] * (seed % 2)  # with and without symmetry to break
    return shuffled([*choices, *clashes, *beside], rng)


def matched(clauses):
    return "matching" in break_symmetries(clauses, always_break=True, recover=False).stats.clauses_per_rule


def refuted_seatings():
    return [clauses for clauses in map(seating, range(250)) if matched(clauses)]


def test_matching_refutes_only_what_has_no_model():
    refuted = refuted_seatings()
    assert not any(map(satisfiable, refuted))
    assert len(refuted) >= 10


def test_overlapping_at_most_ones_refute_only_what_has_no_model():
    refuted = 0
    for seed in range(150):
        rng, clauses = random.Random(seed), seating(seed)
        pairs = {frozenset(clause) for clause in clauses if len(clause) == 2}
        formula = CNFPlus()
        formula.extend(clauses)
        for trio in combinations(sorted(set().union(*pairs)), 3):
            if all(frozenset(pair) in pairs for pair in combinations(trio, 2)) and rng.random() < 0.7:
                formula.append([[-literal for literal in trio], 1], is_atmost=True)
                formula.clauses = [clause for clause in formula.clauses if {*clause} != {*trio[:2]}]
        if matched(formula):
            refuted += 1
            assert not satisfiable(clauses), seed
    assert refuted >= 5


def test_matching_keeps_the_answers_under_frozen_variables_and_names_none():
    refuted = 0
    for seed in range(120):
        clauses = seating(seed)
        frozen = random.Random(seed).sample(variables_of(clauses)[: 3 if seed % 4 else None], 2)
        result = break_symmetries(clauses, frozen, always_break=True, recover=False)
        cubes = list(map(list, assignments(frozen)))
        assert satisfiable_under(clauses + result.clauses, cubes) == satisfiable_under(clauses, cubes), seed
        assert set(frozen).isdisjoint(variables_of(result.clauses)), seed
        refuted += "matching" in result.stats.clauses_per_rule
    assert refuted >= 5


def test_trusting_a_seat_would_refute_what_has_a_model(monkeypatch):
    monkeypatch.setattr(matching, "_are_seats", lambda seats, of_clashes, size: np.ones(size, bool))
    assert any(map(satisfiable, refuted_seatings()))


def dominoes(size, missing):
    squares = set(product(range(size), repeat=2)) - missing
    places = [
        {(row, column), other}
        for row, column in sorted(squares)
        for other in [(row + 1, column), (row, column + 1)]
        if other in squares
    ]
    covers = [
        [number for number, place in enumerate(places, 1) if square in place] for square in sorted(squares)
    ]
    return covers + [[-a, -b] for cover in covers for a, b in combinations(cover, 2)]


@pytest.mark.parametrize(("corner", "refuted"), [((11, 11), True), ((0, 11), False)])
def test_a_board_without_two_corners_is_refuted_if_they_have_one_colour(corner, refuted):
    assert matched(shuffled(dominoes(12, {(0, 0), corner}), random.Random(0))) is refuted


@pytest.mark.parametrize("colours", [14, 15])
def test_a_clique_is_found_when_the_colours_are_not_interchangeable(colours):
    rng = random.Random(0)
    edges = {*combinations(range(25, 40), 2), *rng.sample(list(combinations(range(40), 2)), 60)}
    rows = [[vertex * colours + colour + 1 for colour in range(colours)] for vertex in range(40)]
    clauses = [row[: vertex + 2] for vertex, row in enumerate(rows)]
    clauses += [[-a, -b] for one, other in sorted(edges) for a, b in zip(rows[one], rows[other], strict=True)]
    assert matched([*clauses, [701, 702, 703], [-701, -702, -703]]) is (colours == 14)
