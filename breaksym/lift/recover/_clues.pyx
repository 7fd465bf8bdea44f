# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""The passes over all rows that proposers need."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t
from libcpp.algorithm cimport binary_search
from libcpp.vector cimport vector

from breaksym.core._kernel cimport find, pay


def profile(const int[::1] items, const int64_t[::1] starts, int variables):
    result = np.zeros((3, variables), np.int32)
    cdef int[::1] longest = result[0], first = result[1], last = result[2]
    cdef int64_t i
    cdef int row, variable, length
    for row in range(starts.shape[0] - 1):
        length = starts[row + 1] - starts[row]
        for i in range(starts[row], starts[row + 1]):
            variable = items[i] >> 1
            if not longest[variable]:
                first[variable] = row
            longest[variable], last[variable] = max(longest[variable], length), row
    return result


def spread_out(
    const int[::1] items, const int64_t[::1] starts, const int[::1] owners, const int64_t[::1] firsts, known,
    int signs, spend,
):
    result = known.copy()
    cdef uint8_t[::1] spread = result
    cdef vector[int] seen_by = vector[int](spread.shape[0], -1), side = vector[int](spread.shape[0])
    cdef vector[int] leaders, neighbours
    cdef int64_t i, j, owed = 0
    cdef int literal, variable, other, count, one, another
    for literal in range(firsts.shape[0] - 1):
        count = 0 if literal % signs else firsts[literal + signs] - firsts[literal]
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
                    elif signs == 2 and other != literal >> 1:
                        seen_by[other], side[other] = literal, side[variable]
        for variable in neighbours:
            if find(leaders.data(), side[variable]) != find(leaders.data(), side[neighbours[0]]):
                spread[literal >> 1] = True
    return result


def together(const int[::1] owners, const int64_t[::1] firsts, const int[::1] pairs, spend):
    result = np.zeros(pairs.shape[0] // 2, np.int32)
    cdef int[::1] counts = result
    cdef int64_t pair, i, owed = 0
    cdef int one, other
    for pair in range(counts.shape[0]):
        one, other = pairs[2 * pair], pairs[2 * pair + 1]
        pay(&owed, 2 * (firsts[one + 1] - firsts[one]), spend)
        for i in range(firsts[one], firsts[one + 1]):
            counts[pair] += binary_search(&owners[0] + firsts[other], &owners[0] + firsts[other + 1], owners[i])
    return result
