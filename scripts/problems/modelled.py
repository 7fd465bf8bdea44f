"""Problems as a modeller states them, in CPMpy, and as CNF through the real encoders.

No model says a word about its symmetry, and no encoder knows of it.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations
from typing import Any

import cpmpy as cp  # type: ignore[import-untyped]
import pindakaas  # type: ignore[import-untyped]
import z3
from cpmpy.transformations.get_variables import get_variables  # type: ignore[import-untyped]
from cpmpy.transformations.normalize import toplevel_list  # type: ignore[import-untyped]
from pysat.formula import IDPool
from pysat.integer import Integer, IntegerEngine

from problems.builder import Builder

Constraints = list[Any]


def packing(items: int, bins: int, capacity: int, seed: int) -> Constraints:
    """Items of sizes from a quarter to a half of the capacity, with a Boolean for each item and bin."""
    rng = random.Random(seed)
    sizes = [rng.randint(capacity // 4 + 1, capacity // 2) for _ in range(items)]
    put = cp.boolvar(shape=(items, bins), name="put")
    return [cp.sum(row) == 1 for row in put] + [cp.sum(column * sizes) <= capacity for column in put.T]


def machines(jobs: int, count: int, deadline: int, seed: int) -> Constraints:
    """The same with an integer for each job, whose value is its machine."""
    rng = random.Random(seed)
    times = [rng.randint(deadline // 4 + 1, deadline // 2) for _ in range(jobs)]
    on = cp.intvar(0, count - 1, shape=jobs, name="on")
    return [cp.sum((on == machine) * times) <= deadline for machine in range(count)]


def colouring(vertices: int, clique: int, colours: int, seed: int) -> Constraints:
    """A graph with a planted clique and a third of all other edges."""
    rng = random.Random(seed)
    planted = set(rng.sample(range(vertices), clique))
    colour = cp.intvar(0, colours - 1, shape=vertices, name="colour")
    edges = [edge for edge in combinations(range(vertices), 2) if rng.random() < 1 / 3 or planted >= {*edge}]
    return [colour[one] != colour[other] for one, other in edges]


def seating(guests: int, seats: int) -> Constraints:
    """The pigeonhole principle as one global constraint."""
    return [cp.AllDifferent(cp.intvar(0, seats - 1, shape=guests, name="seat"))]


def league(teams: int, rounds: int) -> Constraints:
    """A round for each match, so that no team plays twice in one."""
    when = {
        (one, other): cp.intvar(0, rounds - 1, name=f"when{one}_{other}")
        for one, other in combinations(range(teams), 2)
    }
    return [when[one] != when[other] for one, other in combinations(when, 2) if {*one} & {*other}]


def golfers(groups: int, size: int, weeks: int) -> Constraints:
    """A group for each player and week, so that no two players meet twice."""
    group = cp.intvar(0, groups - 1, shape=(groups * size, weeks), name="group")
    full = [cp.sum(week == number) == size for week in group.T for number in range(groups)]
    return full + [cp.sum(one == other) <= 1 for one, other in combinations(group, 2)]


def code(length: int, words: int, distance: int) -> Constraints:
    """Binary words, of which any two differ in at least `distance` places."""
    bit = cp.boolvar(shape=(words, length), name="bit")
    return [cp.sum(one != other) >= distance for one, other in combinations(bit, 2)]


class _Recorder(Builder):
    """Stands in for a PySAT solver."""

    add_clause = Builder.clause

    def append_formula(self, clauses: Iterable[Iterable[int]]) -> None:
        self.clauses.extend(map(list, clauses))

    def supports_atmost(self) -> bool:
        return False


def through_pysat(constraints: Constraints, integers: str = "auto") -> Builder:
    """What CPMpy hands to PySAT, with its `integers` in the direct, order or binary encoding."""
    solver = cp.SolverLookup.get("pysat")
    solver.pysat_solver.delete()
    solver.pysat_solver, solver.encoding = _Recorder(), integers
    solver.add(constraints)
    return _formula(solver.pysat_solver.clauses)


def through_pindakaas(constraints: Constraints, integers: str = "auto") -> Builder:
    """The same for Pindakaas."""
    solver = cp.SolverLookup.get("pindakaas")
    solver.pdk_solver, solver.encoding = pindakaas.CNF(), integers
    solver.add(constraints)
    return _formula([*solver.pdk_solver.clauses(), *[[]] * solver.unsatisfiable])


def through_z3(constraints: Constraints) -> Builder:
    """Z3's tactics make counts of the integers, circuits of the counts and clauses of the circuits."""
    # A context of its own keeps the numbering independent of what Z3 has done before.
    context = z3.Context()
    goal, solver = z3.Goal(ctx=context), cp.SolverLookup.get("z3")
    solver.add(constraints)
    goal.add(z3.parse_smt2_string(solver.z3_solver.sexpr(), ctx=context))
    steps = "simplify", "lia2card", "simplify", "card2bv", "simplify", "bit-blast", "tseitin-cnf"
    (cnf,) = z3.Then(*steps, ctx=context)(goal)
    if not z3.Probe("is-propositional", ctx=context)(cnf):
        raise ValueError("Z3's tactics leave arithmetic in this model")
    _header, *lines = cnf.dimacs(include_names=False).splitlines()
    return _formula(line.split()[:-1] for line in lines)


