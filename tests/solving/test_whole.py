"""`solve` on one core, in every format, against brute force and real solvers."""

import json
import os
import random
import shlex
import shutil
import signal
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import pytest
from pysat.examples.genhard import PHP
from pysat.formula import WCNF
from solving_helpers import COMMAND, command

import sr_checker
from breaksym import BreaksymError, solve
from breaksym.solving import builtin
from oracles import assignments, closure, map_set, random_clause, random_permutation, satisfiable
from problems.catalogue import build

DATA = Path(__file__).parents[2] / "data"
needs_clasp = pytest.mark.skipif(not shutil.which("clasp"), reason="clasp is not installed")


def symmetric_sets(rng, nv, generators, sizes):
    return sorted(map(sorted, closure([random_clause(rng, nv, sizes)], generators, map_set)))


def spelt(literals):
    return " ".join(map(str, literals))


def weighted_case(seed, weights):
    rng = random.Random(seed)
    nv = rng.randint(2, 7)
    generators = [random_permutation(rng, nv) for _ in range(2)]
    hard = [
        clause for _ in range(rng.randint(0, 2)) for clause in symmetric_sets(rng, nv, generators, (2, 3))
    ]
    soft = [
        (weight, clause)
        for weight in rng.choices(weights, k=rng.randint(1, 3))
        for clause in symmetric_sets(rng, nv, generators, (1, 1, 2))
    ]
    costs = [
        sum(Fraction(weight) for weight, clause in soft if model.isdisjoint(clause))
        for model in assignments(range(1, nv + 1))
        if not any(map(model.isdisjoint, hard))
    ]
    lines = [f"{weight} {spelt(clause)} 0\n" for weight, clause in [*((999, each) for each in hard), *soft]]
    return f"p wcnf {nv} {len(lines)} 999\n" + "".join(lines), min(costs, default=None)


@pytest.mark.parametrize(
    ("weights", "how"),
    [
        (["1"], {}),
        (["1", "2", "7", "0", "-3", "0.25"], {}),
        (["1", "5"], {"solver": "glucose4"}),
        pytest.param(["1", "2", "7"], {"solver_command": "clasp"}, marks=needs_clasp),
    ],
)
def test_optimum_is_that_of_brute_force(weights, how, tmp_path):
    for seed in range(40):
        text, optimum = weighted_case(seed, weights)
        (path := tmp_path / "in.wcnf").write_text(text)
        solution = solve(path, **how)
        assert (solution.answer, solution.cost) == ("unsat" if optimum is None else "optimum", optimum), seed


def test_an_optimum_is_printed_as_in_the_maxsat_evaluation():
    done = command("--solve", text="h 1 2 0\n3 -1 0\n2 -2 0\n1 3 0\n")
    assert (done.returncode, done.stdout) == (30, "o 2\ns OPTIMUM FOUND\nv 011\n")


@pytest.mark.parametrize("kind", ["cnf+", "xor"])
@pytest.mark.parametrize("how", [{}, {"method": "demand"}, {"jobs": 2}])
def test_native_constraints_are_solved(kind, how, tmp_path):
    answers = set()
    for seed in range(12):
        rng = random.Random(seed)
        sets = [sorted(random_clause(rng, 8, (3, 5, 7))) for _ in range(7 if kind == "xor" else 5)]
        lines = [f"x{spelt(each)} 0" if kind == "xor" else f"{spelt(each)} <= 1" for each in sets]
        (path := tmp_path / "in.cnf").write_text(
            f"p cnf{'+' * (kind != 'xor')} 8 {len(sets)}\n" + "\n".join(lines)
        )
        counts = ([len(model & {*each}) for each in sets] for model in assignments(range(1, 9)))
        has_model = any(all(n % 2 if kind == "xor" else n <= 1 for n in row) for row in counts)
        answers.add(answer := solve(path, **how).answer)
        assert answer == ("sat" if has_model else "unsat"), seed
    assert len(answers) == 2


def test_the_model_of_local_search_needs_no_solver(monkeypatch):
    monkeypatch.setattr(builtin, "satisfy", None)
    clauses = [*build("assignment", 25, 25, 1).clauses, [-1], [626, 1], [627, -626]]
    solution = solve(clauses)
    assert (solution.answer, solution.stats.easy) == ("sat", True)
    assert not any(map(set(solution.model).isdisjoint, clauses))
    (all_hard := WCNF()).extend(clauses)
    assert solve(all_hard).answer == "optimum"


