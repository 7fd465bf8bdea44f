"""Each kind of exception is seen through, behind encodings, and by every way in."""

import json
import random
from itertools import product

import pytest
from pysat import solvers
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF, CNFPlus
from pysat.pb import PBEnc

import breaksym.solvers
from breaksym import Solver, break_symmetries
from breaksym.cli import run
from problems.builder import Builder
from problems.cardinality import ENCODINGS
from problems.catalogue import build
from problems.modelled import MODELS, WRITERS, with_barred_values
from problems.nearly import with_exceptions
from problems.weighted import overfull_assignment

LEAGUE = "league", (11, 10)
"""No count shows that it is infeasible, and no solver does in a minute."""


def is_refuted(clauses, result):
    """Without search."""
    with solvers.Solver("minisat22", clauses + result.clauses) as solver:
        solver.conf_budget(1)
        return solver.solve_limited() is False


@pytest.mark.parametrize(
    ("kind", "encoding", "expected"),
    [
        ("units", "seqcounter", {"units": 8}),
        ("units", "totalizer", {"units": 8}),
        ("omitted", "seqcounter", {"missing_cells": 8}),
        ("omitted", "pairwise", {"missing_cells": 8}),
        ("clashes", "ladder", {"clauses": 8}),
        ("mixed", "pairwise", {"units": 4, "clauses": 4}),
    ],
)
@pytest.mark.parametrize("shuffle", [False, True])
def test_league_is_refuted_without_its_exceptions(kind, encoding, expected, shuffle):
    formula = with_exceptions(*LEAGUE, kind, 8, ENCODINGS[encoding], seed=1)
    clauses = (formula.shuffled(1) if shuffle else formula).clauses
    result = break_symmetries(clauses)
    assert (result.stats.near_gain, result.stats.exceptions) == ("refutation", expected)
    assert is_refuted(clauses, result)


def test_tighter_bounds_are_loosened():
    """Seven matches fit in a round, but only six in two of them."""
    formula = build("league", 11, 10, encoding=ENCODINGS["seqcounter"])
    for each in range(10):
        formula.at_most(6 if each in (2, 7) else 7, range(1 + each, 551, 10))
    stats = break_symmetries(formula.clauses).stats
    assert (stats.near_gain, stats.exceptions) == ("refutation", {"bounds": 2})


@pytest.mark.parametrize("writer", ["pysat", "pindakaas", "z3"])
def test_barred_values_of_integers_are_exceptions(writer):
    clauses = WRITERS[writer](with_barred_values(MODELS["league"](9, 8), 4, seed=1)).clauses
    assert break_symmetries(clauses).stats.near_gain == "refutation"


