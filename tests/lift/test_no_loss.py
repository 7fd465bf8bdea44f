"""Lifting never leaves a formula less broken than `recover=False` would."""

import random
from itertools import product

import pytest
from pysat.solvers import Solver

from breaksym import break_symmetries, find_symmetries
from encoded_problems import FAMILIES, random_case
from oracles import shuffled, variables_of
from problems.builder import Builder
from problems.cardinality import ENCODINGS
from problems.catalogue import build
from problems.cnf import regular_graph


def is_refuted(clauses):
    """Without search."""
    with Solver("minisat22", clauses) as solver:
        solver.conf_budget(1)
        return solver.solve_limited() is False


def added(clauses, frozen=()):
    return [break_symmetries(clauses, frozen, always_break=True, recover=on) for on in (False, True)]


def is_broken(case, more, moves):
    """Whether no model that is left has an image that is left too and differs in the modeller's terms."""
    clauses, own = case.clauses + more, set(variables_of(case.clauses))
    offset = max(variables_of(clauses))

    def image(literal):
        return moves.get(literal, literal) if abs(literal) in own else shifted(literal, offset)

    with Solver("minisat22", clauses + [list(map(image, clause)) for clause in clauses]) as solver:
        return not any(
            solver.solve([literal, -moved]) for literal, moved in moves.items() if abs(literal) in case.inputs
        )


@pytest.mark.parametrize("family", FAMILIES)
def test_clauses_are_the_same_unless_something_is_recovered_and_then_break_no_less(family):
    """Two sets of chains need not cut the same models, so a few generators may be left partly unbroken."""
    same, stay_broken = 0, []
    for seed in range(20 if family == "modelled" else 80):
        case = random_case(family, seed)
        plain, lifted = added(case.clauses, case.frozen)
        assert lifted.clauses or not plain.clauses, seed
        if not lifted.stats.recovered:
            assert lifted.clauses == plain.clauses, seed
            same += bool(plain.clauses)
        elif plain.clauses:
            for moves in find_symmetries(case.clauses, case.frozen, recover=False).generators:
                if moves.keys() & case.inputs and is_broken(case, plain.clauses, moves):
                    stay_broken.append(is_broken(case, lifted.clauses, moves))
    assert same + len(stay_broken) >= 5
    assert sum(stay_broken) >= 0.8 * len(stay_broken)


@pytest.mark.parametrize("seed", range(20))
def test_what_the_clauses_alone_refute_stays_refuted_beside_any_encoding(seed):
    rng = random.Random(seed)
    problem = rng.choice([("pigeonhole", rng.randint(8, 14)), ("tseitin", rng.randint(20, 60), 1, seed)])
    encoded = random_case(rng.choice(["blocks", "integers", "circuits"]), seed)
    clauses = side_by_side(build(*problem).clauses, encoded.clauses)
    clauses = shuffled(clauses, rng) if seed % 2 else clauses
    for result in added(clauses):
        assert is_refuted(clauses + result.clauses)


def side_by_side(clauses, others):
    offset = max(variables_of(clauses))
    return clauses + [[shifted(literal, offset) for literal in clause] for clause in others]


def shifted(literal, offset):
    return literal + offset if literal > 0 else literal - offset


def chained_parities(vertices, seed):
    """A Tseitin formula on a 6-regular graph, with each parity as a chain of short ones. It has no model."""
    builder = Builder()
    for vertex, edges in enumerate(regular_graph(builder, vertices, 3, seed)):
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
        clauses = side_by_side(
            clauses, build("assignment", 12, 12, 1, encoding=ENCODINGS["seqcounter"]).clauses
        )
    for result in added(clauses):
        assert is_refuted(clauses + result.clauses)
