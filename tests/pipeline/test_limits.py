"""Every numeric option at its extremes gives less breaking or one clear error, and never a wrong answer."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from breaksym import OptionError, Solver, break_symmetries, find_symmetries
from breaksym.cli import run
from breaksym.core.options import SPECS
from oracles import map_set, matrix_formula, satisfiable

NUMERIC = [name for name, spec in SPECS.items() if spec.kind in (int, float)]
EXTREMES = [0, 1, 2**31 - 1, 2**31, 2**62, 2**63 - 1, 2**63, 2**64, 10**400]
TEXTS = {
    "cnf": "p cnf 4 4\n1 2 0\n3 4 0\n-1 -3 0\n-2 -4 0\n",
    "qdimacs": "p cnf 4 2\na 1 2 0\ne 3 4 0\n1 3 0\n2 4 0\n",
    "wcnf": "h 1 2 3 0\n1 -1 0\n1 -2 0\n1 -3 0\n",
    "smtlib": "(declare-const a Bool)(declare-const b Bool)(assert (xor a b))(check-sat)",
}


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    st.integers(0, 1000),
    st.sampled_from(["auto", "lex", "fix"]),
    st.dictionaries(st.sampled_from(NUMERIC), st.sampled_from(EXTREMES)),
)
def test_any_mix_of_extremes_keeps_the_answer(seed, mode, options):
    clauses = matrix_formula(seed)
    expected = satisfiable(clauses)
    assert satisfiable(clauses + break_symmetries(clauses, mode=mode, **options).clauses) == expected
    limited, whole = find_symmetries(clauses, **options), find_symmetries(clauses)
    assert limited.order == whole.order if limited.complete else limited.order <= whole.order
    assert (limited.order > 1) == bool(limited.generators)
    for generator in limited.generators:
        assert {map_set(generator, clause) for clause in clauses} == set(map(frozenset, clauses))


@pytest.mark.parametrize("kind", TEXTS)
@pytest.mark.parametrize("name", NUMERIC)
def test_command_takes_each_extreme_in_each_format(name, kind, tmp_path):
    (tmp_path / "in").write_text(TEXTS[kind])
    files = [str(tmp_path / "in"), "-o", str(tmp_path / "out"), "--stats", str(tmp_path / "stats")]
    for value in EXTREMES:
        status = run([*files, "-q", "--" + name.replace("_", "-"), str(value)])
        assert status == ((name, value) == ("max_size", 0))
        assert status or json.loads((tmp_path / "stats").read_text())["clauses"]


@pytest.mark.parametrize("name", NUMERIC)
@pytest.mark.parametrize("value", [-1, -math.inf, math.nan, "1", True, -(10**5000)], ids=range(6))
def test_what_is_no_count_is_refused(name, value):
    with pytest.raises(OptionError, match=name):
        break_symmetries([[1, 2]], **{name: value})


@pytest.mark.parametrize("patience", EXTREMES)
@pytest.mark.parametrize("name", ["minisat22", "cadical195"])
def test_solver_takes_any_patience(name, patience):
    with Solver(name, [[1, 2], [-1, -2]], symmetry={"patience": patience}) as solver:
        assert (solver.solve([1]), solver.get_model(), solver.solve([1, 2])) == (True, [1, -2], False)


def test_running_out_of_variable_numbers_is_named_as_that():
    top = 2**31 - 1
    clauses = [[top - 3, top - 2], [top - 1, top], [-(top - 3), -(top - 1)], [-(top - 2), -top]]
    assert break_symmetries(clauses, mode="lex").stats.limits_hit == ["variable_numbers"]


def test_variables_beyond_the_budget_are_held_still():
    clause = list(range(1, 20_001))
    result, found = break_symmetries([clause], effort=2), find_symmetries([clause], effort=2)
    assert result.clauses
    assert (result.stats.limits_hit, found.complete) == (["effort"], False)
    assert max(abs(literal) for added in result.clauses for literal in added) < 10_000


def test_memory_that_runs_out_in_the_search_gives_the_input_back(monkeypatch):
    def fail(*arguments):
        raise MemoryError

    monkeypatch.setattr("breaksym.detect.find.search", fail)
    result = break_symmetries([[1, 2, 3]], engine="sparse")
    assert (result.clauses, result.stats.limits_hit) == ([], ["memory"])
