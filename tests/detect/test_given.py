"""Generators that the user gives are proved or refused, and keep the answer."""

import random
from itertools import combinations

import pytest
from pysat.card import CardEnc, EncType
from pysat.examples.genhard import PHP
from pysat.solvers import Solver

from breaksym import InputError, InputWarning, OptionError, break_symmetries, find_symmetries, interchangeable
from breaksym.cli import run
from oracles import (
    assignments,
    closure,
    map_set,
    matrix_formula,
    models,
    random_permutation,
    satisfiable_under,
    symmetric_formula,
    variables_of,
)


def grid(height, width):
    return [[row * width + column + 1 for column in range(width)] for row in range(height)]


def both_ways(rows):
    return interchangeable(rows) + interchangeable(zip(*rows, strict=True))


def assignment(jobs, machines, encoding=EncType.seqcounter):
    rows = grid(jobs, machines)
    clauses, top = list(rows), jobs * machines
    for column in zip(*rows, strict=True):
        encoded = CardEnc.atmost(list(column), 1, top_id=top, encoding=encoding)
        clauses, top = clauses + encoded.clauses, max(top, encoded.nv)
    return clauses


def refuted_at_once(clauses):
    with Solver("glucose4", clauses) as solver:
        solver.conf_budget(3000)
        return solver.solve_limited() is False


@pytest.mark.parametrize("mode", ["auto", "fix", "lex"])
def test_any_part_of_the_found_generators_keeps_the_answer(mode):
    added = 0
    for seed in range(150):
        rng = random.Random(seed)
        clauses = rng.choice([symmetric_formula, matrix_formula])(seed)
        frozen = rng.sample(variables_of(clauses), rng.randrange(2))
        generators = [g for g in find_symmetries(clauses, frozen).generators if rng.random() < 0.8]
        result = break_symmetries(clauses, frozen, generators=generators, mode=mode)
        cubes = assignments(frozen)
        assert satisfiable_under(clauses + result.clauses, cubes) == satisfiable_under(clauses, cubes), seed
        added += bool(result.clauses)
    assert added > 50


def test_permutation_that_is_accepted_maps_models_to_models():
    refused = 0
    for seed in range(300):
        clauses = symmetric_formula(seed, 5)
        variables = variables_of(clauses)
        generator = random_permutation(random.Random(-seed), max(variables))
        try:
            break_symmetries(clauses, generators=[generator], recover=False)
        except InputError:
            refused += 1
        else:
            assert {map_set(generator, model) for model in models(clauses)} == set(models(clauses)), seed
    assert 100 < refused < 290


def test_trusted_symmetries_of_the_models_alone_keep_a_model():
    trusted = 0
    for seed in range(300):
        rng = random.Random(seed)
        generators = [random_permutation(rng, 5) for _ in range(2)]
        everything = assignments(range(1, 6))
        wanted = closure(rng.sample(everything, rng.randint(1, 3)), generators, map_set)
        clauses = []
        for excluded in rng.sample(sorted(set(everything) - wanted, key=sorted), 32 - len(wanted)):
            clause = sorted(-literal for literal in excluded)
            for literal in rng.sample(clause, 5):
                if all(model & (set(clause) - {literal}) for model in wanted):
                    clause.remove(literal)
            clauses.append(clause)
        clauses += [[variable, -variable] for variable in range(1, 6)]
        result = break_symmetries(clauses, generators=generators, trust_generators=True)
        assert satisfiable_under(clauses + result.clauses, [[]]) == [True], seed
        trusted += bool(result.stats.trusted)
    assert trusted > 30


@pytest.mark.parametrize("encoding", [EncType.pairwise, EncType.seqcounter, EncType.totalizer])
def test_generators_on_the_inputs_are_proved_through_an_encoding(encoding):
    clauses = assignment(15, 14, encoding)
    result = break_symmetries(clauses, generators=both_ways(grid(15, 14)))
    assert not result.stats.trusted
    assert refuted_at_once(clauses + result.clauses)
    with pytest.raises(InputError, match=r"generators\[1\] = \{1: 2, 2: 1\} cannot be proved"):
        break_symmetries(clauses, generators=[both_ways(grid(15, 14))[0], {1: 2, 2: 1}])


