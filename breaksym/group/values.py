"""Symmetries of integers' values, told in the user's terms: in words, and on the formula's own literals."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from breaksym.core.arrays import Rows, ints
from breaksym.core.encoded import EncodedInteger
from breaksym.group._orbits import connect
from breaksym.group.generators import Generators

Moves = dict[int, int]


def integers_in_words(generators: Generators, integers: Sequence[EncodedInteger]) -> list[str]:
    """Such as "40 variables of 14 values, values interchangeable". Swaps that connect a set prove that."""
    owner = {literal: index for index, integer in enumerate(integers) for literal in integer.literals}
    value_swaps, swaps = [], []
    for moves in _moves(generators):
        within, across = defaultdict(list), set()
        for source in moves.keys() & owner.keys():
            if owner.get(moves[source]) == owner[source]:
                within[owner[source]].append(source)
            else:
                across.add(owner[source])
        value_swaps += [moved for moved in within.values() if len(moved) == 2]
        swaps += [sorted(across)] * (len(across) == 2)
    value_class, integer_class = _classes(value_swaps, max(owner) + 1), _classes(swaps, len(integers))
    by_size = defaultdict(list)
    for index, integer in enumerate(integers):
        by_size[len(integer.literals)].append(index)
    lines = []
    for size, members in sorted(by_size.items(), key=lambda item: -len(item[1])):
        alike = min(
            max(Counter(value_class[v] for v in integers[index].literals).values()) for index in members
        )
        free = len(members) > 1 and len({integer_class[index] for index in members}) == 1
        parts = ["variables"] * free + ["values" if alike == size else f"{alike} values"] * (alike > 1)
        words = f"{len(members)} variable{'s' * (len(members) > 1)} of {size} values"
        lines.append(f"{words}, {' and '.join(parts)} interchangeable" if parts else words)
    return lines


def onto_bits(
    generators: Generators, integers: Sequence[EncodedInteger], variables: int
) -> tuple[Generators, list[int]]:
    """What they do to the first `variables`, where they permute those. A bit is the set of its values.

    Also the places of those for which that is all they do.
    """
    values_of, bits_of = {}, defaultdict(list)
    for integer in integers:
        for bit, column in zip(integer.bits, integer.values.T.tolist(), strict=True):
            for literal in 2 * bit, 2 * bit + 1:
                chosen = (
                    value for value, on in zip(integer.literals, column, strict=True) if on != literal & 1
                )
                values_of[literal] = frozenset(chosen)
                bits_of[values_of[literal]].append(literal)
    bits_by_value = {value: integer.bits for integer in integers for value in integer.literals}
    permutations: list[Moves] = []
    whole = []
    for moves in _moves(generators):
        own = {source: image for source, image in moves.items() if max(source, image) < 2 * variables}
        bits = {bit for value in moves for bit in bits_by_value.get(value, ())}
        for bit in [bit for bit in bits if 2 * bit not in own]:
            values = values_of[2 * bit]
            images = bits_of.get(frozenset(moves.get(value, value) for value in values), [])
            if len(images) == len(bits_of[values]):
                image = images[bits_of[values].index(2 * bit)]
                own |= {2 * bit: image, 2 * bit + 1: image ^ 1}
        if moved := sorted(source for source in _in_cycles(own) if source % 2 == 0):
            whole += [len(permutations)] * all(2 * bit in own for bit in bits)
            permutations.append({source: own[source] for source in moved})
    targets = ints(image for moves in permutations for image in moves.values())
    return Generators(Rows.of(list(map(list, permutations))), targets), whole


def _moves(generators: Generators) -> Iterator[Moves]:
    for moved, images in generators:
        pairs = zip(moved.tolist(), images.tolist(), strict=True)
        yield {source ^ sign: image ^ sign for source, image in pairs for sign in (0, 1)}


def _in_cycles(moves: Moves) -> set[int]:
    points = {source for source, image in moves.items() if source != image}
    while points != (closed := {moves[point] for point in points} & points):
        points = closed
    return points


def _classes(pairs: Iterable[list[int]], size: int) -> list[int]:
    rows = Rows.of(list(pairs))
    return list(connect(rows.items, rows.starts, size).tolist())
