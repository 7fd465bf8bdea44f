# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""Passes over rows: their normal form, a table to look them up in, and sums along them."""

import numpy as np

from libc.stdint cimport int8_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp
from libcpp.algorithm cimport sort

from breaksym.core._kernel cimport mix, pay


cdef class RowTable:
    """A set of sorted rows. The hash picks the slot; a comparison of the rows decides."""

    def __init__(self, items, starts, bounds, int64_t capacity):
        cdef size_t size = 2
        while size < <size_t>(capacity + capacity // 2 + 1):
            size *= 2
        self.items, self.starts, self.bounds = items, starts, bounds
        self.slots.assign(size, Slot(-1, 0))

    cdef int find(self, const int* literals, int64_t length, int bound, int new_row) noexcept:
        """The row that equals the given one, or -1 after entering it as `new_row` unless that is -1."""
        cdef uint64_t code = <uint32_t>bound
        cdef int64_t i
        cdef int row
        for i in range(length):
            code = code * 0x9E3779B97F4A7C15ULL + literals[i]
        code = mix(code)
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
    cdef RowTable table = RowTable(*new, 0 if is_set else most_rows)
    cdef int kept = 0, bound, literal, home
    cdef bint opaque
    for row in range(count):
        pay(&owed, 4 + starts[row + 1] - starts[row], spend)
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
        if is_set and end - begin < starts[row + 1] - starts[row]:
            new, new_items, new_starts, new_bounds, table = None, None, None, None, None
            return normalise(items, starts, bounds, values, spend, homes)
        if not is_set:
            sort(&new_items[begin], &new_items[end])
            end = begin + drop_repeats(&new_items[begin], end - begin)
            if not opaque and is_tautology(&new_items[begin], end - begin):
                continue
        new_bounds[kept] = bound
        home = -1 if is_set else table.find(&new_items[begin], end - begin, bound, kept)
        if homes is not None:
            homes[row] = kept if home < 0 else home
        if home < 0:
            kept += 1
            new_starts[kept] = end
    used = new[0][: new_starts[kept]], new[1][: kept + 1], new[2][:kept]
    # A slice would keep all the room that was reserved.
    return tuple([array.copy() for array in used]) if 4 * kept < most_rows else used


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
