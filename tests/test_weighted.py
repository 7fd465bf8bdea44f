"""WCNF, against brute force and RC2."""

import random

import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from breaksym import InputError, break_symmetries, find_symmetries
from breaksym.cli import run
from oracles import assignments, matrix_formula, satisfiable_under, symmetric_formula, variables_of


def weighted_formula(family, seed):
    """Clauses of one length share a weight, so that much of the symmetry stays. Some are split in two."""
    rng = random.Random(seed)
    weight_of = {length: rng.choice([None, None, 2, 5]) for length in range(1, 9)}
    formula = WCNF()
    clauses = family(seed)
    for clause in clauses:
        weight = weight_of[len(clause)]
        for part in [1, weight - 1] if weight and rng.random() < 0.3 else [weight]:
            formula.append(clause, weight=part)
    variables = variables_of(clauses)
    sign = rng.choice([1, -1])
    for variable in rng.choice([variables, variables[:1], variables[:2]]):
        formula.append([sign * variable], weight=1)
    return formula


def least_cost(formula, variables):
    cubes = assignments(variables)
    allowed = [
        cube for cube, verdict in zip(cubes, satisfiable_under(formula.hard, cubes), strict=True) if verdict
    ]
    pairs = list(zip(formula.soft, formula.wght, strict=True))
    return min(
        (sum(weight for clause, weight in pairs if cube.isdisjoint(clause)) for cube in allowed), default=None
    )


def rc2_cost(formula):
    with RC2(formula) as solver:
        return None if solver.compute() is None else solver.cost


@pytest.mark.parametrize("mode", ["auto", "lex", "fix"])
@pytest.mark.parametrize("family", [symmetric_formula, matrix_formula])
def test_optimum_is_unchanged(family, mode):
    broken = 0
    for seed in range(250):
        formula = weighted_formula(family, seed)
        result = break_symmetries(formula, mode=mode)
        variables = variables_of(formula.hard + formula.soft)
        oracle = (lambda wcnf, v=variables: least_cost(wcnf, v)) if len(variables) <= 7 else rc2_cost
        assert oracle(result.to_wcnf()) == oracle(formula), seed
        broken += bool(result.clauses)
    assert broken > 40


@pytest.fixture
def convert(tmp_path):
    def convert(text, *flags):
        (tmp_path / "in").write_text(text)
        assert run([str(tmp_path / "in"), "-o", str(tmp_path / "out"), *flags]) == 0
        return [line for line in (tmp_path / "out").read_text().splitlines() if line[0] != "c"]

    return convert


def test_both_forms_come_back_as_they_came(convert):
    big = 2**63 - 1
    new = [f"{big} -1 0", "0 3 0", f"{big} -2 0", "h 1 2 0", "4 0"]
    assert convert("\n".join(new))[:5] == new
    assert convert("\n".join(new))[5].startswith("h ")
    old = convert("p wcnf 2 3 9\n3 -1 0\n9 1\n2 0\n3 -2 0\n")
    assert old[:4] == [f"p wcnf 2 {len(old) - 1} 9", "3 -1 0", "9 1 2 0", "3 -2 0"]
    assert {line.split()[0] for line in old[4:]} == {"9"}


def test_header_without_a_top_gets_one_only_if_clauses_are_added(convert):
    assert convert("p wcnf 2 2\n3 1 0\n4 2 0\n")[0] == "p wcnf 2 2"
    assert convert("p wcnf 2 2\n3 1 0\n3 2 0\n")[0] == "p wcnf 2 3 7"


def test_weights_above_the_top_pass_through_and_are_kept_apart(convert, capfd):
    lines = ["1 1 0", "1 2 0", "5 -1 3 0", "6 -2 4 0"]
    assert convert("\n".join(["p wcnf 4 4 1", *lines]), "--symmetries")[-1] == "group order: 1"
    assert convert("\n".join(["p wcnf 4 4 1", *lines])) == ["p wcnf 4 4 1", *lines]
    assert "exceed the top weight" in capfd.readouterr().err


def test_repeated_soft_clauses_add_up():
    formula = WCNF()
    formula.extend([[1], [1], [2], [3]], weights=[1, 2, 3, 1])
    assert find_symmetries(formula).generators == [{1: 2, -1: -2, 2: 1, -2: -1}]


def test_projected_variables_are_frozen(convert):
    lines = ["p wcnf 2 3 9", "9 1 2 0", "1 -1 0", "1 -2 0"]
    assert convert("\n".join(["c p show 1 2 0", *lines])) == lines


def test_format_flag_tells_weights_from_literals(convert):
    assert convert("1 2 0\n1 3 0\n", "--format", "wcnf")[-1].startswith("h ")
    assert convert("1 2 0\n1 3 0\n")[0].startswith("p cnf")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("h 1 0\n-3 1 0\n", "clause 2: the weight -3 is negative"),
        ("h 1 0\n1.5 1 0\n", "line 2: .*1.5"),
        (f"h 1 0\n{2**70} 1 0\n", "line 2: weight .* out of range"),
        ("p wcnf 2 2 9\n1 -1 0\n9", "ends after a weight"),
        ("h 1 h 2 0\n", "line 1: "),
        ("p wcnf 2 3 9\n9 1 0\n", "3 clauses declared, but 1 found"),
    ],
)
def test_bad_input_is_named(text, message, tmp_path):
    (tmp_path / "in").write_text(text)
    with pytest.raises(InputError, match=message):
        break_symmetries(tmp_path / "in")


def test_optimum_is_kept_for_each_value_of_a_frozen_variable():
    broken = 0
    for seed in range(200):
        formula = weighted_formula(symmetric_formula, seed)
        variables = variables_of(formula.hard + formula.soft)
        result = break_symmetries(formula, variables[:1])
        broken += bool(result.clauses)
        for literal in variables[0], -variables[0]:
            before, after = formula.copy(), result.to_wcnf()
            before.append([literal])
            after.append([literal])
            assert least_cost(after, variables) == least_cost(before, variables), seed
    assert broken > 20
