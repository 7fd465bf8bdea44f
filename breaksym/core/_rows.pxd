from libc.stdint cimport int64_t, uint32_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector


cdef struct Slot:
    int row
    uint32_t check


cdef class RowTable:
    cdef const int[::1] items
    cdef const int64_t[::1] starts
    cdef const int[::1] bounds
    cdef vector[Slot] slots

    cdef uint64_t announce(self, const int* literals, int64_t length, int bound) noexcept
    cdef int find(self, uint64_t code, const int* literals, int64_t length, int bound, int new_row) noexcept
    cdef int enter(self, vector[int]& rows, spend) except -1


cdef inline void sort_row(int* literals, int64_t length) noexcept:
    """Most rows are so short that calling the library would take longer than sorting them."""
    cdef int64_t i, j
    cdef int literal
    if length > 4:
        sort(literals, literals + length)
        return
    for i in range(1, length):
        literal = literals[i]
        for j in range(i):
            literals[j], literal = min(literals[j], literal), max(literals[j], literal)
        literals[i] = literal
