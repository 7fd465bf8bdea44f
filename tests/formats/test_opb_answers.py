"""Random symmetric OPB files keep their optimum, as brute force and Exact tell from the output's text."""

import random
from itertools import product

import pytest

from breaksym import break_symmetries, find_symmetries
from oracles import closure, image, random_permutation

pbsolve = pytest.importorskip("pbsolve", reason="Exact is not installed", exc_type=ImportError)
pytestmark = pytest.mark.filterwarnings("ignore::breaksym.InputWarning")

WEIGHTS = [
    [1],
    [1, -1],
    [1, 1, 2, 3, 0, -2],
    [2**61, 2**61 + 1, -(2**62), 1],
    [10**18 - 1, 10**30, -(10**30)],
]
NAMES = [
    lambda v: f"x{v}",
    lambda v: f"x{3 * v}",
    lambda v: f"v{v}",
    lambda v: f"x{v + 3}" if v > 1 else "first",
]


def mapped_term(permutation, term):
    return term[0], tuple(sorted(image(permutation, literal) for literal in term[1]))


def mapped(permutation, constraint):
    return tuple(sorted(mapped_term(permutation, term) for term in constraint[0])), *constraint[1:]


def random_text(seed):
    """The text, and the names of its variables."""
    rng = random.Random(seed)
    nv, weights, name = rng.randint(3, 7), rng.choice(WEIGHTS), rng.choice(NAMES)
    generators = [random_permutation(rng, nv) for _ in range(rng.choice([1, 1, 2]) if nv < 6 else 1)]

    def term():
        variables = rng.sample(range(1, nv + 1), 2 if rng.random() < 0.03 else 1)
        return rng.choice(weights), tuple(sorted(rng.choice([v, v, -v]) for v in variables))

    def constraint():
        terms = tuple(sorted(term() for _ in range(rng.randint(2, 5))))
        sums = sorted(sum(weight for weight, _ in terms if rng.random() < 0.5) for _ in range(3))
        return terms, *rng.choice([(">=", sums[0]), (">=", sums[0] + 1), ("<=", sums[2]), ("=", sums[1])])

    def spelt(terms):
        words = [(w, ["~" * (literal < 0) + name(abs(literal)) for literal in some]) for w, some in terms]
        return " ".join(f"{weight:+} {' '.join(some)}" for weight, some in rng.sample(words, len(words)))

    constraints = sorted(closure([constraint() for _ in range(rng.randint(1, 2))], generators, mapped))
    lines = [f"{spelt(terms)} {relation} {bound} ;" for terms, relation, bound in constraints]
    if rng.random() < 0.6:
        terms = sorted(closure([term(), term()], generators, mapped_term)) + [term()] * (rng.random() < 0.3)
        lines.insert(0, f"{rng.choice(['min', 'max'])}: {spelt(terms)} ;")
    text = "\n".join(lines)
    return text, [name(v) for v in range(1, nv + 1) if f"{name(v)} " in text]


def value(terms, true):
    return sum(weight for weight, literals in terms if true.issuperset(literals))


def values_of_models(problem, names):
    """For each model, as a set of literals, the value of the objective."""
    found = {}
    for true in map(frozenset, product(*([name, f"~{name}"] for name in names))):
        gaps = ((value(terms, true) - bound, relation) for terms, relation, bound in problem.constraints)
        if all({">=": gap >= 0, "<=": gap <= 0, "=": gap == 0}[relation] for gap, relation in gaps):
            found[true] = value(problem.objective or [], true)
    return found


@pytest.mark.parametrize("mode", ["auto", "lex", "fix"])
def test_the_optimum_is_the_same_under_every_assignment_of_the_frozen_variables(tmp_path, mode):
    path, narrowed = tmp_path / "formula", 0
    for seed in range(300):
        text, names = random_text(seed)
        path.write_text(text)
        frozen = names[: seed % 3 // 2]
        result = break_symmetries(path, frozen, mode=mode)
        before, after = pbsolve.parse(text), pbsolve.parse(result.to_text())
        assert after._replace(constraints=after.constraints[: len(before.constraints)]) == before
        models, best = values_of_models(before, names), max if before.maximise else min
        narrowed += bool(models and result.clauses)
        for cube in product(*([name, f"~{name}"] for name in frozen)):
            expected = best((cost for true, cost in models.items() if true.issuperset(cube)), default=None)
            units = [([(1, (literal,))], ">=", 1) for literal in cube]
            assert pbsolve.optimum(after._replace(constraints=after.constraints + units)) == expected, seed
    assert narrowed > 60


def test_generators_map_models_to_models_of_the_same_value(tmp_path):
    path, checked = tmp_path / "formula", 0
    for seed in range(400):
        text, names = random_text(seed)
        path.write_text(text)
        models = values_of_models(pbsolve.parse(text), names)
        for generator in find_symmetries(path).generators:
            checked += bool(models)
            images = {
                frozenset(image(generator, name) for name in true): cost for true, cost in models.items()
            }
            assert images == models, seed
    assert checked > 150
