# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""Reduced ordered binary decision diagrams: two functions are equal exactly when their nodes are."""

import numpy as np

from breaksym.core.budget import Abandoned

cimport cython
from libc.stdint cimport INT64_MAX, uint8_t, uint64_t
from libcpp.unordered_map cimport unordered_map
from libcpp.vector cimport vector

from breaksym.core._kernel cimport mix, pay


ctypedef long double Share  # of all assignments; a double would underflow at a thousand inputs


cdef size_t CACHED = 1 << 18  # larger tables miss the processor's cache at every step


cdef inline uint64_t scatter(int first, int second, int third) noexcept:
    return mix((<uint64_t>first << 32 ^ second) + 0x9E3779B97F4A7C15ULL * third)


@cython.final
cdef class Diagrams:
    def __init__(self, spend):
        self.spend, self.steps_left = spend, INT64_MAX
        self.nodes.push_back(Node(-1, 0, 0))
        self.nodes.push_back(Node(-1, 1, 1))
        self.resize(256)

    def settle(self):
        owed, self.owed = self.owed, 0
        self.spend(owed)

    cpdef int literal(self, int literal) except -1:
        return self.node(literal >> 1, literal & 1, 1 - (literal & 1))

    def both(self, int one, int other):
        return self.choose(one, other, 0)

    def either(self, int one, int other):
        return self.choose(one, 1, other)

    def negation(self, int function):
        return self.choose(function, 0, 1)

    cpdef int exists(self, int function, int level) except -1:
        return self.choose(self.restrict(function, level, False), 1, self.restrict(function, level, True))

    def given(self, int function, literals):
        for literal in sorted(literals, reverse=True):
            function = self.restrict(function, literal >> 1, not literal & 1)
        return function

    def holds(self, int function, const uint8_t[:, ::1] values):
        result = np.empty(values.shape[0], np.bool_)
        cdef uint8_t[::1] verdicts = result
        cdef int at, case
        for case in range(values.shape[0]):
            at = function
            while at > 1:
                at = self.nodes[at].high if values[case, self.nodes[at].level] else self.nodes[at].low
            verdicts[case] = at
            pay(&self.owed, values.shape[1], self.spend)
        return result

    def support(self, int function):
        cdef Node node
        return sorted({node.level for node in self.extract(function)} - {-1})

    def composed(self, Diagrams source, int function, vector[int] images):
        cdef vector[Node] nodes = source.extract(function)
        cdef vector[int] copies = [0, 1]
        cdef size_t at
        for at in range(2, nodes.size()):
            copies.push_back(self.choose(images[nodes[at].level], copies[nodes[at].high], copies[nodes[at].low]))
        return copies.back() if function else 0

    def biases(self, int function, int levels):
        cdef vector[Node] nodes = self.extract(function)
        cdef vector[Share] true = [0, 1], false = [1, 0]
        cdef vector[Share] reach = vector[Share](nodes.size(), 0), gains = vector[Share](levels, 0)
        cdef int at, low, high
        for at in range(2, <int>nodes.size()):
            true.push_back((true[nodes[at].low] + true[nodes[at].high]) / 2)
            false.push_back((false[nodes[at].low] + false[nodes[at].high]) / 2)
        # Differences are taken on the rarer side, where they do not drown in rounding.
        cdef bint rarely = true.back() <= false.back()
        reach[nodes.size() - 1] = 1
        for at in range(<int>nodes.size() - 1, 1, -1):
            low, high = nodes[at].low, nodes[at].high
            reach[low] += reach[at] / 2
            reach[high] += reach[at] / 2
            gains[nodes[at].level] += reach[at] * (true[high] - true[low] if rarely else false[low] - false[high])
        cdef Share scale = min(true.back(), false.back())
        return [<double>(gains[at] / scale) if scale else 0.0 for at in range(levels)]

    cdef vector[Node] extract(self, int function) except *:
        """The nodes that `function` reaches, numbered anew: the two constants, then each after its children."""
        cdef vector[Node] nodes = [self.nodes[0], self.nodes[1]]
        cdef unordered_map[int, int] places = {0: 0, 1: 1}
        self.visit(function, nodes, places)
        pay(&self.owed, 20 * nodes.size(), self.spend)
        return nodes

    cdef int visit(self, int function, vector[Node]& nodes, unordered_map[int, int]& places) except -1:
        cdef Node node = self.nodes[function]
        if not places.count(function):
            node.low, node.high = self.visit(node.low, nodes, places), self.visit(node.high, nodes, places)
            places[function] = nodes.size()
            nodes.push_back(node)
        return places[function]

    cpdef int choose(self, int condition, int then, int otherwise) except -1:
        if condition <= 1 or then == otherwise:
            return then if condition else otherwise
        if then == 1 and otherwise == 0:
            return condition
        cdef int result = self.recall(condition, then, otherwise), level, low, high
        if result >= 0:
            return result
        level = max(self.nodes[condition].level, self.nodes[then].level, self.nodes[otherwise].level)
        low = self.choose(
            self.branch(condition, level, 0), self.branch(then, level, 0), self.branch(otherwise, level, 0)
        )
        high = self.choose(
            self.branch(condition, level, 1), self.branch(then, level, 1), self.branch(otherwise, level, 1)
        )
        return self.remember(condition, then, otherwise, self.node(level, low, high))

    cdef int restrict(self, int function, int level, bint value) except -1:
        cdef Node top = self.nodes[function]
        if top.level <= level:
            return self.branch(function, level, value)
        cdef int result = self.recall(function, level, -1 - value), low, high
        if result >= 0:
            return result
        low, high = self.restrict(top.low, level, value), self.restrict(top.high, level, value)
        return self.remember(function, level, -1 - value, self.node(top.level, low, high))

    cdef int branch(self, int function, int level, bint value) noexcept:
        if self.nodes[function].level != level:
            return function
        return self.nodes[function].high if value else self.nodes[function].low

    cdef int recall(self, int first, int second, int third) noexcept:
        cdef Memo* memo = &self.memos[scatter(first, second, third) & (self.memos.size() - 1)]
        return memo.result if memo.first == first and memo.second == second and memo.third == third else -1

    cdef int remember(self, int first, int second, int third, int result) except -1:
        self.memos[scatter(first, second, third) & (self.memos.size() - 1)] = Memo(first, second, third, result)
        pay(&self.owed, 16 if self.table.size() <= CACHED else 64, self.spend)
        self.steps_left -= 1
        if self.steps_left < 0:
            raise Abandoned
        return result

    cdef int node(self, int level, int low, int high) except -1:
        if low == high:
            return low
        if 2 * self.nodes.size() > self.table.size():
            self.resize(4 * self.table.size())
        cdef int* slot = self.slot(Node(level, low, high))
        if not slot[0]:
            self.nodes.push_back(Node(level, low, high))
            slot[0] = self.nodes.size() - 1
        return slot[0]

    cdef int* slot(self, Node wanted) noexcept:
        cdef size_t mask = self.table.size() - 1, at = scatter(wanted.low, wanted.high, wanted.level) & mask
        cdef Node* found
        while self.table[at]:
            found = &self.nodes[self.table[at]]
            if found.level == wanted.level and found.low == wanted.low and found.high == wanted.high:
                break
            at = (at + 1) & mask
        return &self.table[at]

    cdef int resize(self, size_t size) except -1:
        cdef size_t index
        self.table.assign(size, 0)
        self.memos.assign(min(size, CACHED), Memo(0, 0, 0, -1))
        for index in range(2, self.nodes.size()):
            self.slot(self.nodes[index])[0] = index
        return 0
