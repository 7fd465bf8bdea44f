"""Integers of any size in a flat array. Only those that need it are Python objects."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from breaksym.core.arrays import Longs

LARGE = 2**62
"""Two numbers below this in size add up without overflow."""

Objects: TypeAlias = "np.ndarray[tuple[int, ...], np.dtype[np.object_]]"


@dataclass(frozen=True, eq=False)
class Integers:
    codes: Longs
    """The number itself, or `LARGE + i` for `large[i]`."""
    large: Sequence[int] = ()

    @staticmethod
    def of(numbers: Sequence[int]) -> Integers:
        """Equal numbers get equal codes."""
        with suppress(OverflowError):
            codes = np.array(numbers, np.int64)
            if -LARGE < int(codes.min(initial=0)) <= int(codes.max(initial=0)) < LARGE:
                return Integers(codes)
        large: dict[int, int] = {}
        coded = [n if -LARGE < n < LARGE else large.setdefault(n, LARGE + len(large)) for n in numbers]
        return Integers(np.array(coded, np.int64), list(large))

    @staticmethod
    def join(parts: Sequence[Integers]) -> Integers:
        """Equal numbers keep equal codes only within a part, or if they are not large."""
        codes, large = [], list[int]()
        for part in parts:
            codes.append(part.codes + len(large) * (part.codes >= LARGE) if large else part.codes)
            large += part.large
        return Integers(np.concatenate(codes), large)

    def take(self, places: Longs) -> Integers:
        return Integers(self.codes[places], self.large)

    def __getitem__(self, place: int) -> int:
        code = int(self.codes[place])
        return code if code < LARGE else self.large[code - LARGE]

    def exact(self, places: Longs) -> Objects:
        """The numbers at `places`, as Python's integers."""
        codes = self.codes[places]
        numbers, coded = codes.astype(object), codes >= LARGE
        numbers[coded] = np.array(self.large, object)[codes[coded] - LARGE]
        return numbers
