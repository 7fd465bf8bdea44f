"""A hint at the problem's variables replaces guessing. A wrong one costs symmetry, never soundness."""

import random
import subprocess
import sys

import pytest
from pysat.formula import CNF

from breaksym import OptionError, Solver, break_symmetries, find_symmetries
from encoded_problems import in_one_orbit, scrambled_packing
from oracles import satisfiable, variables_of
from problems.builder import Builder
from problems.cardinality import ENCODINGS
from problems.catalogue import build


def pigeons(count, holes):
    return build("assignment", count, holes, 1, encoding=ENCODINGS["seqcounter"]).clauses


@pytest.mark.parametrize("encoding", ["bdd", "seqcounter", "sortnetwrk", "adder", "binmerge", "totalizer"])
def test_hint_shows_the_symmetry_of_a_scrambled_formula(encoding):
    clauses, rows = scrambled_packing(encoding)
    result = break_symmetries(clauses, always_break=True, problem_variables=variables_of(rows))
    assert result.stats.recovered["weighted"] == 3
    assert all(
        in_one_orbit(find_symmetries(clauses, problem_variables=variables_of(rows)), row) for row in rows
    )


@pytest.mark.parametrize("hint", ["1-42", "1-20,21-42", range(1, 43), [*range(1, 43)], {*range(1, 43)}])
def test_hint_may_be_text_or_any_collection(hint):
    assert in_one_orbit(find_symmetries(pigeons(7, 6), problem_variables=hint), range(1, 43))


def test_variable_that_the_hint_names_is_never_taken_for_an_encoders():
    clauses = pigeons(7, 6)
    assert break_symmetries(clauses).stats.recovered
    assert not break_symmetries(clauses, problem_variables=variables_of(clauses)).stats.recovered


@pytest.mark.parametrize("count", [5, 6])
def test_wrong_hint_keeps_the_answer(count):
    clauses, rng = pigeons(count, 5), random.Random(0)
    variables = variables_of(clauses)
    hints = [variables[:size] for size in range(0, len(variables), 4)]
    hints += [variables[count * 5 :], [variables[-1] + 7], *(rng.sample(variables, 20) for _ in range(8))]
    for hint in hints:
        added = break_symmetries(clauses, always_break=True, problem_variables=hint).clauses
        assert satisfiable(clauses + added) == (count == 5), hint


@pytest.mark.parametrize("hint", ["1-", "9-3", "x", [0], 7, [1.5]])
def test_malformed_hint_is_refused(hint):
    with pytest.raises(OptionError, match=r"problem.variable"):
        break_symmetries([[1, 2]], problem_variables=hint)
    with pytest.raises(OptionError, match=r"problem.variable"):
        Solver(symmetry={"problem_variables": hint})


def test_solver_takes_the_hint():
    clauses, rows = scrambled_packing("adder")
    for hint, weighted in (variables_of(rows), 3), (variables_of(clauses), None):
        with Solver("glucose4", clauses, symmetry={"patience": 0, "problem_variables": hint}) as solver:
            assert solver.solve() == satisfiable(clauses)
            assert solver.symmetry_stats.recovered.get("weighted") == weighted


def test_command_takes_the_hint():
    clauses = pigeons(7, 6)
    text = Builder(nv=variables_of(clauses)[-1], clauses=clauses).dimacs()
    outputs = []
    for hint in "1-42", "1-300":
        command = [sys.executable, "-m", "breaksym", "-", "--problem-variables", hint]
        output = subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
        outputs.append(CNF(from_string=output).clauses)
        assert outputs[-1] == clauses + break_symmetries(clauses, problem_variables=hint).clauses
    assert outputs[0] != outputs[1]
