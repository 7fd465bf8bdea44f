"""WCNF, against brute force and RC2."""

import random
from decimal import Decimal
from fractions import Fraction

import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF, WCNFPlus
from pysat.solvers import Solver

from breaksym import InputError, InputWarning, break_symmetries, find_symmetries
from breaksym.cli import run
from breaksym.core.arrays import Rows
from breaksym.core.outcome import Outcome
from breaksym.formats.dimacs.reader import parse_dimacs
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
        ("h 1 0\n1,5 1 0\n", "line 2: expected a weight, found '1,5'"),
        ("h 1 0\nnan 1 0\n", "line 2: expected a weight"),
        ("h 1 0\n1e999999999 1 0\n", "line 2: weight .* out of range"),
        ("h 1 0 0 5 -1 0\n", "line 1: .* stray 0"),
        ("p wcnf 2 1 top\n1 1 0\n", "line 1: expected a weight"),
        ("p wcnf+ 2 1 9\n9 1 2", "neither a closing 0 nor a bound"),
        ("h 1 0\n2 x1 2 0\n", "line 2: .* XOR"),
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


WEIGHTS = [
    "h",
    "h",
    "1",
    "2",
    "3",
    "0",
    "0.5",
    "1.5",
    "2.0",
    "-2",
    "-0.5",
    "1e1",
    "+4",
    str(2**62),
    str(2**62 + 1),
]


def any_file_of_pysats(seed):
    """Symmetric clauses under weights of every spelling, with copies, in each kind of header."""
    rng = random.Random(seed)
    clauses, top = symmetric_formula(seed, max_variables=5), rng.choice([None, "", "3", "2.5", "20"])
    copies = {length: rng.choices(WEIGHTS, k=rng.randint(1, 2)) for length in range(1, 6)}
    lines = [
        " ".join(map(str, [weight if rng.random() < 0.95 else rng.choice(WEIGHTS), *clause, 0]))
        for clause in clauses
        for weight in copies[len(clause)]
    ]
    variables = variables_of(clauses)
    natives = [f"h {' '.join(map(str, variables))} <= 2", f"h w {' '.join(f'2*{v}' for v in variables)} >= 3"]
    natives = rng.sample(natives, rng.choice([0, 0, 1]))
    lines = rng.sample(lines + natives, len(lines + natives))
    header = f"p wcnf{'+' * len(natives)} {variables[-1]} {len(lines)} {top}".strip()
    return "\n".join([header] * (top is not None) + lines) + "\n", variables


def optimum_in_pysat(formula, variables):
    """By brute force. PySAT's new variables for negative weights are defined by the hard clauses."""
    costs = []
    with Solver(bootstrap_with=formula.hard) as solver:
        for cube in assignments(variables):
            sums = [
                (
                    sum(w for lit, w in zip(lits, *(rest or [[1] * len(lits)]), strict=True) if lit in cube),
                    bound,
                )
                for lits, bound, *rest in getattr(formula, "atms", [])
            ]
            if all(total <= bound for total, bound in sums) and solver.solve(sorted(cube)):
                model = cube.union(solver.get_model())
                pairs = zip(formula.soft, formula.wght, strict=True)
                costs.append(sum(Fraction(weight) for clause, weight in pairs if model.isdisjoint(clause)))
    return min(costs, default=None)


@pytest.mark.filterwarnings("ignore::breaksym.InputWarning")
def test_whatever_pysat_reads_keeps_its_optimum(convert, tmp_path):
    broken = 0
    for seed in range(500):
        text, variables = any_file_of_pysats(seed)
        lines = convert(text, "--format", "wcnf", "-q")
        result = break_symmetries(tmp_path / "in", format="wcnf")
        original = WCNFPlus(from_string=text)
        ours = [
            WCNFPlus(from_string="\n".join(lines)),
            result.to_wcnf(),
            break_symmetries(original).to_wcnf(),
        ]
        expected = optimum_in_pysat(original, variables)
        assert [optimum_in_pysat(formula, variables) for formula in ours] == [expected] * 3, seed
        body = [line for line in text.splitlines() if line[0] != "p"]
        assert [line for line in lines if line[0] != "p"][: len(body)] == body, seed
        broken += bool(result.clauses)
    assert broken > 150


