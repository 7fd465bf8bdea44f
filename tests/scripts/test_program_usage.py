"""How every program in scripts/ treats bad input and existing files."""

import subprocess
import sys

import pytest
from script_helpers import ROOT, posix_only


def script(name, *arguments):
    command = [sys.executable, ROOT / "scripts" / name, *arguments]
    return subprocess.run(command, capture_output=True, text=True)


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
        "methods.py no-such-folder",
        "hard_calls.py --size 0",
        "cubes.py no-such-file.cnf",
        "orbits.py --repeats 0",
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
