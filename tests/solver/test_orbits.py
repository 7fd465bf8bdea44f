"""Orbits and their sizes, against brute force, known counts and nauty.

`BREAKSYM_SEEDS=10000 pytest tests/solver/test_orbits.py -k brute` is a long run.
"""

import random
import shutil
import subprocess
import threading
from collections import Counter
from itertools import combinations, islice
from math import comb, factorial

import pytest
from solver_helpers import NAMES, SEEDS, Demands, pigeons, random_formula

from breaksym import BreaksymError, InputError, InputWarning, Interrupted, OptionError, Solver
from breaksym.pipeline import projected
from breaksym.solver.dynamic import leaders
from oracles import assignments, closure, map_set, random_clause, random_permutation, satisfiable_under
from problems import objects
from problems.builder import Builder
from problems.cardinality import ENCODINGS
from problems.cnf import both
from problems.objects import vertex_swaps

pytestmark = pytest.mark.filterwarnings("error")


def graphs(*sizes):
    edges = objects.graphs(formula := Builder(), *sizes)
    return formula.clauses, edges


def totals(orbits):
    sizes = [orbit.size for orbit in orbits]
    return len(sizes), sum(sizes)


def random_case(rng):
    """Clauses, encoded counts and assumptions that a group keeps, and a union of its orbits to project on."""
    nv = rng.randint(1, 9)
    generators = [random_permutation(rng, nv) for _ in range(rng.randint(0, 3))]
    firsts = [random_clause(rng, nv, (2, 3, 3, 4, 5)) for _ in range(rng.randint(0, 3))]
    formula = Builder(ENCODINGS[rng.choice(["seqcounter", "totalizer", "sortnetwrk"])], nv)
    formula.clauses = sorted(map(sorted, closure(firsts, generators, map_set)))
    counted = closure([random_clause(rng, nv, (4, 5, 6))], generators, map_set)
    bound, has_counts = rng.randint(1, 3), rng.random() < 0.3 and len(counted) < 7
    for literals in sorted(map(sorted, counted)) * has_counts:
        formula.at_most(bound, literals)
    points = rng.sample(range(1, nv + 1), rng.choice([nv, nv, rng.randint(0, nv)]))
    projection = sorted({abs(x) for x in closure(points, generators, lambda moves, x: moves.get(x, x))})
    assumed = [rng.choice([1, -1]) * rng.randint(1, nv)] * (rng.random() < 0.25)
    assumptions = sorted(closure(assumed, generators, lambda moves, x: moves.get(x, x)))
    return formula.clauses, rng.sample(projection, len(projection)), assumptions, generators, has_counts


def check_against_brute_force(seed, monkeypatch):
    """Returns whether some orbit has several models, and whether the group flips a sign."""
    rng = random.Random(seed)
    clauses, projection, assumptions, planted, has_counts = random_case(rng)
    cubes = assignments(projection)
    verdicts = satisfiable_under(clauses, [[*cube, *assumptions] for cube in cubes])
    expected = {cube for cube, verdict in zip(cubes, verdicts, strict=True) if verdict}
    # Tiny slices and turns at random meet every way on from a cursor or a stray.
    monkeypatch.setattr(leaders, "_BLOCKED", rng.choice([0, 2, 4000]))
    monkeypatch.setattr(leaders, "_LARGEST_BATCH", rng.choice([1, 3, 1024]))
    monkeypatch.setattr(leaders, "_SLICE_OF_TESTS", rng.choice([0, 10**7, 10**7]))
    strays = rng.choice([0, 0, 0.4, 1])
    monkeypatch.setattr(leaders.Leaders, "_is_in_order", lambda _: rng.random() >= strays)

    given = planted if rng.random() < 0.5 else None
    with Solver(bootstrap_with=clauses) as solver:
        found = list(orbits := solver.enum_orbits(projection, given, assumptions))
    inside = [{x: y for x, y in moves.items() if abs(x) in projection} for moves in planted]
    group = inside if given is not None else orbits.group.generators
    classes = [closure([frozenset(orbit.model)], group, map_set) for orbit in found]
    assert all([abs(literal) for literal in orbit.model] == projection for orbit in found), seed
    assert [orbit.size for orbit in found] == list(map(len, classes)), seed
    assert Counter(model for models in classes for model in models) == Counter(expected), seed
    if not has_counts:  # the group that is found has the planted one
        assert all(map_set(moves, min(each, key=sorted)) in each for each in classes for moves in inside), (
            seed
        )
    if expected and orbits.group.order < 3000:
        elements = closure([tuple(projection)], group, lambda moves, row: tuple(moves.get(x, x) for x in row))
        assert orbits.group.order == len(elements), seed
    return len(found) < len(expected), any(x * y < 0 for moves in group for x, y in moves.items())


