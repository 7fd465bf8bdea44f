import json
import os
import signal
import subprocess
import sys
import time

import pytest
from pysat.examples.genhard import PHP
from pysat.formula import CNF

from breaksym.core.arrays import ints
from breaksym.core.errors import BreaksymError
from breaksym.core.stats import Stats
from breaksym.formats.dimacs.objects import read_object
from breaksym.solving.solution import Solution
from breaksym.solving.verdict import Verdict

COMMAND = [sys.executable, "-m", "breaksym", "--solve"]
ENDLESS = ["--max-clauses", "0"]


def solve(text, *arguments):
    return subprocess.run([*COMMAND, *map(str, arguments)], input=text, capture_output=True, text=True)


def values(output):
    verdict, *lines = output.splitlines()
    assert verdict == "s SATISFIABLE"
    assert all(line.startswith("v ") for line in lines)
    *literals, end = (int(word) for line in lines for word in line.split()[1:])
    assert end == 0
    return literals


@pytest.mark.parametrize("method", ["auto", "demand", "propagate", "learn", "combined"])
def test_refutation_has_status_20_and_statistics(method, tmp_path):
    run = solve(PHP(11).to_dimacs(), "--method", method, "--stats", tmp_path / "run.json")
    assert (run.returncode, run.stdout) == (20, "s UNSATISFIABLE\n")
    assert json.loads((tmp_path / "run.json").read_text())["added_clauses"]


@pytest.mark.parametrize("name", ["cadical195", "lingeling", "m22"])
def test_model_has_status_10_and_exactly_the_inputs_variables(name):
    formula = CNF(from_clauses=PHP(6).clauses[1:])
    formula.nv += 2
    run = solve(formula.to_dimacs(), "--solver", name, "-q")
    model = values(run.stdout)
    assert (run.returncode, run.stderr) == (10, "")
    assert list(map(abs, model)) == list(range(1, formula.nv + 1))
    assert not any(map(set(model).isdisjoint, formula.clauses))


@pytest.mark.parametrize(
    ("text", "status"), [("p cnf 0 0\n", 10), ("p cnf 1 1\n0\n", 20), ("p cnf 1 2\n1 0 -1 0", 20)]
)
def test_trivial_formulas(text, status):
    assert solve(text).returncode == status


@pytest.mark.parametrize("name", ["cadical195", "lingeling"])
def test_time_limit_ends_any_back_end(name):
    run = solve(PHP(20).to_dimacs(), "--solver", name, "--time-limit", 0.3, *ENDLESS)
    assert (run.returncode, run.stdout) == (0, "s UNKNOWN\n")


@pytest.mark.parametrize(
    ("text", "arguments", "status"),
    [
        ("p cnf 1 1\na 1 0\n1 0\n", [], 1),
        ("p wcnf 1 1 5\n1 1 0\n", ["-j", 2], 1),
        ("+1 x1 >= 1 ;\n", [], 1),
        ("(assert true)(check-sat)", [], 1),
        ("p cnf 1 0\n", ["--solver-command", "no-such-solver"], 2),
        ("p cnf 1 0\n", ["--solver", "lingeling", "-j", 2], 2),
        ("p cnf 1 0\n", ["--method", "learn", "-j", 2], 2),
        ("p cnf 1 0\n", ["--solver", "oracle"], 2),
        ("", ["--method", "magic"], 2),
        ("", ["--symmetries"], 2),
    ],
)
def test_what_cannot_be_solved_gets_one_line(text, arguments, status):
    run = solve(text, *arguments)
    assert (run.returncode, run.stdout, len(run.stderr.splitlines())) == (status, "", 1)


def test_a_generator_that_is_no_symmetry_is_an_error(tmp_path):
    (tmp_path / "swap").write_text("(1 2)\n")
    assert solve("p cnf 2 1\n1 2 0\n", "--generators", tmp_path / "swap").returncode == 10
    run = solve("p cnf 2 1\n1 -2 0\n", "--generators", tmp_path / "swap")
    assert (run.returncode, run.stdout) == (1, "")
    assert "line 1" in run.stderr


def test_a_wrong_model_is_never_written():
    with pytest.raises(BreaksymError, match="falsifies clause 2"):
        Solution.of(Verdict("sat", ints([1, -2])), read_object([[1], [2]]), Stats())


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_ctrl_c_ends_both_processes_in_silence(tmp_path):
    PHP(20).to_file(tmp_path / "hard.cnf")
    process = subprocess.Popen(
        [*COMMAND, tmp_path / "hard.cnf", *ENDLESS],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    time.sleep(1.5)
    os.killpg(process.pid, signal.SIGINT)
    # The pipes close only when the solver's process has gone too.
    assert process.communicate(timeout=60) == (b"", b"")
    assert process.returncode == -signal.SIGINT
