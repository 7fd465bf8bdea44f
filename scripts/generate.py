"""Write a symmetric problem as DIMACS, WCNF or QDIMACS, or a whole benchmark set."""

from __future__ import annotations

import argparse
import inspect
import sys
import textwrap
from collections.abc import Callable, Sequence
from itertools import product
from pathlib import Path

from bench.command import Parser, run_script, write_new
from builder import Builder, pairwise
from cardinality import ENCODINGS, PYSAT_ENCODINGS
from problems import PROBLEMS, build, usage
from quantified import QUANTIFIED, Quantified
from smt_problems import FORMS, smt_pigeonhole
from weighted import WEIGHTED, Weighted

OTHER_FORMATS: dict[str, Callable[..., Weighted | Quantified]] = {**WEIGHTED, **QUANTIFIED}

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

# Each of these is written in all nine of PySAT's encodings, so its bounds must be small enough for pairwise.
ENCODED_SET: list[tuple[str, tuple[int, ...], str]] = [
    ("assignment", (21, 20, 1), "unsat"),
    ("exams", (5, 5, 12, 2), "unsat"),
    ("roster", (11, 6, 2, 3, 3), "unsat"),
    ("covering", (9, 3, 11), "unsat"),
    ("block-design", (16, 6, 1), "unsat"),
    ("block-design", (13, 4, 1), "sat"),
]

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


def build_other(name: str, sizes: Sequence[int], builder: Builder) -> Weighted | Quantified:
    if len(sizes) != len(size_names(name)) or min(sizes) < 0:
        raise ValueError(f"{name} takes {' '.join(size_names(name))}, none of them negative")
    return OTHER_FORMATS[name](builder, *sizes)


def size_names(name: str) -> list[str]:
    return [size.upper() for size in inspect.signature(OTHER_FORMATS[name]).parameters][1:]


def generate(name: str, sizes: Sequence[int], shuffle: int | None = None, encoding: str | None = None) -> str:
    """DIMACS text, opened by the arguments that make it."""
    encode = ENCODINGS[encoding] if encoding else pairwise
    command = " ".join(["generate.py", name, *map(str, sizes)])
    if encoding:
        command += f" --encoding {encoding}"
    if name in OTHER_FORMATS:
        if shuffle is not None:
            raise ValueError("only CNF problems can be shuffled")
        return build_other(name, sizes, Builder(encode)).dimacs([command, summary(name)])
    formula = build(name, *sizes, encoding=encode)
    if shuffle is not None:
        formula = formula.shuffled(shuffle)
        command += f" --shuffle {shuffle}"
    return formula.dimacs([command, summary(name)])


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


def write_weighted_set(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, sizes in WEIGHTED_SET:
        stem = "-".join([name, *map(str, sizes)])
        write_new(folder / f"{stem}.wcnf", generate(name, sizes))


def write_smt_set(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for holes, form in product(SMT_HOLES, FORMS):
        write_new(folder / f"pigeonhole-{holes}-{form}-unsat.smt2", smt_pigeonhole(holes, form))


def summary(name: str) -> str:
    return (inspect.getdoc(OTHER_FORMATS.get(name) or PROBLEMS[name]) or "").partition("\n")[0]


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    problems = "".join(f"\n  {' '.join(usage(name))}\n      {summary(name)}" for name in PROBLEMS)
    for name in OTHER_FORMATS:
        problems += f"\n  {' '.join([name, *size_names(name)])}\n      {summary(name)}"
    encodings = textwrap.fill(", ".join(ENCODINGS), initial_indent="  ", subsequent_indent="  ")
    parser = Parser(__doc__, epilog=f"problems:{problems}\n\nencodings:\n{encodings}")
    parser.add_argument("problem", nargs="?", metavar="PROBLEM")
    parser.add_argument("sizes", nargs="*", type=int, metavar="SIZE")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="a new file, not standard output")
    parser.add_argument("--shuffle", type=int, metavar="SEED", help="shuffle variables, signs and all order")
    parser.add_argument(
        "--encoding", choices=ENCODINGS, metavar="NAME", help="of cardinality constraints (default: pairwise)"
    )
    sets = parser.add_mutually_exclusive_group()
    sets.add_argument("--set", type=Path, metavar="DIR", help="write the benchmark set to this folder")
    sets.add_argument("--encoded-set", type=Path, metavar="DIR", help="write the set in PySAT's encodings")
    args = parser.parse_args(argv)
    folder = args.set or args.encoded_set
    if folder and (args.problem or args.output or args.encoding):
        parser.error("a set takes no problem, no --output and no --encoding")
    if not folder and not args.problem:
        parser.error("name a problem, or give --set DIR or --encoded-set DIR")
    return args


def main(argv: Sequence[str] | None = None) -> int:
    args = parse(argv)
    if args.set:
        write_set(args.set, 1 if args.shuffle is None else args.shuffle)
    elif args.encoded_set:
        write_encoded_set(args.encoded_set, args.shuffle)
    elif args.output:
        write_new(args.output, generate(args.problem, args.sizes, args.shuffle, args.encoding))
    else:
        sys.stdout.write(generate(args.problem, args.sizes, args.shuffle, args.encoding))
    return 0


if __name__ == "__main__":
    run_script(main)
