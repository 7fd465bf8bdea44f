import csv
import gzip
import io
import json
import lzma
import os
import shutil
import signal
import subprocess
import sys
from dataclasses import fields
from pathlib import Path
from typing import NamedTuple

import pytest
from pysat.solvers import Solver

from breaksym import Stats, __version__, cli
from breaksym.cli import console
from breaksym.cli.arguments import flag_of, parse_arguments
from breaksym.core.options import SPECS, Options
from breaksym.formats.reading import read_document
from breaksym.pipeline.strategy import break_formula

CASES = Path(__file__).parents[1] / "cases"
USAGE = Path(__file__).parents[2] / "docs" / "usage.md"
EXPECTED = list(csv.DictReader((CASES / "EXPECTED.tsv").read_text().splitlines(), delimiter="\t"))
SYMMETRIC = CASES / "three-agree.cnf"
COMMAND = [sys.executable, "-m", "breaksym"]


class Outcome(NamedTuple):
    code: int
    out: str
    errors: list[str]


@pytest.fixture
def run(capfd):
    def run(*arguments):
        code = cli.run([str(argument) for argument in arguments])
        out, errors = capfd.readouterr()
        return Outcome(code, out, errors.splitlines())

    return run


def strict(text):
    """The header's variable count and the clauses of a text that must be strict DIMACS."""
    header, *lines = (line.split(" ") for line in text.splitlines() if not line.startswith("c"))
    assert header[:2] == ["p", "cnf"]
    assert int(header[3]) == len(lines)
    assert all(line[-1] == "0" for line in lines)
    clauses = [[int(word) for word in line[:-1]] for line in lines]
    assert all(0 < abs(literal) <= int(header[2]) for clause in clauses for literal in clause)
    return int(header[2]), clauses


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_each_case_has_its_expected_outcome(run, case):
    path = CASES / case["file"]
    code, out, errors = run(path)
    if case["outcome"] == "error":
        assert (code, out, len(errors)) == (1, "", 1)
        assert errors[0].startswith(f"breaksym: error: {path}: ")
        return
    assert (code, len(errors)) == (0, 1 + ("warning" in case["note"]))
    formula = read_document(str(path), Options()).formula
    nv, clauses = strict(out)
    assert nv >= formula.nv
    assert clauses[: len(formula.clauses)] == list(formula.clauses)
    if case["outcome"] != "ok":
        with Solver(bootstrap_with=clauses) as solver:
            assert solver.solve() == (case["outcome"] == "sat")
    if case["group_order"] != "-":
        assert f"group order: {case['group_order']}" in run(path, "--symmetries").out.splitlines()


def test_output_opens_with_our_comments_and_keeps_the_inputs(run):
    lines = run(CASES / "trailing-comments.cnf", "--max-chain", 7, "--freeze", "1, 2").out.splitlines()
    assert lines[0] == f"c breaksym {__version__}"
    assert "--max-chain 7" in lines[1]
    assert "--freeze 1,2" in lines[1]
    assert lines.index("c header follows") < lines.index("p cnf 2 3")
    assert "c ind 1 0" in run(CASES / "projected.cnf").out.splitlines()


def test_a_pipe_and_a_file_give_the_same_bytes(run):
    piped = subprocess.run(COMMAND, input=lzma.compress(SYMMETRIC.read_bytes()), capture_output=True)
    assert (piped.returncode, piped.stdout.decode()) == (0, run(SYMMETRIC).out)


def test_only_breaking_writes_just_the_added_clauses(run):
    nv, clauses = strict(run(SYMMETRIC).out)
    assert len(clauses) > 21
    assert strict(run(SYMMETRIC, "--only-breaking").out) == (nv, clauses[21:])


def test_new_variables_avoid_unused_frozen_ones(run):
    _, added = strict(run(SYMMETRIC, "--mode", "lex", "--freeze", "10-40", "--only-breaking").out)
    assert added
    assert not any(10 <= abs(literal) <= 40 for clause in added for literal in clause)