def test_trust_serves_where_nothing_is_lifted():
    clauses, generators = assignment(15, 14), both_ways(grid(15, 14))
    with pytest.raises(InputError, match="cannot be proved"):
        break_symmetries(clauses, generators=generators, recover=False)
    result = break_symmetries(clauses, generators=generators, recover=False, trust_generators=True)
    assert result.stats.trusted == len(generators)
    assert refuted_at_once(clauses + result.clauses)


def test_a_swap_and_a_rotation_do_as_well_as_all_swaps():
    generators = []
    for rows in grid(15, 14), list(zip(*grid(15, 14), strict=True)):
        rotation = {
            a: b
            for one, other in zip(rows, rows[1:] + rows[:1], strict=True)
            for a, b in zip(one, other, strict=True)
        }
        generators += [interchangeable(rows)[0], rotation]
    clauses = PHP(14).clauses
    assert refuted_at_once(clauses + break_symmetries(clauses, generators=generators).clauses)


def test_only_the_given_symmetry_is_broken():
    clauses = [list(pair) for pair in combinations(range(1, 6), 2)]
    result = break_symmetries(clauses, generators=interchangeable([[1], [2]]))
    assert variables_of(result.clauses) in ([1], [2], [1, 2])
    assert break_symmetries(clauses, generators=[]).clauses == []


def test_generator_that_moves_a_frozen_variable_is_left_out():
    with pytest.warns(InputWarning, match="moves a frozen variable"):
        assert break_symmetries([[1, 2]], [1], generators=[{1: 2, 2: 1}]).clauses == []


@pytest.mark.parametrize(
    "text",
    [
        "p cnf 4 3\n1 2 0\n3 4 0\n-1 -2 -3 -4 0\n",
        "p cnf 4 2\na 1 2 0\ne 3 4 0\n1 2 3 4 0\n-3 -4 0\n",
        "h 1 2 3 0\n2 -1 0\n2 -2 0\n1 -3 0\n",
        "min: +1 a +1 b[1,2] ;\n+2 a +2 b[1,2] +3 c >= 4 ;\n",
    ],
)
def test_command_takes_what_symmetries_prints(text, tmp_path):
    source, cycles, output = (str(tmp_path / name) for name in ("in", "cycles", "out"))
    (tmp_path / "in").write_text(text)
    assert run([source, "--symmetries", "-o", cycles]) == 0
    assert run([source, "--generators", cycles, "-o", output]) == 0
    assert "generators: 0" not in (tmp_path / "out").read_text()
    assert run([source, "--generators", cycles, "-o", cycles]) == 2


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("(1 3)", "line 2: generator (1 3) cannot be proved"),
        ("(1 9)", "'9' is no literal"),
        ("(1 0)", "'0' is no literal"),
        ("(1 2)(1 3)", "variable 1 has two images"),
        ("1 2", "line 2: expected cycles"),
    ],
)
def test_bad_generator_gets_one_line_that_names_it(line, words, tmp_path, capfd):
    (tmp_path / "in").write_text("p cnf 3 2\n1 2 0\n-1 -2 3 0\n")
    (tmp_path / "cycles").write_text(f"(1, 2)\n{line}\n")
    assert run([str(tmp_path / "in"), "--generators", str(tmp_path / "cycles")]) == 1
    output, errors = capfd.readouterr()
    assert (output, errors.count("\n")) == ("", 1)
    assert words in errors


def test_output_records_the_trust(tmp_path, capfd):
    (tmp_path / "in").write_text("p cnf 3 2\n1 2 0\n1 2 3 0\n")
    (tmp_path / "cycles").write_text("(3 -3)\n")
    assert (
        run(
            [
                str(tmp_path / "in"),
                "--generators",
                str(tmp_path / "cycles"),
                "--trust-generators",
                "--no-recover",
            ]
        )
        == 0
    )
    assert "c 1 generator trusted without proof" in capfd.readouterr().out


@pytest.mark.parametrize("rows", [[[1, 2], [3]], [[1, 2], [2, 3]]])
def test_irregular_rows_are_refused(rows):
    with pytest.raises(OptionError, match="interchangeable rows"):
        interchangeable(rows)
