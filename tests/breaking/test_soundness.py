"""The promises, on random formulas, against brute force and a solver."""

import random
from itertools import count

import pytest

from breaksym import break_symmetries, find_symmetries
from breaksym.core.arrays import Rows
from breaksym.core.budget import Exhausted
from breaksym.core.formula import Formula
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.core.view import View
from breaksym.pipeline.strategy import break_formula
from oracles import (
    assignments,
    closure,
    map_set,
    matrix_formula,
    models,
    orientation_formula,
    satisfiable,
    satisfiable_under,
    shuffled,
    symmetric_formula,
    variables_of,
)
from problems.cardinality import ENCODINGS
from problems.catalogue import build

FAMILIES = [symmetric_formula, matrix_formula, orientation_formula]
MODES = ["auto", "lex", "fix"]


@pytest.mark.parametrize("engine", ["sparse", "nauty"])
def test_chains_keep_a_model_of_every_orbit(engine):
    removed = 0
    for seed in range(300):
        clauses = symmetric_formula(seed)
        everything = models(clauses)
        added = break_symmetries(clauses, mode="lex", engine=engine).clauses
        verdicts = satisfiable_under(clauses + added, everything)
        kept = [model for model, verdict in zip(everything, verdicts, strict=True) if verdict]
        assert closure(kept, find_symmetries(clauses).generators, map_set) == set(everything), seed
        removed += len(everything) - len(kept)
    assert removed > 1000


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("family", FAMILIES)
def test_answer_is_the_same_under_every_assignment_of_the_frozen_variables(family, mode):
    broken = 0
    for seed in range(600):
        clauses = family(seed)
        rng = random.Random(seed)
        variables = variables_of(clauses)
        frozen = rng.sample(variables, min(len(variables), rng.choice([0, 0, 1, 2, 3])))
        added = break_symmetries(clauses, frozen, mode=mode).clauses
        cubes = assignments(frozen)
        assert satisfiable_under(clauses + added, cubes) == satisfiable_under(clauses, cubes), seed
        assert not set(variables_of(added)) & set(frozen), seed
        broken += bool(added)
    assert broken > 100


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    "problem",
    [
        ("assignment", 6, 3, 2),
        ("assignment", 5, 5, 1),
        ("relativised-pigeonhole", 3, 5, 3),
        ("clique-colouring", 6, 3, 3),
        ("queen-colouring", 5, 5),
        ("ramsey", 3, 3, 5),
        ("ramsey", 3, 4, 8),
        ("schur", 13, 3),
        ("golfers", 3, 3, 4),
        ("league", 6, 5),
        ("tseitin", 10, 0, 1),
    ],
    ids=str,
)
def test_tight_satisfiable_problems_stay_satisfiable(problem, mode):
    for seed in range(4):
        clauses = shuffled(build(*problem).clauses, random.Random(seed))
        added = break_symmetries(clauses, mode=mode, always_break=True).clauses
        assert added
        assert satisfiable(clauses + added), seed


@pytest.mark.parametrize("family", FAMILIES)
def test_any_limit_leaves_the_answer_alone(family):
    for seed in range(300):
        rng = random.Random(seed)
        clauses = family(seed)
        limits = {
            "max_chain": rng.randint(0, 3),
            "max_clauses": rng.randint(0, 12),
            "max_generators": rng.randint(0, 4),
        }
        result = break_symmetries(
            clauses, mode=rng.choice(MODES), engine=rng.choice(["sparse", "nauty"]), **limits
        )
        assert len(result.clauses) <= limits["max_clauses"]
        assert result.stats.generators <= limits["max_generators"]
        assert satisfiable(clauses + result.clauses) == satisfiable(clauses), seed


def test_budget_may_run_out_anywhere(monkeypatch):
    clauses = shuffled(build("golfers", 4, 3, 3).clauses, random.Random(0))
    sizes = set()
    for work in [int(1.3**power) for power in range(38, 70)]:
        monkeypatch.setattr("breaksym.core.budget._WORK_PER_EFFORT", work)
        added = break_symmetries(clauses, effort=1, always_break=True).clauses
        sizes.add(len(added))
        assert satisfiable(clauses + added), work
    assert len(sizes) > 2


class Fuse:
    """A propagator that runs out of budget after so many assumptions, before its caller can undo the last."""

    def __init__(self, propagator, calls_left):
        self._propagator, self._calls_left = propagator, calls_left

    def __getattr__(self, name):
        return getattr(self._propagator, name)

    def assume(self, literals):
        consistent = self._propagator.assume(literals)
        self._calls_left[0] -= 1
        if self._calls_left[0] == 0:
            raise Exhausted
        return consistent


def test_budget_may_run_out_in_the_middle_of_a_hypothesis(monkeypatch):
    calls_left, propagator = [0], View.propagator
    monkeypatch.setattr(View, "propagator", lambda view: Fuse(propagator(view), calls_left))
    formulas = [
        build("golfers", 3, 2, 3).clauses,
        *(family(seed) for family in FAMILIES for seed in range(40)),
    ]
    blown = 0
    for clauses in filter(satisfiable, formulas):
        for calls in count(1):
            calls_left[0] = calls
            assert satisfiable(clauses + break_symmetries(clauses, recover=False).clauses), (clauses, calls)
            if calls_left[0] > 0:
                break
            blown += 1
    assert blown > 300


def test_formula_without_symmetry_gets_no_clauses():
    assert break_symmetries(build("random-ksat", 3, 100, 430, 1).clauses).clauses == []


def test_new_variables_stop_at_the_largest_that_dimacs_allows():
    top = 2**31 - 1
    clauses = [[1, 2], [3, top], [-1, -3], [-2, -top]]
    result = break_symmetries(clauses, mode="lex")
    assert result.clauses
    assert result.nv == top
    assert set(variables_of(result.clauses)) <= {1, 2, 3, top}


def encoded_formula(seed):
    rng = random.Random(seed)
    encoding = ENCODINGS[rng.choice(["seqcounter", "totalizer", "ladder"])]
    clauses = build("assignment", rng.randint(4, 6), 4, rng.randint(1, 2), encoding=encoding).clauses
    return [*clauses, [rng.randint(1, 4), 1000], [-1000, 1001]]


@pytest.mark.parametrize("family", [*FAMILIES, encoded_formula])
def test_variables_that_are_not_relied_on_are_as_good_as_frozen(family):
    checked = 0
    for seed in range(100 if family is encoded_formula else 600):
        rng = random.Random(seed)
        clauses = family(seed)
        variables = variables_of(clauses)
        clauses = [*clauses, [rng.choice(variables), -rng.choice(variables), variables[-1] + 1]]
        formula = Formula(Rows.of(clauses), variables[-1] + 1)
        outcome = break_formula(formula, Options(), Stats())
        added, relied_on = list(outcome.clauses), set(outcome.relied_on.tolist())
        others = sorted(set(variables_of(clauses)) - relied_on)
        cubes = assignments(rng.sample(others, min(len(others), 5)))
        assert satisfiable_under(clauses + added, cubes) == satisfiable_under(clauses, cubes), seed
        checked += bool(added and others)
    assert checked > 10
