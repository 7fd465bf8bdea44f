"""Boolean functions and what is said of them, against their truth tables."""

import random
from functools import reduce
from itertools import combinations, compress, product

import numpy as np

from breaksym.boolean._bdd import Diagrams
from breaksym.boolean._eliminate import eliminate
from breaksym.boolean.function import FALSE, TRUE, Functions
from breaksym.boolean.nogoods import nogoods
from breaksym.core.arrays import Rows


def free(work):
    """No limit on the work."""


def points(inputs):
    return list(product([False, True], repeat=inputs))


def identified(functions, inputs, holds):
    """The call for a Python function of a tuple of truth values."""
    diagrams, node = Diagrams(free), FALSE
    for point in filter(holds, points(inputs)):
        literals = (diagrams.literal(2 * level + (not value)) for level, value in enumerate(point))
        node = diagrams.either(node, reduce(diagrams.both, literals, TRUE))
    return functions.identify(diagrams, node)


def values(call, rows):
    columns = [[row[literal >> 1] != literal & 1 for literal in call.literals] for row in rows]
    return call.function.holds(np.array(columns, np.bool_).reshape(len(rows), -1)).tolist()


def random_function(rng, inputs):
    """A random function of the counts of a few groups of literals, so that groups and ties are common."""
    groups = [rng.randrange(rng.randint(1, inputs)) for _ in range(inputs)]
    signs, table, density = [rng.random() < 0.5 for _ in groups], {}, rng.choice([0.2, 0.5, 0.8])

    def holds(point):
        true = sorted(group for group, sign, value in zip(groups, signs, point, strict=True) if sign != value)
        return table.setdefault(tuple(true), rng.random() < density)

    return holds


def random_calls(count):
    functions = Functions(free)
    for seed in range(count):
        rng = random.Random(seed)
        inputs = rng.randint(2, 6)
        holds = random_function(rng, inputs)
        yield identified(functions, inputs, holds), points(inputs), holds


def test_call_has_the_truth_table_of_what_was_identified():
    """Since all share one library, two calls have the same function only if they agree."""
    seen = []
    for call, rows, holds in random_calls(400):
        assert values(call, rows) == list(map(holds, rows))
        seen.append(call.function)
    assert 50 < len(set(seen)) < 350


def test_inputs_of_one_group_can_be_swapped():
    swaps = 0
    for (function, literals), rows, holds in random_calls(300):
        for group in function.groups:
            for one, other in combinations(literals[group.start : group.stop], 2):
                swaps += 1
                for row in rows:
                    image, flip = list(row), (one ^ other) & 1
                    image[one >> 1], image[other >> 1] = row[other >> 1] != flip, row[one >> 1] != flip
                    assert holds(tuple(image)) == holds(row)
    assert swaps > 300


def weighted_sum(weights, bound):
    return lambda point: sum(weight for weight, value in zip(weights, point, strict=True) if value) >= bound


def test_weighted_sum_is_one_function_under_any_order_and_signs_of_its_inputs():
    functions = Functions(free)
    for seed in range(100):
        rng = random.Random(seed)
        weights = rng.choices(range(1, rng.choice([4, 30])), k=rng.randint(2, 7))
        bound = rng.randint(1, sum(weights))
        expected = functions.at_least(bound, tuple(sorted(weights))).function
        assert expected.is_weighted, seed
        for _ in range(3):
            signed = [rng.choice([weight, -weight]) for weight in rng.sample(weights, len(weights))]
            holds = weighted_sum(signed, bound + sum(weight for weight in signed if weight < 0))
            assert identified(functions, len(weights), holds).function is expected, seed


