from libc.stdint cimport int32_t, uint32_t, uint64_t
from libcpp.vector cimport vector


cdef struct Slot:
    uint64_t name  # its bytes if they fit, or else where it starts in the lines
    uint32_t code  # a hash, which is odd if they do not fit
    int32_t variable


cdef struct Question:
    const unsigned char *name
    size_t length
    Slot slot


cdef class NameTable:
    cdef bytearray lines
    cdef int32_t count
    cdef uint64_t[::1] memory
    cdef Slot *slots
    cdef size_t mask
    cdef vector[Question] questions
    cdef vector[int32_t] answers

    cdef int32_t ask(self, const unsigned char *name, size_t length) except 0
    cdef int answer(self) except -1
    cdef int32_t number(self, Question question) except 0
    cdef int resize(self, size_t size) except -1
