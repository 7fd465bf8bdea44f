from libc.stdint cimport int64_t, uint32_t
from libcpp.vector cimport vector


cdef struct Slot:
    int row
    uint32_t check


cdef class RowTable:
    cdef const int[::1] items
    cdef const int64_t[::1] starts
    cdef const int[::1] bounds
    cdef vector[Slot] slots

    cdef int find(self, const int* literals, int64_t length, int bound, int new_row) noexcept
