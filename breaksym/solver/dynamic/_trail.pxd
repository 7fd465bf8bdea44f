from libc.stdint cimport int8_t, int64_t, uint8_t, uint64_t
from libcpp.deque cimport deque
from libcpp.unordered_set cimport unordered_set
from libcpp.vector cimport vector

cdef enum:
    FREE = -1  # a variable that ties no generator
    LOST = -2  # one whose image is unknown

cdef uint64_t fingerprint(vector[int]& clause) noexcept
cdef list decoded(vector[int]& clause)


cdef class Moves:
    cdef const int64_t[::1] starts
    cdef const int[::1] movers, images, families, ties
    cdef int count

    cdef int image(self, int generator, int literal) noexcept
    cdef bint maps(self, int generator, int literal) noexcept


cdef class Trail:
    cdef vector[int8_t] values
    cdef vector[uint8_t] fixed
    cdef vector[int] literals, levels
    cdef deque[vector[int]] outbox
    cdef unordered_set[uint64_t] offered
    cdef readonly int64_t room
    cdef public list methods
    cdef public bint is_lazy

    cdef bint offer(self, vector[int]& clause) except -1


cdef class Method:
    cdef Trail trail
    cdef size_t head
    cdef readonly int64_t added

    cdef int poll(self) except -1
    cdef void undo(self, int level) noexcept
    cdef int choice(self) noexcept
    cdef bint accepts(self, list model) except -1
