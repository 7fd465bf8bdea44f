import random
import subprocess
import sys

import pytest
from pysat.formula import CNFPlus
from pysat.solvers import Solver

from breaksym import OptionError, break_symmetries, find_symmetries
from oracles import matrix_formula, orientation_formula, shuffled, symmetric_formula, variables_of
from problems.catalogue import build
from sr_checker import check, parse_binary, parse_text

UNSATISFIABLE = [
    ("pigeonhole", 5),
    ("assignment", 7, 3, 2),
    ("relativised-pigeonhole", 4, 5, 3),
    ("clique-colouring", 6, 4, 3),
    ("queen-colouring", 4, 4),
    ("ramsey", 3, 3, 6),
    ("tseitin", 10, 1, 1),
    ("league", 5, 4),
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.dsr"


def clause_set(clauses):
    return set(map(frozenset, clauses))


def command(*arguments):
    words = [sys.executable, "-m", "breaksym", *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, stdin=subprocess.DEVNULL)


def test_checker_knows_right_from_wrong():
    formula = [[1, 2], [3, 4], [-1, -3], [-2, -4]]
    assert check(formula, parse_text("-1 -1 2 -1 3 4 4 3 0"))
    assert check(formula, parse_text("-1 2 -1 2 -1 3 4 4 3 0"))
    assert not check(formula, parse_text("-1 -1 2 0"))
    assert not check(formula, parse_text("-1 -1 2 -1 3 4 4 3 0\n-2 -2 1 -2 3 4 4 3 0"))


@pytest.mark.parametrize("family", [symmetric_formula, matrix_formula, orientation_formula])
def test_proof_leads_from_the_input_to_exactly_the_output(family, path):
    proved = 0
    for seed in range(400):
        rng = random.Random(seed)
        clauses = family(seed)
        variables = variables_of(clauses)
        if seed % 2:
            clauses = [*clauses, [rng.choice(variables), 99], [-99, 98], [97], [-97, *rng.choice(clauses)]]
        options = rng.choice([{}, {}, {}, {"max_clauses": 2}, {"engine": "nauty"}, {"cuts": False}])
        added = break_symmetries(clauses, variables[: seed % 3 // 2], proof=path, **options).clauses
        assert check(clauses, parse_text(path.read_text())) == clause_set(clauses + added), seed
        proved += bool(added)
    assert proved > 100


@pytest.mark.parametrize("problem", UNSATISFIABLE, ids=str)
def test_our_proof_and_a_solvers_refute_the_input(problem, path):
    clauses = shuffled(build(*problem).clauses, random.Random(0))
    added = break_symmetries(clauses, proof=path).clauses
    assert added
    with Solver(name="glucose4", bootstrap_with=clauses + added, with_proof=True) as solver:
        assert not solver.solve()
        rest = [line for line in solver.get_proof() if not line.startswith("d")]
    assert frozenset() in check(clauses, parse_text("\n".join([path.read_text(), *rest, "0"])))


def test_tampered_proofs_are_rejected(path):
    clauses = build("assignment", 5, 5, 1).clauses
    break_symmetries(clauses, proof=path)
    lines = parse_text(path.read_text())
    _, first = lines[0]
    assert check(clauses, lines)
    assert not check(clauses, [(False, first[:-2]), *lines[1:]])
    assert not check(clauses, [(False, [*first[:-1], -first[-1]]), *lines[1:]])
    assert not check(clauses, lines[1:])
    assert not check(clauses, [*lines, (False, [-first[0]])])


def test_binary_proof_has_the_same_lines(path):
    clauses = [[literal * 10**6 for literal in clause] for clause in build("assignment", 7, 3, 2).clauses]
    break_symmetries(clauses, proof=path)
    lines = parse_text(path.read_text())
    for _ in range(2):
        break_symmetries(clauses, proof=path, binary_proof=True)
    assert parse_binary(path.read_bytes()) == lines
    assert any(deletion for deletion, _ in lines)


@pytest.mark.unpackaged("dsr-trim")
@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize(
    "problem", [("assignment", 9, 4, 2), ("ramsey", 3, 4, 9), ("golfers", 3, 3, 3)], ids=str
)
def test_dsr_trim_accepts_the_proof(problem, binary, path):
    source = path.with_suffix(".cnf")
    source.write_text(build(*problem).dimacs())
    break_symmetries(source, proof=path, binary_proof=binary)
    assert (
        "s VALID" in subprocess.run(["dsr-trim", "-f", source, path], capture_output=True, text=True).stdout
    )


def test_summary_says_what_was_left_out(path):
    source = path.with_suffix(".cnf")
    source.write_text(build("pigeonhole", 4).dimacs())
    done = command(source, "--proof", path)
    assert "left out for the proof: chains, recovery" in done.stderr
    assert str(path) not in done.stdout
    assert path.read_text()


def test_proof_never_replaces_a_formula_or_a_text(tmp_path):
    source, other, notes = tmp_path / "a.cnf", tmp_path / "b.cnf", tmp_path / "notes"
    texts = {source: "p cnf 2 1\n1 2 0\n", other: "1 2 0\n", notes: "2026 results\n"}
    for file, text in texts.items():
        file.write_text(text)
    for file, text in texts.items():
        done = command(source, "--proof", file)
        assert (done.returncode, done.stdout, file.read_text()) == (2, "", text)


def test_what_cannot_be_proved_is_refused(path):
    native = CNFPlus()
    native.append([[1, 2, 3], 1], is_atmost=True)
    for attempt in (
        lambda: break_symmetries(native, proof=path),
        lambda: break_symmetries([[1, 2]], proof=path, mode="lex"),
        lambda: break_symmetries([[1, 2]], binary_proof=True),
        lambda: find_symmetries([[1, 2]], proof=path),
    ):
        with pytest.raises(OptionError, match="proof"):
            attempt()
    assert not path.exists()
