"""Symmetric decision problems, as clauses and cardinality constraints.

A problem is a function that adds its constraints to a builder. Its other parameters are integers, and the
first line of its docstring describes it in `generate.py --help`.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, product

from problems.builder import Builder


def pigeonhole(f: Builder, holes: int) -> None:
    """Put HOLES + 1 pigeons into HOLES holes, no two together."""
    assignment(f, holes + 1, holes, 1)


def assignment(f: Builder, jobs: int, machines: int, capacity: int) -> None:
    """Give every job a machine, and no machine more than CAPACITY jobs."""
    runs = f.matrix(jobs, machines)
    for job in runs:
        f.at_least(1, job)
    for machine in columns(runs):
        f.at_most(capacity, machine)


def relativised_pigeonhole(f: Builder, pigeons: int, perches: int, holes: int) -> None:
    """Pigeons go to perches of their own, and from there to holes of their own."""
    rests = f.matrix(pigeons, perches)
    used = f.variables(perches)
    leads = f.matrix(perches, holes)
    for pigeon in rests:
        f.at_least(1, pigeon)
    for perch, visitors in enumerate(columns(rests)):
        f.at_most(1, visitors)
        for visitor in visitors:
            f.clause([-visitor, used[perch]])
        f.clause([-used[perch], *leads[perch]])
    for (p, q), hole in product(combinations(range(perches), 2), range(holes)):
        f.clause([-used[p], -used[q], -leads[p][hole], -leads[q][hole]])


def colouring(f: Builder, vertices: int, percent: int, colours: int, seed: int) -> None:
    """Colour a random graph in which each edge is present with probability PERCENT."""
    rng = random.Random(seed)
    edges = [pair for pair in combinations(range(vertices), 2) if 100 * rng.random() < percent]
    colour_graph(f, vertices, edges, colours)


def queen_colouring(f: Builder, side: int, colours: int) -> None:
    """Colour a chessboard so that queens on squares of one colour never attack each other."""
    squares = enumerate(product(range(side), repeat=2))
    edges = [
        (u, v)
        for (u, (a, b)), (v, (c, d)) in combinations(squares, 2)
        if a == c or b == d or c - a == abs(d - b)
    ]
    colour_graph(f, side * side, edges, colours)


def clique_colouring(f: Builder, vertices: int, clique: int, colours: int) -> None:
    """Find a graph that has a clique of size CLIQUE and a proper colouring."""
    edge = f.edges(vertices)
    member = f.matrix(clique, vertices)
    colour = f.matrix(vertices, colours)
    for row in member + colour:
        f.at_least(1, row)
    for vertex in columns(member):
        f.at_most(1, vertex)
    for (u, v), joined in edge.items():
        for first, second in combinations(member, 2):
            f.clause([joined, -first[u], -second[v]])
            f.clause([joined, -first[v], -second[u]])
        for c in range(colours):
            f.clause([-joined, -colour[u][c], -colour[v][c]])


def ramsey(f: Builder, red: int, blue: int, vertices: int) -> None:
    """Colour a complete graph's edges with no red clique of size RED and no blue one of size BLUE."""
    f.reserve(math.comb(vertices, red) + math.comb(vertices, blue))
    is_red = f.edges(vertices)
    for size, sign in (red, -1), (blue, 1):
        for clique in combinations(range(vertices), size):
            f.clause(sign * is_red[pair] for pair in combinations(clique, 2))


def regular_graph(f: Builder, vertices: int, cycles: int, seed: int) -> list[list[int]]:
    """For each vertex of a union of random Hamiltonian cycles, the new variables of its edges."""
    rng = random.Random(seed)
    incident: list[list[int]] = [[] for _ in range(vertices)]
    for _ in range(cycles):
        cycle = rng.sample(range(vertices), vertices)
        for step, edge in enumerate(f.variables(vertices)):
            incident[cycle[step - 1]].append(edge)
            incident[cycle[step]].append(edge)
    return incident


def tseitin(f: Builder, vertices: int, odd: int, seed: int) -> None:
    """Pick edges of a random 4-regular graph so that just the first ODD vertices get an odd number."""
    if vertices < 2 or odd > vertices:
        raise ValueError("tseitin needs at least 2 vertices, and no more odd ones than that")
    # The graph is connected, so there is a model exactly when `odd` is even.
    for vertex, edges in enumerate(regular_graph(f, vertices, 2, seed)):
        for values in product((False, True), repeat=len(edges)):
            if sum(values) % 2 != (vertex < odd):
                f.clause(-edge if value else edge for edge, value in zip(edges, values, strict=True))


