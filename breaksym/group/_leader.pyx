# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""Whether an assignment is the leader of its orbit: a backtrack along a stabiliser chain.

The image of x under g has at each place the value that x gives to g's image of that place. A choice of one
permutation from each of the first levels decides the places that those settle. If the image is smaller there
than x, so is that under every later choice. If it is greater, the choices are a *witness*: no assignment that
agrees on the compared literals is a leader. So a witness is sound even for a partial assignment.

An image that is equal throughout shows an automorphism a of x. Since g and "g, then a" give the same image,
of the choices that automorphisms map to each other only one needs a search. Levels are searched from the
last to the first. So the automorphisms that are known after a level generate the stabiliser of x within that
level's group, and the product of the base points' orbits under them is the order of the whole stabiliser.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from breaksym.core._kernel cimport find

cdef enum:
    KEPT = 64  # so many automorphisms prune below the top of a search, each by a bit of a mask


@cython.final
cdef class LeaderTest:
    def __init__(self, chain):
        self.starts, self.firsts, self.permutations = chain.starts, chain.firsts, chain.permutations
        self.places, self.levels = len(chain.order), len(chain.starts) - 1
        self.values.resize(2 * self.places)
        self.products.resize(self.levels * self.places)
        self.path.resize(self.places)
        self.automorphisms.resize(KEPT * self.places)
        self.leader.resize(2 * self.places)

    cdef Verdict run(self, int64_t work, spend) except? GAVE_UP:
        """Test `values`. After each stretch of so much `work` it calls `spend`, or if that is None gives up."""
        cdef int level, at, point, base, size
        cdef const int* identity
        cdef uint64_t known
        cdef Verdict verdict
        self.work, self.spend, self.found, self.known = work, spend, 0, 0
        while self.known < self.places and self.values[2 * self.known]:
            self.known += 1
        for at in range(self.places):
            self.path[at], self.leader[2 * at], self.leader[2 * at + 1] = 2 * at, 2 * at, 2 * at + 1
        self.orbit_sizes.clear()
        for level in reversed(range(self.levels)):
            base, identity, size = self.starts[level], &self.permutations[0, 0], 1
            if base >= self.known:
                continue
            # An orbit's root is its least literal, which comes first.
            for at in range(self.firsts[level] + 1, self.firsts[level + 1]):
                point = self.permutations[at, base]
                if self.leader[point] == point:
                    known = ~<uint64_t>0 if self.found >= KEPT else (<uint64_t>1 << self.found) - 1
                    verdict = self.step(level, identity, &self.permutations[at, 0], known)
                    if verdict >= WITNESS:
                        return verdict
            for at in range(self.firsts[level] + 1, self.firsts[level + 1] if self.found else 0):
                size += find(self.leader.data(), self.permutations[at, base]) == 2 * base
            if size > 1:
                self.orbit_sizes.push_back(size)
        return NOTHING

    cdef void witness(self, vector[int]& clause) noexcept:
        """Unless this holds, the image is at least as great at every place before the one where it is greater."""
        cdef int at, image
        clause.assign(1, 2 * self.greater_at)
        clause.push_back(self.path[self.greater_at] ^ 1)
        for at in range(self.greater_at):
            image = self.path[at]
            # Of two places that are swapped, the later one is equal if the earlier one is.
            if image >> 1 > at or (image >> 1 < at and self.path[image >> 1] ^ (image & 1) != 2 * at):
                clause.push_back(image ^ 1 if self.values[image] > 0 else 2 * at)

    cdef object stabiliser(self):
        """Its order, if a whole assignment was found to be a leader."""
        cdef int size
        order = 1
        for size in self.orbit_sizes:
            order *= size
        return order

    cdef inline Verdict step(self, int level, const int* product, const int* permutation, uint64_t fixing) except? GAVE_UP:
        """Search the coset of this choice. The automorphisms in `fixing` move no earlier base point's image."""
        cdef int at, image
        cdef const signed char* values = self.values.data()
        for at in range(self.starts[level], min(self.starts[level + 1], self.known)):
            image = product[permutation[at] >> 1] ^ (permutation[at] & 1)
            self.path[at] = image
            if values[image] != values[2 * at]:
                self.greater_at = at
                return WITNESS if values[image] > 0 else NOTHING
        return self.descend(level, product, permutation, fixing)

    cdef Verdict descend(self, int level, const int* product, const int* permutation, uint64_t fixing) except? GAVE_UP:
        cdef int at = 0, image, point = self.path[self.starts[level]], end = self.starts[level + 1]
        while at < KEPT and fixing >> at:
            if fixing >> at & 1:
                image = self.automorphisms[at * self.places + (point >> 1)] ^ (point & 1)
                if image < point:
                    return NOTHING
                fixing ^= <uint64_t>(image != point) << at
            at += 1
        if end >= self.known:
            for at in range(self.known, self.places):
                self.path[at] = product[permutation[at] >> 1] ^ (permutation[at] & 1)
            return AUTOMORPHISM if self.note_automorphism() else NOTHING

        self.work -= self.places - end + 4 * (self.firsts[level + 2] - self.firsts[level + 1])
        if self.work < 0:
            if self.spend is None:
                return GAVE_UP
            self.work = 1 << 20
            self.spend(self.work)
        cdef int* further = &self.products[level * self.places]
        cdef Verdict verdict
        for at in range(end, self.places):
            further[at] = product[permutation[at] >> 1] ^ (permutation[at] & 1)
        for at in range(self.firsts[level + 1], self.firsts[level + 2]):
            verdict = self.step(level + 1, further, &self.permutations[at, 0], fixing)
            if verdict:
                return verdict
        return NOTHING

    cdef bint note_automorphism(self) noexcept:
        """Keep the `path`, if it is one. That is in doubt only for a partial assignment."""
        cdef int at, one, other, sign
        self.work -= 4 * self.places
        for at in range(self.known, self.places):
            if self.values[self.path[at]] != self.values[2 * at]:
                return False
        for at in range(self.places):
            self.automorphisms[(self.found & (KEPT - 1)) * self.places + at] = self.path[at]
            for sign in range(2 * (self.path[at] != 2 * at)):
                one, other = find(self.leader.data(), 2 * at ^ sign), find(self.leader.data(), self.path[at] ^ sign)
                self.leader[max(one, other)] = min(one, other)
        self.found += 1
        return True
