"""Native constraints as rows of a view. Every step keeps the constraint's models.

A linear constraint is brought into the form "the weights of the true literals add up to at least the bound",
with positive weights on distinct variables. If the weights are then all equal, it is an at-least row.

Otherwise it takes several opaque rows, which a hidden *anchor* ties together: one for the literals of each
weight, and one that holds only the anchor and stands for the bound. Only anchors are in rows of that last
kind, so a symmetry maps anchors to anchors, and with each its rows: it maps the constraint to one with the
same weights and bound. Equal constraints share their anchor, or exchanging them would count as a symmetry.

A short XOR becomes its clauses, in which sign flips can be seen. A long one would take too many, and becomes
an opaque row of its variables, of one kind for each parity.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache
from itertools import product
from operator import xor

from breaksym.core.formula import Linear, Native, Xor
from breaksym.lift.builder import RowBuilder

_LONGEST_SHORT_XOR = 6


def translate(natives: Iterable[Native], renumbered: Iterable[list[int]], builder: RowBuilder) -> None:
    """Add the rows of `natives`, whose literals are given once more in the view's numbering."""
    for native, literals in zip(natives, renumbered, strict=True):
        if isinstance(native, Xor):
            _add_xor(literals, builder)
        else:
            _add_linear(*_normal_form(native, literals), builder)


def _add_xor(literals: list[int], builder: RowBuilder) -> None:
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


def _normal_form(linear: Linear, literals: list[int]) -> tuple[dict[int, int], int]:
    """Positive weights for literals of distinct variables, and the least sum that they must reach."""
    sign = -1 if linear.at_most else 1
    bound = sign * linear.bound
    # A weight w on a negated variable is the constant w, and the weight -w on the variable itself.
    signed: defaultdict[int, int] = defaultdict(int)
    for literal, weight in zip(literals, linear.weights or (1,) * len(literals), strict=True):
        if literal & 1:
            bound -= sign * weight
            signed[literal ^ 1] -= sign * weight
        else:
            signed[literal] += sign * weight
    bound -= sum(weight for weight in signed.values() if weight < 0)
    return {literal ^ (weight < 0): abs(weight) for literal, weight in signed.items() if weight}, bound


def _add_linear(weights: dict[int, int], bound: int, builder: RowBuilder) -> None:
    if bound <= 0:
        return
    if bound > sum(weights.values()):
        builder.at_least(1, [])
        return
    # A weight above the bound does no more than the bound itself, and all sums are multiples of `unit`.
    classes = defaultdict(list)
    for literal, weight in weights.items():
        classes[min(weight, bound)].append(literal)
    unit = math.gcd(*classes)
    bound = -(-bound // unit)
    if len(classes) == 1:
        builder.at_least(bound, classes[unit])
        return
    terms = sorted((weight // unit, tuple(sorted(literals))) for weight, literals in classes.items())
    anchor = builder.hidden(("linear", bound, *terms))
    builder.opaque(("bound", bound), [anchor])
    for weight, literals in terms:
        builder.opaque(("weight", weight), [anchor, *literals])