def test_sums_and_counts_have_their_truth_tables():
    functions = Functions(free)
    for seed in range(100):
        rng = random.Random(seed)
        weights = tuple(sorted(rng.choices(range(1, 9), k=rng.randint(1, 6))))
        bound, rows = rng.randint(-1, sum(weights) + 1), points(len(weights))
        assert values(functions.at_least(bound, weights), rows) == list(
            map(weighted_sum(weights, bound), rows)
        )
        allowed = [rng.random() < 0.5 for _ in range(len(weights) + 1)]
        assert values(functions.count(allowed), rows) == [allowed[sum(row)] for row in rows]


def test_nested_and_clausal_forms_say_what_the_function_says():
    nested = 0
    for (function, literals), _, _ in random_calls(300):
        rows = points(len(literals))
        table = function.holds(np.array(rows, np.bool_).reshape(len(rows), -1)).tolist()
        if literals:
            satisfies = [
                all(any(row[part >> 1] != part & 1 for part in clause) for clause in function.clauses)
                for row in rows
            ]
            assert satisfies == table
        if function.nesting:
            nested += 1
            inner = zip(*(values(call, rows) for call in function.nesting.inner), strict=True)
            extended = [row + more for row, more in zip(rows, inner, strict=True)]
            assert values(function.nesting.outer, extended) == table
    assert nested > 10


def test_spellings_say_the_same_and_do_not_depend_on_the_order_and_signs_of_the_inputs():
    functions, several = Functions(free), 0
    for seed in range(150):
        rng = random.Random(seed)
        modulus, rows = rng.choice([3, 4, 5, 7]), points(6)
        weights, rest = rng.choices(range(1, modulus), k=6), rng.randrange(modulus)
        seen = set()
        for _ in range(3):
            signed = [rng.choice([weight, -weight]) for weight in rng.sample(weights, 6)]
            target = (rest + sum(weight for weight in signed if weight < 0)) % modulus

            def holds(point, signed=signed, target=target, modulus=modulus):
                return sum(compress(signed, point)) % modulus == target

            function, literals = identified(functions, 6, holds)
            for spelling in function.spellings:
                assert values(spelling.over(literals), rows) == list(map(holds, rows)), seed
                seen.add(spelling.function)
            several += len(function.spellings) > 1
        assert len(seen) == 1, seed
    assert several > 10


def test_projection_holds_exactly_where_some_values_of_the_own_variables_satisfy_the_clauses():
    for seed in range(400):
        rng = random.Random(seed)
        size = rng.randint(3, 8)
        own, rows = [rng.random() < 0.6 for _ in range(size)], points(size)
        clauses = [
            [2 * level + rng.randrange(2) for level in sorted(rng.sample(range(size), rng.choice([2, 2, 3])))]
            for _ in range(rng.randint(2, 2 * size))
        ]
        seen = [tuple(value for value, hidden in zip(row, own, strict=True) if not hidden) for row in rows]
        possible = {
            inputs
            for row, inputs in zip(rows, seen, strict=True)
            if all(any(row[part >> 1] != part & 1 for part in clause) for clause in clauses)
        }
        diagrams, rows_of = Diagrams(free), Rows.of(clauses)
        node = eliminate(diagrams, rows_of.items, rows_of.starts, np.array(own), 10**9)
        assert diagrams.holds(node, np.array(rows)).tolist() == [inputs in possible for inputs in seen], seed


def test_nogoods_are_the_smallest_combinations_that_a_table_forbids():
    for seed in range(100):
        rng = np.random.default_rng(seed)
        table = rng.random(rng.integers(2, 4, rng.integers(1, 4))) < rng.choice([0.2, 0.6])
        allowed = [set(enumerate(row)) for row in np.argwhere(table).tolist()]
        partial = product(
            *([[], *([(axis, value)] for value in range(size))] for axis, size in enumerate(table.shape))
        )
        candidates = ({pair for part in parts for pair in part} for parts in partial)
        forbidden = [some for some in candidates if not any(some <= row for row in allowed)]
        smallest = [some for some in forbidden if not any(other < some for other in forbidden)]
        assert sorted(map(sorted, nogoods(table))) == sorted(map(sorted, smallest)), seed
