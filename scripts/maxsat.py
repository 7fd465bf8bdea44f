"""Solve a plain WCNF file, in the `p wcnf` or the `h` form, with PySAT's RC2 and print the optimum."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

from bench.command import Parser, run_script


def read(path: Path) -> tuple[WCNF, int]:
    """The formula, and the weight of its empty soft clauses, which every assignment pays."""
    formula, top, unavoidable = WCNF(), None, 0
    pending: list[bytes] = []
    for words in map(bytes.split, path.read_bytes().splitlines()):
        if not words or words[0].startswith(b"c"):
            continue
        if words[0] == b"p":
            if words[1:2] != [b"wcnf"]:
                raise ValueError(f"{path}: the header is not 'p wcnf'")
            top = int(words[4]) if len(words) > 4 else None
            continue
        for word in words:
            if word != b"0" or not pending:
                pending.append(word)
                continue
            weight, clause, pending = pending[0], list(map(int, pending[1:])), []
            if weight == b"h" or (top is not None and int(weight) >= top):
                formula.append(clause)
            elif not clause:
                unavoidable += int(weight)
            elif int(weight):
                formula.append(clause, weight=int(weight))
    if pending:
        raise ValueError(f"{path}: the last clause does not end in 0")
    return formula, unavoidable


def optimum(path: Path) -> int | None:
    """The least weight of false soft clauses; None if the hard clauses have no model."""
    formula, unavoidable = read(path)
    with RC2(formula) as solver:
        return None if solver.compute() is None else unavoidable + int(solver.cost)


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(__doc__)
    parser.add_argument("file", type=Path, metavar="FILE")
    cost = optimum(parser.parse_args(argv).file)
    print("s UNSATISFIABLE" if cost is None else f"o {cost}\ns OPTIMUM FOUND")
    return 0


if __name__ == "__main__":
    run_script(main)
