"""Random encoded problems, damaged, shared and frozen, keep their answers. A plain solver is the judge.

`BREAKSYM_SEEDS=12500 pytest tests/lift/test_encoded_answers.py` is a long run: so many seeds for each of the
four families. `random_case(family, seed)` makes the problem of a seed that fails.
"""

import os
import random

import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from pysat.solvers import Solver as PlainSolver

from breaksym import Solver, break_symmetries
from breaksym.core.arrays import Rows
from breaksym.core.budget import Budget
from breaksym.core.formula import Formula, VariableSet
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.lift.recover.lifting import liftings
from breaksym.lift.simplify import without_pure, without_units
from breaksym.lift.written import view_of
from encoded_problems import FAMILIES, meddling_clause, random_case
from oracles import assignments, satisfiable_under, variables_of
from problems.builder import Builder
from problems.cardinality import seqcounter

SEEDS = int(os.environ.get("BREAKSYM_SEEDS", "60"))
MODES = ["auto", "auto", "auto", "fix"]
SAMPLE = 30

pytestmark = pytest.mark.parametrize("family", FAMILIES)


def seeds(family, share=1.0):
    """The real encoders are slow, so in a short run they get fewer."""
    fewer = family == "modelled" and "BREAKSYM_SEEDS" not in os.environ
    return range(max(5, int(SEEDS * share / (4 if fewer else 1))))


