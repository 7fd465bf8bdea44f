"""The encodings of cardinality constraints that generated problems use."""

from itertools import combinations, product

import pytest
from pysat.card import CardEnc, EncType
from pysat.solvers import Solver

from problems.builder import Builder
from problems.cardinality import ENCODINGS, PYSAT_ENCODINGS
from problems.catalogue import build


@pytest.mark.parametrize("bound", range(-1, 6))
@pytest.mark.parametrize(
    ("constraint", "holds"), [("at_most", int.__le__), ("at_least", int.__ge__), ("exactly", int.__eq__)]
)
def test_cardinality_constraint_allows_exactly_the_right_counts(constraint, holds, bound):
    formula = Builder()
    getattr(formula, constraint)(bound, formula.variables(4))
    for model in product(*[(variable, -variable) for variable in range(1, 5)]):
        allowed = all(set(clause) & set(model) for clause in formula.clauses)
        assert allowed == holds(sum(literal > 0 for literal in model), bound)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(("size", "bound"), [(1, 0), (2, 1), (5, 1), (14, 1), *((7, k) for k in range(7))])
def test_encoding_allows_exactly_the_assignments_within_its_bound(encoding, size, bound):
    formula = Builder(ENCODINGS[encoding])
    literals = [variable if variable % 3 else -variable for variable in formula.variables(size)]
    [bystander] = formula.variables(1)
    formula.at_most(bound, literals)
    assert {abs(x) for c in formula.clauses for x in c} <= set(range(1, formula.nv + 1)) - {bystander}
    with Solver(bootstrap_with=formula.clauses) as solver:
        for count in range(bound + 3):
            for true in combinations(literals, count):
                assert solver.solve([x if x in true else -x for x in literals]) == (count <= bound)


@pytest.mark.parametrize("encoding", PYSAT_ENCODINGS)
@pytest.mark.parametrize("bound", [1, 3])
def test_encoding_is_what_a_user_of_pysat_gets(encoding, bound):
    formula = Builder(ENCODINGS[encoding])
    literals = formula.variables(8)
    formula.exactly(bound, literals)
    if bound > 1 and encoding == "pairwise":
        assert formula.nv == len(literals)
    else:
        kind = "seqcounter" if bound > 1 and encoding in ("bitwise", "ladder") else encoding
        expected = CardEnc.equals(literals, bound, encoding=getattr(EncType, kind))
        assert (formula.nv, formula.clauses) == (expected.nv, expected.clauses)


def test_cardinality_constraints_go_through_the_chosen_encoding():
    asked = []
    build("assignment", 3, 2, 2, encoding=lambda _, literals, bound: asked.append((list(literals), bound)))
    assert asked == [([1, 3, 5], 2), ([2, 4, 6], 2)]
