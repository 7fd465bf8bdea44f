import copy
import doctest
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pysat.examples.genhard import PHP
from pysat.formula import CNF
from pysat.solvers import Solver

import breaksym
from breaksym import InputError, InputWarning, OptionError, api, break_symmetries, find_symmetries

CASES = Path(__file__).parent / "cases"
EXACTLY_ONE = [[1, 2], [-1, -2]]


def test_every_kind_of_argument_gives_the_same_result(tmp_path):
    cnf, path = PHP(3), tmp_path / "php.cnf"
    cnf.to_file(str(path))
    expected = break_symmetries(cnf)
    assert expected.clauses
    lazy = (iter(clause) for clause in cnf.clauses)
    for source in (cnf.clauses, lazy, [np.array(clause) for clause in cnf.clauses], path, str(path)):
        result = break_symmetries(source)
        assert (result.clauses, result.nv) == (expected.clauses, expected.nv)


def test_the_result_holds_plain_integers_and_counts_them():
    result = break_symmetries(np.array(EXACTLY_ONE), frozen=np.array([5]))
    assert {type(literal) for clause in result.clauses for literal in clause} == {type(result.nv)} == {int}
    assert (result.stats.clauses, result.stats.added_clauses) == (2, len(result.clauses))


def test_to_cnf_is_the_input_and_then_the_added_clauses():
    cnf = PHP(4)
    result = break_symmetries(cnf)
    broken = result.to_cnf()
    assert (broken.clauses, broken.nv, broken.comments) == (
        cnf.clauses + result.clauses,
        result.nv,
        cnf.comments,
    )
    with Solver(bootstrap_with=broken) as solver:
        assert not solver.solve()


def test_argument_and_result_share_nothing():
    cnf = PHP(3)
    before = copy.deepcopy(vars(cnf))
    result = break_symmetries(cnf)
    expected = result.to_cnf().clauses
    for clause in result.to_cnf().clauses:
        clause.clear()
    assert (cnf.clauses, cnf.nv) == (before["clauses"], before["nv"])
    cnf.clauses[0].clear()
    assert result.to_cnf().clauses == expected


def test_new_variables_start_above_declared_and_frozen_ones():
    declared = PHP(3)
    declared.nv = 40
    for result in (break_symmetries(declared, mode="lex"), break_symmetries(PHP(3), [-40], mode="lex")):
        assert result.nv >= 40
        assert not any(12 < abs(literal) <= 40 for clause in result.clauses for literal in clause)


def test_frozen_variables_are_never_moved():
    assert break_symmetries(EXACTLY_ONE, frozen=[2]).clauses == []
    assert find_symmetries([[1, 2, 3]], frozen={3}).order == 2


def test_projection_comments_of_a_cnf_freeze_their_variables():
    assert break_symmetries(CNF(from_file=str(CASES / "projected.cnf"))).clauses == []


def test_find_symmetries_gives_the_group():
    symmetries = find_symmetries(CASES / "coupled-swap.cnf")
    assert (symmetries.order, symmetries.complete) == (2, True)
    assert [(generator[1], generator[4]) for generator in symmetries.generators] == [(3, 5)]


@pytest.mark.parametrize("clauses", [[], [[]]])
def test_trivial_formulas_pass_through(clauses):
    assert break_symmetries(clauses).to_cnf().clauses == clauses


@pytest.mark.parametrize(
    "clause", [[1, 0], [1.0], ["1"], "1 2", [2**31], [-(2**31)], [[1]], 3, None], ids=repr
)
def test_a_bad_clause_is_named(clause):
    with pytest.raises(InputError, match="clause at index 2"):
        break_symmetries([[1, 2], [], clause])


def test_weighted_formulas_and_other_objects_are_refused():
    for source in (None, b"1 2 0"):
        with pytest.raises(InputError, match="CNF"):
            break_symmetries(source)


@pytest.mark.parametrize(
    "keywords", [{"chain": 3}, {"max_chain": -1}, {"frozen": [0]}, {"frozen": "1-3"}], ids=repr
)
def test_bad_options_are_refused(keywords):
    with pytest.raises(OptionError):
        break_symmetries(EXACTLY_ONE, **keywords)


def test_an_irregular_file_warns_at_the_callers_line():
    with pytest.raises(InputError, match="cut short"):
        break_symmetries(CASES / "cut-short.cnf")
    with pytest.warns(InputWarning, match="5 clauses declared") as caught:
        break_symmetries(CASES / "cut-short.cnf", lenient=True)
    assert caught[0].filename == __file__


def test_public_names_exist_and_load_on_first_use():
    assert all(hasattr(breaksym, name) for name in breaksym.__all__)
    program = "import sys, breaksym; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_documented_examples_run():
    manual = Path(__file__).parent.parent / "docs" / "usage.md"
    for outcome in (doctest.testmod(api), doctest.testfile(str(manual), module_relative=False)):
        assert outcome.attempted
        assert not outcome.failed
