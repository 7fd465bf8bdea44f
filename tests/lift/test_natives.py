"""Native constraints in detection and breaking, against brute force."""

import math
import random
from collections import Counter
from itertools import combinations, permutations, product
from typing import NamedTuple

import pytest
from pysat.formula import CNFPlus
from pysat.solvers import Solver

from breaksym import Stats, break_symmetries, find_symmetries
from breaksym.core.arrays import Rows
from breaksym.core.budget import Budget
from breaksym.core.formula import Formula
from breaksym.core.natives import Linear, Natives, Xor
from breaksym.core.options import Options
from breaksym.lift.written import view_of
from oracles import assignments, closure, image, map_set, random_permutation, satisfiable_under


class Constraint(NamedTuple):
    relation: str
    """One of "or", "xor", "<=" and ">="."""
    terms: tuple
    """Sorted pairs of a weight and a literal."""
    bound: int = 1

    def holds(self, model):
        total = sum(weight for weight, literal in self.terms if literal in model)
        if self.relation == "xor":
            return total % 2 == 1
        return total <= self.bound if self.relation == "<=" else total >= self.bound

    def line(self, dialect):
        literals = " ".join(str(literal) for _, literal in self.terms)
        if self.relation in ("or", "xor"):
            return f"{'x' * (self.relation == 'xor')}{literals} 0"
        if dialect == "knf":
            return f"k {self.bound} {literals} 0"
        if any(weight != 1 for weight, _ in self.terms):
            literals = "w " + " ".join(f"{weight}*{literal}" for weight, literal in self.terms)
        return f"{literals} {self.relation} {self.bound}"


def mapped(permutation, constraint):
    terms = sorted((weight, image(permutation, literal)) for weight, literal in constraint.terms)
    return constraint._replace(terms=tuple(terms))


