cimport cython
from libc.stdint cimport int8_t, int64_t, uint64_t
from libcpp.vector cimport vector


cdef enum Verdict:
    NOTHING  # no image is greater
    AUTOMORPHISM  # within the search only
    WITNESS
    GAVE_UP


@cython.final
cdef class LeaderTest:
    cdef const int[::1] starts, firsts
    cdef const int[:, ::1] permutations
    cdef int places, levels
    cdef vector[int8_t] values  # by literal: 1, -1, or 0 if it is open
    cdef int known  # the first open place
    cdef vector[int] products  # a row for each level: the product of those chosen above it
    cdef vector[int] path  # the images of the places that were compared
    cdef int greater_at
    cdef vector[int] automorphisms, leader, orbit_sizes
    cdef int64_t found, work
    cdef object spend

    cdef Verdict run(self, int64_t work, spend) except? GAVE_UP
    cdef void witness(self, vector[int]& clause) noexcept
    cdef object stabiliser(self)
    cdef Verdict step(self, int level, const int* product, const int* permutation, uint64_t fixing) except? GAVE_UP
    cdef Verdict descend(self, int level, const int* product, const int* permutation, uint64_t fixing) except? GAVE_UP
    cdef bint note_automorphism(self) noexcept
