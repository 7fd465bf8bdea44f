# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""Passes over rows: their normal form, a table to look them up in, and sums along them."""

import numpy as np

from libc.stdint cimport int8_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memmove

from breaksym.core._kernel cimport mix, pay, prefetch

cdef enum:
    AHEAD = 16  # rows between announcing one and looking it up


cdef class RowTable:
    """A set of sorted rows. The hash picks the slot; a comparison of the rows decides."""

    def __init__(self, items, starts, bounds, int64_t capacity):
        cdef size_t size = 2
        while size < <size_t>(capacity + capacity // 2 + 1):
            size *= 2
        self.items, self.starts, self.bounds = items, starts, bounds
        self.slots.assign(size, Slot(-1, 0))

    cdef uint64_t announce(self, const int* literals, int64_t length, int bound) noexcept:
        """The hash of a row that will be looked up. Its slot is fetched meanwhile."""
        cdef uint64_t code = <uint32_t>bound
        cdef int64_t i
        for i in range(length):
            code = code * 0x9E3779B97F4A7C15ULL + literals[i]
        code = mix(code)
        prefetch(&self.slots[code & (self.slots.size() - 1)])
        return code

    cdef int find(self, uint64_t code, const int* literals, int64_t length, int bound, int new_row) noexcept:
        """The row that equals the given one, or -1 after entering it as `new_row` unless that is -1."""
        cdef int row
        cdef size_t mask = self.slots.size() - 1, at = code & mask
        cdef uint32_t check = code >> 32
        while self.slots[at].row >= 0:
            row = self.slots[at].row
            if (
                self.slots[at].check == check
                and self.bounds[row] == bound
                and self.starts[row + 1] - self.starts[row] == length
                and memcmp(&self.items[self.starts[row]], literals, length * sizeof(int)) == 0
            ):
                return row
            at = (at + 1) & mask
        if new_row >= 0:
            self.slots[at] = Slot(new_row, check)
        return -1

    cdef int enter(self, vector[int]& rows, spend) except -1:
        """Enter these of its own rows, and replace each by the first that equals it. Counts the repeats."""
        cdef uint64_t codes[AHEAD]
        cdef int64_t at, start, length, owed = 0
        cdef int row, first, repeats = 0
        for at in range(<int64_t>rows.size() + AHEAD):
            if at >= AHEAD:
                row = rows[at - AHEAD]
                start, length = self.starts[row], self.starts[row + 1] - self.starts[row]
                first = self.find(codes[at & (AHEAD - 1)], &self.items[start], length, self.bounds[row], row)
                if first >= 0:
                    rows[at - AHEAD], repeats = first, repeats + 1
                pay(&owed, 2, spend)
            if at < <int64_t>rows.size():
                row = rows[at]
                start, length = self.starts[row], self.starts[row + 1] - self.starts[row]
                codes[at & (AHEAD - 1)] = self.announce(&self.items[start], length, self.bounds[row])
        return repeats


def normalise(
    const int[::1] items,
    const int64_t[::1] starts,
    const int[::1] bounds,
    const int8_t[::1] values,
    spend,
    int[::1] homes = None,
    bint is_set = False,
):
    cdef int64_t count = bounds.shape[0], most_rows = 0, most_items = 0, owed = 0, end = 0, begin, row, i
    for row in range(count):
        if bounds[row]:
            most_rows += 1
            most_items += starts[row + 1] - starts[row]
    new = np.empty(most_items + 1, np.int32), np.zeros(most_rows + 1, np.int64), np.empty(most_rows, np.int32)
    cdef int[::1] new_items = new[0], new_bounds = new[2]
    cdef int64_t[::1] new_starts = new[1]
    cdef int kept = 0, bound, literal
    cdef bint opaque, is_shortened = False
    for row in range(count):
        pay(&owed, 2 + starts[row + 1] - starts[row], spend)
        begin = end = new_starts[kept]
        bound = bounds[row]
        opaque = bound < 0
        if homes is not None:
            homes[row] = -1
        if not bound:
            continue
        for i in range(starts[row], starts[row + 1]):
            literal = items[i]
            if opaque or values[literal] == 0:
                new_items[end] = literal
                end += 1
            elif values[literal] > 0:
                bound -= 1
        if bound <= 0 and not opaque:
            continue
        is_shortened |= end - begin < starts[row + 1] - starts[row]
        if not is_set:
            sort_row(&new_items[begin], end - begin)
            end = begin + drop_repeats(&new_items[begin], end - begin)
            if not opaque and is_tautology(&new_items[begin], end - begin):
                continue
        if homes is not None:
            homes[row] = kept
        new_bounds[kept], new_starts[kept + 1] = bound, end
        kept += 1
    if is_shortened or not is_set:
        kept = keep_firsts(new_items, new_starts, new_bounds, kept, homes, spend)
    used = new[0][: new_starts[kept]], new[1][: kept + 1], new[2][:kept]
    # A slice would keep all the room that was reserved.
    return tuple([array.copy() for array in used]) if 4 * kept < most_rows else used


cdef int keep_firsts(int[::1] items, int64_t[::1] starts, int[::1] bounds, int count, int[::1] homes, spend) except -1:
    """Move the first of each set of equal rows to the front, and return how many those are."""
    cdef vector[int] places = vector[int](count)
    cdef int64_t start, end = 0
    cdef int row, kept = 0
    for row in range(count):
        places[row] = row
    if not RowTable(items, starts, bounds, count).enter(places, spend):
        return count
    for row in range(count):
        start, end = end, starts[row + 1]
        if places[row] < row:
            places[row] = places[places[row]]
            continue
        memmove(&items[starts[kept]], &items[start], (end - start) * sizeof(int))
        places[row], bounds[kept], starts[kept + 1] = kept, bounds[row], starts[kept] + end - start
        kept += 1
    for row in range(0 if homes is None else homes.shape[0]):
        if homes[row] >= 0:
            homes[row] = places[homes[row]]
    return kept


cdef inline int64_t drop_repeats(int* literals, int64_t length) noexcept:
    cdef int64_t i, kept = 0
    for i in range(length):
        if kept == 0 or literals[i] != literals[kept - 1]:
            literals[kept] = literals[i]
            kept += 1
    return kept


cdef inline bint is_tautology(const int* literals, int64_t length) noexcept:
    cdef int64_t i
    for i in range(1, length):
        if literals[i] == literals[i - 1] ^ 1:
            return True
    return False


def transpose(const int[::1] items, const int64_t[::1] starts, int64_t size, spend):
    owners_array, firsts_array = np.empty(items.shape[0], np.int32), np.zeros(size + 2, np.int64)
    cdef int[::1] owners = owners_array
    cdef int64_t[::1] firsts = firsts_array
    cdef int64_t i, row, owed = 0
    for i in range(items.shape[0]):
        firsts[items[i] + 2] += 1
    np.cumsum(firsts_array, out=firsts_array)
    for row in range(starts.shape[0] - 1):
        pay(&owed, starts[row + 1] - starts[row], spend)
        for i in range(starts[row], starts[row + 1]):
            owners[firsts[items[i] + 1]] = row
            firsts[items[i] + 1] += 1
    return owners_array, firsts_array[: size + 1]


def gather(const int[::1] items, const int64_t[::1] starts, const int64_t[::1] rows):
    starts_array = np.empty(rows.shape[0] + 1, np.int64)
    cdef int64_t[::1] new_starts = starts_array
    cdef int64_t i, j, at = 0
    new_starts[0] = 0
    for i in range(rows.shape[0]):
        if not 0 <= rows[i] < starts.shape[0] - 1:
            raise IndexError(rows[i])
        new_starts[i + 1] = new_starts[i] + starts[rows[i] + 1] - starts[rows[i]]
    items_array = np.empty(new_starts[rows.shape[0]], np.int32)
    cdef int[::1] new_items = items_array
    for i in range(rows.shape[0]):
        for j in range(starts[rows[i]], starts[rows[i] + 1]):
            new_items[at] = items[j]
            at += 1
    return items_array, starts_array


def count_marked(const uint8_t[::1] marks, const int64_t[::1] starts):
    if starts[starts.shape[0] - 1] > marks.shape[0]:
        raise IndexError(marks.shape[0])
    result = np.empty(starts.shape[0] - 1, np.int64)
    cdef int64_t[::1] counts = result
    cdef int64_t row, i, count
    for row in range(counts.shape[0]):
        count = 0
        for i in range(starts[row], starts[row + 1]):
            count += marks[i]
        counts[row] = count
    return result


def forces(const int[::1] items, const int64_t[::1] starts, const int[::1] bounds, int64_t literals):
    result = np.zeros(literals, np.int64)
    cdef int64_t[::1] force = result
    cdef int64_t row, i, slack, weight
    for row in range(bounds.shape[0]):
        slack = starts[row + 1] - starts[row] - bounds[row]
        weight = <int64_t>max(bounds[row], 0) << (20 - min(max(slack, 0), 20))
        for i in range(starts[row], starts[row + 1]):
            force[items[i] ^ 1] += weight
    return result
