"""The large formulas of scaling.py."""

import pytest
from pysat.formula import CNF

import scaling
from bench import dimacs


def test_scaling_formula_has_the_size_asked_for_and_uses_every_variable(tmp_path):
    path = tmp_path / "large.cnf"
    scaling.write_asymmetric(path, 0.1)
    clauses = CNF(from_file=path).clauses
    assert path.stat().st_size == pytest.approx(100_000, rel=0.03)
    assert dimacs.header(path) == (len({abs(literal) for c in clauses for literal in c}), len(clauses))
    assert all(len(set(map(abs, clause))) == 3 for clause in clauses)
