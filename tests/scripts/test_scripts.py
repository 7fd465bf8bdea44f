"""The generator and the measuring scripts. Solvers and preprocessors are stand-ins, so no peer is needed."""

import lzma
import os
import re
import subprocess
import sys
from dataclasses import replace
from itertools import combinations, pairwise, product
from pathlib import Path

import pytest
from pysat.card import CardEnc, EncType
from pysat.formula import CNF
from pysat.solvers import Solver

import benchmark
import generate
import maxsat
import overrun
import scaling
from bench import dimacs, results, wcnf
from bench.files import collect
from bench.report import faults, report
from bench.results import Result
from bench.running import measure
from builder import Builder
from cardinality import ENCODINGS, PYSAT_ENCODINGS
from problems import PROBLEMS, build

ROOT = Path(__file__).parents[2]
posix_only = pytest.mark.skipif(os.name != "posix", reason="measuring needs process groups")

# Each pair straddles a threshold known from mathematics, such as R(3, 3) = 6 or the Schur number S(3) = 13.
ANSWERS = {
    "pigeonhole 4": False,
    "assignment 6 3 2": True,
    "assignment 7 3 2": False,
    "relativised-pigeonhole 3 5 3": True,
    "relativised-pigeonhole 4 5 3": False,
    "colouring 5 100 5 1": True,
    "colouring 5 100 4 1": False,
    "queen-colouring 4 5": True,
    "queen-colouring 4 4": False,
    "clique-colouring 5 3 3": True,
    "clique-colouring 5 4 3": False,
    "ramsey 3 3 5": True,
    "ramsey 3 3 6": False,
    "tseitin 8 2 1": True,
    "tseitin 8 3 1": False,
    "schur 13 3": True,
    "schur 14 3": False,
    "golfers 2 2 3": True,
    "golfers 2 2 4": False,
    "league 5 5": True,
    "league 5 4": False,
    "bin-packing 6 2 12": True,
    "bin-packing 6 2 11": False,
    "exams 3 2 3 2": True,
    "exams 4 2 3 2": False,
    "exams 1 4 3 2": False,
    "roster 6 3 2 2 2": True,
    "roster 5 3 2 2 2": False,
    "roster 3 1 2 2 1": False,
    "covering 5 3 4": True,
    "covering 5 3 3": False,
    "block-design 7 3 1": True,
    "domination 4 4": True,
    "domination 4 3": False,
    "random-ksat 3 20 20 1": True,
    "random-ksat 3 20 300 1": False,
}

SOLVER = """
from pysat.formula import CNF
from pysat.solvers import Solver
with Solver(bootstrap_with=CNF(from_file=sys.argv[-1])) as solver:
    if solver.solve():
        print("v", *solver.get_model(), 0)
        sys.exit(10)
sys.exit(20)
"""
COPY = "print(open(sys.argv[1]).read(), end='')"


def models(formula):
    with Solver(bootstrap_with=formula.clauses) as solver:
        return list(solver.enum_models())


