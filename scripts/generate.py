"""Write a symmetric problem as DIMACS, WCNF or QDIMACS, or a whole benchmark set."""

from __future__ import annotations

import argparse
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path

from bench.command import Parser, run_script, write_new
from problems.cardinality import ENCODINGS
from problems.catalogue import CATALOGUE, generate, summary, usage
from problems.sets import write_encoded_set, write_modelled_set, write_set


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    problems = "".join(f"\n  {' '.join(usage(name))}\n      {summary(name)}" for name in CATALOGUE)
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
    sets.add_argument("--modelled-set", type=Path, metavar="DIR", help="write the set of CPMpy models")
    args = parser.parse_args(argv)
    folder = args.set or args.encoded_set or args.modelled_set
    if folder and (args.problem or args.output or args.encoding):
        parser.error("a set takes no problem, no --output and no --encoding")
    if args.modelled_set and args.shuffle is not None:
        parser.error("the modelled set is written as its encoders write it, so it takes no --shuffle")
    if not folder and not args.problem:
        parser.error("name a problem, or give --set, --encoded-set or --modelled-set with a folder")
    return args


def main(argv: Sequence[str] | None = None) -> int:
    args = parse(argv)
    if args.set:
        write_set(args.set, 1 if args.shuffle is None else args.shuffle)
    elif args.encoded_set:
        write_encoded_set(args.encoded_set, args.shuffle)
    elif args.modelled_set:
        write_modelled_set(args.modelled_set)
    elif args.output:
        write_new(args.output, generate(args.problem, args.sizes, args.shuffle, args.encoding))
    else:
        sys.stdout.write(generate(args.problem, args.sizes, args.shuffle, args.encoding))
    return 0


if __name__ == "__main__":
    run_script(main)
