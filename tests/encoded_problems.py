"""Random symmetric problems behind encodings, and what may befall them. Nothing here uses breaksym.

A problem takes on symmetric families of constraints for as long as it stays satisfiable. So it has few orbits
of models, and breaking a symmetry that it lacks is likely to lose them all.
"""

import random
from contextlib import contextmanager
from itertools import combinations, count, cycle, product
from operator import eq, ne
from typing import NamedTuple

import pytest

import encoders
from encoders import CIRCUITS, INTEGER_ENCODINGS, SUMS, Integer, add_sum, add_table, chained, negated
from oracles import satisfiable, shuffled, variables_of
from problems.builder import Builder
from problems.cardinality import ENCODINGS

_OVERSTEP = 0.04
"""How often a family is kept although it leaves no model."""


class Case(NamedTuple):
    clauses: list[list[int]]
    inputs: list[int]
    """The variables that the modeller knows of."""
    frozen: list[int]


@contextmanager
def _if_satisfiable(builder, rng):
    nv, size = builder.nv, len(builder.clauses)
    yield
    if not satisfiable(builder.clauses) and rng.random() > _OVERSTEP:
        builder.nv, builder.clauses = nv, builder.clauses[:size]


def _mixed(rng, items):
    return rng.sample(list(items), len(items))


def _matrix(builder, rng):
    rows = builder.matrix(rng.randint(5, 7), rng.randint(2, 4))
    return rows, [list(column) for column in zip(*rows, strict=True)]


def blocks(rng):
    """Items in bins, and sums, counts, parities and other functions of every bin."""
    builder = Builder(ENCODINGS[rng.choice(list(ENCODINGS))])
    rows, columns = _matrix(builder, rng)
    switches = builder.variables(len(columns))
    inputs = list(range(1, builder.nv + 1))
    for row in rows:
        builder.clause(row)
    if rng.random() < 0.6:
        for row in rows:
            builder.at_most(1, row)
    for _ in range(rng.randint(2, 4)):
        with _if_satisfiable(builder, rng):
            _add_block_family(builder, rng, columns, switches)
    if rng.random() < 0.2:
        builder.clauses = encoders.without_blocked(builder.clauses, len(inputs))
    return builder.clauses, inputs