def script(name, *arguments):
    command = [sys.executable, ROOT / "scripts" / name, *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def result(file, contender, outcome, total=1.0, preprocess=0.0):
    return Result(file, contender, "solver", 10.0, outcome, preprocess, total, 20.0, 0, "")


def rows(markdown):
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in markdown.splitlines()]


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Put Python programs on an otherwise empty PATH."""
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", str(folder))

    def install(name, source):
        (folder / f"{name}.py").write_text(f"import sys\n{source}\n")
        (folder / name).write_text(f'#!/bin/sh\nexec "{sys.executable}" "$0.py" "$@"\n')
        (folder / name).chmod(0o755)

    install("kissat", SOLVER)
    install("breaksym", COPY)
    return install


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "set"
    (folder / "deep").mkdir(parents=True)
    (folder / "yes.cnf").write_text(generate.generate("schur", [4, 2]))
    (folder / "deep" / "no.cnf.xz").write_bytes(lzma.compress(generate.generate("schur", [5, 2]).encode()))
    (folder / "notes.txt").write_text("not a formula")
    return folder


@pytest.mark.parametrize(("problem", "satisfiable"), ANSWERS.items())
def test_problem_has_its_known_answer_shuffled_or_not(problem, satisfiable):
    name, *sizes = problem.split()
    formula = build(name, *map(int, sizes))
    for version in formula, formula.shuffled(1):
        with Solver(bootstrap_with=version.clauses) as solver:
            assert solver.solve() == satisfiable


def test_there_are_thirty_fano_planes_on_seven_named_points():
    formula = build("block-design", 7, 3, 1)
    lines = Builder().matrix(7, 7)
    # Sorting the lines by their incidence vectors counts each plane once instead of 7! times.
    triples = list(combinations(range(7), 3))
    for (upper, lower), (a, b) in product(pairwise(lines), combinations(triples, 2)):
        formula.clause([*(-upper[point] for point in b), *(-lower[point] for point in a)])
    assert len(models(formula)) == 30


def test_every_problem_is_tested_and_benchmarked():
    assert {problem.split()[0] for problem in ANSWERS} == set(PROBLEMS)
    benchmarked = {name for name, _, _ in generate.BENCHMARK_SET + generate.ENCODED_SET}
    # At a size that is hard, the one bound of domination is far too large for the pairwise encoding.
    assert set(PROBLEMS) - benchmarked == {"domination"}


@pytest.mark.parametrize("bound", range(-1, 6))
@pytest.mark.parametrize(
    ("constraint", "holds"), [("at_most", int.__le__), ("at_least", int.__ge__), ("exactly", int.__eq__)]
)
def test_cardinality_constraint_allows_exactly_the_right_counts(constraint, holds, bound):
    formula = Builder()
    getattr(formula, constraint)(bound, formula.variables(4))
    for model in product(*[(variable, -variable) for variable in range(1, 5)]):
        allowed = all(set(clause) & set(model) for clause in formula.clauses)
        assert allowed == holds(sum(literal > 0 for literal in model), bound)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(("size", "bound"), [(1, 0), (2, 1), (5, 1), (14, 1), *((7, k) for k in range(7))])
def test_encoding_allows_exactly_the_assignments_within_its_bound(encoding, size, bound):
    formula = Builder(ENCODINGS[encoding])
    literals = [variable if variable % 3 else -variable for variable in formula.variables(size)]
    [bystander] = formula.variables(1)
    formula.at_most(bound, literals)
    assert {abs(x) for c in formula.clauses for x in c} <= set(range(1, formula.nv + 1)) - {bystander}
    with Solver(bootstrap_with=formula.clauses) as solver:
        for count in range(bound + 3):
            for true in combinations(literals, count):
                assert solver.solve([x if x in true else -x for x in literals]) == (count <= bound)


@pytest.mark.parametrize("encoding", PYSAT_ENCODINGS)
@pytest.mark.parametrize("bound", [1, 3])
def test_encoding_is_what_a_user_of_pysat_gets(encoding, bound):
    formula = Builder(ENCODINGS[encoding])
    literals = formula.variables(8)
    formula.exactly(bound, literals)
    if bound > 1 and encoding == "pairwise":
        assert formula.nv == len(literals)
    else:
        kind = "seqcounter" if bound > 1 and encoding in ("bitwise", "ladder") else encoding
        expected = CardEnc.equals(literals, bound, encoding=getattr(EncType, kind))
        assert (formula.nv, formula.clauses) == (expected.nv, expected.clauses)


def test_cardinality_constraints_go_through_the_chosen_encoding():
    asked = []
    build("assignment", 3, 2, 2, encoding=lambda _, literals, bound: asked.append((list(literals), bound)))
    assert asked == [([1, 3, 5], 2), ([2, 4, 6], 2)]


def test_shuffling_is_seeded_and_keeps_the_number_of_models():
    formula = build("assignment", 4, 4, 1)
    assert formula.shuffled(1) == formula.shuffled(1) != formula.shuffled(2)
    assert len(models(formula.shuffled(1))) == len(models(formula)) == 24


def test_examples_are_what_their_commands_print(capsys):
    readme = (ROOT / "data" / "README.md").read_text()
    commands = dict(re.findall(r"\| `(\S+)` .* `python scripts/generate.py (.*)` \|", readme))
    assert set(commands) == {path.name for path in (ROOT / "data").iterdir() if path.suffix != ".md"}
    for name, arguments in commands.items():
        generate.main(arguments.split())
        assert capsys.readouterr().out == (ROOT / "data" / name).read_text()


def test_generated_set_has_each_problem_as_written_and_shuffled(tmp_path, monkeypatch):
    monkeypatch.setattr(generate, "BENCHMARK_SET", [("schur", (5, 2), "unsat")])
    generate.main(["--set", str(tmp_path)])
    written, shuffled = (
        CNF(from_file=path).clauses for path in sorted(tmp_path.glob("*/schur-5-2-unsat.cnf"))
    )
    assert written == build("schur", 5, 2).clauses != shuffled


@posix_only
@pytest.mark.usefixtures("install")
def test_encoded_set_has_each_problem_in_each_of_pysats_encodings(monkeypatch, capsys):
    monkeypatch.setattr(generate, "ENCODED_SET", [("pigeonhole", (3,), "unsat")])
    assert benchmark.main(["--encoded", "--contenders", "plain", "--limit", "60"]) == 0
    counts = {row[0]: row[1:] for row in rows(capsys.readouterr().out) if row}
    assert all(counts[encoding] == ["1", "1"] for encoding in PYSAT_ENCODINGS)
    assert counts["all"] == ["9", "9"]


@pytest.mark.parametrize(
    "command",
    [
        "generate.py",
        "generate.py sudoku 9",
        "generate.py ramsey 3",
        "generate.py pigeonhole -1",
        "generate.py assignment 100 2 50",
        "generate.py block-design 8 3 1",
        "generate.py pigeonhole 3 --encoding abacus",
        "generate.py pigeonhole 3 --encoded-set folder",
        "benchmark.py --results no-such-file.tsv",
        "benchmark.py . --solver no-such-solver",
        "benchmark.py . --jobs 0",
        "benchmark.py --generated --format qdimacs",
        "generate.py equality",
        "generate.py equality 2 --shuffle 1",
        "maxsat.py no-such-file.wcnf",
        "overrun.py no-such-folder",
        "scaling.py --megabytes nan",
    ],
)
def test_bad_input_gets_one_line(command):
    run = script(*command.split())
    assert (run.returncode > 0, run.stdout, len(run.stderr.splitlines())) == (True, "", 1)


@posix_only
@pytest.mark.usefixtures("install")
@pytest.mark.parametrize(
    "command", ["generate.py pigeonhole 2 -o", "benchmark.py --generated --results", "benchmark.py . --plot"]
)
def test_a_file_of_the_user_is_never_overwritten(command, tmp_path):
    precious = tmp_path / "precious.svg"
    precious.write_text("mine\n")
    assert script(*command.split(), precious).returncode == 1
    assert precious.read_text() == "mine\n"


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


@posix_only
def test_timeout_ends_the_children_of_a_program_too(tmp_path):
    import fcntl

    with (tmp_path / "lock").open("w") as lock:
        # The child inherits standard output, and with it a lock that lasts as long as it does.
        source = "import fcntl, os, time; fcntl.flock(1, fcntl.LOCK_EX); os.fork(); time.sleep(3600)"
        assert measure([sys.executable, "-c", source], 0.3, Path(lock.name)).status is None
        fcntl.flock(lock, fcntl.LOCK_EX)


@posix_only
def test_peak_memory_is_the_programs_own():
    ballast = b"x" * 100_000_000
    small = measure([sys.executable, "-c", "pass"], 60)
    large = measure([sys.executable, "-c", f"b'x' * {len(ballast)}"], 60)
    assert small.peak_mb < 100 < large.peak_mb


@posix_only
def test_benchmark_resumes_and_reports_the_same_from_its_results_alone(install, folder, tmp_path, capsys):
    record = tmp_path / "runs.tsv"
    arguments = [str(folder), "--results", str(record), "--jobs", "2", "--limit", "60"]
    assert benchmark.main(arguments) == 0
    first = sorted(capsys.readouterr().out.splitlines())
    outcomes = {(run.file, run.contender, run.outcome, run.model) for run in results.load(record)}
    assert outcomes == {
        (file, contender, outcome, model)
        for file, outcome, model in [("set/yes.cnf", "sat", "valid"), ("set/deep/no.cnf.xz", "unsat", "")]
        for contender in ("plain", "breaksym")
    }

    install("breaksym", "sys.exit(1)")
    for again in arguments, ["--results", str(record)]:
        benchmark.main(again)
        assert sorted(capsys.readouterr().out.splitlines()) == first
    benchmark.main([*arguments, "--redo", "breaksym"])
    assert {run.outcome for run in results.load(record) if run.contender == "breaksym"} == {"failed"}
    with pytest.raises(ValueError, match="60 s"):
        benchmark.main([*arguments, "--limit", "5"])


@posix_only
@pytest.mark.parametrize(
    ("output", "fault"),
    [
        ("p cnf 1 2\n1 0\n-1 0", "breaksym-bad says unsat"),
        ("p cnf 1 1\n1 0", "after breaksym-bad is not one"),
    ],
)
def test_benchmark_catches_an_unsound_variant(output, fault, install, folder, capsys):
    install("breaksym", f"assert sys.argv[-2:] == ['--mode', 'bad']; print({output!r})")
    arguments = [str(folder / "yes.cnf"), "--contenders", "plain", "--variant", "bad=--mode bad"]
    assert benchmark.main(arguments) == 1
    assert fault in capsys.readouterr().out


def test_answer_in_a_files_name_is_checked():
    assert faults([result("a-sat.cnf.xz", "plain", "unsat")])
    assert not faults([result("a-unsat.cnf", "plain", "unsat"), result("b-sat.cnf", "plain", "timeout")])


def test_report_has_the_figures_worked_out_by_hand():
    runs = {
        "plain": [("sat", 2.0, 0.0), ("timeout", 10.0, 0.0), ("timeout", 10.0, 0.0)],
        "breaksym": [("timeout", 10.0, 0.3), ("unsat", 3.0, 2.0), ("unsat", 5.0, 4.0)],
        "satsuma-fix": [("sat", 1.0, 0.1), ("unsat", 2.0, 1.0), ("timeout", 10.0, 0.5)],
    }
    found = [result(f, name, *run) for name in runs for f, run in zip("abc", runs[name], strict=True)]
    table = rows(report([*found, result("unfinished", "plain", "sat")]))
    assert ["breaksym", "2", "0", "28.0", "6.3, 2.00, 4.00", "20, 20", "0, 0"] in table
    assert ["breaksym", "2", "1", "1", "2.00 s to timeout on a"] in table
    assert ["breaksym", "2", "4.00", "1", "+0.200"] in table
    assert ["a", "timeout", "0.30 s", "2.00 s", "1.00 s"] in table


def test_solved_files_are_counted_by_encoding_within_each_folder():
    outcomes = {
        "set/one/a-3-ladder-unsat.cnf.xz": "unsat",
        "set/one/b-ladder.cnf": "timeout",
        "set/one/b-mtotalizer.cnf": "sat",
        "set/one/bladder.cnf": "sat",
        "set/two/b-ladder.cnf": "sat",
    }
    found = [result(file, "breaksym", outcome) for file, outcome in outcomes.items()]
    found += [result(file, "plain", "timeout") for file in outcomes]
    one, two = re.findall(r"## Solved by encoding in set/\w+\n\n(.*?)\n\n", report(found), re.DOTALL)
    assert rows(one)[2:] == [["ladder", "2", "1", "0"], ["mtotalizer", "1", "1", "0"], ["all", "3", "2", "0"]]
    assert rows(two)[2:] == [["ladder", "1", "1", "0"], ["all", "1", "1", "0"]]
    assert "encoding" not in report([result("bladder.cnf", "plain", "sat")])


def test_share_of_recovery_is_over_the_runs_that_left_statistics():
    found = [
        replace(result("a", "breaksym", "sat", preprocess=1.0), recover_s=0.3, recovered="at most: 2"),
        replace(result("b", "breaksym", "sat", preprocess=3.0), recover_s=0.1),
        result("c", "breaksym", "timeout", preprocess=10.0),
    ]
    assert ["breaksym", "2", "1", "0.40", "4.00", "10.0%"] in rows(report(found))


@posix_only
@pytest.mark.parametrize(
    ("stats", "recorded"),
    [
        ('{"seconds": {"recover": 0.25}, "recovered": {"at most": 2}}', (0.25, "at most: 2")),
        ('{"seconds": {"recover": 0.25}, "recovered": {}}', (0.25, "")),
        ('{"seconds": {}}', (0.0, "")),
    ],
)
def test_benchmark_records_what_breaksym_recovered(stats, recorded, install, folder, tmp_path):
    install("breaksym", f"open(sys.argv[sys.argv.index('--stats') + 1], 'w').write({stats!r})\n{COPY}")
    record = tmp_path / "runs.tsv"
    benchmark.main([str(folder / "yes.cnf"), "--contenders", "breaksym", "--results", str(record)])
    assert [(run.recover_s, run.recovered) for run in results.load(record)] == [recorded]


def test_results_may_lack_the_columns_on_recovery(tmp_path):
    record = tmp_path / "runs.tsv"
    record.write_text("\t".join(results.REQUIRED) + "\na\tplain\tsolver\t10\tsat\t0\t1\t20\t0\t\n")
    assert results.load(record) == [result("a", "plain", "sat")]


def test_plot_is_small_and_may_replace_an_earlier_one(tmp_path):
    pytest.importorskip("matplotlib")
    record, plot = tmp_path / "runs.tsv", tmp_path / "cactus.svg"
    results.append(record, [result(str(number), "plain", "sat", number / 20) for number in range(150)])
    for _ in range(2):
        benchmark.main(["--results", str(record), "--plot", str(plot)])
    assert "plain (150)" in plot.read_text()
    assert plot.stat().st_size < 30_000


def test_scaling_formula_has_the_size_asked_for_and_uses_every_variable(tmp_path):
    path = tmp_path / "large.cnf"
    scaling.write_asymmetric(path, 0.1)
    clauses = CNF(from_file=path).clauses
    assert path.stat().st_size == pytest.approx(100_000, rel=0.03)
    assert dimacs.header(path) == (len({abs(literal) for c in clauses for literal in c}), len(clauses))
    assert all(len(set(map(abs, clause))) == 3 for clause in clauses)


@posix_only
@pytest.mark.parametrize(
    ("source", "verdict"),
    [
        (COPY, "fine"),
        ("print('p cnf 1 1\\n1 0')", "invalid"),
        ("sys.exit('breaksym: line 1: not a clause')", "refused"),
        ("raise IndexError", "crashed"),
    ],
)
def test_overrun_check_tells_good_output_from_bad(source, verdict, install, folder):
    stats = """open(sys.argv[-1], "w").write('{"seconds": {"read": 0, "write": 0}}')"""
    install("breaksym", f"{stats}\n{source}")
    assert overrun.check(folder / "yes.cnf", limit=60).verdict == verdict


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("p wcnf 2 3 9\n9 1 2 0\n3 -1 0\n4 -2 0\n", 3),
        ("c no header\nh 1 2 0\n3 -1 0\n4 -2 0\n2 0\n", 5),
        ("p wcnf 1 2\n3 1 0\n4 -1 0\n", 3),
        ("p wcnf 1 3 9\n9 1 0\n10 -1 0\n1 1 0\n", None),
        (generate.generate("minimum-colouring", [4, 100, 6, 1]), 4),
        (generate.generate("overfull-assignment", [7, 2, 2, 3]), 3),
    ],
    ids=["top", "h", "no top", "above top", "colouring", "assignment"],
)
def test_maxsat_finds_the_known_optimum(text, cost, tmp_path):
    path = tmp_path / "formula.wcnf"
    path.write_text(text)
    assert maxsat.optimum(path) == cost


def test_a_cost_is_an_answer_only_once_it_is_proved_optimal():
    assert wcnf.answer(0, b"o 5\no 3\n") is None
    assert wcnf.answer(30, b"o 5\no 3\ns OPTIMUM FOUND\n") == "optimum 3"


@posix_only
def test_benchmark_catches_a_changed_optimum(install, monkeypatch, capsys):
    monkeypatch.setattr(generate, "WEIGHTED_SET", [("overfull-assignment", (4, 2, 1, 1))])
    install("breaksym", "print('h 1 0\\n7 -1 0')")
    assert benchmark.main(["--format", "wcnf", "--generated", "--limit", "60"]) == 1
    assert "plain says optimum 2, breaksym says optimum 7" in capsys.readouterr().out


@posix_only
def test_quantified_formulas_go_to_depqbf(install, capsys):
    install("depqbf", "sys.exit(20)")
    assert benchmark.main([str(ROOT / "data"), "--format", "qdimacs", "--limit", "60"]) == 0
    assert ["breaksym", "1", "0"] in [row[:3] for row in rows(capsys.readouterr().out)]


def test_speed_up_is_a_lower_bound_where_the_solver_alone_runs_out_of_time():
    found = [result("a.wcnf", "plain", "optimum 3", 6.0), result("b.wcnf", "plain", "timeout", 10.0)]
    found += [result(file, "breaksym", "optimum 3", 0.5) for file in ("a.wcnf", "b.wcnf")]
    table = rows(report(found))
    assert ["a.wcnf", "optimum 3", "6.00 s", "0.50 s", "12.0"] in table
    assert ["b.wcnf", "optimum 3", "timeout", "0.50 s", "over 20.0"] in table
