"""What generate.py writes."""

import re

from pysat.formula import CNF
from script_helpers import ROOT

import generate
from problems import sets
from problems.catalogue import build


def test_examples_are_what_their_commands_print(capsys):
    readme = (ROOT / "data" / "README.md").read_text()
    commands = dict(re.findall(r"\| `(\S+)` .* `python scripts/generate.py (.*)` \|", readme))
    formulas = {path.name for path in (ROOT / "data").iterdir() if path.suffix not in (".md", ".tsv")}
    assert set(commands) == formulas
    for name, arguments in commands.items():
        generate.main(arguments.split())
        assert capsys.readouterr().out == (ROOT / "data" / name).read_text()


def test_generated_set_has_each_problem_as_written_and_shuffled(tmp_path, monkeypatch):
    monkeypatch.setattr(sets, "BENCHMARK_SET", [("schur", (5, 2), "unsat")])
    generate.main(["--set", str(tmp_path)])
    written, shuffled = (
        CNF(from_file=path).clauses for path in sorted(tmp_path.glob("*/schur-5-2-unsat.cnf"))
    )
    assert written == build("schur", 5, 2).clauses != shuffled
