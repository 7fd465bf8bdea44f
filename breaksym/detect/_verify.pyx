# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""The check of a permutation against the constraints themselves."""

from libc.stdint cimport int64_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from breaksym._kernel cimport pay
from breaksym.simplify._rows cimport RowTable


cdef class Verifier:
    cdef RowTable table
    cdef const int[::1] owners
    cdef const int64_t[::1] firsts
    cdef vector[int] image, checked, row
    cdef int turn
    cdef int64_t owed
    cdef object spend

    def __init__(self, rows, bounds, occurrences, const int[::1] touched, spend):
        self.table = RowTable(rows.items, rows.starts, bounds, touched.shape[0])
        self.owners, self.firsts, self.spend = occurrences.items, occurrences.starts, spend
        self.checked.resize(len(rows))
        cdef int64_t i, start, length
        for i in range(self.firsts.shape[0] - 1):
            self.image.push_back(i)
        for i in range(touched.shape[0]):
            start = self.table.starts[touched[i]]
            length = self.table.starts[touched[i] + 1] - start
            pay(&self.owed, 4 + length, spend)
            self.table.find(&self.table.items[start], length, self.table.bounds[touched[i]], touched[i])

    def accepts(self, const int[::1] moved, const int[::1] images):
        cdef int64_t i
        cdef bint good = True
        self.turn += 1
        for i in range(moved.shape[0]):
            self.image[moved[i]], self.image[moved[i] ^ 1] = images[i], images[i] ^ 1
        for i in range(moved.shape[0]):
            good = good and self.maps_rows_of(moved[i]) and self.maps_rows_of(moved[i] ^ 1)
        for i in range(moved.shape[0]):
            self.image[moved[i]], self.image[moved[i] ^ 1] = moved[i], moved[i] ^ 1
        return good

    cdef bint maps_rows_of(self, int literal) except -1:
        cdef int64_t i, j, start, length
        cdef int row
        for i in range(self.firsts[literal], self.firsts[literal + 1]):
            row = self.owners[i]
            if self.checked[row] == self.turn:
                continue
            self.checked[row] = self.turn
            start = self.table.starts[row]
            length = self.table.starts[row + 1] - start
            pay(&self.owed, 8 + length, self.spend)
            self.row.resize(length)
            for j in range(length):
                self.row[j] = self.image[self.table.items[start + j]]
            sort(self.row.begin(), self.row.end())
            if self.table.find(self.row.data(), length, self.table.bounds[row], -1) < 0:
                return False
        return True
