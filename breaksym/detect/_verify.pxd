cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from breaksym.core._rows cimport RowTable


@cython.final
cdef class Verifier:
    cdef RowTable table
    cdef const int[::1] owners
    cdef const int64_t[::1] firsts
    cdef const uint8_t[::1] movable
    cdef vector[int] image, checked, hit
    cdef vector[int] partners  # for each occurrence, the other literal if the row is a binary clause, or -1
    cdef vector[uint8_t] is_partner
    cdef vector[int] waiting, images  # some rows, and their images end to end
    cdef vector[uint64_t] codes
    cdef int turn
    cdef bint involution
    cdef int64_t owed
    cdef object spend

    cdef bint check(self, const int* moved, const int* images, int64_t count) except -1
    cdef bint permutes(self, const int* moved, const int* images, int64_t count) noexcept
    cdef bint maps_partners_of(self, int literal) except -1
    cdef bint maps_rows_of(self, int literal) except -1
    cdef bint finds_images(self) noexcept
