"""Brute force and random symmetric formulas. Nothing here uses breaksym."""

import random
from itertools import permutations, product

from pysat.solvers import Solver


def image(permutation, literal):
    return permutation.get(literal, literal)


def random_permutation(rng, nv):
    """A signed permutation of a few variables, made of short cycles."""
    variables = rng.sample(range(1, nv + 1), rng.randint(1, nv))
    length = rng.choice([1, 2, 2, 2, 3, 4])
    flip = rng.choice([0, 0, 0.3]) if length > 1 else 0.5
    permutation = {}
    for start in range(0, len(variables), length):
        cycle = variables[start : start + length]
        for source, target in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            permutation[source] = -target if rng.random() < flip else target
            permutation[-source] = -permutation[source]
    return permutation


def closure(items, permutations, apply):
    found = set(items)
    pending = list(found)
    while pending:
        item = pending.pop()
        for new in {apply(permutation, item) for permutation in permutations} - found:
            found.add(new)
            pending.append(new)
    return found


def map_set(permutation, literals):
    return frozenset(image(permutation, literal) for literal in literals)


def random_clause(rng, nv, sizes=(2, 2, 3, 3, 4)):
    variables = rng.sample(range(1, nv + 1), min(nv, rng.choice(sizes)))
    return frozenset(rng.choice([variable, -variable]) for variable in variables)


def symmetric_formula(seed, max_variables=8):
    """Random clauses, closed under random signed permutations."""
    rng = random.Random(seed)
    nv = rng.randint(2, max_variables)
    generators = [random_permutation(rng, nv) for _ in range(rng.randint(1, 3))]
    clauses = closure([random_clause(rng, nv) for _ in range(rng.randint(1, 4))], generators, map_set)
    return sorted(sorted(clause) for clause in clauses)


def matrix_formula(seed):
    """Constraints that treat the rows of a matrix alike, and mostly the columns too. Models are few."""
    rng = random.Random(seed)
    height, width = rng.randint(2, 4), rng.randint(2, 4)
    rows = [[row * width + column + 1 for column in range(width)] for row in range(height)]
    columns = [list(column) for column in zip(*rows, strict=True)]
    clauses = []
    for lines in (rows, columns):
        kinds = rng.sample(
            ["some", "two", "at most one", "agree", "not all", "neighbours", "free"], rng.randint(1, 2)
        )
        for line, kind in product(lines, kinds):
            pairs = list(permutations(line, 2))
            clauses += {
                "some": [line],
                "two": [[cell for cell in line if cell != left_out] for left_out in line],
                "at most one": [[-one, -other] for one, other in pairs],
                "agree": [[-one, other] for one, other in pairs],
                "not all": [[-cell for cell in line]],
                "neighbours": [[-line[0], -line[1]]],
                "free": [],
            }[kind]
    return shuffled(clauses or rows, rng)


def orientation_formula(seed):
    """Point the edges of a symmetric graph so that every vertex gets one. Each literal occurs once."""
    rng = random.Random(seed)
    size = rng.randint(2, 6)
    edges = [(vertex, (vertex + 1) % size) for vertex in range(size)] * rng.randint(0, 2)
    edges += [(vertex, size) for vertex in range(size)] * rng.randint(0 if edges else 1, 2)
    clauses = {}
    for variable, (one, other) in enumerate(edges, 1):
        clauses.setdefault(one, []).append(variable)
        clauses.setdefault(other, []).append(-variable)
    return shuffled(list(clauses.values()), rng)


def shuffled(clauses, rng):
    variables = variables_of(clauses)
    names = dict(zip(variables, rng.sample(variables, len(variables)), strict=True))
    names = {old: rng.choice([new, -new]) for old, new in names.items()}
    renamed = [[names[abs(literal)] * (1 if literal > 0 else -1) for literal in clause] for clause in clauses]
    return [rng.sample(clause, len(clause)) for clause in rng.sample(renamed, len(renamed))]


def variables_of(clauses):
    return sorted({abs(literal) for clause in clauses for literal in clause})


def assignments(variables):
    return [frozenset(literals) for literals in product(*([variable, -variable] for variable in variables))]


def models(clauses):
    candidates = assignments(variables_of(clauses))
    return [model for model in candidates if not any(model.isdisjoint(clause) for clause in clauses)]


def satisfiable_under(clauses, cubes):
    """For each cube, whether a solver finds a model with its literals."""
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:
        return [solver.solve(sorted(cube)) for cube in cubes]


def satisfiable(clauses):
    return satisfiable_under(clauses, [[]])[0]


def all_symmetries(clauses):
    """Every signed permutation that maps the clause set to itself."""
    variables = variables_of(clauses)
    clause_set = set(map(frozenset, clauses))
    found = []
    for targets, signs in product(permutations(variables), product([1, -1], repeat=len(variables))):
        forward = {
            source: sign * target for source, target, sign in zip(variables, targets, signs, strict=True)
        }
        permutation = forward | {-source: -target for source, target in forward.items()}
        if all(map_set(permutation, clause) in clause_set for clause in clause_set):
            found.append(permutation)
    return found
