from libc.stdint cimport int64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

cimport cython


cdef struct Node:
    int level
    int low
    int high


cdef struct Memo:
    int first
    int second
    int third
    int result


@cython.final
cdef class Diagrams:
    cdef vector[Node] nodes
    cdef vector[int] table  # the nodes by their content; 0 is a free slot
    cdef vector[Memo] memos
    cdef int64_t owed
    cdef int64_t steps_left  # below 0, the operation at hand is abandoned
    cdef readonly object spend

    cpdef int literal(self, int literal) except -1
    cpdef int choose(self, int condition, int then, int otherwise) except -1
    cpdef int exists(self, int function, int level) except -1
    cdef int restrict(self, int function, int level, bint value) except -1
    cdef vector[Node] extract(self, int function) except *
    cdef int visit(self, int function, vector[Node]& nodes, unordered_map[int, int]& places) except -1
    cdef int branch(self, int function, int level, bint value) noexcept
    cdef int recall(self, int first, int second, int third) noexcept
    cdef int remember(self, int first, int second, int third, int result) except -1
    cdef int node(self, int level, int low, int high) except -1
    cdef int* slot(self, Node wanted) noexcept
    cdef int resize(self, size_t size) except -1