def schur(f: Builder, numbers: int, colours: int) -> None:
    """Colour 1..NUMBERS so that no a + b = c has a single colour."""
    colour = f.matrix(numbers, colours)
    for number in colour:
        f.exactly(1, number)
    for a in range(1, numbers // 2 + 1):
        for b, c in product(range(a, numbers - a + 1), range(colours)):
            f.clause(-colour[number - 1][c] for number in sorted({a, b, a + b}))


def golfers(f: Builder, groups: int, size: int, weeks: int) -> None:
    """Split GROUPS * SIZE golfers into groups every week, so that no two meet twice."""
    players = groups * size
    plays = [f.matrix(players, groups) for _ in range(weeks)]
    for week in plays:
        for player in week:
            f.exactly(1, player)
        for group in columns(week):
            # With every player placed, no group can be short unless another is over.
            f.at_most(size, group)
    for p, q in combinations(range(players), 2):
        meetings = f.variables(weeks)
        for (week, meet), g in product(zip(plays, meetings, strict=True), range(groups)):
            f.clause([-week[p][g], -week[q][g], meet])
        f.at_most(1, meetings)


def league(f: Builder, teams: int, rounds: int) -> None:
    """Schedule one match for every two teams, with no team playing twice in a round."""
    played = {match: f.variables(rounds) for match in combinations(range(teams), 2)}
    for dates in played.values():
        f.exactly(1, dates)
    for team in range(teams):
        for matches in columns([dates for match, dates in played.items() if team in match]):
            f.at_most(1, matches)


def bin_packing(f: Builder, items: int, bins: int, capacity: int) -> None:
    """Pack items whose sizes go 3, 4, 5, 3, 4, 5 and so on into equal bins."""
    sizes = sorted((3 + item % 3 for item in range(items)), reverse=True)
    packed = f.matrix(items, bins)
    for item in packed:
        f.exactly(1, item)
    for load in overloads(sizes, capacity):
        for b in range(bins):
            f.clause(-packed[item][b] for item in load)


def exams(f: Builder, courses: int, papers: int, slots: int, rooms: int) -> None:
    """Give every paper of every course a slot and one of its rooms, with no course twice in a slot."""
    timetable = [f.matrix(papers, slots) for _ in range(courses)]
    for course in timetable:
        for paper in course:
            f.exactly(1, paper)
        for slot in columns(course):
            f.at_most(1, slot)
    for slot in columns([paper for course in timetable for paper in course]):
        f.at_most(rooms, slot)


def roster(f: Builder, nurses: int, days: int, shifts: int, staff: int, workdays: int) -> None:
    """Give every shift STAFF nurses, and no nurse two shifts in a day or more than WORKDAYS days."""
    at_work = f.matrix(days, nurses)
    for day in at_work:
        takes = f.matrix(shifts, nurses)
        for shift in takes:
            f.at_least(staff, shift)
            for taken, works in zip(shift, day, strict=True):
                f.clause([-taken, works])
        for nurse in columns(takes):
            f.at_most(1, nurse)
    for nurse in columns(at_work):
        f.at_most(workdays, nurse)


def covering(f: Builder, points: int, size: int, blocks: int) -> None:
    """Choose BLOCKS sets of SIZE points, so that every two points share a set."""
    member = f.matrix(blocks, points)
    for block in member:
        f.exactly(size, block)
    for p, q in combinations(range(points), 2):
        f.at_least(1, [both(f, block[p], block[q]) for block in member])


def block_design(f: Builder, points: int, size: int, meetings: int) -> None:
    """Choose sets of SIZE points, so that every two points share exactly MEETINGS sets."""
    pairs = meetings * points * (points - 1)
    if not 2 <= size <= points or meetings * (points - 1) % (size - 1) or pairs % (size * (size - 1)):
        raise ValueError("block-design needs sizes that give a whole number of sets, in all and for a point")
    member = f.matrix(pairs // (size * (size - 1)), points)
    for block in member:
        f.exactly(size, block)
    for point in columns(member):
        f.exactly(meetings * (points - 1) // (size - 1), point)
    for p, q in combinations(range(points), 2):
        f.exactly(meetings, [both(f, block[p], block[q]) for block in member])


def domination(f: Builder, side: int, rooks: int) -> None:
    """Place at most ROOKS rooks so that they attack or occupy every square of a chessboard."""
    board = f.matrix(side, side)
    for row, column in product(board, columns(board)):
        f.at_least(1, sorted({*row, *column}))
    f.at_most(rooks, [square for row in board for square in row])


def random_ksat(f: Builder, width: int, variables: int, clauses: int, seed: int) -> None:
    """Satisfy uniformly random clauses, which have next to no symmetry."""
    if width > variables:
        raise ValueError("random-ksat needs at least as many variables as a clause is wide")
    f.reserve(clauses)
    rng = random.Random(seed)
    pool = f.variables(variables)
    for _ in range(clauses):
        f.clause(rng.choice((variable, -variable)) for variable in rng.sample(pool, width))


def columns(matrix: Sequence[Sequence[int]]) -> list[tuple[int, ...]]:
    return list(zip(*matrix, strict=True))


def both(f: Builder, first: int, second: int) -> int:
    """A new variable that is true exactly when both literals are."""
    [conjunction] = f.variables(1)
    f.clause([-conjunction, first])
    f.clause([-conjunction, second])
    f.clause([conjunction, -first, -second])
    return conjunction


def colour_graph(f: Builder, vertices: int, edges: Iterable[tuple[int, int]], colours: int) -> None:
    colour = f.matrix(vertices, colours)
    for vertex in colour:
        f.exactly(1, vertex)
    for (u, v), c in product(edges, range(colours)):
        f.clause([-colour[u][c], -colour[v][c]])


def overloads(sizes: Sequence[int], room: int, start: int = 0) -> Iterator[list[int]]:
    """The minimal sets of items that exceed `room`. Sizes descend, so a set's last item is its smallest."""
    for item in range(start, len(sizes)):
        if sizes[item] > room:
            yield [item]
        else:
            yield from ([item, *rest] for rest in overloads(sizes, room - sizes[item], item + 1))


FUNCTIONS: list[Callable[..., None]] = [
    pigeonhole,
    assignment,
    relativised_pigeonhole,
    colouring,
    queen_colouring,
    clique_colouring,
    ramsey,
    tseitin,
    schur,
    golfers,
    league,
    bin_packing,
    exams,
    roster,
    covering,
    block_design,
    domination,
    random_ksat,
]
