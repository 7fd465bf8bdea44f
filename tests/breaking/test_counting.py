"""Refutation by a sum of constraints, against brute force."""

import random
from itertools import combinations, product

import numpy as np
from pysat.formula import CNFPlus
from pysat.solvers import Solver

from breaksym import break_symmetries
from breaksym.breaking.inequalities import inequalities
from breaksym.core.arrays import Rows
from breaksym.core.budget import Budget
from breaksym.core.formula import Formula
from breaksym.core.natives import Linear, Natives
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.lift.written import view_of
from oracles import assignments, closure, map_set, random_clause, random_permutation
from problems.builder import Builder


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


def test_every_inequality_of_a_weighted_constraint_holds_in_its_models():
    counts = 0
    for seed in range(300):
        rng = random.Random(seed)
        literals = [rng.choice([x, -x]) for x in range(1, rng.randint(3, 8))]
        weights = rng.choices(range(1, 7), k=len(literals))
        constraint = Linear(tuple(literals), rng.randint(1, sum(weights)), rng.random() < 0.5, tuple(weights))
        formula = Formula(Rows.of([]), len(literals), natives=Natives.of([constraint]))
        rows, factors, bounds = inequalities(view := view_of(formula, Budget(Options(), 0, Stats())))
        counts += len(rows) > 1
        for model in assignments(range(1, len(literals) + 1)):
            total = sum(weight for weight, literal in zip(weights, literals, strict=True) if literal in model)
            if total <= constraint.bound if constraint.at_most else total >= constraint.bound:
                assert (rows.sums(factors * np.isin(view.dimacs(rows.items), [*model])) >= bounds).all(), seed
    assert counts >= 100


def test_counts_that_just_suffice_are_not_refuted():
    """Six jobs on three machines that take two each, and then seven."""
    for jobs in 6, 7:
        formula = CNFPlus()
        formula.extend([[3 * job + machine for machine in (1, 2, 3)] for job in range(jobs)])
        for machine in 1, 2, 3:
            formula.append([list(range(machine, 3 * jobs + 1, 3)), 2], is_atmost=True)
        assert ("counting" in break_symmetries(formula).stats.clauses_per_rule) == (jobs == 7)


def rota(nurses, days, off, exclusions):
    """Each day a nurse has one of two shifts or is off, and each shift needs two. The first days differ."""
    builder, formula = Builder(), CNFPlus()
    plan = [builder.matrix(days, 3) for _ in range(nurses)]
    for week in plan:
        formula.append([[-day[2] for day in week], days - off], is_atmost=True)
        for day in week:
            formula.extend([day, *([-day[one], -day[other]] for one, other in exclusions)])
        formula.append([-week[0][1], -week[1][0]])
    for day, shift in product(range(days), (0, 1)):
        formula.append([[-week[day][shift] for week in plan], nurses - 2], is_atmost=True)
    return formula


def test_at_most_one_in_pairs_counts_only_if_no_pair_is_missing():
    counted, pairs = 0, [(0, 1), (0, 2), (1, 2)]
    for nurses, days, off, kept in product((5, 6), (3, 4, 6), (1, 2), [pairs, *combinations(pairs, 2)]):
        formula = rota(nurses, days, off, kept)
        if "counting" in break_symmetries(formula, always_break=True).stats.clauses_per_rule:
            with Solver("minicard", formula) as solver:
                assert not solver.solve(), (nurses, days, off, kept)
            counted += 1
    assert counted >= 5
