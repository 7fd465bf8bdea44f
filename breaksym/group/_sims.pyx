# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""The Schreier-Sims algorithm, in the form of Knuth ("Efficient representation of perm groups", 1991).

A level has generators of the stabiliser of the earlier base points, and for each literal of its own point's
orbit a permutation that takes the point there. The product of a generator and such a permutation either
reaches a new literal, or is one of those times a Schreier generator, which the next level then includes. By
Schreier's lemma that level has the whole stabiliser. Nothing is left to chance.
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from breaksym.core._kernel cimport pay

ctypedef vector[int] Permutation  # the image of each even literal


cdef cppclass Level:
    int point
    vector[Permutation] generators, transversal, inverses
    vector[int] place  # of each literal in the transversal, or -1


@cython.final
cdef class Sims:
    cdef vector[Level] levels
    cdef Permutation identity
    cdef int64_t owed
    cdef object spend

    def __init__(self, int variables, base, spend):
        self.identity, self.spend = range(0, 2 * variables, 2), spend
        self.levels.reserve(variables + 1)  # so that a pointer to one stays valid
        for point in base:
            self.add_level(point)

    def add(self, Permutation permutation):
        return self.include_at(permutation, 0)

    def transversals(self):
        cdef size_t depth, at, i
        cdef int[:, ::1] rows
        cdef Permutation* each
        for depth in range(self.levels.size()):
            rows = result = np.empty((self.levels[depth].transversal.size(), self.identity.size()), np.int32)
            for at in range(self.levels[depth].transversal.size()):
                each = &self.levels[depth].transversal[at]
                self.tidy(each[0], depth + 1)
                for i in range(each.size()):
                    rows[at, i] = each[0][i]
            yield self.levels[depth].point, result

    cdef bint include_at(self, Permutation& permutation, size_t depth) except -1:
        cdef Permutation rest = permutation
        if self.sifts(rest, depth):
            return False
        cdef size_t known, at = 0, which
        if depth == self.levels.size():
            while permutation[at] == self.identity[at]:
                at += 1
            self.add_level(self.identity[at])
        cdef Level* level = &self.levels[depth]
        level.generators.push_back(permutation)
        known, at = level.transversal.size(), 0
        while at < level.transversal.size():
            for which in range(level.generators.size() - 1 if at < known else 0, level.generators.size()):
                rest = level.transversal[at]
                self.then(rest, level.generators[which])
                if level.place[rest[level.point >> 1]] < 0:
                    self.reach(level, rest)
                else:
                    self.then(rest, level.inverses[level.place[rest[level.point >> 1]]])
                    self.include_at(rest, depth + 1)
            at += 1
        return True

    cdef bint sifts(self, Permutation& rest, size_t first) except -1:
        """Whether it is a product of one permutation from each of the levels from `first` on."""
        cdef size_t depth
        cdef int place
        for depth in range(first, self.levels.size()):
            place = self.levels[depth].place[rest[self.levels[depth].point >> 1]]
            if place < 0:
                return False
            if place:
                self.then(rest, self.levels[depth].inverses[place])
        return rest == self.identity

    cdef int tidy(self, Permutation& permutation, size_t first) except -1:
        """Change it within its coset so that it fixes the later base points, or else swaps them in pairs."""
        cdef Permutation product
        cdef Level* level
        cdef size_t depth, at, best
        cdef int literal, image
        for depth in range(first, self.levels.size()):
            level, best = &self.levels[depth], 0
            for at in range(level.transversal.size()):
                literal = level.transversal[at][level.point >> 1]
                image = permutation[literal >> 1] ^ (literal & 1)
                if permutation[image >> 1] ^ (image & 1) == level.point or image == level.point:
                    best = at
                    if image == level.point:
                        break
            if best:
                product = level.transversal[best]
                self.then(product, permutation)
                permutation.swap(product)
        return 0

    cdef int then(self, Permutation& first, Permutation& second) except -1:
        cdef int* images = first.data()
        cdef const int* further = second.data()
        cdef size_t i
        for i in range(first.size()):
            images[i] = further[images[i] >> 1] ^ (images[i] & 1)
        return pay(&self.owed, 8 + first.size() // 2, self.spend)

    cdef void add_level(self, int point) except *:
        self.levels.resize(self.levels.size() + 1)
        self.levels.back().point = point
        self.levels.back().place.assign(2 * self.identity.size(), -1)
        self.reach(&self.levels.back(), self.identity)

    cdef void reach(self, Level* level, Permutation& permutation) except *:
        cdef size_t i
        level.place[permutation[level.point >> 1]] = level.transversal.size()
        level.transversal.push_back(permutation)
        level.inverses.push_back(permutation)
        for i in range(permutation.size()):
            level.inverses.back()[permutation[i] >> 1] = 2 * i + (permutation[i] & 1)
