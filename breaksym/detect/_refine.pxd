cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector


cdef struct Cell:
    int first
    int size
    int touched  # how many vertices at its front the current splitter has reached
    int parent
    uint64_t birth  # how it split from its parent: a hash in the upper half, its size then in the lower


cdef struct Vertex:
    int cell
    int count  # its links to the current splitter


@cython.final
cdef class Partition:
    cdef const int[::1] neighbours
    cdef const int64_t[::1] starts
    cdef int paired
    cdef vector[int] order, place
    cdef vector[Vertex] vertices
    cdef vector[Cell] cells
    cdef vector[int] base, marks
    cdef vector[int] splitter, touched_cells, pieces
    cdef vector[uint64_t] keys
    cdef int64_t owed, work
    cdef readonly double bits
    cdef object spend

    cdef Partition copy(self)
    cdef int fix_one(self, int vertex) except -1
    cdef int isolate(self, int vertex, Partition guide) except -1
    cdef void merge(self, int mark) noexcept
    cdef int refine(self, int done, Partition guide) except -1
    cdef void touch(self, int vertex, int links) noexcept
    cdef void split(self, int parent, int splitter) noexcept
    cdef void split_off(self, int parent, int size, uint64_t reason) noexcept
    cdef void swap(self, int vertex, int place) noexcept
