"""Flat arrays, the one way in which bulk data travels between modules and into kernels."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import TypeAlias

import numpy as np

from breaksym.core._rows import count_marked, gather

# Quoted, because importing numpy.typing takes longer than breaking a small formula.
Ints: TypeAlias = "np.ndarray[tuple[int, ...], np.dtype[np.int32]]"
Longs: TypeAlias = "np.ndarray[tuple[int, ...], np.dtype[np.int64]]"
Hashes: TypeAlias = "np.ndarray[tuple[int, ...], np.dtype[np.uint64]]"
Floats: TypeAlias = "np.ndarray[tuple[int, ...], np.dtype[np.float64]]"
Signs: TypeAlias = "np.ndarray[tuple[int, ...], np.dtype[np.int8]]"
Mask: TypeAlias = "np.ndarray[tuple[int, ...], np.dtype[np.bool_]]"


def ints(values: Iterable[int]) -> Ints:
    """`values` as a contiguous array of the one index type that kernels take."""
    if isinstance(values, np.ndarray):
        return np.ascontiguousarray(values, dtype=np.int32)
    return np.fromiter(values, dtype=np.int32)


# np.unique and np.isin would do for these two, but on first use they import for as long as a small run takes.
def distinct(values: Ints) -> Ints:
    """`values`, which are not negative, sorted and each once."""
    ordered = np.sort(values)
    return ints(ordered[np.diff(ordered, prepend=-1) != 0])


def among(values: Ints | Longs, others: Ints | Longs) -> Mask:
    ordered = np.sort(others)
    return np.searchsorted(ordered, values, "right") > np.searchsorted(ordered, values, "left")


def offsets(lengths: Ints | Longs | Sequence[int]) -> Longs:
    """Where rows of these lengths start when laid end to end, and where the last one ends."""
    starts = np.zeros(len(lengths) + 1, dtype=np.int64)
    np.cumsum(lengths, out=starts[1:])
    return starts


@dataclass(frozen=True, eq=False)
class Rows:
    """Lists of integers, such as clauses: row `i` is `items[starts[i]:starts[i + 1]]`."""

    items: Ints
    starts: Longs

    @staticmethod
    def of(rows: Sequence[Sequence[int]]) -> Rows:
        return Rows(ints(chain.from_iterable(rows)), offsets([len(row) for row in rows]))

    @staticmethod
    def join(parts: Sequence[Rows]) -> Rows:
        """The rows of all `parts`, which are at least one, in order."""
        lengths = np.concatenate([part.lengths for part in parts])
        return Rows(np.concatenate([part.items for part in parts]), offsets(lengths))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, row: int) -> Ints:
        return self.items[self.starts[row] : self.starts[row + 1]]

    def __iter__(self) -> Iterator[list[int]]:
        items = self.items.tolist()
        return (items[start:end] for start, end in pairwise(self.starts.tolist()))

    @property
    def lengths(self) -> Longs:
        return self.starts[1:] - self.starts[:-1]

    @property
    def owners(self) -> Ints:
        """For each item, its row."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.lengths)

    def sums(self, values: Mask | Ints | Longs) -> Longs:
        """For each row, the sum of `values`, which has an entry for each item."""
        if values.dtype == np.bool_:
            return count_marked(np.ascontiguousarray(values, np.bool_), np.ascontiguousarray(self.starts))
        totals = np.zeros(len(values) + 1, dtype=np.int64)
        np.cumsum(values, out=totals[1:])
        return np.diff(totals[self.starts])

    def places(self, rows: Ints | Longs) -> Longs:
        """The indices in `items` of the given rows' items."""
        lengths = self.starts[rows + 1] - self.starts[rows]
        starts = offsets(lengths)
        places: Longs = np.arange(starts[-1]) + np.repeat(self.starts[rows] - starts[:-1], lengths)
        return places

    def take(self, rows: Ints | Longs) -> Rows:
        """The given rows, in the given order."""
        return Rows(
            *gather(ints(self.items), np.ascontiguousarray(self.starts), np.ascontiguousarray(rows, np.int64))
        )

    def span(self, first: int, end: int) -> Rows:
        """The rows from `first` up to `end`, which share their items with these."""
        starts = self.starts[first : end + 1]
        return Rows(self.items[starts[0] : starts[-1]], starts - starts[0] if starts[0] else starts)

    def keep(self, wanted: Mask) -> Rows:
        """All rows, each with only its wanted items."""
        return Rows(self.items[wanted], offsets(self.sums(wanted)))
