# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""Orbits of literals under a subset of the generators."""

import numpy as np

from libc.stdint cimport int8_t, int64_t
from libcpp.vector cimport vector

from breaksym.core._kernel cimport find, pay


cdef class Subgroup:
    cdef const int[::1] generators, images
    cdef const int64_t[::1] starts
    cdef vector[char] dropped, seen
    cdef vector[int] parents, steps
    cdef int64_t owed
    cdef object spend

    def __init__(self, movers, images, int count, spend):
        self.generators, self.starts, self.images, self.spend = movers.items, movers.starts, images, spend
        self.dropped.resize(count)
        self.seen.resize(2 * len(movers))

    def moves(self, int literal):
        cdef int64_t i
        for i in range(self.starts[literal >> 1], self.starts[(literal >> 1) + 1]):
            if not self.dropped[self.generators[i]]:
                return True
        return False

    def orbit(self, int literal):
        cdef vector[int] orbit
        self.collect(literal, orbit)
        cdef size_t size = orbit.size()
        return np.array(<int[:size]>orbit.data())

    def tree(self, int literal):
        return self.orbit(literal), np.array(self.parents, np.int32), np.array(self.steps, np.int32)

    def labels(self):
        result = np.full(self.seen.size(), -1, np.int32)
        cdef int[::1] labels = result
        cdef vector[int] orbit
        cdef int literal, member
        for literal in range(labels.shape[0]):
            if labels[literal] < 0:
                self.collect(literal, orbit)
                for member in orbit:
                    labels[member] = literal
        return result

    cdef int collect(self, int literal, vector[int]& orbit) except -1:
        cdef size_t done = 0
        cdef int64_t i, work = 0
        cdef int image
        orbit.assign(1, literal)
        self.parents.assign(1, -1)
        self.steps.assign(1, -1)
        self.seen[literal] = True
        while done < orbit.size():
            literal = orbit[done]
            done += 1
            for i in range(self.starts[literal >> 1], self.starts[(literal >> 1) + 1]):
                image = self.images[i] ^ (literal & 1)
                work += 1
                if not self.seen[image] and not self.dropped[self.generators[i]]:
                    self.seen[image] = True
                    orbit.push_back(image)
                    self.parents.push_back(done - 1)
                    self.steps.push_back(self.generators[i])
        for literal in orbit:
            self.seen[literal] = False
        return pay(&self.owed, work, self.spend)

    def stabilise(self, int literal):
        cdef int64_t i
        for i in range(self.starts[literal >> 1], self.starts[(literal >> 1) + 1]):
            self.dropped[self.generators[i]] = True

    def preserve(self, const int[::1] literals, const int8_t[::1] values):
        cdef int64_t i, j
        for j in range(literals.shape[0]):
            for i in range(self.starts[literals[j] >> 1], self.starts[(literals[j] >> 1) + 1]):
                if values[self.images[i]] != values[literals[j] & ~1]:
                    self.dropped[self.generators[i]] = True


def connect(const int[::1] items, const int64_t[::1] starts, int size):
    result = np.arange(size, dtype=np.int32)
    cdef int[::1] leaders = result
    cdef int64_t row, i
    cdef int first
    for row in range(starts.shape[0] - 1):
        for i in range(starts[row] + 1, starts[row + 1]):
            first = find(&leaders[0], items[starts[row]])
            leaders[find(&leaders[0], items[i])] = first
    for i in range(size):
        leaders[i] = find(&leaders[0], i)
    return result
