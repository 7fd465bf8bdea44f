import gzip
import io
import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import pytest

from breaksym import cli
from breaksym.cli import job
from breaksym.formats.output import write_output
from breaksym.formats.reading import FORMULA_SUFFIXES

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs" / "batches.md").read_text()
FORMULA = b"p cnf 3 1\n1 2 3 0\n"
OTHER = b"p cnf 2 2\n1 2 0\n-1 -2 0\n"

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="batches need fork")


class Run(NamedTuple):
    code: int
    records: list[dict]
    errors: list[str]

    @property
    def statuses(self):
        return {record["input"]: record["status"] for record in self.records}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")


@pytest.fixture
def run(capfd):
    def run(*arguments, out_dir="out"):
        code = cli.run([*(["--out-dir", out_dir] if out_dir else []), *map(str, arguments)])
        out, errors = capfd.readouterr()
        return Run(code, [json.loads(line) for line in out.splitlines()], errors.splitlines())

    return run


def create(*names, content=FORMULA):
    for path in map(Path, names):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(gzip.compress(content) if path.suffix == ".gz" else content)


def files(folder="."):
    return {str(path): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_each_output_is_what_a_run_of_its_own_writes(run):
    create("set/a.cnf", "set/deep/er/b.CNF.gz", "named.txt")
    flags = ["--mode", "lex", "--freeze", "3"]
    code, records, [summary] = run("set", "named.txt", "-j", 2, *flags)
    assert (code, len(records)) == (0, 3)
    assert "3 written, 0 skipped, 0 failed" in summary
    for record in records:
        alone = Path("alone" + Path(record["input"]).suffix)
        run(record["input"], "-o", alone, *flags, out_dir=None)
        assert Path(record["output"]).read_bytes() == alone.read_bytes()
        assert (record["clauses"], record["options"]["mode"]) == (1, "lex")


def test_folders_give_their_formulas_once_and_nothing_else(run):
    wanted = [f"set/a{suffix}{packed}" for suffix in FORMULA_SUFFIXES for packed in ("", ".gz")]
    create(*wanted, "set/README", "set/notes.gz", "set/._a.cnf", "set/.git/a.cnf")
    os.symlink(".", "set/loop")
    os.mkfifo("set/pipe.cnf")
    records = run("set", "./set/a.cnf", "set").records
    assert sorted(record["input"] for record in records) == sorted(wanted)


@pytest.mark.parametrize(("suffix", "magic"), [(".lzma", b"]\0\0"), (".zst", b"\x28\xb5\x2f\xfd")])
def test_an_archive_is_found_and_its_output_packed_alike(run, suffix, magic):
    write_output(f"a.cnf{suffix}", [FORMULA])
    assert run(".").statuses == {f"./a.cnf{suffix}": "written"}
    assert Path(f"out/a.cnf{suffix}").read_bytes().startswith(magic)
    assert run(".", "--skip-existing").statuses == {f"./a.cnf{suffix}": "skipped"}


def test_another_archive_fails_if_named_and_is_warned_of_if_found(run):
    create("a.cnf.zip", "set/b.cnf", "set/c.cnf.7z", "set/notes.zip")
    result = run("a.cnf.zip", "set")
    assert result.statuses == {"a.cnf.zip": "failed", "set/b.cnf": "written"}
    warning, error, _ = result.errors
    assert "warning: set/c.cnf.7z: passed over" in warning
    assert "cannot write a .zip archive" in error
    assert files("out").keys() == {"out/set/b.cnf"}


@pytest.mark.parametrize("flags", ["--small 0 --relaxed 1", "--small 1 --relaxed 0"])
def test_breakids_choice_of_encoding_changes_nothing(run, flags):
    create("a.cnf")
    run("a.cnf", "--mode", "lex", out_dir="plain")
    assert run(*flags.split(), "a.cnf", "--mode", "lex").code == 0
    assert Path("out/a.cnf").read_bytes() == Path("plain/a.cnf").read_bytes()


def test_no_verbosity_hides_an_error(run):
    [error] = run("missing.cnf", "--verb", -1).errors
    assert "missing.cnf" in error


def test_a_bad_file_fails_alone(run):
    create("set/a.cnf", "set/z.cnf", "empty/README")
    create("set/bad.cnf", content=b"p cnf 1 1\nwhat 0\n")
    os.symlink("gone", "set/link.cnf")
    result = run("set", "missing.cnf", "empty", "-q", "-j", 1)
    failed = {record["input"]: record["error"] for record in result.records if record["status"] == "failed"}
    assert (result.code, failed.keys()) == (1, {"set/bad.cnf", "set/link.cnf", "missing.cnf", "empty"})
    assert all(error.startswith(f"{name}: ") for name, error in failed.items())
    assert result.errors == [f"breaksym: error: {error}" for error in failed.values()]
    assert files("out").keys() == {"out/set/a.cnf", "out/set/z.cnf"}


def killed():
    os.kill(os.getpid(), signal.SIGKILL)


def terminated():
    os.kill(os.getpid(), signal.SIGTERM)


def exhausted():
    raise MemoryError


def mistaken():
    raise IndexError


@pytest.mark.parametrize(
    ("mishap", "cause"),
    [
        (killed, "was killed"),
        (terminated, "signal 15"),
        (exhausted, "out of memory"),
        (mistaken, "IndexError"),
    ],
)
def test_a_worker_that_dies_while_writing_fails_alone_and_leaves_nothing(run, monkeypatch, mishap, cause):
    def half_a_file():
        yield b"c breaksym"
        mishap()

    monkeypatch.setattr(
        job, "write_output", lambda path, text: write_output(path, half_a_file() if "b.cnf" in path else text)
    )
    create("a.cnf", "b.cnf", "c.cnf", "d.cnf")
    code, _, [error] = run(".", "-q", "-j", 2)
    assert (code, files("out").keys()) == (1, {"out/a.cnf", "out/c.cnf", "out/d.cnf"})
    assert error.startswith("breaksym: error: ./b.cnf: ")
    assert cause in error


def test_a_worker_can_run_nauty_in_a_child(run):
    create("wide.cnf", content=f"p cnf 120 1\n{' '.join(map(str, range(1, 121)))} 0\n".encode())
    [record] = run("wide.cnf", "--engine", "nauty", "--mode", "lex").records
    assert record["generators"] > 0


@pytest.mark.parametrize("runs", [[["a", "../b"]], [["a/x.cnf"], ["../b/x.cnf"]]], ids=["together", "apart"])
def test_equal_names_from_different_folders_do_not_collide(run, runs):
    create("a/x.cnf")
    create("../b/x.cnf", content=OTHER)
    near, far = sorted((r for sources in runs for r in run(*sources).records), key=lambda r: r["clauses"])
    assert (near["output"], far["output"]) == ("out/a/x.cnf", "out" + os.path.abspath("../b/x.cnf"))
    assert b"\n1 2 3 0\n" in Path(near["output"]).read_bytes()
    assert b"\n-1 -2 0\n" in Path(far["output"]).read_bytes()


def test_two_inputs_that_would_share_an_output_are_refused(run):
    far = os.path.abspath("../x.cnf")
    create(far, "." + far)
    code, records, [error] = run(far, "." + far)
    assert (code, records, files("out")) == (2, [], {})
    assert "both" in error


def test_an_out_dir_inside_an_input_folder_is_not_searched(run):
    create("set/a.cnf")
    for _ in range(2):
        assert run("set", out_dir="set/out").statuses == {"set/a.cnf": "written"}
    assert files().keys() == {"set/a.cnf", "set/out/set/a.cnf"}


@pytest.mark.parametrize(
    ("out_dir", "sources"),
    [("set", ["set"]), ("link", ["set/"]), (".", ["set"]), (".", ["a.cnf"]), ("set", ["a.cnf", "set/a.cnf"])],
)
def test_a_batch_that_would_write_over_its_inputs_is_refused(run, out_dir, sources):
    create("a.cnf", "set/a.cnf")
    os.symlink("set", "link")
    before = files()
    code, records, errors = run(*sources, out_dir=out_dir)
    assert (code, records, len(errors), files()) == (2, [], 1, before)


@pytest.mark.parametrize("flags", [[], ["--skip-existing"]])
def test_a_file_that_breaksym_did_not_write_is_neither_replaced_nor_taken_for_done(run, flags):
    create("a.cnf", "b.cnf", "out/a.cnf")
    assert run("a.cnf", "b.cnf", *flags).statuses == {"a.cnf": "failed", "b.cnf": "written"}
    assert Path("out/a.cnf").read_bytes() == FORMULA


def test_resuming_does_only_what_is_left(run):
    create("set/a.cnf.gz", "set/b.cnf", "set/c.cnf")
    run("set/a.cnf.gz", "--mode", "lex")
    Path("out/set/c.cnf").touch()
    first = Path("out/set/a.cnf.gz").read_bytes()
    result = run("set", "--skip-existing")
    assert result.code == 0
    assert result.statuses == {"set/a.cnf.gz": "skipped", "set/b.cnf": "written", "set/c.cnf": "written"}
    assert Path("out/set/a.cnf.gz").read_bytes() == first
    assert set(run("set").statuses.values()) == {"written"}


# Each worker stops in the middle of its output, and waits on the pipe that is named after it.
STALLING = """
import os, signal
from breaksym import cli
from breaksym.cli import job

def stall(path):
    yield b"c breaksym"
    yield open(os.path.basename(path) + ".pipe", "rb").read()

write = job.write_output
job.write_output = lambda path, text: write(path, stall(path))
for number in signal.SIGINT, signal.SIGTERM:
    signal.signal(number, signal.SIG_DFL)
cli.main()
"""


@pytest.mark.parametrize(
    ("send", "number"),
    [("killpg", signal.SIGINT), ("kill", signal.SIGINT), ("kill", signal.SIGTERM)],
    ids=["Ctrl-C", "SIGINT for the parent", "SIGTERM for the parent"],
)
def test_an_interrupted_batch_leaves_no_workers_and_no_temporary_files(send, number):
    create("a.cnf", "b.cnf", "c.cnf")
    pipes = ["a.cnf.pipe", "b.cnf.pipe"]
    for pipe in pipes:
        os.mkfifo(pipe)
    batch = subprocess.Popen(
        [sys.executable, "-c", STALLING, "--out-dir", "out", "-j", "2", "."],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    )
    with ExitStack() as stack:
        for pipe in pipes:
            stack.enter_context(open(pipe, "wb"))  # returns once that worker is writing
        assert len(os.listdir("out")) == 2
        getattr(os, send)(batch.pid, number)
        batch.wait()
        with pytest.raises(ProcessLookupError):
            os.killpg(batch.pid, 0)
    assert (batch.returncode, batch.communicate()[0], os.listdir("out")) == (-number, b"", [])


def test_a_closed_pipe_ends_the_batch_quietly():
    create("a.cnf", "b.cnf", "c.cnf")
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "breaksym", "--out-dir", "out", "-j", "2", "."]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
    assert set(os.listdir("out")) <= {"a.cnf", "b.cnf"}