def test_freezing_everything_changes_nothing(run):
    out = run(SYMMETRIC, "--freeze", "1-4", "--freeze", "5-2000000000").out
    assert strict(out) == strict(SYMMETRIC.read_text())


def test_a_time_limit_that_was_hit_is_on_record(run, monkeypatch):
    def out_of_time(formula, options, stats, progress):
        stats.hit("time_limit")
        return break_formula(formula, options, stats, progress)

    assert "time limit" not in run(SYMMETRIC, "--time-limit", 1000).out
    monkeypatch.setattr("breaksym.pipeline.entry.break_formula", out_of_time)
    assert "c the time limit was hit" in run(SYMMETRIC, "--time-limit", 1000).out


def test_stats_agree_with_the_output(run, tmp_path):
    path = tmp_path / "run.json"
    for _ in range(2):
        nv, clauses = strict(run(SYMMETRIC, "--stats", path).out)
    stats = json.loads(path.read_text())
    assert (stats["variables"], stats["clauses"]) == (9, 21)
    assert (stats["added_variables"], stats["added_clauses"]) == (nv - 9, len(clauses) - 21)
    assert {"read", "write"} <= stats["seconds"].keys()


def test_stats_can_share_standard_error_with_the_summary(run):
    record, summary = run(SYMMETRIC, "--stats", "/dev/stderr").errors
    assert json.loads(record)["clauses"] == 21
    assert "21 clauses" in summary


def test_verbosity_changes_only_standard_error(run):
    levels = [["-q"], ["--verb", 0], [], ["--verb", 1], ["-v"], ["--verb", 2]]
    outcomes = [run(SYMMETRIC, *flags) for flags in levels]
    assert len({outcome.out for outcome in outcomes}) == 1
    assert [min(len(outcome.errors), 2) for outcome in outcomes] == [0, 0, 1, 1, 2, 2]


def test_lenient_reads_a_file_that_is_cut_short(run):
    code, _, errors = run(CASES / "cut-short.cnf", "--lenient")
    assert code == 0
    assert "warning" in errors[0]


def test_breakid_flags_are_understood():
    request = parse_arguments(["in.cnf", "-s", "3", "out.cnf"])
    assert (request.job.input, request.job.output, request.job.options.max_chain) == ("in.cnf", "out.cnf", 3)
    assert parse_arguments(["in.cnf", "-s", "-1"]).job.options.max_chain > 10**9


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("--row 0", "--no-orbitopal"),
        ("--bin 0", "--no-cuts"),
        ("--row 1 --bin=0", "--no-cuts"),
        ("--row 2 --bin 1", ""),
        ("-t 0", "--effort 0"),
        ("-t 1", "--effort 1"),
        ("-t 10000", "--effort 5"),
    ],
)
def test_breakid_switches_and_steps_set_our_options(theirs, ours):
    assert parse_arguments([*theirs.split(), "in.cnf"]) == parse_arguments([*ours.split(), "in.cnf"])


