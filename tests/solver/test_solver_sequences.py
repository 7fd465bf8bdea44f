"""Random call sequences against a plain solver. With no patience, every call meets the breaking."""

import random
from functools import partial
from itertools import islice

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from pysat import solvers
from solver_helpers import INCREMENTAL, METHODS, NAMES, SEEDS, Demands, outcome, random_formula

from breaksym import Solver
from oracles import matrix_formula, symmetric_formula, variables_of

seeds = st.integers(0, 10_000)
formulas = seeds.map(symmetric_formula) | seeds.map(matrix_formula)
collections = st.sampled_from([list, tuple, set, iter, np.array])
literals = st.integers(-18, 18).filter(bool)
SETTERS = ["conf_budget", "prop_budget", "dec_budget", "time_budget"]
AMPLE = 10**9
WIDELY_USED = ["minisat22", "glucose4", "cadical153", "cadical195", "minicard", "cadical103"]


def literal_lists(least, most):
    return st.lists(literals, min_size=least, max_size=most, unique_by=abs)


def set_budget(solver, setter, budget):
    """PySAT's `Solver` lacks `time_budget`, so that one is set on the back end."""
    if setter != "time_budget":
        return outcome(getattr(solver, setter), budget)
    return outcome(solver.solver.time_budget, budget) if solver.name == "cms" else None


def pair(name, clauses, kind=Solver, **symmetry):
    """Ours, and PySAT's on the same back end."""
    both = kind(name, clauses, True, symmetry=symmetry), solvers.Solver(name, clauses, True)
    for solver in both:
        solver.name = name
    return both


class Subclass(Solver):
    """Its methods are the user's to call, and nobody else's."""

    def add_clause(self, clause):
        super().add_clause(clause)

    def solve(self, *, assumptions):
        return super().solve(assumptions)