def random_constraint(rng, nv, relation, weights):
    size = min(nv, rng.choice([2, 3, 3, 4, 7, 8] if relation == "xor" else [2, 3, 3, 4, 5]))
    variables = rng.sample(range(1, nv + 1), size)
    if rng.random() < 0.2:
        variables.append(variables[0])
    terms = tuple(sorted((rng.choice(weights), rng.choice([v, v, -v])) for v in variables))
    if relation in ("or", "xor"):
        return Constraint(relation, terms)
    low, high = sum(min(weight, 0) for weight, _ in terms), sum(max(weight, 0) for weight, _ in terms)
    loose = rng.randint(low, (low + high) // 2) + rng.choice([0, 0, 1, 1, 1, 2])
    return Constraint(relation, terms, loose if relation == ">=" else low + high - loose)


def random_formula(seed):
    """A dialect, a number of variables, and constraints that are closed under random signed permutations."""
    rng = random.Random(seed)
    dialect, relations, weights = rng.choice(
        [
            ("cnf", ["xor"], [1]),
            ("knf", [">="], [1]),
            ("cnf+", ["<=", ">="], [1]),
            ("cnf+", ["<=", ">="], [1, 1, 2, 2, 3, 0, -1]),
        ]
    )
    nv = rng.randint(3, 8)
    seeds = [random_constraint(rng, nv, rng.choice(relations), weights) for _ in range(rng.randint(1, 2))]
    seeds += [random_constraint(rng, nv, "or", [1]) for _ in range(rng.randint(0, 2))]
    generators = [random_permutation(rng, nv) for _ in range(rng.choice([1, 1, 2]) if nv < 7 else 1)]
    constraints = sorted(closure(seeds, generators, mapped))
    return dialect, nv, rng.sample(constraints, len(constraints))


def models_of(nv, constraints):
    candidates = assignments(range(1, nv + 1))
    return {model for model in candidates if all(constraint.holds(model) for constraint in constraints)}


def survivors(models, clauses):
    models = list(models)
    return {model for model, kept in zip(models, satisfiable_under(clauses, models), strict=True) if kept}


@pytest.fixture
def file(tmp_path):
    def file(dialect, nv, constraints):
        lines = [line if isinstance(line, str) else line.line(dialect) for line in constraints]
        path = tmp_path / "formula"
        path.write_text("\n".join([f"p {dialect} {nv} {len(lines)}", *lines, ""]))
        return path

    return file


@pytest.mark.parametrize(
    "options", [{}, {"mode": "fix"}, {"mode": "lex"}, {"engine": "nauty"}], ids=lambda options: str(options)
)
def test_the_answer_is_the_same_under_every_assignment_of_the_frozen_variables(file, options):
    narrowed = 0
    for seed in range(250):
        dialect, nv, constraints = random_formula(seed)
        frozen = random.Random(seed).sample(range(1, nv + 1), seed % 3)
        added = break_symmetries(file(dialect, nv, constraints), frozen, **options).clauses
        assert all(0 not in clause for clause in added)
        before = models_of(nv, constraints)
        after = survivors(before, added)
        cut = frozenset([*frozen, *(-variable for variable in frozen)])
        assert {model & cut for model in after} == {model & cut for model in before}, seed
        narrowed += after != before
    assert narrowed > 40


@pytest.mark.parametrize("engine", ["sparse", "nauty"])
def test_generators_map_models_to_models_and_make_a_group_of_the_reported_order(file, engine):
    for seed in range(200):
        dialect, nv, constraints = random_formula(seed)
        found = find_symmetries(file(dialect, nv, constraints), engine=engine)
        models = models_of(nv, constraints)
        for generator in found.generators:
            assert generator
            assert all(1 <= abs(literal) <= nv for literal in generator)
            assert {map_set(generator, model) for model in models} == models, seed
        if found.order <= 2000:
            identity = tuple(range(1, nv + 1))
            group = closure([identity], found.generators, lambda g, word: tuple(image(g, x) for x in word))
            assert len(group) == found.order, seed


def test_lex_mode_keeps_a_model_of_every_orbit(file):
    for seed in range(150):
        dialect, nv, constraints = random_formula(seed)
        path, models = file(dialect, nv, constraints), models_of(nv, constraints)
        kept = survivors(models, break_symmetries(path, mode="lex").clauses)
        assert closure(kept, find_symmetries(path).generators, map_set) == models, seed


@pytest.mark.parametrize("weights", [[1], [1, 2]])
def test_the_group_is_that_of_the_constraints(file, weights):
    """The constraints are drawn in normal form, so that different ones are not equivalent."""
    nv = 4
    signed = [
        {sign * source: sign * flip * target for source, target, flip in moves for sign in (1, -1)}
        for targets, flips in product(permutations(range(1, nv + 1)), product([1, -1], repeat=nv))
        for moves in [zip(range(1, nv + 1), targets, flips, strict=True)]
    ]
    for seed in range(40):
        rng = random.Random(seed)
        seeds = []
        for size in (nv, 3):
            literals = [rng.choice([v, -v]) for v in rng.sample(range(1, nv + 1), size)]
            terms = zip([1, *rng.choices(weights, k=size - 1)], literals, strict=True)
            seeds.append(Constraint(">=", tuple(sorted(terms)), rng.randint(2, 3)))
        constraints = closure(seeds, rng.sample(signed, rng.randint(0, 2)), mapped)
        order = sum(all(mapped(g, constraint) in constraints for constraint in constraints) for g in signed)
        assert find_symmetries(file("cnf+", nv, sorted(constraints))).order == order, seed


@pytest.mark.parametrize(
    ("dialect", "lines", "order"),
    [
        ("knf", ["k 2 1 2 3 0", "k 2 4 5 6 0"], 72),
        ("knf", ["k 2 1 2 3 4 0", "k 3 5 6 7 8 0"], 24 * 24),
        ("knf", ["k 1 1 2 0", "3 4 0"], 8),
        ("knf", ["k 2 1 -1 2 3 0", "4 5 0"], 8),
        ("knf", ["k 2 1 1 2 3 0"], 2),
        ("knf", ["k 0 1 2 3 0", "k 3 1 3 0", "1 2 0"], 2),
        ("knf", [f"k {10**30} 1 2 3 0", f"k -{10**30} 1 2 3 0"], 1),
        ("cnf+", ["1 2 3 <= 1", "-4 -5 -6 >= 2"], 72),
        ("cnf+", ["w 3*1 3*2 3*3 >= 4", "4 5 6 >= 2"], 72),
        ("cnf+", ["w 5*1 9*2 0*3 >= 4"], 2),
        ("cnf+", ["w 2*1 1*2 1*3 >= 2", "w 2*1 1*3 1*2 >= 2", "w 4*-1 2*-2 2*-3 <= 4"], 2),
        ("cnf+", ["w 2*1 1*2 1*3 >= 2", "w 2*4 1*5 1*6 >= 2"], 8),
        ("cnf+", ["w 2*1 1*2 1*3 >= 2", "w 2*4 1*5 1*6 >= 3"], 4),
        # These weights have the same hash.
        ("cnf+", [f"w 1*1 {2**61}*2 1*3 >= {2**61 + 1}"], 2),
        ("cnf", ["x1 2 3 0"], 6 * 4),
        ("cnf", ["x1 2 3 4 4 5 -5 6 6 0"], 6 * 4),
        ("cnf", ["x1 2 3 4 5 6 7 0", "x-8 -9 10 11 12 13 14 0"], 2 * math.factorial(7) ** 2),
        ("cnf", ["x1 2 3 4 5 6 7 0", "x-8 9 10 11 12 13 14 0"], math.factorial(7) ** 2),
    ],
)
def test_constraints_are_compared_in_their_normal_form(file, dialect, lines, order):
    assert find_symmetries(file(dialect, 14, lines)).order == order


def pigeonhole(holes):
    formula = CNFPlus()
    rows = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    for row in rows:
        formula.append(row)
    for column in zip(*rows, strict=True):
        formula.append([list(column), 1], is_atmost=True)
    return formula


def test_fixing_refutes_pigeonhole_with_native_at_most_ones():
    formula = pigeonhole(12)
    assert find_symmetries(formula).structure == ["13 x 12 matrix, rows and columns interchangeable"]
    result = break_symmetries(formula, mode="fix")
    assert Counter(map(len, result.clauses))[1] >= 12
    with Solver(name="minicard", bootstrap_with=result.to_cnf()) as solver:
        solver.conf_budget(10)
        assert solver.solve_limited() is False


def test_bins_of_equal_capacity_keep_few_of_their_packings(file):
    sizes, bins = [3, 2, 1], 3
    rows = [[item * bins + place + 1 for place in range(bins)] for item in range(len(sizes))]
    constraints = [Constraint("or", tuple((1, cell) for cell in row)) for row in rows]
    constraints += [Constraint("or", ((1, -a), (1, -b))) for row in rows for a, b in combinations(row, 2)]
    constraints += [
        Constraint("<=", tuple(zip(sizes, cells, strict=True)), 3) for cells in zip(*rows, strict=True)
    ]
    models = models_of(9, constraints)
    kept = survivors(models, break_symmetries(file("cnf+", 9, constraints)).clauses)
    assert (len(models), len(kept)) == (12, 2)


@pytest.mark.parametrize("large", [7, 2**80 + 1])
def test_a_weighted_constraint_can_be_read_back_from_the_view(large):
    natives = [Linear((1, -2, 3), large + 1, False, (2, 2, large)), Linear((1, 2, 3), 4, True, (2, 2, 4))]
    formula = Formula(Rows.of([]), 3, natives=Natives.of([*natives, natives[0], Xor((1, 2, 3) * 3)]))
    view = view_of(formula, Budget.of(formula, Options(), Stats()))
    found = {}
    for row, bound in zip(view.rows, view.bounds.tolist(), strict=True):
        if bound in view.meanings:
            found.setdefault(row[-1], {})[view.meanings[bound]] = row[:-1]
    assert len(found) == 2
    assert {("bound", large + 1): [], ("weight", 2): [0, 3], ("weight", large): [4]} in found.values()
    assert {("bound", 2): [], ("weight", 1): [1, 3], ("weight", 2): [5]} in found.values()
