"""Symmetric quantified formulas, and how to write them as QDIMACS."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from problems.builder import Builder


@dataclass(frozen=True)
class Quantified:
    prefix: list[tuple[str, list[int]]]
    """The blocks from the outermost inwards, each after its `e` or `a`."""
    matrix: Builder

    def dimacs(self, comments: Iterable[str] = ()) -> str:
        header, *clauses = self.matrix.dimacs().splitlines()
        blocks = [" ".join(map(str, [kind, *block, 0])) for kind, block in self.prefix if block]
        return "\n".join([*(f"c {comment}" for comment in comments), header, *blocks, *clauses]) + "\n"


def equality(matrix: Builder, bits: int) -> Quantified:
    """QDIMACS: some word of BITS bits differs from every word of that length, which is false."""
    ours, theirs, differs = matrix.matrix(3, bits)
    for x, u, t in zip(ours, theirs, differs, strict=True):
        matrix.clause([x, u, -t])
        matrix.clause([-x, -u, -t])
    matrix.clause(differs)
    return Quantified([("e", ours), ("a", theirs), ("e", differs)], matrix)


QUANTIFIED: dict[str, Callable[..., Quantified]] = {"equality": equality}
