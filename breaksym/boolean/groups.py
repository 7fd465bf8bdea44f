"""A function's groups of interchangeable inputs, in an order that does not depend on how they are numbered.

Two inputs are in one group if swapping them, perhaps negated, leaves the function as it is. The groups are
ranked by *bias*: how many more models have an input true than false. For a weighted sum that follows the
weights. Biases are rounded, and only guide the search: every swap is checked on the diagram.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import islice, pairwise

from breaksym.boolean._bdd import Diagrams
from breaksym.core.budget import PYTHON_STEP

Rank = tuple[float, ...]

_DIGITS = 10
_TRIES, _TRIES_PER_INPUT = 200, 3
"""Inputs that tie without being alike are compared in pairs, up to so many failures."""


def ranked_groups(diagrams: Diagrams, node: int) -> tuple[list[list[int]], list[Rank]]:
    """Each input as the literal that is more often true in a model."""
    levels = diagrams.support(node)
    if not levels:
        return [], []
    biases = _biases(diagrams, node, levels)
    literals = [2 * level + (biases[level] < (0, 0)) for level in levels]
    ranks = {tuple(map(abs, bias)) for bias in biases.values()}
    if len(ranks) == 1 and _all_alike(diagrams, node, literals):
        return [literals], [*ranks]
    by_rank: defaultdict[Rank, list[list[int]]] = defaultdict(list)
    tries = _TRIES + _TRIES_PER_INPUT * len(levels)
    for level in levels:
        negative = biases[level] < (0, 0)
        literal, rank = 2 * level + negative, tuple(-bias if negative else bias for bias in biases[level])
        signs = (literal,) if any(rank) else (literal, literal ^ 1)
        # Neighbours in the diagram are the likeliest to be alike, and the cheapest to compare.
        matches = ((group, sign) for group in reversed(by_rank[rank]) for sign in signs)
        for group, sign in islice(matches, max(2, tries)):
            if swappable(diagrams, node, group[-1], sign):
                group.append(sign)
                break
            tries -= 1
        else:
            by_rank[rank].append([literal])
    ranked = sorted((rank, len(group), group) for rank, groups in by_rank.items() for group in groups)
    return [group for *_, group in ranked], [rank for rank, *_ in ranked]


def _biases(diagrams: Diagrams, node: int, levels: list[int]) -> dict[int, tuple[float, float]]:
    """Over all models, and over those that agree with the one most biased input. A gate needs the latter."""
    first = second = [round(bias, _DIGITS) for bias in diagrams.biases(node, levels[-1] + 1)]
    *others, lead = sorted(levels, key=lambda level: abs(first[level]))
    if others and not first[others[0]] and abs(first[lead]) > abs(first[others[-1]]):
        rest = diagrams.given(node, [2 * lead + (first[lead] < 0)])
        second = [round(bias, _DIGITS) for bias in diagrams.biases(rest, levels[-1] + 1)]
    return {level: (first[level], second[level]) for level in levels}


def _all_alike(diagrams: Diagrams, node: int, literals: list[int]) -> bool:
    """One swap and one rotation generate all permutations, and take two passes where swaps take many."""
    images = [0] * (literals[-1] // 2 + 1)
    for literal, image in pairwise([literals[-1], *literals]):
        images[literal >> 1] = diagrams.literal(image ^ (literal & 1))
    is_swap = len(literals) > 2 and swappable(diagrams, node, *literals[-2:])
    return is_swap and diagrams.composed(diagrams, node, images) == node


def swappable(diagrams: Diagrams, node: int, one: int, other: int) -> bool:
    diagrams.spend(2 * PYTHON_STEP)
    return diagrams.given(node, [one, other ^ 1]) == diagrams.given(node, [one ^ 1, other])
