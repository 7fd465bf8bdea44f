# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""The check of a permutation against the constraints themselves."""

cimport cython
from libc.stdint cimport int64_t, uint8_t
from libcpp.algorithm cimport binary_search, sort

from breaksym.core._kernel cimport pay
from breaksym.core._rows cimport RowTable


@cython.final
cdef class Verifier:
    def __init__(self, rows, bounds, occurrences, const uint8_t[::1] movable, spend):
        self.owners, self.firsts = occurrences.items, occurrences.starts
        self.movable, self.spend = movable, spend
        self.checked.resize(len(rows))
        self.hit.resize(movable.shape[0] // 2)
        cdef int64_t i, start, length, count = 0
        cdef int literal, row
        for literal in range(movable.shape[0]):
            self.image.push_back(literal)
            if movable[literal]:
                for i in range(self.firsts[literal], self.firsts[literal + 1]):
                    count += not self.checked[self.owners[i]]
                    self.checked[self.owners[i]] = self.turn = 1
        self.table = RowTable(rows.items, rows.starts, bounds, count)
        for row in range(len(rows)):
            if self.checked[row]:
                start = self.table.starts[row]
                length = self.table.starts[row + 1] - start
                pay(&self.owed, 4 + length, spend)
                self.table.find(&self.table.items[start], length, self.table.bounds[row], row)

    def accepts(self, const int[::1] moved, const int[::1] images):
        return self.check(&moved[0], &images[0], moved.shape[0])

    cdef bint check(self, const int* moved, const int* images, int64_t count) except -1:
        cdef int64_t i
        self.turn += 1
        for i in range(count):
            self.image[moved[i]], self.image[moved[i] ^ 1] = images[i], images[i] ^ 1
        try:
            if not self.permutes(moved, images, count):
                return False
            for i in range(count):
                if not (self.maps_rows_of(moved[i]) and self.maps_rows_of(moved[i] ^ 1)):
                    return False
            return True
        finally:
            for i in range(count):
                self.image[moved[i]], self.image[moved[i] ^ 1] = moved[i], moved[i] ^ 1

    cdef bint permutes(self, const int* moved, const int* images, int64_t count) noexcept:
        """Are the images distinct movable variables, each of which is moved in turn?"""
        cdef int64_t i
        cdef int image
        self.involution = True
        for i in range(count):
            image = images[i]
            if not self.movable[image] or self.image[image] == image or self.hit[image >> 1] == self.turn:
                return False
            self.hit[image >> 1] = self.turn
            self.involution &= self.image[image] == moved[i]
        return True

    cdef bint maps_rows_of(self, int literal) except -1:
        cdef int64_t i, j, start, length
        cdef int row
        cdef const int* first
        for i in range(self.firsts[literal], self.firsts[literal + 1]):
            row = self.owners[i]
            if self.checked[row] == self.turn:
                continue
            start = self.table.starts[row]
            length = self.table.starts[row + 1] - start
            # If this holds for every moved literal of a long row, the row maps to itself and is never read.
            first = &self.table.items[start]
            if length > 16 and binary_search(first, first + length, self.image[literal]):
                pay(&self.owed, 8, self.spend)
                continue
            self.checked[row] = self.turn
            pay(&self.owed, 12 + length, self.spend)
            self.row.resize(length)
            for j in range(length):
                self.row[j] = self.image[first[j]]
            sort(self.row.begin(), self.row.end())
            row = self.table.find(self.row.data(), length, self.table.bounds[row], -1)
            if row < 0:
                return False
            if self.involution:
                self.checked[row] = self.turn  # it maps back
        return True
