"""The optima of maxsat.py."""

import pytest

import maxsat
from problems import catalogue


@pytest.mark.parametrize(
    ("text", "cost"),
    [
        ("p wcnf 2 3 9\n9 1 2 0\n3 -1 0\n4 -2 0\n", 3),
        ("c no header\nh 1 2 0\n3 -1 0\n4 -2 0\n2 0\n", 5),
        ("p wcnf 1 2\n3 1 0\n4 -1 0\n", 3),
        ("p wcnf 1 3 9\n9 1 0\n10 -1 0\n1 1 0\n", None),
        (catalogue.generate("minimum-colouring", [4, 100, 6, 1]), 4),
        (catalogue.generate("overfull-assignment", [7, 2, 2, 3]), 3),
    ],
    ids=["top", "h", "no top", "above top", "colouring", "assignment"],
)
def test_maxsat_finds_the_known_optimum(text, cost, tmp_path):
    path = tmp_path / "formula.wcnf"
    path.write_text(text)
    assert maxsat.optimum(path) == cost
