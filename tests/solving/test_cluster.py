"""A real Dask cluster on the loopback address."""

import gzip
import json
import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from solving_helpers import COMMAND, command, hard_enough

from problems.catalogue import build

pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(os.name != "posix", reason="batches need fork")


@contextmanager
def cluster(folder, workers):
    """Its address and its processes, the scheduler first. They have a working directory of their own."""
    folder.mkdir()
    processes = []

    def start(*arguments):
        line = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        processes.append(subprocess.Popen(line, cwd=folder, stderr=subprocess.PIPE, text=True))
        return processes[-1]

    try:
        scheduler = start("scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0")
        address = next(line for line in scheduler.stderr if "Scheduler at:" in line).split()[-1]
        flags = ["--nthreads", "1", "--no-nanny", "--dashboard-address", "127.0.0.1:0"]
        for worker in [start("worker", address, *flags) for _ in range(workers)]:
            next(line for line in worker.stderr if "Registered to" in line)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.communicate()


def test_a_workers_death_in_mid_run_changes_no_answer(tmp_path):
    (path := tmp_path / "hard.cnf").write_text(hard_enough(270).dimacs())
    with cluster(tmp_path / "far", 2) as (address, processes):
        flags = ["--solve", path, "--scheduler", address, "--journal", journal := tmp_path / "journal", "-q"]
        process = subprocess.Popen(
            [*COMMAND, *flags], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )
        while not journal.exists() or len(journal.read_text().splitlines()) < 4:
            assert process.poll() is None
            time.sleep(0.01)
        processes[1].kill()
        assert process.poll() is None
        assert process.communicate() == ("s UNSATISFIABLE\n", "")
        _, *cubes = map(json.loads, journal.read_text().splitlines())
        assert sum(0.5 ** len(cube["refuted"]) for cube in cubes if "refuted" in cube) == 1
        done = command(
            "--solve", "--scheduler", address, "--always-break", text=build("ramsey", 4, 4, 15).dimacs()
        )
        assert done.returncode == 10


def test_a_batch_needs_no_shared_disk_and_gives_the_same_bytes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkdir("set")
    Path("set/no.cnf.gz").write_bytes(gzip.compress(build("pigeonhole", 9).dimacs().encode()))
    Path("set/odd.cnf").write_text("p cnf 1 1\n1 2 0\n")
    Path("set/bad.cnf").write_text("p cnf 1 1\nnonsense\n")
    with cluster(tmp_path / "far", 1) as (address, _):
        for flags in [], ["--solve", "--proof"]:
            near = command("--out-dir", "near", "set", *flags)
            far = command("--out-dir", "out", "set", "--scheduler", address, *flags)
            assert sorted(far.stderr.splitlines()[:-1]) == sorted(near.stderr.splitlines()[:-1])
        assert command("--solve", "set", "--scheduler", address).stdout.count('"status": "solved"') == 2
    here, there = (
        {path.name: path.read_bytes() for path in Path(x, "set").iterdir()} for x in ("near", "out")
    )
    assert (here, len(here)) == (there, 5)


def test_a_scheduler_that_dies_gets_one_line(tmp_path):
    (path := tmp_path / "hard.cnf").write_text(hard_enough(500).dimacs())
    with cluster(tmp_path / "far", 1) as (address, processes):
        flags = ["--solve", path, "--scheduler", address, "--journal", journal := tmp_path / "journal"]
        process = subprocess.Popen(
            [*COMMAND, *flags], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )
        while not journal.exists() or len(journal.read_text().splitlines()) < 2:
            assert process.poll() is None
            time.sleep(0.01)
        processes[0].kill()
        output, errors = process.communicate(timeout=60)
    assert (process.returncode, output, len(errors.splitlines())) == (1, "", 1), errors


def test_another_version_gets_one_line(tmp_path):
    program = (
        "import breaksym.core.version as v; v.__version__ = '0.0'; import breaksym.cli as c; c.command()"
    )
    with cluster(tmp_path / "far", 0) as (address, _):
        line = [sys.executable, "-c", program, "--solve", "--scheduler", address]
        done = subprocess.run(line, input="p cnf 1 0\n", capture_output=True, text=True)
    [error] = done.stderr.splitlines()
    assert (done.returncode, done.stdout, "and this is breaksym 0.0" in error) == (1, "", True)


def test_a_scheduler_that_cannot_be_reached_gets_one_line():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        done = command("--solve", "--scheduler", address, text="p cnf 1 0\n")
    assert (done.returncode, done.stderr) == (
        1,
        f"breaksym: error: cannot reach a Dask scheduler at {address}\n",
    )