@pytest.mark.parametrize(
    "flags",
    [
        ["--unknown"],
        ["--mode", "best"],
        ["--max-chain", "-1"],
        ["--effort", "1.5"],
        ["--row", "true"],
        ["-t", "-1"],
        ["--time-limit", "nan"],
        ["--freeze", "0"],
        ["--freeze", "5-2"],
        ["--freeze", "x"],
        ["--symmetries", "--only-breaking"],
        ["--stats", "-"],
        ["-o", ""],
        ["a.cnf", "b.cnf"],
        ["a.cnf", "-o", "b.cnf"],
        ["-o", "a", "--stats", "a"],
    ],
    ids=" ".join,
)
def test_bad_usage_gets_one_line_and_exit_code_2(run, flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, out, errors = run(SYMMETRIC, *flags)
    assert (code, out, len(errors), os.listdir()) == (2, "", 1, [])


def test_files_that_cannot_be_opened_are_named(run, tmp_path):
    missing = tmp_path / "no" / "such.cnf"
    refusal = (1, "", [f"breaksym: error: {missing}: No such file or directory"])
    assert run(missing) == run(SYMMETRIC, "-o", missing) == run(SYMMETRIC, "--stats", missing) == refusal


def test_bad_input_leaves_the_output_file_alone(run, tmp_path):
    path = tmp_path / "out.cnf"
    path.write_text("old")
    assert run(CASES / "bad-token.cnf", "-o", path).code == 1
    assert (os.listdir(tmp_path), path.read_text()) == (["out.cnf"], "old")


def test_a_second_file_name_replaces_only_our_own_output(run, tmp_path):
    path = tmp_path / "out.cnf.gz"
    path.touch()
    assert run(SYMMETRIC, path).code == run(SYMMETRIC, path).code == 0
    assert gzip.decompress(path.read_bytes()).decode() == run(SYMMETRIC).out

    foreign = gzip.compress(b"p cnf 0 0\n")
    path.write_bytes(foreign)
    assert (run(SYMMETRIC, path).code, path.read_bytes()) == (2, foreign)
    assert run(SYMMETRIC, "-o", path).code == 0


def test_a_formula_is_never_overwritten_by_accident(run, tmp_path):
    path, link = Path(shutil.copy(SYMMETRIC, tmp_path)), tmp_path / "link.cnf"
    link.symlink_to(path)
    for arguments in ([path, path], [path, "-o", link], [path, "--stats", path], ["-", "--stats", path]):
        assert run(*arguments).code == 2
    assert path.read_bytes() == SYMMETRIC.read_bytes()


def test_running_out_of_memory_gets_one_line(run, monkeypatch):
    def exhausted(*arguments):
        raise MemoryError

    monkeypatch.setattr("breaksym.pipeline.entry.break_formula", exhausted)
    code, out, [error] = run(SYMMETRIC)
    assert (code, out) == (1, "")
    assert "out of memory" in error


def test_a_closed_pipe_ends_the_run_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, SYMMETRIC], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_ctrl_c_ends_the_run_quietly(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    process = subprocess.Popen(
        [*COMMAND, pipe, "-o", tmp_path / "out.cnf"],
        stderr=subprocess.PIPE,
        # A test run in the background ignores SIGINT, and its children would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with pipe.open("wb"):  # returns once the command is reading
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate()
    assert (process.returncode, errors, os.listdir(tmp_path)) == (-signal.SIGINT, b"", ["pipe"])


def test_long_work_shows_progress_on_a_terminal_only(monkeypatch):
    monkeypatch.setattr(console, "_SECONDS_BEFORE_BAR", 0)
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    with console.Console(console.NORMAL).progress() as progress:
        assert progress is None
    sys.stderr.isatty = lambda: True
    with console.Console(console.NORMAL).progress() as progress:
        progress(0.5)
    assert "% of the budget" in sys.stderr.getvalue()


def test_a_plain_run_imports_no_library_that_it_does_not_use():
    program = "import sys; from breaksym.cli import main; main(); print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", program, SYMMETRIC], capture_output=True, text=True)
    assert done.returncode == 0
    assert not {"pysat", "tqdm", "json", "fractions"} & set(done.stderr.split())


def test_version_is_printed(run, capfd):
    with pytest.raises(SystemExit, match="0"):
        run("--version")
    assert capfd.readouterr().out == f"breaksym {__version__}\n"


def test_help_and_manual_name_every_option_and_statistic(run, capfd):
    with pytest.raises(SystemExit, match="0"):
        run("--help")
    help_text, manual = capfd.readouterr().out, USAGE.read_text()
    assert [name for name in SPECS if flag_of(name) not in help_text or flag_of(name) not in manual] == []
    assert [field.name for field in fields(Stats) if f"`{field.name}`" not in manual] == []