def random_hint(case, rng):
    """Mostly none, and else the truth, a part of it, or anything."""
    variables = variables_of(case.clauses)
    hints = [case.inputs, case.inputs[1:], rng.sample(variables, len(variables) // 2)]
    return rng.choice([None] * 5 + [case.inputs] + hints)


def test_answer_is_kept_under_every_assignment_of_the_frozen_variables(family):
    lifted = recovered = 0
    for seed in seeds(family):
        case, rng = random_case(family, seed), random.Random(seed)
        options = {"mode": rng.choice(MODES), "problem_variables": random_hint(case, rng)}
        result = break_symmetries(case.clauses, case.frozen, always_break=True, **options)
        cubes = assignments(case.frozen)
        expected = satisfiable_under(case.clauses, cubes)
        assert satisfiable_under(case.clauses + result.clauses, cubes) == expected, seed
        assert set(case.frozen).isdisjoint(variables_of(result.clauses)), seed
        lifted += bool(result.stats.recovered) and any(expected)
        recovered += bool(result.stats.recovered)
    print(f"{family}: something is recovered in {recovered} of {len(seeds(family))}")
    assert lifted >= len(seeds(family)) / 5


def readings(case, hint):
    """Each lifted view, and the variables that units have left in the formula."""
    problem = None if hint is None else VariableSet.of(hint)
    formula = Formula(Rows.of(case.clauses), 0, VariableSet.of(case.frozen), problem=problem)
    written = view_of(formula, Budget(Options(), 0, Stats()))
    if view := without_units(written):
        for recovery in liftings(written, without_pure(view)):
            yield recovery, set((view.rows.items >> 1).tolist())


def numbered(literals):
    """A view's literals with its variable v as v + 1."""
    return [(int(literal) // 2 + 1) * (-1 if literal % 2 else 1) for literal in literals]


def clauses_of(view):
    """Without the opaque rows."""
    builder = Builder(seqcounter, len(view.names))
    for row, bound in zip(view.rows, view.bounds.tolist(), strict=True):
        if bound > 0:
            builder.at_least(bound, numbered(row))
    return builder.clauses


def with_values_defined(clauses, recovery):
    """The formula in the view's numbering."""
    names = recovery.view.names[: len(recovery.factors.gone)].tolist()
    number = {sign * name: sign * index for index, name in enumerate(names, 1) for sign in (1, -1)}
    clauses = [[number[literal] for literal in clause] for clause in clauses]
    for literal, cube in recovery.factors.cubes.items():
        value, *parts = numbered([literal, *cube])
        clauses += [[value, *(-part for part in parts)], *([-value, part] for part in parts)]
    return clauses


def some_models(clauses, variables, rng):
    """Over these variables: all of them if they are few, and else a scattered sample."""
    with PlainSolver("minisat22", [*clauses, *([v, -v] for v in variables)]) as solver:
        for _ in range(SAMPLE):
            solver.set_phases([rng.choice([v, -v]) for v in variables])
            if not solver.solve():
                return
            true = set(solver.get_model())
            yield (model := [v if v in true else -v for v in variables])
            solver.add_clause([-literal for literal in model])


def test_lifted_view_has_the_models_of_the_formula_over_the_variables_that_stay(family):
    compared = 0
    for seed in seeds(family):
        case, rng = random_case(family, -1 - seed), random.Random(seed)
        for recovery, open_variables in readings(case, random_hint(case, rng)):
            view, gone = recovery.view, set(recovery.factors.gone.nonzero()[0].tolist())
            in_view = set((view.rows.items >> 1).tolist())
            assert not gone & in_view, -1 - seed
            gone -= {variable for variable in gone if view.names[variable] in case.frozen}
            staying = [v + 1 for v in sorted((open_variables | in_view) - gone) if view.names[v]]
            formula, lifted = with_values_defined(case.clauses, recovery), clauses_of(view)
            kept = satisfiable_under(lifted, some_models(formula, staying, rng))
            assert all(kept), -1 - seed
            if (view.bounds > 0).all():
                assert all(satisfiable_under(formula, some_models(lifted, staying, rng))), -1 - seed
                compared += len(kept) > 1
    assert compared >= len(seeds(family)) / 5


def random_costs(case, rng):
    """Weights of literals: alike for all inputs, and perhaps one for a variable of an encoder."""
    sign = rng.choice([1, -1])
    costs = {sign * variable: 2 for variable in rng.choice([case.inputs, case.inputs, case.inputs[:1]])}
    return costs | dict.fromkeys(rng.choices(variables_of(case.clauses), k=rng.randrange(2)), 3)


def weighted(clauses, costs):
    formula = WCNF()
    formula.extend(clauses)
    formula.extend([[-literal] for literal in costs], list(costs.values()))
    return formula


def optimum(formula):
    with RC2(formula) as solver:
        return None if solver.compute() is None else solver.cost


def test_weighted_formula_keeps_its_optimum(family):
    lifted = 0
    for seed in seeds(family, 0.25):
        case = random_case(family, seed)
        if all(case.clauses):
            formula = weighted(case.clauses, random_costs(case, random.Random(seed)))
            result = break_symmetries(formula, always_break=True)
            expected = optimum(formula)
            assert optimum(result.to_wcnf()) == expected, seed
            lifted += bool(result.stats.recovered) and expected is not None
    assert lifted


def test_opb_file_keeps_its_optimum(family, tmp_path):
    pbsolve = pytest.importorskip("pbsolve", reason="Exact is not installed", exc_type=ImportError)

    def spelt(terms):
        return " ".join(f"+{weight} {'~' * (literal < 0)}x{abs(literal)}" for literal, weight in terms)

    path, lifted = tmp_path / "formula.opb", 0
    for seed in seeds(family, 0.15):
        case, rng = random_case(family, seed), random.Random(seed)
        if all(case.clauses):
            lines = [f"min: {spelt(random_costs(case, rng).items())} ;"]
            lines += [f"{spelt((literal, 1) for literal in clause)} >= 1 ;" for clause in case.clauses]
            if rng.random() < 0.5:
                terms = zip(rng.sample(case.inputs, 4), [1, 1, 2, 3], strict=True)
                lines.append(f"{spelt(terms)} >= {rng.randint(2, 4)} ;")
            path.write_text(text := "\n".join(lines))
            result = break_symmetries(path, always_break=True)
            expected = pbsolve.optimum(pbsolve.parse(text))
            assert pbsolve.optimum(pbsolve.parse(result.to_text())) == expected, seed
            lifted += bool(result.stats.recovered) and expected is not None
    assert lifted


def test_solver_answers_as_a_plain_one_under_later_clauses_and_assumptions(family):
    lifted = 0
    for seed in seeds(family, 0.15):
        case, rng = random_case(family, seed), random.Random(seed)
        clauses, symmetry = list(case.clauses), {"patience": 0, "problem_variables": random_hint(case, rng)}
        with Solver("glucose4", clauses, symmetry=symmetry) as solver:
            for call in range(5):
                assumptions = (
                    meddling_clause(clauses, case.inputs, rng) if call and rng.random() < 0.6 else []
                )
                answer = solver.solve(assumptions)
                assert [answer] == satisfiable_under(clauses, [assumptions]), seed
                if answer:
                    model = solver.get_model()
                    assert satisfiable_under(clauses, [model + assumptions]) == [True], seed
                lifted += bool(answer and solver.symmetry_stats and solver.symmetry_stats.recovered)
                if rng.random() < 0.5:
                    clauses.append(meddling_clause(clauses, case.inputs, rng))
                    solver.add_clause(clauses[-1])
    assert lifted
