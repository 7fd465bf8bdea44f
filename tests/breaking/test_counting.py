"""Refutation by averages, against brute force."""

import random

from pysat.formula import CNFPlus

from breaksym import break_symmetries
from oracles import assignments, closure, map_set, random_clause, random_permutation


def counted_formula(seed):
    """The orbits of a few clauses and bounds under a random group."""
    rng = random.Random(seed)
    nv = rng.randint(4, 8)
    group = [random_permutation(rng, nv) for _ in range(rng.randint(1, 2))]
    formula = CNFPlus()
    for _ in range(rng.randint(2, 3)):
        literals = frozenset(random_clause(rng, nv, sizes=(3, 4)))
        bound = rng.randint(1, len(literals) - 1)
        for copy in sorted(map(sorted, closure([literals], group, map_set))):
            formula.append([copy, bound], is_atmost=True)
    return formula


def has_model(formula):
    return any(
        all(len(set(model).intersection(literals)) <= bound for literals, bound in formula.atmosts)
        for model in assignments(range(1, formula.nv + 1))
    )


def test_counting_refutes_only_what_has_no_model():
    counted = 0
    for seed in range(600):
        formula = counted_formula(seed)
        if "counting" in break_symmetries(formula).stats.clauses_per_rule:
            counted += 1
            assert not has_model(formula), seed
    assert counted >= 20


def test_counts_that_just_suffice_are_not_refuted():
    """Six jobs on three machines that take two each, and then seven."""
    for jobs in 6, 7:
        formula = CNFPlus()
        formula.extend([[3 * job + machine for machine in (1, 2, 3)] for job in range(jobs)])
        for machine in 1, 2, 3:
            formula.append([list(range(machine, 3 * jobs + 1, 3)), 2], is_atmost=True)
        assert ("counting" in break_symmetries(formula).stats.clauses_per_rule) == (jobs == 7)
