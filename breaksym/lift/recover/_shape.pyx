# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""A block's clauses in a numbering of their own, which is the same wherever the encoder wrote the same."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from breaksym.core._kernel cimport mix


cdef class Shaper:
    cdef const int[::1] items, bounds, topped, uses
    cdef const int64_t[::1] starts, firsts
    cdef vector[int] local  # for each variable at hand, what its even literal becomes; or -1
    cdef object spend

    def __init__(self, rows, bounds, topped, uses, spend):
        self.items, self.starts, self.bounds = rows.items, rows.starts, bounds
        self.topped, self.firsts, self.uses, self.spend = topped.items, topped.starts, uses, spend
        self.local.assign(len(topped), -1)

    def shape(self, const int[::1] rows, const int[::1] ranks, int least):
        cdef vector[int] literals, uses, own, text
        cdef int64_t i
        cdef int level, variable, input_literals = 0, longest = 0
        for i in range(rows.shape[0]):
            assert self.bounds[rows[i]] == 1
            longest = max(longest, self.starts[rows[i] + 1] - self.starts[rows[i]])
        self.number(rows, literals, uses)
        text.push_back(literals.size())
        for level in range(<int>literals.size()):
            variable = literals[level] >> 1
            text.push_back((ranks[variable] >= least) & (uses[level] == self.uses[variable]))
            if text.back():
                own.push_back(variable)
        for i in range(rows.shape[0]):
            self.write(rows[i], text)
        cdef vector[uint8_t] is_read = vector[uint8_t](2 * literals.size())
        for i in range(1 + <int>literals.size(), <int64_t>text.size()):
            if text[i] >= 0 and not text[1 + (text[i] >> 1)]:
                input_literals += not is_read[text[i]]
                is_read[text[i]] = True
        self.finish(literals, 12 * text.size())
        lengths = text.size() - 1 - literals.size() - rows.shape[0], longest
        return as_bytes(text), literals, np.frombuffer(as_bytes(own), np.int32), input_literals, *lengths

    def beside(self, vector[int] literals):
        cdef vector[int] rows, text
        cdef int64_t i, work = 0
        cdef int level, literal
        for level in range(<int>literals.size()):
            self.local[literals[level] >> 1] = 2 * level + (literals[level] & 1)
        for literal in literals:
            work += self.firsts[(literal >> 1) + 1] - self.firsts[literal >> 1]
            for i in range(self.firsts[literal >> 1], self.firsts[(literal >> 1) + 1]):
                if self.is_local_clause(self.topped[i]):
                    rows.push_back(self.topped[i])
                    self.write(self.topped[i], text)
        self.finish(literals, 4 * work + 12 * text.size())
        return as_bytes(text), rows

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

    cdef void write(self, int row, vector[int]& text) except *:
        cdef int64_t j, first = text.size()
        for j in range(self.starts[row], self.starts[row + 1]):
            text.push_back(self.local[self.items[j] >> 1] ^ (self.items[j] & 1))
        sort(text.begin() + first, text.end())
        text.push_back(-1)

    cdef bint is_local_clause(self, int row) noexcept:
        cdef int64_t j
        for j in range(self.starts[row], self.starts[row + 1]):
            if self.local[self.items[j] >> 1] < 0:
                return False
        return self.bounds[row] == 1

    cdef int finish(self, vector[int]& literals, int64_t work) except -1:
        cdef int literal
        for literal in literals:
            self.local[literal >> 1] = -1
        self.spend(work)
        return 0


cdef bytes as_bytes(vector[int]& values):
    return (<char*>values.data())[: values.size() * sizeof(int)]
