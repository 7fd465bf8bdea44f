"""XOR constraints as rows of a view.

A short XOR becomes its clauses, in which sign flips can be seen. A long one would take too many, and becomes
an opaque row of its variables, of one kind for each parity.
"""

from __future__ import annotations

from collections import Counter
from functools import cache
from itertools import product
from operator import xor

from breaksym.lift.builder import RowBuilder

_LONGEST_SHORT_XOR = 6


def add_xor(literals: list[int], builder: RowBuilder) -> None:
    # A variable that stands twice cancels out, and each negation changes the parity.
    counts = Counter(literal & ~1 for literal in literals)
    positives = [literal for literal, count in counts.items() if count % 2]
    parity = (1 + sum(literal & 1 for literal in literals)) % 2
    if len(positives) > _LONGEST_SHORT_XOR:
        builder.opaque(("parity", parity), positives)
    else:
        for values in _violations(len(positives), parity):
            builder.at_least(1, list(map(xor, positives, values)))


@cache
def _violations(length: int, parity: int) -> list[tuple[int, ...]]:
    return [values for values in product((0, 1), repeat=length) if sum(values) % 2 != parity]
