"""Long clauses that were cut into short ones, and one large bound at the end of a file."""

import random
from itertools import combinations, count

import pytest
from pysat.card import CardEnc

from breaksym import break_symmetries, find_symmetries
from encoded_problems import ramsey_in_threes
from oracles import assignments, random_clause, satisfiable_under, shuffled, symmetric_formula, variables_of


def cut_up(clauses, rng, fresh):
    """Each clause as a random tree, and now and then with a link too many, which closes a cycle."""
    pieces = []
    for clause in clauses:
        tree = [[literal] for literal in clause]
        joints = [(index, rng.randrange(index)) for index in range(1, len(tree))]
        if len(tree) > 2 and rng.random() < 0.1:
            joints.append(rng.sample(range(len(tree)), 2))
        for one, other in joints:
            link = next(fresh)
            tree[one].append(link)
            tree[other].append(-link)
        pieces += tree
    return pieces


def test_joined_clauses_keep_the_answer_for_every_value_of_the_frozen_variables():
    joined = 0
    for seed in range(200):
        rng = random.Random(seed)
        whole = symmetric_formula(seed, max_variables=6)
        clauses = cut_up(whole, rng, count(7))
        variables = variables_of(clauses)
        clauses += [list(random_clause(rng, max(variables))) for _ in range(rng.choice([0, 0, 1]))]
        frozen = rng.sample(variables, min(len(variables), rng.choice([0, 1, 3])))
        result = break_symmetries(clauses, frozen, always_break=True)
        cubes = list(map(list, assignments(frozen)))
        assert satisfiable_under(clauses + result.clauses, cubes) == satisfiable_under(clauses, cubes), seed
        joined += bool(result.stats.recovered)
    assert joined >= 40


def test_a_formula_that_was_made_3_cnf_shows_its_group():
    assert find_symmetries(shuffled(ramsey_in_threes(), random.Random(0))).recovered.order == 2 * 5040


@pytest.mark.parametrize("encoding", [1, 6])
def test_a_bound_that_is_most_of_the_file_is_recovered(encoding):
    """Hit all triples of each of twelve groups of five."""
    triples = [list(some) for start in range(1, 61, 5) for some in combinations(range(start, start + 5), 3)]
    clauses = triples + CardEnc.atmost(list(range(1, 61)), 35, encoding=encoding).clauses
    assert break_symmetries(clauses).stats.recovered["at_most"] == 1
