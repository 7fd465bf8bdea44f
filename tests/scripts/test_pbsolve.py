"""The answers of pbsolve.py, as the benchmark reads them."""

import pytest

from bench import opb

pbsolve = pytest.importorskip("pbsolve", reason="Exact is not installed", exc_type=ImportError)


@pytest.mark.parametrize(
    ("text", "answer", "constraints"),
    [
        ("* #variable= 2 #constraint= 1\n+1 x1 +1 ~x2 = 2 ;\n", "sat", 1),
        ("+1*v1 >= +1;\nR2: +v1 <= 0;\n", "unsat", 2),
        ("min: -2 a + -3 b ;\na + b <= 1;\n", "optimum -3", 1),
        ("max: +5 a ~b +1 b ;\n", "optimum 5", 0),
    ],
)
def test_pbsolve_finds_the_known_answer(text, answer, constraints, tmp_path, capsys):
    path = tmp_path / "formula.opb"
    path.write_text(text)
    status = pbsolve.main([str(path)])
    assert (opb.answer(status, capsys.readouterr().out.encode()), opb.constraints(path)) == (
        answer,
        constraints,
    )
