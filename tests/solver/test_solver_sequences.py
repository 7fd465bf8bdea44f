"""Random call sequences against a plain solver. With no patience, every call meets the breaking."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)
from pysat import solvers
from solver_helpers import METHODS, SEEDS, Demands

from breaksym import Solver
from oracles import matrix_formula, symmetric_formula, variables_of

seeds = st.integers(0, 10_000)
formulas = seeds.map(symmetric_formula) | seeds.map(matrix_formula)
collections = st.sampled_from([list, tuple, set, iter, np.array])
literals = st.integers(-18, 18).filter(bool)


def literal_lists(least, most):
    return st.lists(literals, min_size=least, max_size=most, unique_by=abs)


class Subclass(Solver):
    """Its methods are the user's to call, and nobody else's."""

    def add_clause(self, clause):
        super().add_clause(clause)

    def solve(self, *, assumptions):
        return super().solve(assumptions)


class Calls(RuleBasedStateMachine):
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
        self.ours = kind(self.name, formula, symmetry={"patience": patience, "mode": mode, "method": method})
        self.propagator = None
        self.expect(formula)

    def expect(self, clauses):
        self.plain.append_formula(clauses)
        self.clauses += clauses
        self.named.update(variables_of(clauses))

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

    @rule(assumptions=literal_lists(0, 3), limited=st.booleans(), collection=collections)
    def solve(self, assumptions, limited, collection=list):
        self.named.update(map(abs, assumptions))
        method = self.ours.solve_limited if limited and self.name != "cadical103" else self.ours.solve
        answer = method(assumptions=collection(assumptions))
        assert answer is self.ours.get_status() is self.plain.solve(assumptions)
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

    @rule()
    def block_a_model(self):
        self.solve([], limited=False)
        if model := self.ours.get_model():
            self.add_clause([-literal for literal in model])

    @precondition(lambda self: self.name in ("minisat22", "glucose4"))
    @rule(assumption=literals)
    def propagate(self, assumption):
        self.named.add(abs(assumption))
        _, implied = self.ours.propagate([assumption])
        assert not any(self.plain.solve([assumption, -literal]) for literal in implied)


@pytest.mark.parametrize(
    "name", ["minisat22", "glucose4", "cadical153", "cadical195", "minicard", "cadical103"]
)
def test_any_sequence_of_calls_gives_a_plain_solvers_answers(name):
    run_state_machine_as_test(
        lambda: Calls(name),
        settings=settings(
            max_examples=SEEDS or 30,
            stateful_step_count=15,
            deadline=None,
            derandomize=True,
            database=None,
            suppress_health_check=list(HealthCheck),
        ),
    )