def test_warnings_and_summaries_name_their_file(run):
    create("odd.cnf", content=b"p cnf 1 1\n1 2 0\n")
    _, [record], [warning, summary, _] = run("odd.cnf", "-v")
    assert [warning] == [f"breaksym: warning: {text}" for text in record["warnings"]]
    assert warning.startswith("breaksym: warning: odd.cnf: ")
    assert summary.startswith("breaksym: odd.cnf: 2 variables")


def test_a_terminal_gets_a_bar(run, monkeypatch):
    create("a.cnf", "b.cnf")
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    sys.stderr.isatty = lambda: True
    assert run(".").code == 0
    assert "2/2" in sys.stderr.getvalue()


@pytest.mark.parametrize(
    "arguments",
    [
        "--out-dir out",
        "--out-dir out -",
        "--out-dir= a.cnf",
        "--out-dir a.cnf b.cnf",
        "--out-dir out a.cnf -j 0",
        "--out-dir out a.cnf -o b.cnf",
        "--out-dir out a.cnf --stats run.json",
        "--out-dir out a.cnf --explain",
        "--out-dir out a.cnf --proof a.dsr",
        "--out-dir out a.cnf --solve --journal j",
        "--out-dir out a.cnf --solve --solver oracle",
        "--out-dir out a.cnf --freeze x",
        "a.cnf -j 2",
        "a.cnf --skip-existing",
    ],
)
def test_bad_usage_gets_one_line_and_writes_nothing(run, arguments):
    create("a.cnf")
    code, records, errors = run(*arguments.split(), out_dir=None)
    assert (code, records, len(errors), os.listdir()) == (2, [], 1, ["a.cnf"])


def test_one_file_does_not_load_the_batch_machinery():
    program = "import sys; from breaksym.cli import main; main(); print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", program], input=FORMULA, capture_output=True, check=True)
    assert not {b"multiprocessing", b"breaksym.cli.batch"} & set(done.stderr.split())


def test_the_manual_names_every_suffix():
    assert [suffix for suffix in FORMULA_SUFFIXES if f"`{suffix}`" not in MANUAL] == []


def test_batch_freezes_the_names_of_opb(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.opb").write_text("+1 on-a +1 on-b >= 1 ;\n")
    for frozen, constraints in ([], 2), (["--freeze", "on-a"], 1):
        assert cli.run(["in.opb", "--out-dir", "out", *frozen]) == 0
        assert Path("out/in.opb").read_text().count(">=") == constraints
