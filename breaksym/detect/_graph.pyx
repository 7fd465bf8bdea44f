# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""The passes over all constraints that colour the literals and build the graph."""

import numpy as np

from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from breaksym.core._kernel cimport mix, pay


def recolour(
    const int[::1] items, const int64_t[::1] starts, const int[::1] bounds, const uint64_t[::1] colours, spend
):
    result = np.zeros(colours.shape[0], np.uint64)
    cdef uint64_t[::1] new = result
    cdef uint64_t code, positive, negative
    cdef int64_t row, i, owed = 0
    for row in range(bounds.shape[0]):
        pay(&owed, starts[row + 1] - starts[row], spend)
        code = bounds[row]
        for i in range(starts[row], starts[row + 1]):
            code += colours[items[i]]
        code = mix(code)
        for i in range(starts[row], starts[row + 1]):
            new[items[i]] += code
    for i in range(0, colours.shape[0], 2):
        positive, negative = new[i] + colours[i], new[i + 1] + colours[i + 1]
        new[i], new[i + 1] = mix(positive + mix(negative)), mix(negative + mix(positive))
    return result


def build(
    const int[::1] items,
    const int64_t[::1] starts,
    const int[::1] bounds,
    const int[::1] vertex_of,
    const uint64_t[::1] literal_colours,
    spend,
):
    cdef int paired = literal_colours.shape[0], vertex, last = 0, movable, own
    cdef vector[uint64_t] colours
    cdef vector[int64_t] degrees = vector[int64_t](paired)
    cdef vector[int] rows  # those that give edges: as they are, or complemented if they get no vertex
    cdef uint64_t code
    cdef int64_t row, i, owed = 0
    for vertex in range(paired):
        colours.push_back(literal_colours[vertex])

    for row in range(bounds.shape[0]):
        pay(&owed, starts[row + 1] - starts[row], spend)
        code, movable = mix(~<uint64_t>bounds[row] << 32), 0
        for i in range(starts[row], starts[row + 1]):
            if vertex_of[items[i]] < 0:
                code += mix(items[i])
            else:
                last = vertex_of[items[i]]
                movable += 1
        if movable == 1:
            colours[last] += mix(code)
        if movable <= 1:
            continue
        for i in range(starts[row], starts[row + 1]):
            if vertex_of[items[i]] >= 0:
                degrees[vertex_of[items[i]]] += 1
        if bounds[row] == 1 and starts[row + 1] - starts[row] == 2:
            rows.push_back(~row)
        else:
            rows.push_back(row)
            colours.push_back(code)
            degrees.push_back(movable)

    firsts_array = np.zeros(colours.size() + 1, np.int64)
    colours_array = np.empty(colours.size(), np.uint64)
    cdef int64_t[::1] firsts = firsts_array
    cdef uint64_t[::1] final_colours = colours_array
    cdef vector[int64_t] free = vector[int64_t](colours.size())
    for vertex in range(<int>colours.size()):
        free[vertex] = firsts[vertex]
        firsts[vertex + 1] = firsts[vertex] + degrees[vertex]
        # The lowest bit keeps literals and constraints apart, whatever their hashes.
        final_colours[vertex] = colours[vertex] << 1 | (vertex >= paired)

    neighbours_array = np.empty(firsts[colours.size()], np.int32)
    cdef int[::1] neighbours = neighbours_array
    own = paired
    for row in rows:
        if row < 0:
            i = starts[~row]
            join(&neighbours[0], free.data(), vertex_of[items[i]], vertex_of[items[i + 1]])
            continue
        pay(&owed, starts[row + 1] - starts[row], spend)
        for i in range(starts[row], starts[row + 1]):
            if vertex_of[items[i]] >= 0:
                join(&neighbours[0], free.data(), own, vertex_of[items[i]])
        own += 1
    return neighbours_array, firsts_array, colours_array


cdef inline void join(int* neighbours, int64_t* free, int one, int other) noexcept:
    neighbours[free[one]], neighbours[free[other]] = other, one
    free[one] += 1
    free[other] += 1
