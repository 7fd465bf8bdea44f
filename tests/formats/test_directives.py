"""Comments that speak to the next tool, against brute force, and against clasp where it is installed."""

import random
import shutil
import subprocess

import pytest
from pysat.formula import CNF

from breaksym import InputWarning, break_symmetries, find_symmetries
from breaksym.cli import run
from oracles import assignments, satisfiable_under, symmetric_formula, variables_of

CLAUSE = "1 2 3 4 5 0\n"
WEIGHTED = "c t wmc\np cnf 2 1\nc p weight 1 0.9 0\nc p weight -1 0.1 0\n1   2 0\n"


@pytest.fixture
def convert(tmp_path):
    def convert(text, *flags):
        (tmp_path / "in").write_text(text)
        assert run([str(tmp_path / "in"), str(tmp_path / "out"), *flags]) == 0
        return (tmp_path / "out").read_text()

    return convert


@pytest.mark.parametrize(
    ("comments", "moving"),
    [
        ("c ind 1 2 0", [3, 4, 5]),
        ("c max 1 0\nc ind 2 0", [3, 4, 5]),
        ("c\tp  show 1 0\nc p optshow 1 2 0", [3, 4, 5]),
        ("c t pwmc\nc p show 1 0\nc p weight -2 0.3 0", [3, 4, 5]),
        ("c assume -1 -x2", [3, 4, 5]),
        ("c project 1 0", [2, 3, 4, 5]),
        ("c minweight -1 3 2 -4 0", [3, 4, 5]),
        ("c graph 5\nc node 3 a\nc arc -1 3 4\nc endgraph", [2, 3, 4, 5]),
        ("c heuristic 3 1 4 5 2", [3, 4, 5]),
        ("c output 1 a3", [2, 3, 4, 5]),
        ("c output range 1 3", [4, 5]),
        ("c assume that 1 is red\nc index 2\nc p cnf 3 4\nc t is 5\nc weights are 1", [1, 2, 3, 4, 5]),
    ],
)
@pytest.mark.parametrize("layout", ["{}\np cnf 5 1\n" + CLAUSE, "p cnf 5 1\n" + CLAUSE + "{}\n"])
def test_directive_freezes_what_it_names_wherever_it_stands(comments, moving, layout, tmp_path):
    (tmp_path / "in").write_text(layout.format(comments))
    assert moving in find_symmetries(tmp_path / "in").orbits
    assert find_symmetries(tmp_path / "in", ignore_directives=True).order == 120


@pytest.mark.parametrize(
    "comment",
    ["c t mc", "c t wmc", "c t pmc", "c p weight 1 0.5 0", "c weights 0.5 0.5", "c MUST MULTIPLY BY 4"],
)
def test_count_of_all_models_passes_through_with_one_warning(comment, convert, capfd):
    text = f"{comment}\np cnf 5 1\n {CLAUSE}"
    assert convert(text) == convert(text) == text
    first, second = (line for line in capfd.readouterr().err.splitlines() if "warning" in line)
    assert first == second
    assert comment in first
    assert "--ignore-directives" in first
    assert len(CNF(from_string=convert(text, "--ignore-directives")).clauses) > 1


def test_python_adds_nothing_to_a_formula_that_is_to_be_counted():
    with pytest.warns(InputWarning, match="c t wmc"):
        assert break_symmetries(CNF(from_string=WEIGHTED)).clauses == []


def test_projected_count_is_kept(convert):
    broken = 0
    for seed in range(150):
        clauses = symmetric_formula(seed)
        shown = variables_of(clauses)[:2]
        body = "".join(" ".join(map(str, [*clause, "0\n"])) for clause in clauses)
        text = f"p cnf 8 {len(clauses)} 2\nc t pmc\nc p show {' '.join(map(str, shown))} 0\n{body}"
        output, cubes = CNF(from_string=convert(text, "-q")).clauses, assignments(shown)
        assert satisfiable_under(output, cubes) == satisfiable_under(clauses, cubes), seed
        broken += len(output) > len(clauses)
    assert broken > 20


@pytest.mark.skipif(not shutil.which("clasp"), reason="needs clasp")
def test_clasp_gives_the_same_answer_and_optimum(convert):
    def verdict(text):
        done = subprocess.run(
            ["clasp", "--parse-ext", "--sat-prepro=no"], input=text, capture_output=True, text=True
        )
        lines = done.stdout.splitlines()
        return [line for line in lines if line[:2] == "s "], [line for line in lines if line[:2] == "o "][-1:]

    for seed in range(100):
        rng, clauses = random.Random(seed), symmetric_formula(seed)
        one, other = (rng.choice([1, -1]) * rng.choice(variables_of(clauses)) for _ in range(2))
        directive = rng.choice([f"assume {one} {other}", f"minweight {one} 2 {other} 1 0"])
        body = "".join(" ".join(map(str, [*clause, "0\n"])) for clause in clauses)
        text = f"p cnf 8 {len(clauses)}\nc {directive}\n{body}"
        assert verdict(convert(text, "-q")) == verdict(text) != ([], []), seed