def _add_block_family(builder, rng, columns, switches):
    kind = rng.choice(["sum", "sum", "guarded", "reified", "count", "count", "parity", "clause", "residue"])
    weights = rng.choices(rng.choice([[1, 2], [2, 3, 5], [3, 4, 5, 7], [-2, 1, 3]]), k=len(columns[0]))
    relation, bound = rng.choice(["<=", "<=", ">=", "=="]), sum(weights) // len(columns) + rng.randint(0, 1)
    encodings, odd = rng.sample(list(SUMS), rng.choice([1, 1, 3])), rng.random() < 0.5
    modulus = rng.choice([3, 4, 5])
    # A bin that differs a little must not be taken for one like the others.
    odd_one = rng.choice(columns) if rng.random() < 0.25 else None
    for column, switch in zip(columns, switches, strict=True):
        nudge = rng.choice([1, -1]) * (column is odd_one)
        terms, encoding = _mixed(rng, list(zip(weights, column, strict=True))), rng.choice(encodings)
        if kind in ("sum", "guarded"):
            add_sum(builder, encoding, terms, relation, bound + nudge, [switch] * (kind == "guarded"))
        elif kind == "reified":
            encoders.add_reified_sum(builder, encoding, terms, bound + nudge, switch)
        elif kind == "count":
            builder.at_most(-(-len(column) // len(columns)) + nudge, _mixed(rng, column))
        elif kind == "parity":
            encoders.add_parity(builder, _mixed(rng, column), odd != bool(nudge), rng.random() < 0.5)
        elif kind == "clause":
            encoders.add_split_clause(builder, _mixed(rng, column if odd else negated(column)))
        else:
            encoders.add_automaton(
                builder,
                [literal for _, literal in terms],
                lambda state, index, value, terms=terms: (state + value * terms[index][0]) % modulus,
                {(bound + nudge) % modulus},
            )
    if kind in ("guarded", "reified"):
        builder.exactly(rng.randint(1, len(switches)), switches)


def integers(rng):
    """A few integers with constraints that treat their values alike, or at least turn them in a circle."""
    builder = Builder(ENCODINGS[rng.choice(["pairwise", "seqcounter", "totalizer"])])
    size, encodings = rng.randint(3, 5), rng.sample(INTEGER_ENCODINGS, rng.choice([1, 1, 1, 2]))
    numbers = [Integer(builder, size, rng.choice(encodings)) for _ in range(rng.randint(3, 5))]
    for kind in ["different", *rng.choices(["different", "circle", "triple", "load", "meet", "pin"], k=3)]:
        with _if_satisfiable(builder, rng):
            _add_integer_family(builder, rng, kind, numbers)
    return builder.clauses, [bit for number in numbers for bit in number.bits]


def _add_integer_family(builder, rng, kind, numbers):
    size, encoding = numbers[0].size, rng.choice([None, None, "best", "adder", "bdd"])
    pairs = list(combinations(numbers, 2))
    ring = list(zip(numbers, numbers[1:] + numbers[:1], strict=True))
    pairs = rng.choice([pairs, pairs, ring, rng.sample(pairs, len(numbers))])

    def add_different(one, other, guards=()):
        if encoding:
            encoders.add_different_by_sums(builder, encoding, one, other, guards)
        else:
            add_table(builder, [one, other], ne, guards)

    if kind == "different":
        for pair in pairs:
            add_different(*pair)
    elif kind == "circle":
        steps = rng.sample(range(size), 2)
        for pair in ring:
            add_table(builder, pair, lambda one, other: (one - other) % size in steps)
    elif kind == "triple":
        counts = rng.sample([1, 2, 3], 2)
        for triple in combinations(numbers[:4], 3):
            add_table(builder, triple, lambda *values: len(set(values)) in counts)
    elif kind == "load":
        for value in range(size - rng.choice([0, 0, 1])):
            takers = [encoders.add_conjunction(builder, number.cubes[value]) for number in numbers]
            builder.at_most(-(-len(numbers) // size), takers)
    elif kind == "meet":
        meetings = builder.variables(len(pairs))
        for pair, meeting in zip(pairs, meetings, strict=True):
            add_different(*pair, [-meeting])
            add_table(builder, pair, eq, [meeting])
        builder.exactly(rng.randint(0, 2), meetings)
    else:
        # One long clause reads a bit of each integer, which sets some values apart.
        place, sign = rng.randrange(2), rng.choice([1, -1])
        builder.exactly(rng.randint(1, 2), [sign * number.bits[place] for number in numbers])


def circuits(rng):
    """Items in bins again, with a random circuit over every item or every bin."""
    builder = Builder()
    rows, columns = _matrix(builder, rng)
    rows, columns = rows[:5], [column[:5] for column in columns]
    inputs = len(rows) * len(columns)
    roots = [chained("or", _mixed(rng, row)) for row in rows]
    for _ in range(rng.randint(2, 4)):
        more = _circuit_family(rng, rows, columns)
        if satisfiable(encoders.tseitin(inputs, roots + more)) or rng.random() < _OVERSTEP:
            roots += more
    return CIRCUITS[rng.choice(list(CIRCUITS))](inputs, roots), list(range(1, inputs + 1))


def _circuit_family(rng, rows, columns):
    kind = rng.choice(["one", "count", "count", "parity", "differ", "random", "random", "guarded"])
    lines, bound = rng.choice([rows, columns]), -(-len(rows) // len(columns))
    if kind == "one":
        return [encoders.running_at_most_one(_mixed(rng, row)) for row in rows]
    if kind == "count":
        return [encoders.counted_at_most(bound, _mixed(rng, column)) for column in columns]
    if kind == "parity":
        return [chained("xor", _mixed(rng, line)) for line in lines]
    if kind == "differ":
        pairs = combinations(lines, 2)
        return [chained("or", [("xor", *cells) for cells in zip(*pair, strict=True)]) for pair in pairs]
    if kind == "guarded":
        return [("or", -line[0], encoders.running_at_most_one(_mixed(rng, line))) for line in columns]
    seed = rng.random()
    gates = [_random_expression(random.Random(seed), line, 3) for line in lines]
    return rng.choice([gates, [chained("or", gates), ("not", chained("and", gates))]])


def _random_expression(rng, literals, depth):
    if not depth:
        return rng.choice(literals) * rng.choice([1, -1])
    kind = rng.choice(["and", "or", "and", "or", "xor", "if", "not"])
    arity = {"not": 1, "if": 3}.get(kind, 2)
    return kind, *(_random_expression(rng, literals, rng.randrange(depth)) for _ in range(arity))


def modelled(rng):
    """Small models through CPMpy, Z3 and `pysat.integer`."""
    library = pytest.importorskip("problems.modelled")
    size, seed = rng.randint(3, 4), rng.randrange(1000)
    name, sizes = rng.choice(
        [
            ("colouring", (size + rng.randint(1, 2), size, size, seed)),
            ("colouring", (size + 2, size, size, seed)),
            ("league", (rng.randint(3, 4), 3)),
            ("machines", (rng.randint(6, 8), 3, 12, seed)),
            ("golfers", (3, 2, 2)),
            ("code", (4, rng.randint(2, 4), rng.randint(2, 3))),
        ]
    )
    writers = {"machines": ["pysat", "pindakaas"], "golfers": ["pysat", "pindakaas"]}
    writers["code"] = ["pysat", "pindakaas", "z3"]
    clauses = library.build_modelled(
        name, sizes, rng.choice(writers.get(name, list(library.WRITERS)))
    ).clauses
    return clauses, variables_of(clauses)[:12]


FAMILIES = {make.__name__: make for make in (blocks, integers, circuits, modelled)}


def damaged(clauses, rng):
    """`clauses` with one missing, added or changed."""
    clauses = [list(clause) for clause in clauses]
    variables = variables_of(clauses)
    victim = rng.choice([clause for clause in clauses if clause])
    literal = rng.choice([1, -1]) * rng.choice(variables)
    change = rng.randrange(6)
    if change == 0:
        clauses.remove(victim)
    elif change == 1:
        clauses.insert(rng.randrange(len(clauses)), [literal, -rng.choice(variables)])
    elif change == 2:
        victim.append(literal)
    elif change == 3 and len(victim) > 1:
        victim.remove(rng.choice(victim))
    else:
        at = rng.randrange(len(victim))
        victim[at] = literal if change == 4 else -victim[at]
    return clauses


def meddling_clause(clauses, inputs, rng):
    """A short clause that reads what an encoder took for its own, or a few inputs that it keeps together."""
    variables = variables_of(clauses)
    near = rng.choice([variables, variables, inputs, sorted(set(variables) - set(inputs)) or variables])
    return [rng.choice([1, -1]) * rng.choice(near) for _ in range(rng.choice([1, 2, 2, 2, 3]))]


def random_case(family, seed):
    """A problem of the family, perhaps damaged, with shared and frozen variables, and perhaps shuffled."""
    rng = random.Random(f"{family} {seed}")
    clauses, inputs = FAMILIES[family](rng)
    if not variables_of(clauses):
        return Case(clauses, inputs, [])
    for _ in range(rng.choice([0, 0, 1, 1, 2])):
        clauses = damaged(clauses, rng)
    for _ in range(rng.choice([0, 0, 1, 2])):
        clauses = [*clauses, meddling_clause(clauses, inputs, rng)]
    if rng.random() < 0.1:
        clauses = shuffled(clauses, rng)
    pool = rng.choice([variables_of(clauses), variables_of(clauses), inputs])
    return Case(clauses, inputs, rng.sample(pool, min(len(pool), rng.choice([0, 0, 1, 1, 2, 3]))))


def packing(seed, encodings, items=10, bins=3):
    """The clauses, and for each bin the variables of its items. The bins take turns with the `encodings`."""
    rng, builder = random.Random(seed), Builder()
    rows, sizes = builder.matrix(items, bins), [rng.randint(3, 19) for _ in range(items)]
    columns = [list(column) for column in zip(*rows, strict=True)]
    for row in rows:
        builder.exactly(1, row)
    for column, encoding in zip(columns, cycle(encodings)):
        add_sum(builder, encoding, list(zip(sizes, column, strict=True)), "<=", sum(sizes) // bins + 1)
    return builder.clauses, columns


def scrambled_packing(encoding):
    """No trace of the encoder's numbering or order. Returns the clauses and each item's variables."""
    clauses, columns = packing(1, [encoding], items=9)
    rng, variables = random.Random(0), variables_of(clauses)
    name = dict(zip(variables, rng.sample(variables, len(variables)), strict=True))
    name |= {-old: -new for old, new in name.items()}
    clauses = [[name[literal] for literal in clause] for clause in rng.sample(clauses, len(clauses))]
    return clauses, [[name[variable] for variable in row] for row in zip(*columns, strict=True)]


def ramsey_in_threes():
    """No four of seven points have edges of one colour, in clauses that were cut to three literals."""
    edge = {pair: number for number, pair in enumerate(combinations(range(7), 2), 1)}
    clauses, fresh = [], count(len(edge) + 1)
    for some, sign in product(combinations(range(7), 4), (1, -1)):
        clause = [sign * edge[pair] for pair in combinations(some, 2)]
        while len(clause) > 3:
            clauses.append([*clause[:2], link := next(fresh)])
            clause = [-link, *clause[2:]]
        clauses.append(clause)
    return clauses


def in_one_orbit(symmetries, literals):
    orbits = symmetries.orbits + (symmetries.recovered.orbits if symmetries.recovered else [])
    return any(set(orbit) >= set(literals) for orbit in orbits)