def test_cells_left_out_of_weighted_sums_are_put_back():
    rng = random.Random(2)
    sizes, places = rng.choices([5, 7, 9, 12], k=22), list(product(range(22), range(8)))
    cells = {place: number for number, place in enumerate(sorted(rng.sample(places, len(places) - 6)), 1)}
    clauses, top = [[x for (item, _), x in cells.items() if item == each] for each in range(22)], len(cells)
    for each in range(8):
        terms = {x: sizes[item] for (item, bin_), x in cells.items() if bin_ == each}
        block = PBEnc.leq([*terms], [*terms.values()], (sum(sizes) - 1) // 8, top_id=top)
        clauses, top = clauses + block.clauses, block.nv
    result = break_symmetries(clauses)
    assert result.stats.exceptions == {"missing_cells": 6}
    assert is_refuted(clauses, result)


def test_exceptions_that_cause_the_infeasibility_are_kept():
    """Eleven teams can play in eleven rounds, but not if the hall is closed in one of them."""
    clauses = with_exceptions("league", (11, 11), "units", 6, ENCODINGS["seqcounter"]).clauses
    assert break_symmetries(clauses, always_break=True).stats.near_gain == ""
    closed = [[-cell] for cell in range(1, 55 * 11, 11)]
    stats = break_symmetries(clauses + closed).stats
    assert stats.near_gain == "refutation"
    assert stats.exceptions["units"] <= 6


def roster(nurses, days_off):
    formula, plan = CNFPlus(), Builder().matrix(nurses, 7)
    for week in plan:
        formula.append([week, 3], is_atmost=True)
    for day in zip(*plan, strict=True):
        formula.append([[-cell for cell in day], nurses - 6], is_atmost=True)
    formula.extend([[-plan[nurse][day]] for nurse, day in days_off])
    return formula


@pytest.mark.parametrize(("absent", "is_counted"), [(4, False), (5, True)])
def test_counting_needs_no_symmetry(absent, is_counted):
    """14 nurses just do, as long as each can work three days. No two have the same days off."""
    rng = random.Random(1)
    off = [(0, day) for day in range(absent)] + [
        (nurse, day) for nurse in range(1, 14) for day in rng.sample(range(7), 2)
    ]
    stats = break_symmetries(roster(14, off), always_break=True).stats
    assert ("counting" in stats.clauses_per_rule) == is_counted
    with solvers.Solver("minicard", roster(14, off)) as solver:
        assert is_counted or solver.solve()


def test_exceptions_are_counted_where_counting_refutes():
    assert break_symmetries(roster(13, [(1, 1)])).stats.exceptions == {"units": 1}


def test_guarded_chains_make_an_optimum_with_preferences_easy():
    problem, formula = overfull_assignment(Builder(ENCODINGS["seqcounter"]), 13, 11, 1, 3), WCNF()
    formula.extend(problem.hard.clauses + [[-cell] for cell in range(1, 144, 13)])
    for weight, clause in [*problem.soft, (1, [5]), (1, [-40])]:
        formula.append(clause, weight=weight)
    result = break_symmetries(formula)
    assert result.stats.near_gain == "chains"
    with RC2(result.to_wcnf()) as solver:
        solver.compute()
        assert solver.oracle.accum_stats()["conflicts"] < 20_000
        assert solver.cost in (2, 3)


@pytest.fixture
def clauses():
    return with_exceptions(*LEAGUE, "units", 8, ENCODINGS["seqcounter"]).clauses


def test_solver_refutes_it_within_a_small_budget(clauses):
    with breaksym.solvers.installed():
        for solver in Solver("cadical195", clauses), solvers.Solver("glucose4", clauses):
            with solver:
                solver.conf_budget(100_000)
                assert solver.solve_limited() is False


def test_assumptions_may_be_the_exceptions(clauses):
    with Solver("cadical195", [clause for clause in clauses if len(clause) > 1]) as solver:
        solver.conf_budget(100_000)
        assert solver.solve_limited([clause[0] for clause in clauses if len(clause) == 1]) is False


def test_command_counts_them_and_leaves_them_alone_if_told_to(clauses, tmp_path, capfd):
    source, stats = tmp_path / "in.cnf", tmp_path / "run.json"
    source.write_text(Builder(nv=2035, clauses=clauses).dimacs())

    def outcome(*flags):
        status = run([str(source), "--stats", str(stats), *map(str, flags)])
        return status, json.loads(stats.read_text())["exceptions"], capfd.readouterr().err

    status, exceptions, summary = outcome()
    assert (status, exceptions) == (0, {"units": 8})
    assert "refuted even without 8 exceptions" in summary
    assert outcome("--solve")[:2] == (20, {"units": 8})
    assert outcome("--no-near")[:2] == (0, {})
    _, exceptions, summary = outcome("--proof", tmp_path / "proof")
    assert not exceptions
    assert "left out for the proof: chains, recovery, exceptions" in summary


@pytest.mark.parametrize("limit", [{"effort": 5}, {"time_limit": 0}, {"max_clauses": 1}])
def test_a_limit_gives_no_refutation_and_says_so(clauses, limit):
    result = break_symmetries(clauses, **limit)
    assert result.stats.limits_hit == [*limit]
    assert not is_refuted(clauses, result)