def through_pysat_integer(constraints: Constraints, integers: str) -> Builder:
    """`pysat.integer`, in the direct, order or coupled encoding, for a model that has only `x != y`."""
    pool, constraints = IDPool(), toplevel_list(constraints)
    named = {
        variable.name: Integer(variable.name, variable.lb, variable.ub, integers, vpool=pool)
        for variable in get_variables(constraints)
    }
    engine = IntegerEngine(list(named.values()), vpool=pool)
    for constraint in constraints:
        if constraint.name not in ("!=", "alldifferent"):
            raise ValueError(f"only != and AllDifferent are translated, not {constraint}")
        for one, other in combinations([named[variable.name] for variable in constraint.args], 2):
            # Without a literal for each value, only the linear form can be encoded.
            engine.add_linear(one - other != 0 if integers == "order" else one != other)
    return _formula(engine.clausify().clauses)


def _formula(clauses: Iterable[Iterable[Any]]) -> Builder:
    numbers = [list(map(int, clause)) for clause in clauses]
    return Builder(nv=max((abs(part) for clause in numbers for part in clause), default=0), clauses=numbers)


MODELS: dict[str, Callable[..., Constraints]] = {
    make.__name__: make for make in (packing, machines, colouring, seating, league, golfers, code)
}
WRITERS: dict[str, Callable[[Constraints], Builder]] = {
    "pysat": through_pysat,
    "pindakaas": through_pindakaas,
    "z3": through_z3,
    **{f"pysat-{way}": partial(through_pysat, integers=way) for way in ("direct", "order", "binary")},
    **{f"pindakaas-{way}": partial(through_pindakaas, integers=way) for way in ("direct", "order", "binary")},
    **{
        f"integer-{way}": partial(through_pysat_integer, integers=way)
        for way in ("direct", "order", "coupled")
    },
}


def build_modelled(name: str, sizes: Iterable[int], writer: str) -> Builder:
    return WRITERS[writer](MODELS[name](*sizes))


def with_barred_values(constraints: Constraints, count: int, seed: int) -> Constraints:
    """With exceptions anywhere among them: values that a variable may not take, or two not together."""
    rng, mixed = random.Random(seed), toplevel_list(constraints)
    variables = get_variables(mixed)
    for _ in range(count):
        some = rng.sample(variables, rng.choice([1, 1, 2]))
        parts = [~each if each.is_bool() else each != rng.randint(each.lb, each.ub) for each in some]
        mixed.insert(rng.randint(0, len(mixed)), cp.any(parts))
    return list(mixed)
