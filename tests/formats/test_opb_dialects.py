"""OPB as other tools write it. Brute force judges from the problem itself, and reads only the added lines."""

import random
import re
from itertools import product
from pathlib import Path

import pytest
from pysat.solvers import Solver

from breaksym import InputError, InputWarning, OptionError, break_symmetries, cli, find_symmetries
from oracles import closure, image, random_permutation

CASES = Path(__file__).parents[1] / "cases" / "opb"
WEIGHTS = [[1], [1, -1], [1, 1, 2, 3, 0, -2], [2**61, -(2**62), 1], [10**18 - 1, 10**30, -(10**30)]]
NAMES = ["x{}", "x{}-0", "job-{}_on-a", '"x{}"', '"a ({0}, {0}); b"', "i[v][eq-{}]"]
ODD_NAMES = ["a b", "a, b", "m[1, 2]", "f(x) (y)", "~z", "-1"]


@pytest.fixture
def file(tmp_path):
    def file(text, name="formula"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return file


@pytest.mark.parametrize(
    ("name", "order"),
    {"quoted-names": 36, "dashed-names": 36, "no-semicolons": 36, "reified": 12, "two-objectives": 6}.items(),
)
@pytest.mark.filterwarnings("error")
def test_each_sample_is_recognised_by_content_and_has_its_group(file, name, order):
    assert find_symmetries(file((CASES / f"{name}.opb").read_text())).order == order


@pytest.mark.parametrize("name", ["quoted-names", "dashed-names", "reified", "two-objectives"])
def test_a_file_with_semicolons_is_refused_wherever_a_statement_is_cut(file, name):
    text = (CASES / f"{name}.opb").read_text()
    for cut in (text[:length] for length in range(1, len(text))):
        if not cut.rstrip().endswith(";"):
            with pytest.raises(InputError):
                find_symmetries(file(cut), format="opb")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("+1 x1 +1 x2 >= 1\n+1 x3 >= 1", "line 2: neither ';' nor a line break ends the file"),
        ("+1 x1-x2 +1 x2-x3 >= 1 ;\n", "line 1: a dash between two variables is read as a minus sign"),
        ("+1 a +1 b +1 a-b >= 1 ;\n", "a-b is read as one name"),
    ],
)
def test_a_reading_that_may_not_be_the_one_meant_gets_a_warning(file, text, message):
    with pytest.warns(InputWarning, match=message):
        find_symmetries(file(text))


@pytest.mark.parametrize(
    ("first", "second", "order"),
    [
        ("+1 x1", "+1 x2", 2),
        ("+2 x1 +1 x2", "+1 x2", 2),
        ("+2 x1", "+1 x2", 2),
        ("+1 x1 +1 x2", "-5 x1 -5 x2", 4),
    ],
)
def test_objectives_are_neither_exchanged_nor_added_up(file, first, second, order):
    text = f"min: {first} ;\nmin: {second} ;\n+1 x1 +1 x2 +1 x3 +1 x4 >= 2 ;\n"
    assert find_symmetries(file(text)).order == order


def test_a_reified_constraint_equals_its_linear_form(file):
    assert (
        find_symmetries(file("a ~b ==> +1 c +2 d >= 2 ;\n+2 ~e +2 f +1 g +2 h >= 2 ;\n")).order == 6 * 6 * 2
    )


@pytest.fixture
def odd(file):
    return file("".join(f'+1 "{name}" ' for name in ODD_NAMES) + ">= 2 ;\n")


@pytest.mark.parametrize(
    ("freeze", "order"),
    [('"a b"', 120), ("a b", 120), ('~"a, b","~z"', 24), ("a, b,m[1, 2] f(x) (y)", 6), ("-1", 120)],
)
def test_quoted_names_are_frozen_with_or_without_their_quotes(odd, capfd, freeze, order):
    assert cli.run([str(odd), "--symmetries", f"--freeze={freeze}"]) == 0
    assert capfd.readouterr().out.endswith(f"group order: {order}\n")


def test_python_freezes_quoted_names_as_they_are(odd):
    assert find_symmetries(odd, ["a, b", '"a b"', "~z", "-1"]).order == 2
    with pytest.raises(OptionError, match="cannot freeze 'a'"):
        find_symmetries(odd, ["a"])


def test_printed_generators_with_quoted_names_are_read_back(odd, file):
    symmetries = find_symmetries(odd)
    printed = str(file(symmetries.describe(), "generators"))
    given = break_symmetries(odd, generators=symmetries.generators)
    assert break_symmetries(odd, generators=printed).clauses == given.clauses != []


def mapped_terms(permutation, terms):
    return tuple(sorted((weight, image(permutation, literal)) for weight, literal in terms))


def mapped(permutation, constraint):
    condition, arrow, terms, *rest = constraint
    condition = tuple(sorted(image(permutation, literal) for literal in condition))
    return condition, arrow, mapped_terms(permutation, terms), *rest


def value(terms, true):
    return sum(weight for weight, literal in terms if literal in true)


