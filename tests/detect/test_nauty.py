"""nauty's child process, its orders, and life without it."""

import math
import multiprocessing
import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from breaksym import BreaksymError, OptionError, break_symmetries, cli, find_symmetries
from oracles import shuffled
from problems.catalogue import build

WIDE = [list(range(1, 121))]
"""Too large for nauty to run in the caller's process."""

START_METHODS = pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
ON_LINUX = pytest.mark.skipif(sys.platform != "linux", reason="signals reach the child differently elsewhere")


def order_of(clauses):
    return find_symmetries(clauses, engine="nauty").order


@pytest.fixture
def script(tmp_path):
    """Starts a program from a file, as start methods other than fork need."""
    started = []

    def script(text):
        path = tmp_path / "script.py"
        path.write_text(text)
        started.append(subprocess.Popen([sys.executable, path], stdout=subprocess.PIPE, text=True))
        return started[-1]

    yield script
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def in_the_child(tmp_path):
    """Makes a folder for the child's PYTHONPATH, with a pynauty whose search runs one statement."""

    def in_the_child(statement):
        (tmp_path / "fake").mkdir()
        (tmp_path / "fake" / "pynauty.py").write_text(
            f"import os, time\ndef Graph(*args, **kwargs): pass\ndef autgrp(graph): {statement}\n"
        )
        return str(tmp_path / "fake")

    return in_the_child


@START_METHODS
def test_pool_workers_can_use_nauty(script, method):
    process = script(f"""if True:
        import functools, multiprocessing, breaksym
        if __name__ == "__main__":
            find = functools.partial(breaksym.find_symmetries, engine="nauty")
            with multiprocessing.get_context({method!r}).Pool(1) as pool:
                print(pool.apply(find, [{WIDE}]).order)
    """)
    assert process.communicate()[0] == f"{math.factorial(120)}\n"


@START_METHODS
def test_a_script_without_a_guard_runs_once(script, method):
    process = script(f"""if True:
        import multiprocessing, breaksym
        multiprocessing.set_start_method({method!r}, force=True)
        print("start", flush=True)
        print(breaksym.find_symmetries({WIDE}, engine="nauty").order)
    """)
    assert process.communicate()[0] == f"start\n{math.factorial(120)}\n"


def test_the_child_imports_nothing_from_the_working_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("json", "pynauty", "breaksym"):
        Path(f"{name}.py").write_text("raise SystemExit(1)")
    assert order_of(WIDE) == math.factorial(120)


