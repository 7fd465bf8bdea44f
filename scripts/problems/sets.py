"""The sets of problems that the benchmarks run on, and how each is laid out in a folder."""

from __future__ import annotations

import random
from itertools import product
from pathlib import Path

from bench.command import write_new
from problems.builder import Builder
from problems.cardinality import PYSAT_ENCODINGS
from problems.catalogue import generate
from problems.nearly import EXCEPTIONS, stated, with_exceptions
from problems.smt import FORMS, smt_pigeonhole
from problems.weighted import WEIGHTED

# Problem, sizes and answer. Most of the unsatisfiable ones are too hard for a solver alone; the satisfiable
# ones and the random one show what breaking costs where there is little to gain.
BENCHMARK_SET: list[tuple[str, tuple[int, ...], str]] = [
    ("pigeonhole", (14,), "unsat"),
    ("pigeonhole", (40,), "unsat"),
    ("assignment", (25, 12, 2), "unsat"),
    ("assignment", (24, 12, 2), "sat"),
    ("relativised-pigeonhole", (10, 20, 9), "unsat"),
    ("colouring", (70, 80, 17, 1), "unsat"),
    ("colouring", (80, 50, 14, 1), "sat"),
    ("queen-colouring", (13, 12), "unsat"),
    ("queen-colouring", (8, 9), "sat"),
    ("clique-colouring", (16, 9, 8), "unsat"),
    ("ramsey", (3, 6, 18), "unsat"),
    ("ramsey", (4, 4, 18), "unsat"),
    ("ramsey", (4, 4, 17), "sat"),
    ("tseitin", (100, 1, 1), "unsat"),
    ("tseitin", (100, 2, 1), "sat"),
    ("schur", (45, 4), "unsat"),
    ("schur", (140, 5), "sat"),
    ("golfers", (4, 3, 5), "unsat"),
    ("golfers", (5, 3, 6), "sat"),
    ("league", (11, 10), "unsat"),
    ("league", (16, 15), "sat"),
    ("bin-packing", (25, 8, 12), "unsat"),
    ("bin-packing", (24, 8, 12), "sat"),
    ("random-ksat", (3, 5000, 17500, 1), "sat"),
]

# Kissat alone solves nearly all of these, in anything from no time to some seconds.
SATISFIABLE_SET: dict[str, list[tuple[int, ...]]] = {
    "waerden": [(60, 4, 3), (90, 5, 3), (150, 6, 3), (150, 3, 4)],
    "sum-free": [(60, 4), (130, 5), (300, 6)],
    "schur": [(40, 4), (100, 5), (200, 6)],
    "triangle-free": [(15, 3), (28, 4), (33, 4), (50, 5)],
    "ramsey": [(4, 4, 16), (4, 4, 17), (3, 6, 17), (4, 5, 21)],
    "rectangle-free": [(9, 10, 3), (13, 15, 4), (15, 15, 4), (18, 18, 5)],
    "planted-colouring": [(200, 15, 6, 1), (120, 45, 10, 2), (300, 5, 4, 3)],
    "queen-colouring": [(8, 10), (10, 13), (13, 16)],
    "colouring": [(80, 50, 15, 1), (150, 30, 15, 2)],
    "golfers": [(5, 3, 5), (6, 3, 6), (7, 3, 6)],
    "league": [(14, 13), (22, 21)],
    "latin-square": [(12,), (20,)],
    "triple-system": [(15,), (25,)],
    "bin-packing": [(24, 8, 12)],
}

# Each of these is written in all nine of PySAT's encodings, so its bounds must be small enough for pairwise.
ENCODED_SET: list[tuple[str, tuple[int, ...], str]] = [
    ("assignment", (21, 20, 1), "unsat"),
    ("exams", (5, 5, 12, 2), "unsat"),
    ("roster", (11, 6, 2, 3, 3), "unsat"),
    ("covering", (9, 3, 11), "unsat"),
    ("block-design", (16, 6, 1), "unsat"),
    ("block-design", (13, 4, 1), "sat"),
]

# Models in CPMpy, each written by the encoders that are named last. Kissat alone needs over 10 s for each.
_SUMS = ["pysat", "pindakaas"]
_INTEGERS = [*_SUMS, "pindakaas-binary", "z3", "integer-direct", "integer-order", "integer-coupled"]
MODELLED_SET: list[tuple[str, tuple[int, ...], str, list[str]]] = [
    ("packing", (31, 10, 20, 1), "unsat", _SUMS),
    ("machines", (28, 9, 40, 2), "unsat", _SUMS),
    ("colouring", (30, 16, 15, 1), "unsat", _INTEGERS),
    ("seating", (17, 16), "unsat", [*_SUMS, "integer-coupled"]),
    ("league", (11, 10), "unsat", _INTEGERS),
    ("golfers", (4, 3, 6), "unsat", _SUMS),
    ("code", (7, 17, 3), "unsat", [*_SUMS, "z3"]),
]

