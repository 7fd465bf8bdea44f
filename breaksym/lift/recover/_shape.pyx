# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""A block's clauses in a numbering of their own, which is the same wherever the encoder wrote the same."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from breaksym.core._kernel cimport mix


cdef class Shaper:
    cdef const int[::1] items, bounds, owners
    cdef const int64_t[::1] starts, firsts
    cdef vector[int] local  # for each variable of the block at hand, what its even literal becomes; or -1

    def __init__(self, rows, bounds, occurrences):
        self.items, self.starts, self.bounds = rows.items, rows.starts, bounds
        self.owners, self.firsts = occurrences.items, occurrences.starts
        self.local.assign(len(occurrences) // 2, -1)

    def shape(self, const int[::1] rows, const uint8_t[::1] own):
        cdef vector[int] literals, uses, text, beside
        cdef int64_t i, j, first, end, work = 0
        cdef int level, variable, row
        self.number(rows, literals, uses)
        text.push_back(literals.size())
        for level in range(<int>literals.size()):
            variable = literals[level] >> 1
            first, end = self.firsts[2 * variable], self.firsts[2 * variable + 2]
            text.push_back(own[variable] + (uses[level] == end - first))
            if not own[variable]:
                work += end - first
                for i in range(first, end):
                    row = self.owners[i]
                    if self.items[self.starts[row]] >> 1 == variable and self.has_only_inputs(row, own):
                        beside.push_back(row)
        for i in range(rows.shape[0]):
            first = text.size()
            for j in range(self.starts[rows[i]], self.starts[rows[i] + 1]):
                text.push_back(self.local[self.items[j] >> 1] ^ (self.items[j] & 1))
            sort(text.begin() + first, text.end())
            text.push_back(-1)
        for level in range(<int>literals.size()):
            self.local[literals[level] >> 1] = -1
        return as_array(text).tobytes(), as_array(literals), as_array(beside), work + 8 * text.size()

    cdef void number(self, const int[::1] rows, vector[int]& literals, vector[int]& uses) except *:
        """By first row, and within that by a hash of all rows. A literal's first occurrence is positive."""
        cdef vector[pair[pair[int, uint64_t], pair[int, int]]] found
        cdef int64_t i, j
        cdef int literal, at
        for i in range(rows.shape[0]):
            for j in range(self.starts[rows[i]], self.starts[rows[i] + 1]):
                literal = self.items[j]
                if self.local[literal >> 1] < 0:
                    self.local[literal >> 1] = found.size()
                    found.resize(found.size() + 1)
                    found.back().first.first, found.back().second.first = i, literal
                at = self.local[literal >> 1]
                found[at].first.second += mix(2 * i + (literal != found[at].second.first))
                found[at].second.second += 1
        sort(found.begin(), found.end())
        for at in range(<int>found.size()):
            literal = found[at].second.first
            literals.push_back(literal)
            uses.push_back(found[at].second.second)
            self.local[literal >> 1] = 2 * at + (literal & 1)

    cdef bint has_only_inputs(self, int row, const uint8_t[::1] own) noexcept:
        cdef int64_t j
        for j in range(self.starts[row], self.starts[row + 1]):
            if self.local[self.items[j] >> 1] < 0 or own[self.items[j] >> 1]:
                return False
        return self.bounds[row] == 1


cdef as_array(vector[int]& values):
    return np.frombuffer((<char*>values.data())[: values.size() * sizeof(int)], np.int32)