@pytest.mark.parametrize(
    ("one", "other", "order"),
    [
        ([0.5, 0.25], [Decimal("0.75")], 2),
        ([2**62, 2**62], [2**63], 2),
        ([2**62] * 4 + [1], [1], 1),
        ([2**62, 2**31, 2**31], [2**62, 2**32], 2),
        ([2**70], [2**70 + 1], 1),
        ([3, -1], [2], 2),
    ],
)
def test_weights_add_up_exactly(one, other, order):
    formula = WCNF()
    formula.soft, formula.wght = [[1]] * len(one) + [[2]] * len(other), one + other
    assert find_symmetries(formula).order == order


@pytest.mark.parametrize("text", ["h 1 2 0\n0\n5 -1 0\n5 -2 0\n", "0\nh 1 2 0 0\n5 -1 0\n0 c\n5 -2 0\n0"])
def test_stray_zero_shifts_nothing(text, convert, capfd):
    assert convert(text)[:3] == ["h 1 2 0", "5 -1 0", "5 -2 0"]
    assert capfd.readouterr().err.count("stray 0") == 1


@pytest.mark.parametrize("text", ["h 1 0\n5 -1\n5 -2 0\n", "h 1 0\n5 -1 0 2 0\n"])
def test_zero_that_is_missing_or_in_mid_line_is_not_passed_in_silence(text, tmp_path):
    (tmp_path / "in").write_text(text)
    with pytest.warns(InputWarning, match="line 2: not one clause to the line"):
        break_symmetries(tmp_path / "in")


def test_empty_soft_clause_is_kept(convert):
    assert convert("p wcnf 1 1 5\n2 0\n") == ["p wcnf 1 1 5", "2 0"]


def test_oldest_form_has_only_soft_clauses_of_weight_one(convert):
    lines = convert("p cnf 2 3\n1 2 0\n-1 0\n-2 0\n", "--format", "wcnf")
    assert lines[1:4] == ["1 1 2 0", "1 -1 0", "1 -2 0"]
    assert rc2_cost(WCNF(from_string="\n".join(lines))) == 1


def test_native_constraints_stand_among_weighted_clauses(convert):
    lines = ["10 1 2 3 <= 1", "1 1 0", "1 2 0", "1 3 0"]
    assert convert("\n".join(["p wcnf+ 3 4 10", *lines]), "--symmetries")[-1] == "group order: 6"
    header, *body = convert("\n".join(["p wcnf+ 3 4 10", *lines]))
    assert (header.split()[1], body[:4]) == ("wcnf+", lines)


def test_weighted_text_may_be_cut_into_pieces_anywhere():
    for seed in range(40):
        text = any_file_of_pysats(seed)[0].encode() + b"0\nc the end\n"
        documents = [parse_dimacs(pieces, weighted=True) for pieces in ([text], [bytes([b]) for b in text])]
        whole, cut = (b"".join(one.text(Outcome(Rows.of([])))) for one in documents)
        assert (whole, documents[0].warnings) == (cut, documents[1].warnings)


@pytest.mark.parametrize("weight", [2**63 - 1, "1e30", "9e400"])
def test_top_above_a_huge_weight_can_be_read_again(weight, tmp_path):
    source, once, twice = (tmp_path / name for name in ("in.wcnf", "once.wcnf", "twice.wcnf"))
    source.write_text(f"p wcnf 2 1\n{weight} 1 2 0\n")
    assert run([str(source), "-o", str(once)]) == run([str(once), "-o", str(twice)]) == 0
    output = WCNF(from_file=str(once))
    assert (output.soft, len(output.hard)) == ([[1, 2]], 1)
