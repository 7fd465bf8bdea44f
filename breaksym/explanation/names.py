"""The user's names taken apart, such as `("nurse2", "Tue")` or `x[3,1]`, and given to a view's variables."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Mask
from breaksym.core.encoded import EncodedInteger
from breaksym.core.view import View

_INDEX = re.compile(r"([^\s\[\](){},;=]+)")
_WORD = re.compile(r"([^\W_]+)")
_NUMBER = re.compile(r"([0-9]+)")


class Name(NamedTuple):
    parts: tuple[Hashable, ...]
    form: tuple[str, ...]
    """What stands before, between and after the parts."""

    @staticmethod
    def of(name: object) -> Name:
        """The parts of a tuple or a set are its items. Those of a text are its indices, words or numbers."""
        if isinstance(name, frozenset):
            name = tuple(sorted(name, key=str))
        splits = (pattern.split(str(name)) for pattern in (_INDEX, _WORD, _NUMBER))
        several = next((split for split in splits if len(split) > 3), ["", str(name), ""])
        pieces = list(_pieces(name)) if isinstance(name, tuple) else several
        return Name(tuple(pieces[1::2]), tuple(map(str, pieces[::2])))

    def __str__(self) -> str:
        return "".join(f"{before}{part}" for before, part in zip(self.form, [*self.parts, ""], strict=True))

    def having(self, parts: Iterable[Hashable]) -> Name:
        return Name(tuple(parts), self.form)


def _pieces(name: tuple[object, ...]) -> Iterator[Hashable]:
    """Form and parts in turn. A tuple within a tuple is taken apart too."""
    between = "("
    for place, item in enumerate(name):
        first, *inner, last = _pieces(item) if isinstance(item, tuple) and item else ("", item, "")
        yield from [f"{between}{', ' * bool(place)}{first}", *inner]
        between = str(last)
    yield f"{between})"


def common(names: Sequence[Name], other: Hashable = "*") -> Name | None:
    """What they all have, with `other` where they differ. None if they differ in form."""
    if len({name.form for name in names}) != 1:
        return None
    columns = zip(*(name.parts for name in names), strict=True)
    return names[0].having(column[0] if len(set(column)) == 1 else other for column in columns)


def names_in(view: View, given: Mapping[int, object], variables: int) -> dict[int, Name]:
    """By literal, those of the view's first `variables`, which are the formula's."""
    numbers = enumerate(view.names[:variables].tolist())
    return {
        2 * at + (number < 0): Name.of(given[abs(number)]) for at, number in numbers if abs(number) in given
    }


def names_of_values(names: Mapping[int, Name], integers: Sequence[EncodedInteger]) -> dict[int, Name]:
    """Where bits are not one for each value, a value is named after what they have in common."""
    found = {}
    for bits, values, literals in integers:
        known = [names[2 * bit] for bit in bits if 2 * bit in names]
        if not names.keys() >= set(literals) and len(known) > 1 and (shared := common(known, None)):
            # That is the usual order for a ladder, and for a binary number that starts with its lowest bit.
            for rank, place in enumerate(np.lexsort(values.T).tolist(), 1):
                found[literals[place]] = shared.having(
                    f"value{rank}" if part is None else part for part in shared.parts
                )
    return found


def names_of_missing(names: Mapping[int, Name], view: View, first: int) -> dict[int, Name]:
    """A missing cell has at each position what most of its neighbours have, unless that name is taken."""
    found, taken = dict[int, Name](), set(names.values())
    for cell in range(first, view.literals, 2):
        rows = view.rows.take(np.concatenate([view.occurrences[cell], view.occurrences[cell + 1]]))
        near = [names[even] for even in sorted(set((rows.items & ~1).tolist())) if even in names]
        if common(near):
            columns = zip(*(name.parts for name in near), strict=True)
            name = near[0].having(Counter(column).most_common(1)[0][0] for column in columns)
            found |= {} if name in taken else {cell: name}
    return found


def without_bits(
    names: Mapping[int, Name], is_used: Mask, integers: Sequence[EncodedInteger]
) -> dict[int, Name]:
    """Those of the variables that the formula uses, with an integer's values in place of its bits."""
    left_out = {*np.flatnonzero(~is_used).tolist(), *(bit for integer in integers for bit in integer.bits)}
    left_out -= {literal >> 1 for integer in integers for literal in integer.literals}
    return {literal: name for literal, name in names.items() if literal >> 1 not in left_out}
