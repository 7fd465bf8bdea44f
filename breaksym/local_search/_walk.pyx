# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""Local search over at-least constraints, after probSAT (Balint and Schöning, 2012)."""

cimport cython
from libc.stdint cimport int8_t, int64_t, uint64_t
from libcpp.vector cimport vector

from breaksym.core._kernel cimport mix, pay

cdef enum:
    MOST_LOSS = 63


@cython.final
cdef class Walk:
    cdef const int[::1] items, owners
    cdef const int64_t[::1] starts, firsts
    cdef int8_t[::1] value
    cdef vector[int] surplus  # for each row, its true literals less its bound
    cdef vector[int] violated, place
    cdef double odds[MOST_LOSS + 1]
    cdef int64_t work
    cdef uint64_t seed
    cdef readonly size_t fewest

    def __init__(self, rows, const int[::1] bounds, occurrences, values):
        self.items, self.starts = rows.items, rows.starts
        self.owners, self.firsts = occurrences.items, occurrences.starts
        self.value = values
        self.place.resize(bounds.shape[0])
        cdef int row
        cdef int64_t i
        for row in range(bounds.shape[0]):
            self.surplus.push_back(-bounds[row])
            for i in range(self.starts[row], self.starts[row + 1]):
                self.surplus[row] += self.value[self.items[i]] > 0
            if self.surplus[row] < 0:
                self.enlist(row)
        self.fewest = self.violated.size()

    def run(self, int64_t work, double greed, spend):
        cdef int loss
        cdef int64_t owed = 0
        for loss in range(MOST_LOSS + 1):
            self.odds[loss] = greed ** -loss
        while self.violated.size() and work > 0:
            self.work = 0
            self.flip(self.pick(self.violated[self.random() % self.violated.size()]))
            self.fewest = min(self.fewest, self.violated.size())
            work -= self.work
            pay(&owed, self.work, spend)

    cdef int pick(self, int row) noexcept:
        """One of the row's false literals: the more rows its flip would violate, the less likely."""
        cdef int64_t i, j
        cdef int literal, loss, chosen = -1
        cdef double total = 0
        for i in range(self.starts[row], self.starts[row + 1]):
            literal, loss = self.items[i], 0
            self.work += 8
            if self.value[literal] < 0:
                self.work += self.firsts[(literal ^ 1) + 1] - self.firsts[literal ^ 1]
                for j in range(self.firsts[literal ^ 1], self.firsts[(literal ^ 1) + 1]):
                    loss += self.surplus[self.owners[j]] <= 0
                loss = min(loss, <int>MOST_LOSS)
                total += self.odds[loss]
                if chosen < 0 or (self.random() >> 11) * total <= self.odds[loss] * 2.0**53:
                    chosen = literal
        return chosen

    cdef void flip(self, int literal) noexcept:
        cdef int64_t i
        cdef int row
        self.value[literal], self.value[literal ^ 1] = 1, -1
        self.work += 16 + self.firsts[(literal | 1) + 1] - self.firsts[literal & ~1]
        for i in range(self.firsts[literal], self.firsts[literal + 1]):
            row = self.owners[i]
            self.surplus[row] += 1
            if self.surplus[row] == 0:
                self.violated[self.place[row]] = self.violated.back()
                self.place[self.violated.back()] = self.place[row]
                self.violated.pop_back()
        for i in range(self.firsts[literal ^ 1], self.firsts[(literal ^ 1) + 1]):
            row = self.owners[i]
            self.surplus[row] -= 1
            if self.surplus[row] == -1:
                self.enlist(row)

    cdef inline void enlist(self, int row) noexcept:
        self.place[row] = self.violated.size()
        self.violated.push_back(row)

    cdef inline uint64_t random(self) noexcept:
        self.seed += 1
        return mix(self.seed)