@pytest.mark.parametrize("method", ["auto", "learn"])
def test_statistics_are_true_after_a_timeout(method, tmp_path):
    flags = ["--time-limit", 1.5, "--stats", tmp_path / "run.json", "--method", method]
    done = command("--solve", *flags, text=build("ramsey", 4, 5, 25).dimacs())
    stats = json.loads((tmp_path / "run.json").read_text())
    assert (done.stdout, stats["answer"], stats["variables"]) == ("s UNKNOWN\n", "unknown", 300)
    assert "time_limit" in stats["limits_hit"]


REFUTED = [("pigeonhole", 8), ("ramsey", 3, 4, 9), ("random-ksat", 3, 60, 400, 1), ("tseitin", 20, 1, 1)]


@pytest.mark.unpackaged("dsr-trim")
@pytest.mark.parametrize("how", [[], ["--binary-proof"], ["--solver", "glucose4"]])
@pytest.mark.parametrize("problem", REFUTED)
def test_dsr_trim_accepts_the_whole_refutation(problem, how, tmp_path):
    (path := tmp_path / "in.cnf").write_text(build(*problem).dimacs())
    assert command("--solve", path, "--proof", tmp_path / "whole.dsr", *how).returncode == 20
    assert (
        "s VERIFIED UNSAT"
        in subprocess.run(["dsr-trim", path, tmp_path / "whole.dsr"], capture_output=True, text=True).stdout
    )


@pytest.mark.parametrize("problem", REFUTED)
def test_the_proof_leads_to_the_empty_clause(problem, tmp_path):
    clauses = build(*problem).clauses
    assert solve(clauses, proof=tmp_path / "whole.dsr").answer == "unsat"
    lines = [line for line in sr_checker.parse_text((tmp_path / "whole.dsr").read_text()) if not line[0]]
    assert frozenset() in sr_checker.check(clauses, lines)


def test_a_back_end_with_faulty_proofs_is_refused(tmp_path):
    with pytest.raises(BreaksymError, match="checkers reject"):
        solve([[1]], solver="maplesat", proof=tmp_path / "whole.dsr")


def test_a_formula_with_a_model_gets_no_proof(tmp_path):
    assert solve([[1, 2], [-1, -2]], proof=tmp_path / "whole.dsr").answer == "sat"
    assert not list(tmp_path.iterdir())


def program(source):
    return shlex.join([sys.executable, "-c", source])


@needs_clasp
def test_a_command_solves_cnf_and_opb(tmp_path):
    assert solve(PHP(12), solver_command="clasp").answer == "unsat"
    clauses = build("ramsey", 3, 4, 8).clauses
    assert satisfiable([*clauses, *([x] for x in solve(clauses, solver_command="clasp").model)])
    opb = "* #variable= 3 #constraint= 1\nmin: +1 x1 +1 x2 +3 x3 ;\n+2 x1 +2 x2 +3 x3 >= 4 ;\n"
    done = command("--solve", "--solver-command", "clasp", text=opb)
    assert (done.returncode, done.stdout) == (30, "o 2\ns OPTIMUM FOUND\nv x1 x2 -x3\n")


def test_a_command_solves_scripts_and_quantified_formulas():
    z3 = program(
        "import sys, z3; print(z3.Z3_eval_smtlib2_string(z3.main_ctx().ref(), open(sys.argv[1]).read()))"
    )
    script = (
        "(declare-const a Bool)(declare-const b Bool)(assert (xor a b))(check-sat)(assert (= a b))(check-sat)"
    )
    done = command("--solve", "--solver-command", z3, text=script)
    assert (done.returncode, done.stdout.split()) == (20, ["sat", "unsat"])
    solution = solve(DATA / "equality-20.qdimacs", solver_command=program("print('s cnf 0 60 41')"))
    assert solution.answer == "unsat"


@pytest.mark.parametrize(
    ("text", "says", "words"),
    [
        ("p cnf 2 2\n1 0\n2 0\n", "s SATISFIABLE\nv 1 -2 0", "falsifies clause 2"),
        ("p cnf+ 3 1\n1 2 3 <= 1\n", "s SATISFIABLE\nv 1 2 0", "falsifies constraint 1"),
        ("+2 a +1 b >= 2 ;\n", "s SATISFIABLE\nv -a b", "falsifies constraint 1"),
        ("h 1 0\n5 -1 0\n", "o 0\ns OPTIMUM FOUND\nv 1", "costs 5, and not 0"),
        ("h 1 0\n5 -1 0\n", "o 0\ns OPTIMUM FOUND\nv 0", "falsifies clause 1"),
        ("p cnf 1 1\n1 0\n", "s SATISFIABLE\nv one", "other than literals"),
        ("p cnf 1 1\n1 0\n", "no idea", "status 0 and no answer: no idea"),
    ],
)
def test_a_command_is_not_believed_against_the_input(text, says, words, tmp_path):
    (path := tmp_path / "formula").write_text(text)
    with pytest.raises(BreaksymError, match=words):
        solve(path, solver_command=program(f"print({says!r})"))