class Calls(RuleBasedStateMachine):
    """`plain` knows the answers, and `same` the state and the errors of this back end."""

    def __init__(self, name):
        super().__init__()
        self.name = name
        self.clauses, self.atmosts, self.named = [], [], {0}
        self.plain = solvers.Solver("minicard")

    @initialize(
        formula=formulas,
        mode=st.sampled_from(["auto", "lex", "fix"]),
        method=st.sampled_from(METHODS),
        kind=st.sampled_from([Solver, Subclass]),
        patience=st.sampled_from([0, 0, 1]),
    )
    def start(self, formula, mode, method, kind, patience):
        if self.name == "lingeling":
            formula = [*formula, [-1, *range(1, 19)]]  # it aborts on a variable that was first only assumed
        self.ours, self.same = pair(self.name, formula, kind, patience=patience, mode=mode, method=method)
        self.propagator, self.seconds, self.work = None, 0, {}
        self.expect(formula, is_new=False)

    def expect(self, clauses, is_new=True):
        self.plain.append_formula(clauses)
        self.same.append_formula(clauses * is_new)
        self.clauses += clauses
        self.named.update(variables_of(clauses))

    @invariant()
    def state_is_pysats(self):
        assert self.ours.nof_vars() == self.same.nof_vars()
        assert self.ours.time_accum() >= self.seconds
        self.seconds = self.ours.time_accum()
        if self.name != "cms":
            before, self.work = self.work, self.ours.accum_stats()
            assert self.work.keys() == self.same.accum_stats().keys()
            assert all(self.work[counter] >= count for counter, count in before.items())

    @rule(setters=st.lists(st.sampled_from(SETTERS), max_size=3), budget=st.sampled_from([AMPLE, AMPLE, -1]))
    def set_budgets(self, setters, budget):
        for setter in setters:
            assert set_budget(self.ours, setter, budget) is set_budget(self.same, setter, budget)

    @rule(clause=literal_lists(1, 4))
    def add_clause_to_the_back_end(self, clause):
        self.ours.solver.add_clause(clause)
        self.expect([clause])

    @rule(clause=literal_lists(1, 4), collection=collections)
    def add_clause(self, clause, collection=list):
        self.ours.add_clause(collection(clause))
        self.expect([clause])

    @rule(formula=formulas)
    def append_formula_on_new_variables(self, formula):
        top = max(self.named)
        shifted = [[literal + (top if literal > 0 else -top) for literal in clause] for clause in formula]
        self.ours.append_formula(shifted)
        self.expect(shifted)

    @precondition(lambda self: self.ours.supports_atmost())
    @rule(lits=literal_lists(2, 5), bound=st.integers(1, 2))
    def add_atmost(self, lits, bound):
        self.ours.add_atmost(lits, bound)
        self.plain.add_atmost(lits, bound)
        self.same.add_atmost(lits, bound)
        self.atmosts.append((lits, bound))
        self.named.update(map(abs, lits))

    @precondition(lambda self: self.name == "cadical195" and not self.propagator)
    @rule(literal=literals)
    def connect_propagator(self, literal):
        if self.ours.get_status() is None:
            self.propagator = Demands(literal)
            self.ours.connect_propagator(self.propagator)
            self.ours.observe(abs(literal))
            self.expect([[literal]])

    @precondition(lambda self: max(self.named) <= 10)
    @rule(assumptions=literal_lists(0, 2), most=st.sampled_from([3, None]))
    def enumerate(self, assumptions, most):
        self.named.update(map(abs, assumptions := [lit for lit in assumptions if abs(lit) in self.named]))
        for model in islice(self.ours.enum_models(assumptions), most):
            assert self.plain.solve(model)
            assert set(assumptions) <= set(model)
            self.expect([[-literal for literal in model]])
        assert most or not self.plain.solve(assumptions)
        self.same.solve(assumptions)

    @rule(assumptions=literal_lists(0, 3), limited=st.booleans(), collection=collections)
    def solve(self, assumptions, limited, collection=list):
        if limited and self.name == "cms":
            self.set_budgets(SETTERS, AMPLE)  # PySAT's needs both
        method = "solve_limited" if limited else "solve"
        answer = outcome(partial(getattr(self.ours, method), assumptions=collection(assumptions)))
        assert answer is outcome(getattr(self.same, method), assumptions)
        if isinstance(answer, type):
            return
        self.named.update(map(abs, assumptions))
        assert answer is self.ours.get_status() is self.plain.solve(assumptions)
        assert self.ours.time_accum() == pytest.approx(self.seconds + self.ours.time())
        assert (self.ours.get_core() if answer else self.ours.get_model()) is None
        if answer:
            model = set(self.ours.get_model())
            assert len(model) == self.ours.nof_vars() <= max(self.named)
            assert model.issuperset(assumptions)
            assert not any(model.isdisjoint(clause) for clause in self.clauses)
            assert all(len(model.intersection(lits)) <= bound for lits, bound in self.atmosts)
        else:
            core = self.ours.get_core() or []
            assert set(core) <= set(assumptions)
            assert not self.plain.solve(core)
            if not assumptions:
                assert self.ours.get_core() == self.same.get_core()
                assert outcome(self.ours.propagate) == outcome(self.same.propagate)

    @rule()
    def block_a_model(self):
        self.solve([], limited=False)
        if model := self.ours.get_model():
            self.add_clause([-literal for literal in model])

    @precondition(lambda self: self.name in ("minisat22", "glucose4"))
    @rule(assumption=literals)
    def propagate(self, assumption):
        self.named.add(abs(assumption))
        self.same.propagate([assumption])
        _, implied = self.ours.propagate([assumption])
        assert not any(self.plain.solve([assumption, -literal]) for literal in implied)


@pytest.mark.parametrize("name", INCREMENTAL)
def test_any_sequence_of_calls_gives_a_plain_solvers_answers_and_state(name):
    run_state_machine_as_test(
        lambda: Calls(name),
        settings=settings(
            max_examples=SEEDS or (30 if name in WIDELY_USED else 5),
            stateful_step_count=15,
            deadline=None,
            derandomize=True,
            database=None,
            suppress_health_check=list(HealthCheck),
        ),
    )


def work(solver):
    if solver.name in ("cms", "kissat404"):
        return None
    return [solver.accum_stats()[counter] for counter in ("conflicts", "decisions", "propagations")]


