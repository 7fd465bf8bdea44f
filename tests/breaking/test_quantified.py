"""QDIMACS, against an evaluator that plays the game."""

import random

import pytest

from breaksym import InputError, OptionError, break_symmetries, find_symmetries
from breaksym.cli import run
from oracles import closure, map_set, random_clause, random_permutation


def is_true(prefix, clauses):
    quantified = [(kind, variable) for kind, variables in prefix for variable in variables]

    def play(depth, clauses):
        if not clauses or not all(clauses):
            return not clauses
        kind, variable = quantified[depth]
        literals = [variable, -variable]
        if not any(variable in clause or -variable in clause for clause in clauses):
            literals = [variable]
        outcomes = (play(depth + 1, assume(clauses, literal)) for literal in literals)
        return any(outcomes) if kind == "e" else all(outcomes)

    return play(0, [frozenset(clause) for clause in clauses])


def assume(clauses, literal):
    return [frozenset(clause) - {-literal} for clause in clauses if literal not in clause]


def symmetric_qbf(seed):
    rng = random.Random(seed)
    prefix, nv, generators = [], 0, [{} for _ in range(rng.randint(1, 3))]
    first = rng.randrange(2)
    for depth in range(rng.randint(2, 5)):
        size = rng.randint(1, 3)
        prefix.append(("ea"[(depth + first) % 2], list(range(nv + 1, nv + size + 1))))
        for generator in generators:
            for source, target in random_permutation(rng, size).items():
                generator[source + (nv if source > 0 else -nv)] = target + (nv if target > 0 else -nv)
        nv += size
    existential = {variable for kind, variables in prefix if kind == "e" for variable in variables}
    seeds = [random_clause(rng, nv, (2, 3, 3, 4, 4)) for _ in range(rng.randint(2, 5))]
    seeds = [clause for clause in seeds if any(abs(literal) in existential for literal in clause)]
    return prefix, sorted(map(sorted, closure(seeds, generators, map_set)))


@pytest.fixture
def write(tmp_path):
    def write(prefix, clauses):
        lines = [[kind, *variables] for kind, variables in prefix] + clauses
        nv = max(variable for _, variables in prefix for variable in variables)
        path = tmp_path / "formula"
        path.write_text(
            f"p cnf {nv} {len(clauses)}\n" + "".join(" ".join(map(str, line)) + " 0\n" for line in lines)
        )
        return path

    return write


@pytest.mark.parametrize("universal", [False, True])
def test_truth_is_kept_and_outermost_wins_stay_wins(universal, write):
    truths, restricted = [], 0
    for seed in range(700):
        prefix, clauses = symmetric_qbf(seed)
        cap = random.Random(seed).choice([None, None, 3, 9, 15])
        result = break_symmetries(write(prefix, clauses), universal=universal, max_clauses=cap, max_chain=4)
        if not result.clauses or result.nv > 26:
            continue
        truths.append(is_true(prefix, clauses))
        restricted += "universal" in result.stats.clauses_per_rule
        assert is_true(result.prefix, clauses + result.clauses) == truths[-1], seed
        if prefix[0][0] == "e":
            rng = random.Random(seed)
            move = [[rng.choice([variable, -variable])] for variable in prefix[0][1]]
            assert is_true(result.prefix, move + clauses + result.clauses) <= is_true(
                prefix, move + clauses
            ), seed
    assert min(truths.count(True), truths.count(False)) > 50
    assert restricted > 100 if universal else not restricted


@pytest.mark.parametrize("universal", [False, True])
def test_ordinary_chain_on_universals_is_not_used(universal, write):
    prefix, clauses = [("a", [1, 2]), ("e", [3, 4])], [[1, -3], [2, -4], [-1, -2, 3, 4]]
    result = break_symmetries(write(prefix, clauses), universal=universal)
    assert result.clauses
    assert is_true(result.prefix, clauses + result.clauses)
    assert not is_true(prefix, [*clauses, [1, -2]])


def test_symmetries_stay_within_blocks(tmp_path):
    path = tmp_path / "formula"
    for prefix, order in [
        ("e 1 2 0\na 3 0", 2),
        ("e 1 0\ne 2 0\ne 0\ne 3 0", 6),
        ("e 1 0", 6),
        ("a 1 0\ne 2 0", 1),
    ]:
        path.write_text(f"p cnf 3 1\n{prefix}\n1 2 3 0\n")
        assert find_symmetries(path).order == order, prefix


def test_output_is_qdimacs_with_new_variables_innermost(write, tmp_path):
    path = write([("e", [1, 2]), ("a", [3]), ("e", [4, 5])], [[1, 3, 4], [2, 3, 5]])
    assert run([str(path), "-o", str(tmp_path / "out"), "-q"]) == 0
    lines = [line for line in (tmp_path / "out").read_text().splitlines() if line[0] != "c"]
    assert lines[1:3] == ["e 1 2 0", "a 3 0"]
    assert lines[3:6] == ["e 4 5 6 0", "1 3 4 0", "2 3 5 0"]
    assert lines[0] == f"p cnf 6 {len(lines) - 4}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("e 1 0\na 2 1 0\n1 2 0", "line 3: variable 1 is already quantified on line 2"),
        ("e -1 0\n1 2 0", "line 2: .*literal -1"),
        ("e 1\na 2 0\n1 2 0", "line 3: .*closing 0"),
        ("e 1 0\nx 1 2 0", "line 3: "),
    ],
)
def test_bad_prefix_is_named(text, message, tmp_path):
    (tmp_path / "formula").write_text(f"p cnf 2 1\n{text}\n")
    with pytest.raises(InputError, match=message):
        break_symmetries(tmp_path / "formula")


def test_senseless_options_are_refused(write, tmp_path):
    path = write([("a", [1]), ("e", [2])], [[1, 2]])
    with pytest.raises(OptionError, match="proof"):
        break_symmetries(path, proof=tmp_path / "proof")
    with pytest.raises(OptionError, match="quantified"):
        break_symmetries([[1, 2]], universal=True)
    with pytest.raises(InputError, match="line 2"):
        break_symmetries(path, format="cnf")


@pytest.mark.parametrize("universal", [False, True])
def test_truth_is_kept_for_each_value_of_a_frozen_variable(universal, write):
    broken = 0
    for seed in range(300):
        prefix, clauses = symmetric_qbf(seed)
        result = break_symmetries(write(prefix, clauses), [1], universal=universal, max_chain=3)
        if result.clauses and result.nv <= 22:
            broken += 1
            for literal in 1, -1:
                after = is_true(result.prefix, assume(clauses + result.clauses, literal))
                assert after == is_true(prefix, assume(clauses, literal)), seed
    assert broken > 50
