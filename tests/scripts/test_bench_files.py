"""Finding formulas, and checking what a solver says about them."""

import pytest

from bench import dimacs, wcnf
from bench.files import collect


def test_folders_are_searched_at_any_depth_but_for_exclusions(folder):
    assert list(collect([folder], ".cnf")) == ["set/deep/no.cnf.xz", "set/yes.cnf"]
    assert list(collect([folder], ".cnf", ["deep"])) == ["set/yes.cnf"]


@pytest.mark.parametrize(
    ("output", "holds"),
    [(b"v -1 2\nv 3 0\n", True), (b"v 1 2 -3 0\n", False), (b"v 1 -1 0\n", False), (b"s UNKNOWN\n", None)],
)
@pytest.mark.parametrize("ending", ["", " 0\n", " 0\n0\n", " 0\n%\n0\n"])
def test_model_must_satisfy_every_clause(output, holds, ending, tmp_path):
    path = tmp_path / "formula.cnf"
    path.write_text(f"c 7 0\np cnf 3 2\n1\n2 0 -1 3{ending}")
    assert dimacs.model_holds(path, output) is holds


def test_a_cost_is_an_answer_only_once_it_is_proved_optimal():
    assert wcnf.answer(0, b"o 5\no 3\n") is None
    assert wcnf.answer(30, b"o 5\no 3\ns OPTIMUM FOUND\n") == "optimum 3"
