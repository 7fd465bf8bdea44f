# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""Unit propagation over at-least constraints, by counting how many more literals each may lose."""

import numpy as np

from libc.stdint cimport int8_t, int64_t, uint8_t
from libcpp.vector cimport vector

from breaksym.core._kernel cimport pay

cdef double[6] URGENCY = [0, 100, 25, 6, 1.5, 0.4]  # of a shortened clause, by the literals that it can spare


cdef class Propagator:
    cdef readonly object values
    cdef readonly bint conflict
    cdef const int[::1] items, bounds, owners
    cdef const int64_t[::1] starts, firsts
    cdef int8_t[::1] value
    cdef int[::1] trail
    cdef vector[int] slack
    cdef readonly int assigned
    cdef int propagated
    cdef int64_t owed
    cdef object spend

    def __init__(self, rows, bounds, occurrences, spend):
        self.items, self.starts, self.bounds = rows.items, rows.starts, bounds
        self.owners, self.firsts = occurrences.items, occurrences.starts
        self.value = self.values = np.zeros(len(occurrences), np.int8)
        self.trail = np.empty(len(occurrences) // 2, np.int32)
        self.spend = spend
        self.slack.resize(self.bounds.shape[0])
        cdef int row
        for row in range(self.bounds.shape[0]):
            self.slack[row] = self.starts[row + 1] - self.starts[row] - self.bounds[row]
            self.react(row)
        self.propagate()

    def assume(self, const int[::1] literals):
        cdef int64_t i
        for i in range(literals.shape[0]):
            if self.value[literals[i]] < 0:
                self.conflict = True
            self.assign(literals[i])
        self.propagate()
        return not self.conflict

    def complete(self, const int[::1] literals):
        cdef int64_t i
        cdef int mark, side
        for i in range(literals.shape[0]):
            for side in range(2):
                if self.value[literals[i]] == 0 and not self.conflict:
                    mark = self.assigned
                    self.assign(literals[i] ^ side)
                    self.propagate()
                    if self.conflict and not side:
                        self.undo(mark)
        return not self.conflict

    def look_ahead(self, const int[::1] literals, int64_t work):
        result = np.zeros(literals.shape[0])
        cdef double[::1] gains = result
        cdef int64_t i, j
        cdef int at, lost, row, mark = self.assigned
        for i in range(literals.shape[0]):
            if work < 0 and i % 2 == 0:
                break
            self.assign(literals[i])
            self.propagate()
            for at in range(mark, self.assigned):
                lost = self.trail[at] ^ 1
                work -= 3 * (1 + self.firsts[lost + 1] - self.firsts[lost])
                for j in range(self.firsts[lost], self.firsts[lost + 1] * (not self.conflict)):
                    row = self.owners[j]
                    if 0 < self.slack[row] < 6 and not self.has_true(row):
                        gains[i] += URGENCY[self.slack[row]]
            if self.conflict:
                gains[i] = -1
            self.undo(mark)
        return result

    def since(self, int mark):
        return np.array(self.trail[mark : self.assigned], np.int32)

    def undo(self, int mark):
        cdef int literal
        cdef int64_t i
        while self.assigned > mark:
            self.assigned -= 1
            literal = self.trail[self.assigned]
            self.value[literal] = self.value[literal ^ 1] = 0
            if self.assigned < self.propagated:
                for i in range(self.firsts[literal ^ 1], self.firsts[(literal ^ 1) + 1]):
                    self.slack[self.owners[i]] += 1
        self.propagated = min(self.propagated, mark)
        self.conflict = False

    def assume_pure(self, const uint8_t[::1] protected):
        cdef vector[int] missing = vector[int](self.bounds.shape[0]), uses = vector[int](self.value.shape[0])
        cdef int64_t i, j
        cdef int row, literal, other, done = 0
        cdef bint started = False
        for row in range(self.bounds.shape[0]):
            missing[row] = self.bounds[row]
        for literal in range(self.value.shape[0]):
            uses[literal] = self.firsts[literal + 1] - self.firsts[literal]
        # Count the true literals first, then look for pure ones, whose counting may make others pure.
        while done < self.assigned or not started:
            if done == self.assigned:
                started = True
                for literal in range(self.value.shape[0]):
                    if uses[literal] and not uses[literal ^ 1] and not protected[literal >> 1]:
                        self.assign(literal)
                continue
            literal = self.trail[done]
            done += 1
            for i in range(self.firsts[literal], self.firsts[literal + 1]):
                row = self.owners[i]
                missing[row] -= 1
                if missing[row]:
                    continue
                pay(&self.owed, self.starts[row + 1] - self.starts[row], self.spend)
                for j in range(self.starts[row], self.starts[row + 1]):
                    other = self.items[j]
                    uses[other] -= 1
                    if started and not uses[other] and uses[other ^ 1] and not protected[other >> 1]:
                        self.assign(other ^ 1)
        self.propagate()

    cdef inline void assign(self, int literal) noexcept:
        if self.value[literal] == 0:
            self.value[literal], self.value[literal ^ 1] = 1, -1
            self.trail[self.assigned] = literal
            self.assigned += 1

    cdef inline bint has_true(self, int row) noexcept:
        cdef int64_t i
        for i in range(self.starts[row], self.starts[row + 1]):
            if self.value[self.items[i]] > 0:
                return True
        return False

    cdef inline void react(self, int row) noexcept:
        cdef int64_t i
        if self.slack[row] < 0:
            self.conflict = True
        elif self.slack[row] == 0:
            self.owed += self.starts[row + 1] - self.starts[row]
            for i in range(self.starts[row], self.starts[row + 1]):
                self.assign(self.items[i])

    cdef int propagate(self) except -1:
        cdef int lost
        cdef int64_t i
        while self.propagated < self.assigned and not self.conflict:
            lost = self.trail[self.propagated] ^ 1
            self.propagated += 1
            for i in range(self.firsts[lost], self.firsts[lost + 1]):
                self.slack[self.owners[i]] -= 1
                self.react(self.owners[i])
            pay(&self.owed, 1 + self.firsts[lost + 1] - self.firsts[lost], self.spend)
        return 0