def holds(constraint, true):
    condition, arrow, terms, relation, bound = constraint
    gap, left = value(terms, true) - bound, true.issuperset(condition)
    right = {">=": gap >= 0, "<=": gap <= 0, "=": gap == 0}[relation]
    return {"": right, "==>": left <= right, "<==": left >= right, "<==>": left == right}[arrow]


class Problem:
    """Random, and closed under a permutation. Its objectives are kept by that, or only exchanged."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.nv, self.weights = rng.randint(3, 7), rng.choice(WEIGHTS)
        self.name, self.ending = rng.choice(NAMES).format, rng.choice([";", " ;", ""])
        generators = [random_permutation(rng, self.nv)]
        seeds = [self.constraint() for _ in range(rng.randint(1, 2))]
        self.constraints = sorted(closure(seeds, generators, mapped))
        self.objectives = []
        for _ in range(rng.choice([0, 1, 1, 2])):
            orbit = sorted(closure([self.terms(1)], generators, mapped_terms))
            self.objectives += orbit if rng.random() < 0.3 else [sum(orbit, ())]
        used = [terms for _, _, terms, _, _ in self.constraints] + self.objectives
        literals = {literal for terms in used for _, literal in terms}
        literals.update(*(condition for condition, *_ in self.constraints))
        self.variables = sorted(set(map(abs, literals)))
        self.text = self.spelt()

    def literal(self):
        return self.rng.choice([1, 1, -1]) * self.rng.randint(1, self.nv)

    def terms(self, count):
        return tuple(sorted((self.rng.choice(self.weights), self.literal()) for _ in range(count)))

    def constraint(self):
        rng = self.rng
        terms, arrow = self.terms(rng.randint(1, 4)), rng.choice(["", "==>", "==>", "<==", "<==>"])
        count = rng.randint(1, 3) if arrow == "==>" or rng.random() < 0.1 else 1
        condition = tuple(sorted(self.literal() for _ in range(count if arrow else 0)))
        bound = sum(weight for weight, _ in terms if rng.random() < 0.5) + rng.choice([0, 0, 0, 1, -1])
        return condition, arrow, terms, rng.choice([">=", ">=", "<=", "<=", "="]), bound

    def word(self, literal):
        return "~" * (literal < 0) + self.name(abs(literal))

    def spelt(self):
        def words(terms):
            return [f"{weight:+} {self.word(literal)}" for weight, literal in terms]

        statements = [[self.rng.choice(["min:", "max:"]), *words(terms)] for terms in self.objectives]
        for condition, arrow, terms, relation, bound in self.constraints:
            statements.append([*map(self.word, condition), arrow, *words(terms), relation, str(bound)])
        gaps = [" "] * 9 + [" /* +1 x1; */ "]
        return "".join(self.rng.choice(gaps).join(some) + self.ending + "\n" for some in statements)

    def models(self):
        """For each, as a set of literals, the values of the objectives."""
        return {
            true: tuple(value(terms, true) for terms in self.objectives)
            for true in map(frozenset, product(*([v, -v] for v in self.variables)))
            if all(holds(constraint, true) for constraint in self.constraints)
        }

    def added_clauses(self, output):
        numbers = {self.name(variable): variable for variable in self.variables}
        for line in output.partition(self.text)[2].splitlines():
            terms = re.findall(r'([-+])1 ("[^"]*"|\S+)', line.rpartition(">=")[0])
            assert line.endswith(";") == bool(self.ending)
            assert all(name.startswith('"') == self.name(1).startswith('"') for _, name in terms)
            clause = [int(f"{sign}{numbers.setdefault(name, 10 + len(numbers))}") for sign, name in terms]
            bound = int(line.rpartition(">=")[2].strip(" ;"))
            yield clause if bound == 1 - sum(literal < 0 for literal in clause) else []


@pytest.mark.parametrize("mode", ["auto", "lex", "fix"])
@pytest.mark.filterwarnings("ignore::breaksym.InputWarning")
def test_every_vector_of_objectives_stays_under_every_assignment_of_the_frozen_variables(file, mode):
    narrowed = 0
    for seed in range(500):
        problem = Problem(seed)
        frozen, models = problem.variables[: seed % 3 // 2], problem.models()
        result = break_symmetries(file(problem.text), list(map(problem.name, frozen)), mode=mode)
        with Solver() as solver:
            solver.append_formula(list(problem.added_clauses(result.to_text())))
            kept = [true for true in models if solver.solve(list(true))]
        before, after = ({(true & set(frozen), models[true]) for true in some} for some in (models, kept))
        assert after == before, seed
        narrowed += len(kept) < len(models)
    assert narrowed > 150


@pytest.mark.filterwarnings("ignore::breaksym.InputWarning")
def test_generators_keep_the_models_and_the_value_of_each_objective(file):
    checked = 0
    for seed in range(800):
        problem = Problem(seed)
        models = {frozenset(map(problem.word, true)): values for true, values in problem.models().items()}
        for generator in find_symmetries(file(problem.text)).generators:
            checked += bool(models)
            images = {frozenset(image(generator, word) for word in true): models[true] for true in models}
            assert images == models, seed
    assert checked > 400
