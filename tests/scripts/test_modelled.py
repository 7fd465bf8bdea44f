"""The CPMpy models, as every encoder writes them, have the answers that counting gives."""

import pytest
from pysat.formula import CNF
from script_helpers import posix_only

import benchmark
import generate
from bench import results
from oracles import satisfiable
from problems import sets

modelled = pytest.importorskip("problems.modelled")

# Sizes that are just possible, and the next ones. A bin of 4 takes two items, which all have the size 2.
BORDERS = {
    "packing": ((6, 3, 4, 0), (7, 3, 4, 0)),
    "machines": ((6, 3, 4, 0), (7, 3, 4, 0)),
    "colouring": ((5, 5, 5, 0), (5, 5, 4, 0)),
    "seating": ((5, 5), (6, 5)),
    "league": ((4, 3), (5, 4)),
    "golfers": ((2, 2, 3), (2, 2, 4)),
    "code": ((5, 4, 3), (5, 5, 3)),
}


@pytest.mark.parametrize(
    ("name", "writer"), [(name, writer) for name, _, _, writers in sets.MODELLED_SET for writer in writers]
)
def test_model_is_satisfiable_up_to_its_border(name, writer):
    formulas = (modelled.build_modelled(name, sizes, writer) for sizes in BORDERS[name])
    assert [satisfiable(formula.clauses) for formula in formulas] == [True, False]


@pytest.mark.parametrize("writer", ["z3", "integer-direct"])
def test_model_that_a_writer_cannot_turn_into_clauses_is_refused(writer):
    with pytest.raises(ValueError, match=r"arithmetic|translated"):
        modelled.build_modelled("machines", (6, 3, 12, 0), writer)


def test_modelled_set_has_a_file_for_each_encoder(tmp_path, monkeypatch):
    monkeypatch.setattr(sets, "MODELLED_SET", [("league", (3, 2), "unsat", ["pysat", "z3"])])
    generate.main(["--modelled-set", str(tmp_path)])
    answers = {path.name: satisfiable(CNF(from_file=path).clauses) for path in tmp_path.iterdir()}
    assert answers == {"league-3-2-pysat-unsat.cnf": False, "league-3-2-z3-unsat.cnf": False}


@posix_only
@pytest.mark.usefixtures("install")
def test_benchmark_runs_on_the_modelled_set(monkeypatch, tmp_path):
    record = tmp_path / "runs.tsv"
    monkeypatch.setattr(sets, "MODELLED_SET", [("seating", (4, 3), "unsat", ["pysat", "pindakaas"])])
    assert (
        benchmark.main(["--modelled", "--contenders", "plain", "--limit", "60", "--results", str(record)])
        == 0
    )
    assert {(run.file.rpartition("/")[2], run.outcome) for run in results.load(record)} == {
        ("seating-4-3-pysat-unsat.cnf", "unsat"),
        ("seating-4-3-pindakaas-unsat.cnf", "unsat"),
    }