# Infeasible, and each gets every kind of exception that it can have.
NEARLY_SET: list[tuple[str, tuple[int, ...]]] = [
    ("assignment", (25, 12, 2)),
    ("pigeonhole", (14,)),
    ("league", (11, 10)),
    ("golfers", (4, 3, 5)),
    ("exams", (5, 5, 12, 2)),
    ("roster", (11, 6, 2, 3, 3)),
    ("covering", (9, 3, 11)),
    ("block-design", (16, 6, 1)),
    ("colouring", (70, 80, 17, 1)),
    ("queen-colouring", (13, 12)),
    ("ramsey", (3, 6, 18)),
    ("clique-colouring", (16, 9, 8)),
    ("relativised-pigeonhole", (10, 20, 9)),
    ("bin-packing", (25, 8, 12)),
]
NEARLY_ENCODINGS = ["seqcounter", "totalizer", "sortnetwrk", "ladder"]

# RC2 alone needs several seconds for the first of each kind, and longer for the others.
WEIGHTED_SET: list[tuple[str, tuple[int, ...]]] = [
    ("minimum-colouring", (20, 60, 11, 1)),
    ("minimum-colouring", (24, 70, 12, 1)),
    ("minimum-colouring", (30, 60, 12, 1)),
    ("overfull-assignment", (11, 4, 2, 1)),
    ("overfull-assignment", (12, 9, 1, 1)),
    ("overfull-assignment", (12, 5, 2, 2)),
]

SMT_HOLES = [12, 20]


def write_set(folder: Path, shuffle: int = 1) -> None:
    """Write every benchmark problem twice: under `as-written` and under `shuffled`."""
    for subfolder, seed in ("as-written", None), ("shuffled", shuffle):
        (folder / subfolder).mkdir(parents=True, exist_ok=True)
        for name, sizes, answer in BENCHMARK_SET:
            stem = "-".join([name, *map(str, sizes), answer])
            write_new(folder / subfolder / f"{stem}.cnf", generate(name, sizes, seed))


def write_encoded_set(folder: Path, shuffle: int | None = None) -> None:
    """Write every problem of the encoded set once in each of PySAT's encodings."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, sizes, answer in ENCODED_SET:
        for encoding in PYSAT_ENCODINGS:
            stem = "-".join([name, *map(str, sizes), encoding, answer])
            write_new(folder / f"{stem}.cnf", generate(name, sizes, shuffle, encoding))


def write_modelled_set(folder: Path) -> None:
    try:
        from problems.modelled import build_modelled
    except ImportError as error:
        raise ValueError(f"the modelled set needs {error.name}: pip install -e '.[encoders]'") from error
    folder.mkdir(parents=True, exist_ok=True)
    for name, sizes, answer, writers in MODELLED_SET:
        for writer in writers:
            stem = "-".join([name, *map(str, sizes), writer, answer])
            write_new(folder / f"{stem}.cnf", build_modelled(name, sizes, writer).dimacs())


def write_satisfiable_set(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, all_sizes in SATISFIABLE_SET.items():
        for sizes in all_sizes:
            stem = "-".join([name, *map(str, sizes), "sat"])
            write_new(folder / f"{stem}.cnf", generate(name, sizes))


def write_nearly_set(folder: Path, seed: int = 5) -> None:
    """In encodings that take turns. Half of those in sequential counters are shuffled."""
    folder.mkdir(parents=True, exist_ok=True)
    for turn, ((name, sizes), kind) in enumerate(product(NEARLY_SET, EXCEPTIONS)):
        encoding, is_shuffled = NEARLY_ENCODINGS[turn % 5 % 4], turn % 5 == 4
        if kind != "bounds" or any(1 < bound < len(cells) - 1 for bound, cells in stated(name, sizes)[0]):
            formula = with_exceptions(name, sizes, kind, 10, PYSAT_ENCODINGS[encoding], seed)
            stem = "-".join([name, *map(str, sizes), kind, encoding, *["shuffled"] * is_shuffled, "unsat"])
            write_new(folder / f"{stem}.cnf", (formula.shuffled(seed) if is_shuffled else formula).dimacs())


def write_nearly_weighted_set(folder: Path, seed: int = 5) -> None:
    """The weighted set with 14 barred cells, or as many preferences."""
    folder.mkdir(parents=True, exist_ok=True)
    for (name, sizes), kind in product(WEIGHTED_SET, ["barred", "preferred"]):
        problem = WEIGHTED[name](Builder(), *sizes)
        cells = random.Random(seed).sample(range(1, problem.hard.nv * 9 // 10), 14)
        problem.hard.clauses.extend([-cell] for cell in cells if kind == "barred")
        problem.soft.extend((1, [-cell]) for cell in cells if kind == "preferred")
        write_new(folder / f"{'-'.join([name, *map(str, sizes), kind])}.wcnf", problem.dimacs())


def write_weighted_set(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, sizes in WEIGHTED_SET:
        stem = "-".join([name, *map(str, sizes)])
        write_new(folder / f"{stem}.wcnf", generate(name, sizes))


def write_smt_set(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for holes, form in product(SMT_HOLES, FORMS):
        write_new(folder / f"pigeonhole-{holes}-{form}-unsat.smt2", smt_pigeonhole(holes, form))
