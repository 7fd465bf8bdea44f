"""Where there are symmetries and nothing is added, the summary says why."""

import json
import random

import pytest

from breaksym.cli import run

SWAP = "p cnf 4 4\n1 2 0\n3 4 0\n-1 -3 0\n-2 -4 0\n"
PAIR = "(declare-const x Int)(declare-const y Int)"
RANDOM = random.Random(1)
TANGLE = [[RANDOM.choice([-v, v]) for v in RANDOM.sample(range(3, 203), 3)] for _ in range(1000)]
SLIVER = "".join(f"{a} {b} {c} 0\n" for a, b, c in [[1, 2, 3], [-1, -2, 4], *TANGLE])


@pytest.mark.parametrize(
    ("text", "flags", "reason"),
    [
        (SWAP, "--max-clauses 0", "a limit came first"),
        (SWAP, "--max-generators 0", "a limit came first"),
        (SWAP, "--mode lex --max-chain 0", "--max-chain is 0"),
        ("h 1 2 3 0\n1 -1 0\n1 -2 0\n1 -3 0\n", "--max-clauses 0", "a limit came first"),
        ("+2 x1 +2 x2 +1 x3 >= 3 ;\n", "--mode fix --no-cuts", "no unit or binary clause"),
        ("p cnf 3 2\na 1 2 0\ne 3 0\n1 2 3 0\n-1 -2 -3 0\n", "--freeze 3", "universal player a choice (see"),
        (SLIVER, "", "at most a few pairs"),
        (PAIR + "(assert (> x 0))(assert (> y 0))(check-sat)", "", "script already decides the atoms"),
        (PAIR + "(assert (> (+ x y) 0))(check-sat)", "", "no atom that can be written"),
    ],
    ids=range(9),
)
def test_summary_and_statistics_give_the_reason(text, flags, reason, tmp_path, capfd):
    (tmp_path / "in").write_text(text)
    assert run([str(tmp_path / "in"), "--stats", str(tmp_path / "stats"), *flags.split()]) == 0
    stats = json.loads((tmp_path / "stats").read_text())
    assert stats["added_clauses"] == 0
    assert reason in stats["nothing_added"]
    assert f"nothing was added, because {stats['nothing_added']}" in capfd.readouterr().err


@pytest.mark.parametrize("text", [SWAP, "p cnf 2 2\n1 2 0\n1 0\n"], ids=["broken", "asymmetric"])
def test_no_reason_is_given_otherwise(text, tmp_path, capfd):
    (tmp_path / "in").write_text(text)
    assert run([str(tmp_path / "in")]) == 0
    assert "because" not in capfd.readouterr().err


@pytest.mark.parametrize("content", ["", "c nothing but a comment\ngroup order: 1\n"])
def test_generators_file_without_any_gets_a_warning(content, tmp_path, capfd):
    (tmp_path / "in").write_text(SWAP)
    (tmp_path / "generators").write_text(content)
    assert run([str(tmp_path / "in"), "--generators", str(tmp_path / "generators")]) == 0
    assert "generators: no generator in this file" in capfd.readouterr().err