def test_a_talkative_start_up_hook_does_not_spoil_the_answer(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('hello', end='')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert order_of(WIDE) == math.factorial(120)


def test_a_graph_larger_than_a_pipe_reaches_a_child_that_starts_slowly(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("import time; time.sleep(0.2)")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    clique = [[one, other] for one in range(1, 201) for other in range(1, one)]
    assert order_of(clique) == math.factorial(200)


def test_an_application_without_an_interpreter_runs_nauty_itself(monkeypatch):
    monkeypatch.setattr(sys, "executable", "")
    assert order_of(WIDE) == math.factorial(120)


@ON_LINUX
@pytest.mark.parametrize(
    ("statement", "error", "message"),
    [
        ("raise MemoryError", MemoryError, None),
        ("os.kill(os.getpid(), 9)", MemoryError, None),
        ("raise IndexError", BreaksymError, "status 1; use engine auto or sparse"),
    ],
)
def test_a_failing_child_gives_an_error_and_prints_nothing(
    in_the_child, monkeypatch, capfd, statement, error, message
):
    monkeypatch.setenv("PYTHONPATH", in_the_child(statement))
    with pytest.raises(error, match=message):
        order_of(WIDE)
    assert capfd.readouterr() == ("", "")


def test_the_time_limit_ends_the_child(in_the_child, monkeypatch):
    children = []

    class Watched(subprocess.Popen):
        def __enter__(self):
            children.append(self)
            return self

    monkeypatch.setenv("PYTHONPATH", in_the_child("time.sleep(600)"))
    monkeypatch.setattr(subprocess, "Popen", Watched)
    # The clock stands still until there is a child to stop.
    monkeypatch.setattr(time, "monotonic", lambda: 100.0 * len(children))
    result = break_symmetries(WIDE, engine="nauty", mode="lex", time_limit=1)
    assert (result.clauses, result.stats.limits_hit) == ([], ["time_limit"])
    assert [bool(child.returncode) for child in children] == [True]


@ON_LINUX
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_the_child_ends_with_its_caller(in_the_child, script, tmp_path, name):
    os.mkfifo(pipe := tmp_path / "pipe")
    fake = in_the_child(f"os.open({str(pipe)!r}, os.O_WRONLY); time.sleep(30); open({f'{pipe}.late'!r}, 'w')")
    process = script(f"""if True:
        import os, signal, breaksym
        signal.signal(signal.SIGINT, signal.default_int_handler)
        os.environ["PYTHONPATH"] = {fake!r}
        breaksym.find_symmetries({WIDE}, engine="nauty")
    """)
    # The pipe opens when the child starts to search, and closes when the child ends.
    with open(pipe, "rb") as reader:
        process.send_signal(getattr(signal, name))
        reader.read()
    assert process.wait() == -getattr(signal, name)
    assert not Path(f"{pipe}.late").exists()


@pytest.mark.parametrize("engine", ["auto", "nauty", "sparse"])
@pytest.mark.parametrize(
    ("clauses", "order"),
    [
        ([list(range(1, 26))], math.factorial(25)),
        (build("pigeonhole", 14).clauses, math.factorial(15) * math.factorial(14)),
        ([[3 * copy + 1, 3 * copy + 2, 3 * copy + 3] for copy in range(25)], 6**25 * math.factorial(25)),
        (
            [list(range(20 * size, 21 * size)) for size in range(2, 14)],
            math.prod(map(math.factorial, range(2, 14))),
        ),
    ],
    ids=["clause", "matrix", "copies", "product"],
)
def test_a_complete_order_is_exact_beyond_a_floats_digits(clauses, order, engine):
    found = find_symmetries(shuffled(clauses, random.Random(1)), engine=engine)
    assert (found.order, found.complete) == (order, True)


def test_an_order_that_nauty_does_not_confirm_is_a_lower_bound(monkeypatch):
    # A cycle and a swap generate all 24 permutations of four points, but climb no chain of stabilisers.
    cycle, swap = [2, 3, 4, 5, 6, 7, 0, 1], [2, 3, 0, 1, 4, 5, 6, 7]
    monkeypatch.setattr("pynauty.autgrp", lambda graph: ([cycle, swap], 24.0, 0, None, None))
    found = find_symmetries([[1, 2, 3, 4]], engine="nauty")
    assert (found.order, found.complete) == (4, False)


def test_auto_does_without_pynauty(monkeypatch):
    monkeypatch.setitem(sys.modules, "pynauty", None)
    found = find_symmetries([[1, 2, 3]])
    assert (found.order, found.complete, found.structure) == (6, True, ["3 interchangeable variables"])
    assert break_symmetries([[1, 2, 3]], mode="lex").clauses


def test_breaksym_can_be_imported_without_pynauty(script):
    process = script("""if True:
        import sys
        sys.modules["pynauty"] = None
        from breaksym import *
        print(find_symmetries([[1, 2, 3]]).order)
    """)
    assert process.communicate()[0] == "6\n"


def test_engine_nauty_names_the_missing_library(monkeypatch):
    monkeypatch.setitem(sys.modules, "pynauty", None)
    with pytest.raises(OptionError, match="needs pynauty"):
        order_of([[1, 2, 3]])


@pytest.mark.parametrize("flags", [[], ["--out-dir", "out"]])
def test_the_command_misses_pynauty_before_it_reads(monkeypatch, capfd, flags):
    monkeypatch.setitem(sys.modules, "pynauty", None)
    assert cli.run(["unread.cnf", "--engine", "nauty", *flags]) == 2
    [line] = capfd.readouterr().err.splitlines()
    assert "needs pynauty" in line
