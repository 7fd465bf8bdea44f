"""Nothing is added to a formula whose model is easy to find, and the look is never wrong about that."""

import random

import numpy as np
import pytest
from pysat.formula import CNFPlus
from pysat.solvers import Solver

from breaksym import break_symmetries
from breaksym.cli import run
from breaksym.core._rows import transpose
from breaksym.core.arrays import Rows, ints
from breaksym.local_search._walk import Walk
from problems.catalogue import build

GREEDY, WALKED = build("schur", 100, 5).clauses, build("rectangle-free", 9, 10, 3).clauses


@pytest.mark.parametrize("clauses", [GREEDY, WALKED], ids=["greedy", "walked"])
def test_easy_formula_gains_nothing(clauses):
    result = break_symmetries(clauses)
    assert (result.clauses, result.stats.easy, result.stats.added_variables) == ([], True, 0)


@pytest.mark.parametrize(
    "wish", [{"always_break": True}, {"mode": "lex"}, {"mode": "fix"}, {"frozen": [1]}], ids=repr
)
def test_whoever_wants_the_breaking_gets_it(wish):
    result = break_symmetries(GREEDY, **wish)
    assert result.clauses
    assert not result.stats.easy


def test_small_formula_keeps_its_clauses():
    assert break_symmetries(build("schur", 13, 3).clauses).clauses


def test_formula_is_called_easy_only_if_it_has_a_model():
    verdicts = []
    for seed in range(30):
        formula = CNFPlus()
        formula.extend(build("colouring", 40, 45, 7 + seed % 2, seed).clauses)
        formula.append([list(range(1, formula.nv + 1, 7 + seed % 2)), 5], is_atmost=True)
        result = break_symmetries(formula)
        with Solver(
            name="minicard", bootstrap_with=formula if result.stats.easy else result.to_cnf()
        ) as solver:
            verdicts.append((result.stats.easy, solver.solve()))
    assert {(True, True), (False, False)} <= set(verdicts)
    assert (True, False) not in verdicts


def test_walk_counts_the_violated_rows_truly():
    for seed in range(200):
        rng = random.Random(seed)
        rows = Rows.of([[2 * v + rng.randrange(2) for v in rng.sample(range(12), 4)] for _ in range(25)])
        bounds, values = ints(rng.choice([1, 1, 2]) for _ in rows), np.tile(np.int8([1, -1]), 12)
        walk = Walk(rows, bounds, Rows(*transpose(rows.items, rows.starts, 24, int)), values)
        walk.run(3000, 3.0, int)
        violated = (rows.sums(values[rows.items] > 0) < bounds).sum()
        assert walk.fewest <= violated
        assert (walk.fewest == 0) == (violated == 0)


def test_summary_and_output_say_why_nothing_was_added(tmp_path, capfd):
    (tmp_path / "in.cnf").write_text(build("schur", 100, 5).dimacs())
    assert run([str(tmp_path / "in.cnf")]) == 0
    assert all("a model is easy to find" in text for text in capfd.readouterr())