def test_orbits_and_sizes_are_those_of_brute_force(monkeypatch):
    outcomes = [check_against_brute_force(seed, monkeypatch) for seed in range(SEEDS or 400)]
    assert all(sum(column) > len(outcomes) / 4 for column in zip(*outcomes, strict=True))


def test_no_assignment_is_lost_under_long_cycles():
    """A witness's clause may leave out the second place of a swap, and no place of a longer cycle."""
    for seed in range(SEEDS or 300):
        rng = random.Random(seed)
        variables = range(1, rng.randint(5, 12) + 1)
        moves = dict(enumerate(rng.sample(variables, len(variables)), 1))
        moves[1] *= rng.choice([1, -1])
        assert totals(Solver().enum_orbits(variables, [moves]))[1] == 2 ** len(variables), seed


@pytest.mark.parametrize("encoding", ["pairwise", "seqcounter", "totalizer", "cardnetwrk"])
@pytest.mark.parametrize(
    ("problem", "sizes", "counts", "order"),
    [
        (objects.regular_graphs, (8, 3), (6, 19_355), factorial(8)),
        (objects.regular_graphs, (10, 3), (21, 11_180_820), factorial(10)),
        (objects.latin_squares, (6,), (12, 812_851_200), 6 * factorial(6) ** 3),
        (objects.triple_systems, (13,), (2, 1_197_504_000), factorial(13)),
    ],
)
def test_known_counts_come_out_without_generators(problem, sizes, counts, order, encoding):
    projection = problem(formula := Builder(ENCODINGS[encoding]), *sizes)
    with Solver(bootstrap_with=formula.clauses) as solver:
        orbits = solver.enum_orbits(projection)
        assert (totals(orbits), orbits.group.order) == (counts, order)
        assert orbits.group.structure


@pytest.mark.parametrize(("flags", "sizes"), [("7", (7,)), ("8", (8,)), ("-t 9", (9, 3)), ("-k 7", (7, 4))])
def test_graphs_are_those_of_geng(flags, sizes):
    pynauty = pytest.importorskip("pynauty")
    if not (geng := shutil.which("nauty-geng") or shutil.which("geng")):
        pytest.skip("nauty's geng is not installed")
    vertices, (clauses, edges) = sizes[0], graphs(*sizes)

    def graph(pairs):
        neighbours = {vertex: [b for a, b in pairs if a == vertex] for vertex in range(vertices)}
        return pynauty.Graph(vertices, adjacency_dict=neighbours)

    def from_graph6(line):
        bits = "".join(f"{byte - 63:06b}" for byte in line[1:])
        pairs = [(a, b) for b in range(vertices) for a in range(b)]
        return graph([pair for pair, bit in zip(pairs, bits, strict=False) if bit == "1"])

    lines = subprocess.run([geng, "-q", *flags.split()], capture_output=True, check=True).stdout.split()
    ours, pairs = [], list(combinations(range(vertices), 2))
    for model, size in Solver(bootstrap_with=clauses).enum_orbits(edges, vertex_swaps(vertices)):
        ours.append(graph([pair for pair, literal in zip(pairs, model, strict=True) if literal > 0]))
        assert size * round(pynauty.autgrp(ours[-1])[1]) == factorial(vertices)
    assert sorted(map(pynauty.certificate, ours)) == sorted(
        pynauty.certificate(from_graph6(x)) for x in lines
    )


