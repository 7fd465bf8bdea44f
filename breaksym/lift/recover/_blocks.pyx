# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""The passes over all rows that gather them into blocks."""

import numpy as np

from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t, uint8_t
from libcpp.vector cimport vector

from breaksym.core._kernel cimport find, mix

cdef enum:
    ONE_RUN = 1  # its rows are neighbours
    ONE_RANGE = 2  # its variables are


cdef struct Part:
    int head  # with `tail`, the ends of its list of rows
    int tail
    int rows
    int first_row
    int last_row
    int variables
    int numbered  # of those, the ones that have a number
    int lowest
    int highest
    int rank  # of the variable that was taken last


def components(const int[::1] items, const int64_t[::1] starts, const int[::1] owners, const int64_t[::1] firsts, const uint8_t[::1] own):
    members_array = np.empty(starts.shape[0] - 1, np.int32)
    cdef int[::1] members = members_array
    cdef vector[uint8_t] is_taken = vector[uint8_t](members.shape[0])
    cdef vector[int] met_in = vector[int](own.shape[0], -1), queue
    cdef vector[int64_t] found
    cdef int64_t i, j, done = 0, code, inputs
    cdef int seed, variable, other
    cdef size_t at
    for seed in range(own.shape[0]):
        if not own[seed] or met_in[seed] >= 0 or firsts[2 * seed] == firsts[2 * seed + 2]:
            continue
        queue.assign(1, seed)
        met_in[seed], at, code, inputs = seed, 0, 0, 0
        while at < queue.size():
            variable, at = queue[at], at + 1
            for i in range(firsts[2 * variable], firsts[2 * variable + 2]):
                if is_taken[owners[i]]:
                    continue
                is_taken[owners[i]], members[done], done = True, owners[i], done + 1
                for j in range(starts[owners[i]], starts[owners[i] + 1]):
                    other = items[j] >> 1
                    if met_in[other] != seed:
                        met_in[other] = seed
                        if own[other]:
                            queue.push_back(other)
                        else:
                            inputs, code = inputs + 1, code + (mix(items[j]) >> 24)
        found.push_back(done)
        found.push_back(inputs)
        found.push_back(code)
    return members_array[:done], *columns(found, 3)


def closed_parts(const int[::1] owners, const int64_t[::1] firsts, int rows, const int[::1] variables, const int[::1] numbers):
    cdef vector[int] leaders = vector[int](rows), following = vector[int](rows, -1), part_of = following, joined
    cdef vector[Part] parts
    cdef vector[int64_t] found
    cdef Part whole
    cdef int64_t i
    cdef int row, root, variable, number, rank, index
    for rank in reversed(range(variables.shape[0])):
        variable, root = variables[rank], -1
        number = numbers[variable]
        whole = Part(-1, -1, 0, rows, -1, 1, number >= 0, number if number >= 0 else INT_MAX, number, rank)
        joined.clear()
        for i in range(firsts[2 * variable], firsts[2 * variable + 2]):
            row = owners[i]
            if part_of[row] < 0:
                leaders[row], part_of[row] = row, 0
                append(whole, Part(row, row, 1, row, row, 0, 0, INT_MAX, -1, 0), following)
            else:
                row = find(leaders.data(), row)
                if row == root:
                    continue
                joined.push_back(part_of[row])
                append(whole, parts[part_of[row]], following)
            root = row if root < 0 else root
            leaders[row] = root
        for index in joined:
            # It ends here if the variable spoils what made it one piece, or joins it with another.
            if closure(parts[index]) & ~(closure(whole) if joined.size() == 1 else 0):
                record(parts[index], parts[index].rank == rank + 1, found)
            parts[index].rows = 0
        part_of[root] = joined[0] if joined.size() else parts.size()
        if joined.empty():
            parts.push_back(whole)
        parts[part_of[root]] = whole
    members_array, places_array = np.empty(rows, np.int32), np.zeros(rows, np.int64)
    cdef int[::1] members = members_array
    cdef int64_t[::1] places = places_array
    i = 0
    for whole in parts:
        row = whole.head if whole.rows else -1
        if whole.rows and closure(whole):
            record(whole, 2 * whole.rows > rows, found)
        while row >= 0:
            members[i], places[row] = row, i
            row, i = following[row], i + 1
    heads, sizes, own, ranks, inner = columns(found, 5)
    return members_array, places_array[heads], sizes, own, ranks, inner > 0


cdef inline int closure(Part& part) noexcept:
    cdef bint one_run = part.last_row - part.first_row < part.rows
    cdef bint one_range = part.numbered > 1 and part.highest - part.lowest < part.numbered
    return (ONE_RUN * one_run | ONE_RANGE * one_range) * (part.variables > 1)


cdef inline void append(Part& whole, Part part, vector[int]& following) noexcept:
    if whole.rows:
        following[whole.tail] = part.head
    else:
        whole.head = part.head
    whole.tail = part.tail
    whole.rows += part.rows
    whole.variables += part.variables
    whole.numbered += part.numbered
    whole.first_row, whole.last_row = min(whole.first_row, part.first_row), max(whole.last_row, part.last_row)
    whole.lowest, whole.highest = min(whole.lowest, part.lowest), max(whole.highest, part.highest)


cdef inline void record(Part& part, bint is_inner, vector[int64_t]& found) except *:
    found.push_back(part.head)
    found.push_back(part.rows)
    found.push_back(part.variables)
    found.push_back(part.rank)
    found.push_back(is_inner)


cdef columns(vector[int64_t]& values, int width):
    return np.frombuffer((<char*>values.data())[: values.size() * sizeof(int64_t)], np.int64).reshape(-1, width).T