def solve_on_pysat(solver, assumptions, interrupted):
    """As `solve` is meant. It would take a stop by a budget or an interrupt for False."""
    if solver.name.startswith("cadical"):
        solver.conf_budget(-1)
        solver.dec_budget(-1)
    if interrupted:
        solver.clear_interrupt()
    answer = solver.solve(assumptions)
    if interrupted:
        solver.interrupt()
    return answer


@pytest.mark.parametrize("name", INCREMENTAL)
def test_until_a_call_is_hard_limits_stop_it_exactly_where_pysats_do(name):
    stopped = 0
    for seed in range(SEEDS or 6):
        rng, interrupted = random.Random(seed), False
        size = 170 if name.startswith("glu") else 100  # Glucose stops only when it restarts
        ours, same = pair(name, random_formula(size, int(3.9 * size), seed % 3), patience=10**6)
        for step in range(30):
            literals = [rng.choice([v, -v]) for v in range(3 * step + 1, 3 * step + 4)]
            action = rng.choice([*"bbbbbllllsp", "interrupt", "clear_interrupt", "clear_interrupt"])
            if action == "b":
                for setter in rng.sample(SETTERS, rng.randint(1, 4)):
                    usual = [AMPLE] if setter == "time_budget" else [1, 10, 60, 500, 2000, AMPLE]
                    budget = rng.choice(usual * 3 + [-1, 0, -5, 2**32 + 9, 100.5])
                    assert set_budget(ours, setter, budget) is set_budget(same, setter, budget), seed
            elif action == "l":
                answer = outcome(ours.solve_limited, literals)
                assert answer is outcome(same.solve_limited, literals), seed
                stopped += answer is None
            elif action == "s":
                assert ours.solve(literals) is solve_on_pysat(same, literals, interrupted), seed
            elif action == "p":
                assert outcome(ours.propagate, literals) == outcome(same.propagate, literals), seed
            else:
                error = outcome(getattr(ours, action))
                assert error is outcome(getattr(same, action)), seed
                interrupted = action == "interrupt" and not error
            assert ours.get_status() is same.get_status(), seed
            assert work(ours) == work(same), seed
            assert outcome(ours.nof_clauses) == outcome(same.nof_clauses), seed
    assert stopped or name == "lingeling"


@pytest.mark.parametrize("name", [name for name in NAMES if name != "lingeling"])
def test_with_a_broken_copy_budgets_allow_the_work_that_pysats_allow(name):
    """No call gets an answer. It stops at once, after some 20 conflicts, or after 500."""
    pairs = [[sign * (601 + i), sign * (701 + i)] for i in range(100) for sign in (1, -1)]
    clauses = random_formula(600, 2600) + pairs
    scant = {"conf_budget": 20, "prop_budget": 2000, "dec_budget": 50, "time_budget": 1e-4}

    def stop(solver):
        before, answer = work(solver), outcome(solver.solve_limited)
        if not before or name.startswith("glu"):
            return answer
        spent = work(solver)[0] - before[0]
        return answer, spent > 0, spent >= 500, spent > 600

    copies = 0
    for seed in range(SEEDS or (4 if name in WIDELY_USED else 2)):
        rng = random.Random(seed)
        ours, same = pair(name, clauses, patience=rng.choice([0, 5]))
        steps = [("time_budget", AMPLE)]
        for setter in rng.sample(SETTERS, 4) * bool(seed):
            steps += [(setter, rng.choice([scant[setter]] * 2 + [AMPLE, 0, -1]))]
        steps += [("conf_budget", 500)]
        steps += [(setter, scant[setter]) for setter in rng.sample(SETTERS, seed % 2)]
        for setter, budget in steps:
            assert set_budget(ours, setter, budget) is set_budget(same, setter, budget), seed
        for _ in range(1 if name.startswith(("cadical", "kissat", "cms")) else 2):
            assert stop(ours) == stop(same), steps
        copies += bool(ours.symmetry_stats and ours.symmetry_stats.generators)
    assert copies