def test_the_group_tells_of_a_swap_of_colours():
    clauses, edges = graphs(5, 3, 3)
    with Solver(bootstrap_with=clauses) as solver:
        orbits = solver.enum_orbits(edges)
        assert (orbits.group.order, totals(orbits)) == (240, (1, 12))
        assert "sign flip of 10 variables" in orbits.group.structure


def connected_graphs(vertices):
    """Each vertex is reached from the first in so many steps, which the clauses do not treat alike."""
    edges = (formula := Builder()).edges(vertices)
    reached = formula.variables(vertices)
    formula.clauses += [[reached[0]], *([-other] for other in reached[1:])]
    for _ in range(vertices - 1):
        before, reached = reached, formula.variables(vertices)
        for vertex in range(vertices):
            ways = [
                both(formula, edges[pair], before[sum(pair) - vertex]) for pair in edges if vertex in pair
            ]
            formula.clause([-reached[vertex], before[vertex], *ways])
    return formula.clauses + [[vertex] for vertex in reached], list(edges.values())


def test_a_generator_that_keeps_only_the_projected_models_is_proved_or_trusted():
    clauses, edges = connected_graphs(5)
    assert totals(Solver(bootstrap_with=clauses).enum_orbits(edges, vertex_swaps(5))) == (21, 728)
    with pytest.raises(InputError, match="trust_generators"):
        Solver(bootstrap_with=clauses, symmetry={"effort": 0}).enum_orbits(edges, vertex_swaps(5))
    with Solver(bootstrap_with=clauses, symmetry={"effort": 0, "trust_generators": True}) as solver:
        assert totals(solver.enum_orbits(edges, vertex_swaps(5))) == (21, 728)
        assert solver.symmetry_stats.trusted == 4


def test_assumptions_are_kept_as_a_set_and_add_no_symmetry_of_their_own():
    clauses, edges = graphs(6, 3)
    with Solver(bootstrap_with=clauses) as solver:
        orbits = solver.enum_orbits(edges, assumptions=[1, 15])  # two edges without a common end
        assert orbits.group.order == 2 * 2 * 2 * 2
        assert totals(orbits)[1] == len(list(solver.enum_models([1, 15])))
        with pytest.raises(InputError, match=r"generators\[1\]"):
            Solver(bootstrap_with=clauses).enum_orbits(edges, vertex_swaps(6), [1, 15])


def test_variables_outside_the_projection_move_along_and_do_not_count():
    """The bipartite graphs on six vertices, where each vertex has a variable for its side."""
    sides = zip(range(1, 16), combinations(range(16, 22), 2), strict=True)
    clauses = [[-edge, sign * a, sign * b] for edge, (a, b) in sides for sign in (1, -1)]
    for generators in None, vertex_swaps(6):
        assert totals(Solver(bootstrap_with=clauses).enum_orbits(range(1, 16), generators)) == (35, 5177)


@pytest.mark.parametrize("encoding", ["seqcounter", "sortnetwrk", "cardnetwrk", "totalizer", "kmtotalizer"])
def test_any_swap_of_a_single_counts_inputs_is_taken(encoding):
    for inputs, bound in (5, 2), (8, 1), (10, 3):
        formula = Builder(ENCODINGS[encoding])
        formula.at_most(bound, variables := formula.variables(inputs))
        models, swap = sum(comb(inputs, k) for k in range(bound + 1)), [{1: inputs, inputs: 1}]
        orbits = models - sum(comb(inputs - 2, k) for k in range(bound))
        with Solver(bootstrap_with=formula.clauses) as solver:
            assert totals(solver.enum_orbits(variables, swap)) == (orbits, models)
            with pytest.warns(InputWarning, match="projection"):
                assert next(solver.enum_representatives(generators=swap))


