# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""A search for symmetries whose cost follows the literals that they move.

Two copies of a partition climb from the bottom of a base to its top. At each level the left one fixes the
base vertex, and the right one a candidate from the same cell. If both refine alike, an automorphism between
them needs to move only the vertices that now lie in different cells, and matching those by rank is often it.
If the verifier says otherwise, both sides fix one more vertex, with backtracking on the right.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from breaksym.core._kernel cimport find, pay
from breaksym.detect._refine cimport Cell, Partition
from breaksym.detect._verify cimport Verifier


cdef enum Outcome:
    NONE, FOUND, GAVE_UP


cdef struct Branch:
    int mark  # cells before the branch
    int differing  # differing vertices before it
    int vertex  # what the left side fixed
    int tried  # the first candidate on the right
    int others  # where its other candidates start on the stack, or -1 before they are needed


@cython.final
cdef class Search:
    cdef Partition left, right
    cdef Verifier gate
    cdef const int[::1] literal_of, vertex_of
    cdef vector[int] base, marks
    cdef vector[int] by_rank, rank
    cdef vector[char] transitive  # for each finished level: is the base vertex's orbit its whole cell?
    cdef vector[int] leader, orbit_size, refuted
    cdef vector[int] differing, candidates
    cdef vector[char] differs
    cdef vector[uint64_t] sources, targets
    cdef vector[int] moved, images
    cdef int64_t owed
    cdef readonly list found
    cdef readonly bytearray all_moved, all_images
    cdef readonly bint complete

    def __init__(self, Partition leaf, graph, Verifier gate):
        cdef int vertex, count = leaf.paired
        self.literal_of, self.vertex_of, self.gate = graph.literal_of, graph.vertex_of, gate
        self.left, self.right = leaf.copy(), leaf.copy()
        self.base = leaf.base
        self.marks = leaf.marks
        self.by_rank = leaf.order
        self.rank = leaf.place
        self.transitive.resize(self.base.size())
        for vertex in range(count):
            self.leader.push_back(vertex)
        self.orbit_size.assign(count, 1)
        self.refuted.assign(count, -1)
        self.differs.resize(leaf.order.size())
        self.found, self.all_moved, self.all_images = [], bytearray(), bytearray()

    def run(self, int sparse_patience, int64_t patience):
        cdef int level, vertex, candidate, at
        cdef Cell cell
        cdef Outcome outcome
        cdef bint complete = True
        for level in reversed(range(<int>self.base.size())):
            vertex = self.base[level]
            self.right.merge(self.marks[level])
            cell = self.right.cells[self.right.vertices[vertex].cell]
            for at in range(cell.first, cell.first + cell.size):
                if self.orbit_size[self.find(vertex)] == cell.size:
                    break
                self.spend(1)
                candidate = self.by_rank[at]
                if self.find(candidate) == self.find(vertex) or self.refuted[self.find(candidate)] == level:
                    continue
                outcome = self.match(level, candidate, False, sparse_patience)
                if outcome == GAVE_UP and patience:
                    outcome = self.match(level, candidate, True, patience)
                if outcome == FOUND:
                    self.record(level)
                else:
                    self.refuted[self.find(candidate)] = level
                if outcome == GAVE_UP:
                    complete = False
                    patience //= 2
            self.transitive[level] = self.orbit_size[self.find(vertex)] == cell.size
            self.left.merge(self.marks[level])
        self.complete = complete

    cdef Outcome match(self, int level, int candidate, bint along_base, int64_t patience) except *:
        """Look for an automorphism that fixes the base above `level` and maps its vertex to `candidate`."""
        cdef int mark = self.left.cells.size()
        cdef Outcome outcome = NONE
        if self.right.isolate(candidate, self.left):
            self.note_differences(self.marks[level])
            outcome = self.descend(level, along_base, patience)
        self.forget_differences(0)
        self.left.merge(mark)
        self.right.merge(self.marks[level])
        return outcome

    cdef Outcome descend(self, int level, bint along_base, int64_t patience) except *:
        """Branch on differing vertices, which keeps the result sparse, or along the base, which prunes."""
        cdef vector[Branch] path
        cdef Branch* branch
        cdef int vertex, candidate, depth
        cdef int64_t failures = 0, start = self.right.work
        self.candidates.clear()
        while True:
            depth = path.size()
            if not along_base:
                vertex = self.open_difference()
            else:
                vertex = self.base[level + depth + 1] if level + depth + 1 < <int>self.base.size() else -1
            if (vertex < 0 or depth & (depth - 1) == 0) and self.guess():
                return FOUND
            candidate = -1
            if vertex >= 0:
                candidate = self.likely_image(vertex)
                path.push_back(Branch(self.left.cells.size(), self.differing.size(), vertex, candidate, -1))
                self.left.isolate(vertex, None)
            while candidate < 0 or not self.right.isolate(candidate, self.left):
                if path.empty():
                    return NONE
                failures += 1
                if (self.right.work - start if along_base else failures) > patience:
                    return GAVE_UP
                branch = &path.back()
                self.right.merge(branch.mark)
                self.forget_differences(branch.differing)
                # Where the group is transitive on the cell, one candidate is as good as any.
                if along_base and self.transitive[level + path.size()]:
                    candidate = -1
                else:
                    candidate = self.next_candidate(branch)
                if candidate < 0:
                    self.left.merge(branch.mark)
                    path.pop_back()
            self.note_differences(path.back().mark)

    cdef int next_candidate(self, Branch* branch) noexcept:
        cdef Cell cell = self.right.cells[self.right.vertices[branch.tried].cell]
        cdef int at, candidate
        if branch.others < 0:
            branch.others = self.candidates.size()
            self.owed += cell.size
            for at in range(cell.first, cell.first + cell.size):
                if self.right.order[at] != branch.tried:
                    self.candidates.push_back(self.right.order[at])
        if <int>self.candidates.size() == branch.others:
            return -1
        candidate = self.candidates.back()
        self.candidates.pop_back()
        return candidate

    cdef int open_difference(self) except -2:
        """A differing vertex that the left side has not fixed, or -1: best a literal with a known preimage."""
        cdef int vertex, best = -1
        cdef int64_t key, best_key = 0
        self.spend(self.differing.size())
        for vertex in self.differing:
            if self.left.cells[self.left.vertices[vertex].cell].size > 1:
                key = 2 * (vertex >= self.left.paired) + (self.preimage(vertex) < 0)
                key = key << 32 | self.rank[vertex]
                if best < 0 or key < best_key:
                    best, best_key = vertex, key
        return best

    cdef inline int preimage(self, int vertex) noexcept:
        cdef Cell* cell = &self.left.cells[self.right.vertices[vertex].cell]
        return self.left.order[cell.first] if cell.size == 1 else -1

    cdef int likely_image(self, int vertex) except -1:
        """The vertex itself, else the one that closes its cycle, else the first that has to be an image."""
        cdef int cell = self.left.vertices[vertex].cell, other = vertex, best = -1
        while other >= 0 and self.right.vertices[other].cell != cell:
            other = self.preimage(other)
            self.owed += 1
        if other >= 0:
            return other
        self.spend(self.differing.size())
        for other in self.differing:
            if self.right.vertices[other].cell == cell and (best < 0 or self.rank[other] < self.rank[best]):
                best = other
        return best

    cdef void note_differences(self, int mark) noexcept:
        cdef int cell, at
        for cell in range(mark, <int>self.left.cells.size()):
            self.owed += self.left.cells[cell].size
            for at in range(self.left.cells[cell].first, self.left.cells[cell].first + self.left.cells[cell].size):
                self.note(self.left.order[at])
                self.note(self.right.order[at])

    cdef inline void note(self, int vertex) noexcept:
        if not self.differs[vertex] and self.left.vertices[vertex].cell != self.right.vertices[vertex].cell:
            self.differs[vertex] = True
            self.differing.push_back(vertex)

    cdef void forget_differences(self, size_t kept) noexcept:
        while self.differing.size() > kept:
            self.differs[self.differing.back()] = False
            self.differing.pop_back()

    cdef bint guess(self) except -1:
        """Match the differing literals of each cell by rank. Is that a symmetry?"""
        cdef int vertex
        cdef size_t i
        self.sources.clear()
        self.targets.clear()
        for vertex in self.differing:
            if vertex < self.left.paired:
                self.sources.push_back(<uint64_t>self.left.vertices[vertex].cell << 32 | self.rank[vertex])
                self.targets.push_back(<uint64_t>self.right.vertices[vertex].cell << 32 | self.rank[vertex])
        self.spend(self.differing.size() + 16 * self.sources.size())
        sort(self.sources.begin(), self.sources.end())
        sort(self.targets.begin(), self.targets.end())
        self.moved.clear()
        self.images.clear()
        for i in range(self.sources.size()):
            vertex = self.by_rank[<int>self.sources[i]]
            if vertex & 1 == 0:
                self.moved.push_back(self.literal_of[vertex])
                self.images.push_back(self.literal_of[self.by_rank[<int>self.targets[i]]])
        return self.gate.check(self.moved.data(), self.images.data(), self.moved.size())

    cdef int record(self, int level) except -1:
        """Keep the last guess as a generator."""
        cdef size_t i, count = self.moved.size()
        cdef int source, target
        for i in range(count):
            source, target = self.vertex_of[self.moved[i]], self.vertex_of[self.images[i]]
            self.unite(source, target, level)
            self.unite(source ^ 1, target ^ 1, level)
        self.all_moved += (<char*>self.moved.data())[: count * sizeof(int)]
        self.all_images += (<char*>self.images.data())[: count * sizeof(int)]
        self.found.append((count, level, self.orbit_size[self.find(self.base[level])]))
        return 0

    cdef inline int find(self, int vertex) noexcept:
        return find(self.leader.data(), vertex)

    cdef void unite(self, int one, int other, int level) noexcept:
        one, other = self.find(one), self.find(other)
        if self.orbit_size[one] < self.orbit_size[other]:
            one, other = other, one
        if one != other:
            self.leader[other] = one
            self.orbit_size[one] += self.orbit_size[other]
            if self.refuted[other] == level:
                self.refuted[one] = level

    cdef inline int spend(self, int64_t work) except -1:
        return pay(&self.owed, work, self.left.spend)
