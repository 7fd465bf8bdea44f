"""Stand-ins for solvers and preprocessors, so that no peer is needed, and files to run them on."""

import lzma
import sys

import pytest
from script_helpers import COPY

from problems import catalogue

SOLVER = """
from pysat.formula import CNF
from pysat.solvers import Solver
with Solver(bootstrap_with=CNF(from_file=sys.argv[-1])) as solver:
    if solver.solve():
        print("v", *solver.get_model(), 0)
        sys.exit(10)
sys.exit(20)
"""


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
    (folder / "yes.cnf").write_text(catalogue.generate("schur", [4, 2]))
    (folder / "deep" / "no.cnf.xz").write_bytes(lzma.compress(catalogue.generate("schur", [5, 2]).encode()))
    (folder / "notes.txt").write_text("not a formula")
    return folder