@pytest.mark.parametrize("seed", range(30))
def test_native_constraints_count_like_any_other(seed):
    rng = random.Random(seed)
    name, variables = ["cms", "minicard", "cadical195"][seed % 3], range(1, 10)
    with Solver(name, [[1, 2, 3]]) as solver:
        if name == "cadical195":
            solver.activate_atmost()
        literals = [
            v if name == "cms" else rng.choice([v, -v]) for v in rng.sample(variables, rng.randint(3, 9))
        ]
        literals += literals[:1] * (name == "minicard" and seed % 2)  # which detection does not read
        weights = [rng.randint(1, 3) if name == "cadical195" else 1 for _ in literals]
        if name == "cms":
            solver.add_xor_clause(literals)
        else:
            solver.add_atmost(literals, 3, weights if name == "cadical195" else ())
        sums = [
            sum(weight for literal, weight in zip(literals, weights, strict=True) if literal in model)
            for model in assignments(variables)
            if model & {1, 2, 3}
        ]
        assert totals(solver.enum_orbits(variables))[1] == sum(
            x % 2 if name == "cms" else x <= 3 for x in sums
        )


def test_listing_is_lazy_and_leaves_the_solver_as_it_was():
    with Solver(bootstrap_with=[[1, 2, -3], [-1]]) as solver:
        solver.enum_orbits([1, 2, 3])
        assert totals(solver.enum_orbits([2, 3]))[1] == len(list(solver.enum_models())) == 3
    with Solver() as solver:
        orbits = solver.enum_orbits(range(1, 67), vertex_swaps(12))
        solver.add_clause([])  # which comes too late for it
        assert len({tuple(orbit.model) for orbit in islice(orbits, 3000)}) == 3000


def test_blocking_clauses_do_not_pile_up(monkeypatch):
    sizes, advance = [], leaders.Leaders.advance
    monkeypatch.setattr(leaders, "_BLOCKED", 200)
    monkeypatch.setattr(leaders, "_LARGEST_BATCH", 50)
    monkeypatch.setattr(
        leaders.Leaders,
        "advance",
        lambda self, call: sizes.append(self._backend.nof_clauses()) or advance(self, call),
    )
    assert totals(Solver().enum_orbits(range(1, 29), vertex_swaps(8))) == (12_346, 2**28)
    assert max(sizes) < 2000


def test_a_formula_that_the_order_does_not_suit_is_listed_all_the_same(monkeypatch):
    monkeypatch.setattr(leaders, "_SLICE", 20)
    with Solver(bootstrap_with=random_formula(120, 495, seed=3)) as solver:
        found = [orbit.model for orbit in solver.enum_orbits(range(1, 61), generators=[])]
        assert sorted(found) == sorted(solver.enum_models(projection=range(1, 61)))
        assert len(found) > 10


@pytest.mark.parametrize("name", ["glucose4", "cadical195"])
def test_an_interrupt_is_no_end_and_the_listing_goes_on_after_it(name):
    with Solver(name) as solver:
        orbits = solver.enum_orbits(range(1, 22), vertex_swaps(7))
        first = list(islice(orbits, 100))
        solver.interrupt()
        for _ in range(2):
            with pytest.raises(Interrupted, match="an interrupt"):
                next(orbits)
        solver.clear_interrupt()
        assert totals([*first, *orbits]) == (1044, 2**21)


def test_an_interrupt_from_another_thread_stops_a_listing_that_finds_nothing():
    with Solver(bootstrap_with=random_formula(700, 3100)) as solver:
        orbits = solver.enum_orbits(range(1, 701))
        threading.Timer(0.1, solver.interrupt).start()
        with pytest.raises(Interrupted):
            next(orbits)


def test_an_interrupted_proof_of_a_generator_is_no_refusal(monkeypatch):
    with Solver(bootstrap_with=[[1, 2]]) as solver:
        monkeypatch.setattr(projected, "_unproved", lambda claims, *_: solver.interrupt() or claims)
        orbits = solver.enum_orbits([1, 2], [{1: 2, 2: 1}])
        with pytest.raises(Interrupted):
            next(orbits)
        monkeypatch.undo()
        solver.clear_interrupt()
        assert totals(orbits) == (2, 3)


def test_a_detection_that_was_interrupted_is_repeated():
    with Solver(bootstrap_with=pigeons(4, 4)) as solver:
        solver.interrupt()
        orbits = solver.enum_orbits(range(1, 17))
        with pytest.raises(Interrupted):
            next(orbits)
        solver.clear_interrupt()
        assert totals(orbits) == (1, 24)


