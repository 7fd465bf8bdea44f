"""Lifting never leaves a formula less broken than `recover=False` would."""

import random
from itertools import product

import pytest
from pysat.solvers import Solver

from breaksym import break_symmetries
from encoded_problems import FAMILIES, random_case
from oracles import shuffled
from problems.builder import Builder
from problems.cardinality import ENCODINGS
from problems.catalogue import build


def is_refuted(clauses):
    """Without search."""
    with Solver("minisat22", clauses) as solver:
        solver.conf_budget(1)
        return solver.solve_limited() is False


def added(clauses, frozen=()):
    return [break_symmetries(clauses, frozen, always_break=True, recover=on) for on in (False, True)]


@pytest.mark.parametrize("family", FAMILIES)
def test_what_the_clauses_alone_give_is_never_given_up_for_nothing(family):
    broken = 0
    for seed in range(15 if family == "modelled" else 80):
        case = random_case(family, seed)
        plain, lifted = added(case.clauses, case.frozen)
        assert lifted.clauses or not plain.clauses, seed
        broken += bool(plain.clauses and lifted.stats.recovered)
    assert broken


def chained_parities(vertices, seed):
    """A Tseitin formula on a 6-regular graph, with each parity as a chain of short ones. It has no model."""
    rng, builder = random.Random(seed), Builder()
    incident = [[] for _ in range(vertices)]
    for _ in range(3):
        cycle = rng.sample(range(vertices), vertices)
        for step, edge in enumerate(builder.variables(vertices)):
            incident[cycle[step - 1]].append(edge)
            incident[cycle[step]].append(edge)
    for vertex, edges in enumerate(incident):
        links = builder.variables(3)
        parts = [[*edges[:2], links[0]], *([links[k], edges[2 + k], links[k + 1]] for k in (0, 1))]
        for place, part in enumerate([[links[2], *edges[4:]], *parts]):
            for signs in product((1, -1), repeat=3):
                if signs.count(-1) % 2 != (vertex == place == 0):
                    builder.clause(sign * variable for sign, variable in zip(signs, part, strict=True))
    return builder.clauses


@pytest.mark.parametrize("seed", range(12))
def test_recovered_parities_do_not_hide_the_sign_flips(seed):
    rng = random.Random(seed)
    clauses = chained_parities(rng.randint(8, 40), seed)
    if seed % 2:
        clauses = shuffled(clauses, rng)
    if seed % 3 == 0:  # beside constraints that only lifting sees through
        offset = max(abs(literal) for clause in clauses for literal in clause)
        others = build("assignment", 12, 12, 1, encoding=ENCODINGS["seqcounter"]).clauses
        clauses += [
            [literal + offset * (1 if literal > 0 else -1) for literal in clause] for clause in others
        ]
    for result in added(clauses):
        assert is_refuted(clauses + result.clauses)