def test_a_model_may_have_comments_within():
    says = "s SATISFIABLE\r\nv 1\r\nc more to come\r\nv 2 0"
    assert solve([[1], [2]], solver_command=program(f"print({says!r})")).model == [1, 2]


def test_a_command_that_fails_is_no_timeout():
    failing = program("import sys; print('s UNKNOWN'); sys.exit('ERROR: line 3\\nsee --help')")
    with pytest.raises(BreaksymError, match=r"status 1 and no answer: ERROR: line 3$"):
        solve([[1]], solver_command=failing)
    assert solve([[1]], solver_command=program("print('s UNKNOWN')")).answer == "unknown"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a child with its parent")
@pytest.mark.parametrize("number", [signal.SIGTERM, 9, None])
def test_a_command_ends_when_we_do(number, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    solver = program(f"import time; pipe = open({str(pipe)!r}, 'w'); time.sleep(600)")
    (tmp_path / "in.cnf").write_text("p cnf 1 1\n1 0\n")
    flags = [
        "--solve",
        tmp_path / "in.cnf",
        "--solver-command",
        solver,
        "--time-limit",
        "99" if number else "2",
    ]
    (scratch := tmp_path / "scratch").mkdir()
    process = subprocess.Popen([*COMMAND, *flags], env=os.environ | {"TMPDIR": str(scratch)})
    with open(pipe) as reader:
        time.sleep(0.1)
        if number:
            process.send_signal(number)
        assert reader.read() == ""  # which returns once the solver is gone
    assert process.wait() == -(number or 0)
    assert number == 9 or not os.listdir(scratch)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkdir("set")
    Path("set/no.cnf").write_text(build("pigeonhole", 9).dimacs())
    Path("set/yes.cnf").write_text("p cnf 2 1\n1 2 0\n")
    return {"set/no.cnf": "unsat", "set/yes.cnf": "sat"}


def answers(done):
    return {record["input"]: record.get("answer") for record in map(json.loads, done.stdout.splitlines())}


def test_a_folder_gets_a_line_for_each_file(folder):
    Path("set/best.wcnf").write_text("h 1 0\n2 -1 0\n")
    Path("set/bad.cnf").write_text("p cnf 1 1\nnonsense\n")
    done = command("--solve", "set")
    assert answers(done) == folder | {"set/best.wcnf": "optimum", "set/bad.cnf": "unknown"}
    assert (done.returncode, os.listdir(), '"cost": 2' in done.stdout) == (1, ["set"], True)


def test_a_second_formula_is_not_taken_for_the_place_of_the_answer(folder):
    command("set/no.cnf", "broken.cnf")
    before = Path("broken.cnf").read_text()
    assert (command("--solve", "set/yes.cnf", "broken.cnf").returncode, Path("broken.cnf").read_text()) == (
        2,
        before,
    )


def test_out_dir_keeps_answers_and_proofs_and_warns_of_other_options(folder):
    assert answers(command("--solve", "--out-dir", "out", "--proof", "set")) == folder
    assert sorted(os.listdir("out/set")) == ["no.cnf.sol", "no.cnf.sol.dsr", "yes.cnf.sol"]
    assert Path("out/set/no.cnf.sol").read_text().endswith("\ns UNSATISFIABLE\n")
    same = command("--solve", "--out-dir", "out", "set", "--skip-existing", "--proof")
    assert (answers(same), "warning" in same.stderr, "2 skipped" in same.stderr) == (folder, False, True)
    other = command("--solve", "--out-dir", "out", "set", "--skip-existing", "--max-chain", 3)
    assert other.stderr.count("made with other options (--max-chain, --proof)") == 2


def test_out_dir_keeps_symmetries_that_can_be_given_back(folder):
    for _ in range(2):
        assert command("--symmetries", "--out-dir", "out", "set").returncode == 0
    assert Path("out/set/yes.cnf.sym").read_text().endswith("group order: 2\n")
    assert command("set/no.cnf", "--generators", "out/set/no.cnf.sym").returncode == 0
