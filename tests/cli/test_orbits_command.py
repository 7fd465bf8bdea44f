import json
import subprocess
import sys

import pytest

from oracles import satisfiable_under
from problems import objects
from problems.builder import Builder
from problems.cardinality import ENCODINGS

CUBIC = Builder(ENCODINGS["seqcounter"])
EDGES = " ".join(map(str, objects.regular_graphs(CUBIC, 8, 3)))


def run(text, *arguments):
    command = [sys.executable, "-m", "breaksym", *map(str, arguments)]
    return subprocess.run(command, input=text, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("comments", "flags"),
    [
        ([f"p show {EDGES} 0"], []),
        ([f"ind {EDGES} 0"], []),
        (["p show 1 0"], ["--problem-variables", "1-28"]),
    ],
)
def test_count_is_over_the_projection(comments, flags):
    done = run(CUBIC.dimacs(comments), "--count", *flags)
    assert done.stdout.splitlines() == [
        "structure: edges of a complete graph on 8 vertices, vertices interchangeable",
        "group order: 40320",
        "orbits: 6",
        "models: 19355",
    ]
    assert (done.returncode, "warning" in done.stderr) == (0, False)


def test_enumerate_writes_a_model_and_a_size_for_each_orbit(tmp_path):
    done = run(CUBIC.dimacs([f"p show {EDGES} 0"]), "--enumerate", "--stats", tmp_path / "run.json")
    lines = [line.split() for line in done.stdout.splitlines()]
    models = [list(map(int, words[1:])) for words in lines if words[0] == "v"]
    assert [list(map(abs, model)) for model in models] == [[*range(1, 29), 0]] * 6
    assert all(satisfiable_under(CUBIC.clauses, [model[:-1] for model in models]))
    assert sorted(int(words[2]) for words in lines if words[1] == "size") == [
        35,
        840,
        2520,
        2520,
        3360,
        10080,
    ]
    assert {words[0] for words in lines} == {"c", "v"}
    assert json.loads((tmp_path / "run.json").read_text()).items() >= {"orbits": 6, "models": 19355}.items()


@pytest.mark.parametrize(
    ("text", "flags", "orbits", "models"),
    [
        ("p cnf 4 1\n1 2 0\n", [], 2, 12),
        ("p cnf 4 1\n1 2 0\n", ["--freeze", "1"], 3, 12),
        ("p cnf 1 2\n1 0\n-1 0\n", [], 0, 0),
        ("p cnf 0 0\n", [], 1, 1),
        ("c p show 0\np cnf 2 1\n1 2 0\n", [], 1, 1),
        ("c p show 1 0\np cnf 2 1\n1 2 0\n", ["--ignore-directives"], 2, 3),
        ("p cnf+ 5 1\n1 2 3 4 5 <= 2\n", [], 3, 16),
        ("p cnf 8 1\nx1 2 3 4 5 6 7 8 0\n", [], 4, 128),
    ],
)
def test_small_counts(text, flags, orbits, models):
    assert run(text, "--count", *flags).stdout.endswith(f"orbits: {orbits}\nmodels: {models}\n")


def test_an_encoders_variables_without_a_projection_get_a_warning():
    formula = Builder(ENCODINGS["seqcounter"])
    formula.at_most(2, formula.variables(7))
    assert "--problem-variables" in run(formula.dimacs(), "--count").stderr


def test_a_limit_cannot_be_taken_for_the_end(tmp_path):
    swaps = objects.vertex_swaps(12)
    cycles = ["".join(f"({a} {b})" for a, b in moves.items() if a < b) for moves in swaps]
    (tmp_path / "swaps").write_text("\n".join(cycles))
    for seconds in 0, 0.5:
        done = run("p cnf 66 0\n", "--count", "--generators", tmp_path / "swaps", "--time-limit", seconds)
        assert done.returncode == 3
        assert "incomplete: --time-limit has stopped the listing\norbits: at least " in done.stdout
    done = run("p cnf 3 1\n1 2 3 0\n", "--count", "--effort", 0)
    assert (done.returncode, "incomplete: --effort" in done.stdout) == (3, True)


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("p wcnf 1 1 9\n1 1 0\n", []),
        ("p cnf 1 1\ne 1 0\n1 0\n", []),
        ("c p show 9 0\np cnf 2 1\n1 2 0\n", []),
        ("p cnf 2000000000 1\n1 2 0\n", []),
        ("p cnf 2 1\n1 2 0\n", ["--solve"]),
        ("p cnf 2 1\n1 2 0\n", ["--symmetries"]),
    ],
)
def test_bad_requests_get_one_line_and_no_output(text, flags):
    done = run(text, "--enumerate", *flags)
    assert (done.returncode in (1, 2), done.stdout, len(done.stderr.splitlines())) == (True, "", 1)


def test_a_generator_that_is_no_symmetry_gets_one_line_and_trust_is_told(tmp_path):
    (tmp_path / "flip").write_text("(1 -1)\n")
    done = run("p cnf 3 1\n1 2 3 0\n", "--count", "--generators", tmp_path / "flip")
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (1, "", 1)
    done = run("p cnf 3 1\n1 2 3 0\n", "--count", "--generators", tmp_path / "flip", "--trust-generators")
    assert "generators trusted without proof: 1" in done.stdout
