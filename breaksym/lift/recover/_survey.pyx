# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""The passes over all clauses that guessing needs."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t
from libcpp.vector cimport vector

from breaksym.core._kernel cimport find, mix, pay


def profile(const int[::1] items, const int64_t[::1] starts, int variables):
    result = np.zeros((4, variables), np.int32)
    cdef int[::1] longest = result[0], first = result[1], last = result[2], tops = result[3]
    cdef int64_t i
    cdef int row, variable, length
    for row in range(starts.shape[0] - 1):
        length = starts[row + 1] - starts[row]
        for i in range(starts[row], starts[row + 1]):
            variable = items[i] >> 1
            if not longest[variable]:
                first[variable] = row
            longest[variable], last[variable] = max(longest[variable], length), row
        if length:
            tops[items[starts[row + 1] - 1] >> 1] += 1
    return result


def keep_suffixes(const int[::1] items, const int64_t[::1] starts, uint8_t[::1] own):
    cdef int64_t row, i
    cdef bint below
    for row in reversed(range(starts.shape[0] - 1)):
        below = False
        for i in reversed(range(starts[row], starts[row + 1])):
            below |= not own[items[i] >> 1]
            own[items[i] >> 1] = not below


def spread_out(
    const int[::1] items, const int64_t[::1] starts, const int[::1] owners, const int64_t[::1] firsts, spend
):
    result = np.zeros(firsts.shape[0] // 2, np.bool_)
    cdef uint8_t[::1] spread = result
    cdef vector[int] seen_by = vector[int](spread.shape[0], -1), side = vector[int](spread.shape[0])
    cdef vector[int] leaders, neighbours
    cdef int64_t i, j, owed = 0
    cdef int literal, variable, other, count, one, another
    for literal in range(firsts.shape[0] - 1):
        count = firsts[literal + 1] - firsts[literal]
        if count < 2 or spread[literal >> 1]:
            continue
        leaders.clear()
        neighbours.clear()
        for i in range(count):
            leaders.push_back(i)
            for j in range(starts[owners[firsts[literal] + i]], starts[owners[firsts[literal] + i] + 1]):
                variable = items[j] >> 1
                if variable != literal >> 1 and seen_by[variable] != literal:
                    seen_by[variable], side[variable] = literal, i
                    neighbours.push_back(variable)
        # The literal's own clauses are among those of its neighbours, so shared variables join sides too.
        for variable in neighbours:
            for i in range(firsts[2 * variable], firsts[2 * variable + 2]):
                pay(&owed, starts[owners[i] + 1] - starts[owners[i]], spend)
                for j in range(starts[owners[i]], starts[owners[i] + 1]):
                    other = items[j] >> 1
                    if seen_by[other] == literal:
                        one, another = find(leaders.data(), side[variable]), find(leaders.data(), side[other])
                        leaders[one] = another
        for variable in neighbours:
            if find(leaders.data(), side[variable]) != find(leaders.data(), side[neighbours[0]]):
                spread[literal >> 1] = True
    return result


def blocks(const int[::1] items, const int64_t[::1] starts, const uint8_t[::1] own):
    cdef int rows = starts.shape[0] - 1, row, anchor, variable
    cdef int64_t i
    cdef vector[int] leaders, sizes, anchors = vector[int](rows), number = vector[int](own.shape[0], -1)
    for variable in range(own.shape[0]):
        leaders.push_back(variable)
    for row in range(rows):
        anchor = -1
        for i in range(starts[row], starts[row + 1]):
            if own[items[i] >> 1]:
                variable = find(leaders.data(), items[i] >> 1)
                if anchor < 0:
                    anchor = variable
                leaders[variable] = anchor
        anchors[row] = anchor
    for row in range(rows):
        if anchors[row] >= 0:
            anchor = find(leaders.data(), anchors[row])
            if number[anchor] < 0:
                number[anchor] = sizes.size()
                sizes.push_back(0)
            anchors[row] = number[anchor]
            sizes[anchors[row]] += 1
    firsts_array = np.zeros(sizes.size() + 2, np.int64)
    cdef int64_t[::1] firsts = firsts_array
    for anchor in range(<int>sizes.size()):
        firsts[anchor + 2] = firsts[anchor + 1] + sizes[anchor]
    members_array = np.empty(firsts[sizes.size() + 1], np.int32)
    cdef int[::1] members = members_array
    for row in range(rows):
        if anchors[row] >= 0:
            members[firsts[anchors[row] + 1]] = row
            firsts[anchors[row] + 1] += 1
    return members_array, firsts_array[: sizes.size() + 1]


def borders(
    const int[::1] items,
    const int64_t[::1] starts,
    const uint8_t[::1] own,
    const int[::1] members,
    const int64_t[::1] firsts,
):
    result = np.zeros((2, firsts.shape[0] - 1), np.int64)
    cdef int64_t[::1] inputs = result[0], hashes = result[1]
    cdef vector[int] seen_in = vector[int](own.shape[0], -1)
    cdef int block, variable
    cdef int64_t i, j
    for block in range(firsts.shape[0] - 1):
        for i in range(firsts[block], firsts[block + 1]):
            for j in range(starts[members[i]], starts[members[i] + 1]):
                variable = items[j] >> 1
                if not own[variable] and seen_in[variable] != block:
                    seen_in[variable] = block
                    inputs[block] += 1
                    hashes[block] += mix(items[j]) >> 24
    return result[0], result[1]
