# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""Colour refinement on an ordered partition, with an undo.

A cell is a range of `order`. When one splits, its largest piece keeps the cell's number and goes last, and
the others get new numbers. So a vertex changes cell only when its cell at least halves, the cells still to
be used as splitters are simply those with the highest numbers, and undoing merges the newest cell back.
Nothing depends on how the vertices are numbered: isomorphic states split alike, cell for cell.
"""

import numpy as np

cimport cython
from libc.math cimport log2
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport rotate, sort

from breaksym.core._kernel cimport mix, pay, prefetch


@cython.final
cdef class Partition:
    def __init__(self, neighbours, int paired, const int[::1] by_colour, const int64_t[::1] ends, spend):
        self.neighbours, self.starts = neighbours.items, neighbours.starts
        self.paired, self.spend = paired, spend
        self.place.resize(by_colour.shape[0])
        self.vertices.resize(by_colour.shape[0])
        cdef int cell, at, first = 0
        for cell in range(ends.shape[0]):
            self.cells.push_back(Cell(first, ends[cell] - first, 0, -1, 0))
            for at in range(first, ends[cell]):
                self.order.push_back(by_colour[at])
                self.place[by_colour[at]] = at
                self.vertices[by_colour[at]] = Vertex(cell, 0)
            first = ends[cell]
        self.refine(0, None)

    @property
    def depth(self):
        return self.base.size()

    def fixed(self):
        return np.array(self.base, np.int32)

    def fix(self, const int[::1] vertices):
        cdef int64_t i
        for i in range(vertices.shape[0]):
            self.fix_one(vertices[i])

    def exhaust(self, const int[::1] vertices):
        cdef vector[Cell] ranges
        cdef Cell cell
        cdef int64_t i
        cdef int at
        for i in range(vertices.shape[0]):
            ranges.push_back(self.cells[self.vertices[vertices[i]].cell])
        for cell in ranges:
            for at in range(cell.first, cell.first + cell.size):
                self.fix_one(self.order[at])

    def scatter(self):
        cdef int at, vertex = 0, largest = 2
        while largest > 1:
            largest = 1
            for at in range(self.paired):
                if self.cells[self.vertices[at].cell].size > largest:
                    vertex, largest = at, self.cells[self.vertices[at].cell].size
            pay(&self.owed, self.paired, self.spend)
            self.fix_one(vertex)

    def undo(self, size_t depth):
        if depth < self.base.size():
            self.merge(self.marks[depth])
            self.base.resize(depth)
            self.marks.resize(depth)

    def locate(self, const int[::1] vertices):
        result = np.empty((2, vertices.shape[0]), np.int32)
        cdef int[:, ::1] out = result
        cdef int64_t i
        cdef Cell* cell
        for i in range(vertices.shape[0]):
            cell = &self.cells[self.vertices[vertices[i]].cell]
            out[0, i], out[1, i] = cell.first, cell.size
        return result[0], result[1]

    cdef Partition copy(self):
        cdef Partition other = Partition.__new__(Partition)
        other.neighbours, other.starts = self.neighbours, self.starts
        other.paired, other.spend = self.paired, self.spend
        other.order = self.order
        other.place = self.place
        other.vertices = self.vertices
        other.cells = self.cells
        return other

    cdef int fix_one(self, int vertex) except -1:
        if self.cells[self.vertices[vertex].cell].size > 1:
            self.bits += log2(self.cells[self.vertices[vertex].cell].size)
            self.base.push_back(vertex)
            self.marks.push_back(self.cells.size())
            self.isolate(vertex, None)
        return 0

    cdef int isolate(self, int vertex, Partition guide) except -1:
        """Give `vertex` a cell of its own and refine. False as soon as that goes otherwise than in `guide`."""
        cdef int parent = self.vertices[vertex].cell
        self.swap(vertex, self.cells[parent].first)
        self.split_off(parent, 1, 0)
        return self.refine(self.cells.size() - 1, guide)

    cdef void merge(self, int mark) noexcept:
        """Undo splits until `mark` cells are left."""
        cdef Cell cell
        cdef int at
        while <int>self.cells.size() > mark:
            cell = self.cells.back()
            self.cells.pop_back()
            for at in range(cell.first, cell.first + cell.size):
                self.vertices[self.order[at]].cell = cell.parent
            self.cells[cell.parent].first = cell.first
            self.cells[cell.parent].size += cell.size
            self.owed += cell.size

    cdef int refine(self, int done, Partition guide) except -1:
        cdef int vertex, cell, ahead, compared = done
        cdef size_t at
        cdef int64_t i, end, work
        cdef int* first
        while done < <int>self.cells.size():
            if guide is not None:
                if self.cells.size() > guide.cells.size():
                    return False
                for cell in range(compared, <int>self.cells.size()):
                    if self.cells[cell].birth != guide.cells[cell].birth:
                        return False
                    if self.cells[cell].parent != guide.cells[cell].parent:
                        return False
                compared = self.cells.size()
            first = &self.order[self.cells[done].first]
            self.splitter.assign(first, first + self.cells[done].size)
            work = 0
            for at in range(self.splitter.size()):
                vertex = self.splitter[at]
                if at + 16 < self.splitter.size():
                    prefetch(&self.starts[self.splitter[at + 16]])
                    prefetch(&self.neighbours[self.starts[self.splitter[at + 8]]])
                # A vertex has one partner at most, so the lowest bit of a count tells negation from edges.
                if vertex < self.paired:
                    self.touch(vertex ^ 1, 1)
                end = self.starts[vertex + 1]
                for i in range(self.starts[vertex], end):
                    ahead = self.neighbours[min(i + 12, end - 1)]
                    prefetch(&self.vertices[ahead])
                    prefetch(&self.place[ahead])
                    self.touch(self.neighbours[i], 2)
                work += 4 + self.starts[vertex + 1] - self.starts[vertex]
            sort(self.touched_cells.begin(), self.touched_cells.end())
            for cell in self.touched_cells:
                work += 2 + self.cells[cell].touched
                self.split(cell, done)
            self.touched_cells.clear()
            done += 1
            self.work += work
            pay(&self.owed, work, self.spend)
        return guide is None or self.cells.size() == guide.cells.size()

    cdef inline void touch(self, int vertex, int links) noexcept:
        cdef Vertex* state = &self.vertices[vertex]
        cdef Cell* cell
        if state.count == 0:
            cell = &self.cells[state.cell]
            if cell.size == 1:
                return
            if cell.touched == 0:
                self.touched_cells.push_back(state.cell)
            self.swap(vertex, cell.first + cell.touched)
            cell.touched += 1
        state.count += links

    cdef void split(self, int parent, int splitter) noexcept:
        """Split a cell by its vertices' counts, highest first, and clear those."""
        cdef Cell cell = self.cells[parent]
        cdef int* members = &self.order[cell.first]
        cdef int i, count, largest = 0, before = 0, at = 0
        cdef bint mixed = False
        for i in range(1, cell.touched):
            mixed |= self.vertices[members[i]].count != self.vertices[members[0]].count
        self.pieces.clear()
        if mixed:
            self.keys.clear()
            for i in range(cell.touched):
                self.keys.push_back(<uint64_t>(~self.vertices[members[i]].count) << 32 | members[i])
            sort(self.keys.begin(), self.keys.end())
            for i in range(cell.touched):
                members[i] = <int>self.keys[i]
                self.place[members[i]] = cell.first + i
                if i == 0 or self.keys[i] >> 32 != self.keys[i - 1] >> 32:
                    self.pieces.push_back(0)
                self.pieces[self.pieces.size() - 1] += 1
            self.owed += 4 * cell.touched
        else:
            self.pieces.push_back(cell.touched)
        if cell.touched < cell.size:
            self.pieces.push_back(cell.size - cell.touched)

        for i in range(<int>self.pieces.size()):
            if self.pieces[i] >= self.pieces[largest]:
                largest, before = i, at
            at += self.pieces[i]
        if largest + 1 < <int>self.pieces.size():
            rotate(members + before, members + before + self.pieces[largest], members + cell.size)
            for i in range(before, cell.size):
                self.place[members[i]] = cell.first + i
            cell.touched = cell.size
        for i in range(<int>self.pieces.size()):
            if i != largest:
                count = self.vertices[self.order[self.cells[parent].first]].count
                self.split_off(parent, self.pieces[i], <uint64_t>splitter << 32 | count)
        for i in range(cell.touched):
            self.vertices[members[i]].count = 0
        self.cells[parent].touched = 0

    cdef inline void split_off(self, int parent, int size, uint64_t reason) noexcept:
        cdef int at, first = self.cells[parent].first
        for at in range(first, first + size):
            self.vertices[self.order[at]].cell = self.cells.size()
        self.cells[parent].first += size
        self.cells[parent].size -= size
        self.cells.push_back(Cell(first, size, 0, parent, mix(reason) << 32 | size))

    cdef inline void swap(self, int vertex, int place) noexcept:
        cdef int other = self.order[place]
        self.order[self.place[vertex]], self.place[other] = other, self.place[vertex]
        self.order[place], self.place[vertex] = vertex, place