@pytest.mark.parametrize(
    ("name", "setter"),
    [
        ("m22", "conf_budget"),
        ("m22", "prop_budget"),
        ("cadical195", "conf_budget"),
        ("cadical195", "dec_budget"),
    ],
)
def test_budgets_stop_it_and_no_orbit_is_lost_or_repeated(name, setter):
    with Solver(name) as solver:
        orbits, found, stops = solver.enum_orbits(range(1, 22), vertex_swaps(7)), [], 0
        while len(found) < 1044:
            getattr(solver, setter)(150)
            try:
                for orbit in orbits:
                    found.append(orbit)
            except Interrupted:
                stops += 1
        assert totals(found) == (1044, 2**21)
        assert stops >= 2


def test_a_limit_on_detection_is_told():
    with Solver(bootstrap_with=pigeons(3, 3), symmetry={"effort": 0}) as solver:
        with pytest.warns(InputWarning, match="effort"):
            orbits = solver.enum_orbits(range(1, 10))
        assert (totals(orbits)[1], orbits.group.complete) == (6, False)


@pytest.mark.parametrize("name", NAMES)
def test_every_back_end_lists_orbits(name):
    with Solver(name, pigeons(3, 4)) as solver:
        assert totals(solver.enum_orbits(range(1, 13))) == (2, 60)


def test_bad_arguments_are_refused_at_once():
    with Solver("cadical195", [[1, 2, 3]]) as solver:
        for projection in [0], [-1], [1, 1], [2**40]:
            with pytest.raises(OptionError, match="projection"):
                solver.enum_orbits(projection)
        with pytest.raises(InputError, match="moves 1 to 3, which is not in the projection"):
            solver.enum_orbits([1, 2], [{1: 3, 3: 1}])
        with pytest.raises(InputError, match="cannot be proved"):
            solver.enum_orbits([1, 2, 3], [{1: -1}])
        solver.connect_propagator(Demands(1))
        with pytest.raises(BreaksymError, match="propagator"):
            solver.enum_orbits([1])


def cubic_graphs():
    edges = objects.regular_graphs(formula := Builder(ENCODINGS["seqcounter"]), 8, 3)
    return formula, edges


def test_representatives_are_told_apart_on_the_projection_or_else_the_problem_variables():
    formula, edges = cubic_graphs()
    with Solver(bootstrap_with=formula.clauses) as solver:
        found = list(solver.enum_representatives(exact=True, projection=edges))
        assert [len(model) for model in found] == [28] * 6
    with Solver(bootstrap_with=formula.clauses, symmetry={"problem_variables": edges}) as solver:
        whole = list(solver.enum_representatives(exact=True))
        assert [len(model) for model in whole] == [formula.nv] * 6
        assert all(satisfiable_under(formula.clauses, whole))


@pytest.mark.parametrize("generators", [None, vertex_swaps(8)])
def test_representatives_warn_where_a_guess_says_which_variables_count(generators):
    with Solver(bootstrap_with=cubic_graphs()[0].clauses) as solver:
        with pytest.warns(InputWarning, match="projection=") as caught:
            solver.enum_representatives(generators=generators)
        assert caught[0].filename == __file__


def test_a_variable_that_only_encodings_read_counts_if_the_projection_has_it():
    """No generator moves the edge 0-1."""
    formula = Builder(ENCODINGS["seqcounter"])
    edges = formula.edges(5)
    for vertex in range(5):
        formula.at_most(2, [edge for pair, edge in edges.items() if vertex in pair])
    with Solver(bootstrap_with=formula.clauses) as solver:
        found = solver.enum_representatives(generators=vertex_swaps(5)[2:], projection=edges.values())
        assert len(list(found)) == 59


def test_inexact_representatives_do_without_a_chain_that_is_too_large():
    clauses = [[-401, variable] for variable in range(1, 401)]
    with Solver(bootstrap_with=clauses, symmetry={"effort": 10}) as solver:
        found = list(solver.enum_representatives())
    assert len({(model[-1], sum(literal > 0 for literal in model)) for model in found}) == 402
