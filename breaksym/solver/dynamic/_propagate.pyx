# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""Symmetry propagation (Devriendt et al., 2012), and branching on orbits (Sabharwal, SymChaff, 2009).

A literal l on the trail follows from the assumptions and the decisions D before it: the clause (-D l) is
implied, and so is its image under a symmetry g. While g maps D to true literals it is *alive*, and that image
propagates g(l). When a decision is refuted, its negation is such a literal, so its whole orbit under the living
generators is refuted with it, and no branch mirrors a refuted one.

Decisions kill generators, so while any lives we decide ourselves, along the order. The solver has the last word
on what is a decision: a level that does not open with one ends all reasoning until it is undone.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from breaksym.solver.dynamic._trail cimport Method, Moves, Trail


@cython.final
cdef class Propagate(Method):
    cdef Moves moves
    cdef const int[::1] order
    cdef object is_decision
    cdef vector[int] assumptions
    cdef size_t assumed  # how many levels the assumptions and the selectors take
    cdef vector[int] decisions  # of the levels after those, as far as they were read
    cdef bint started  # whether the assumptions were read
    cdef vector[uint8_t] dead
    cdef vector[pair[int, int]] deaths  # level and generator

    def __init__(self, Trail trail, Moves moves, order, is_decision):
        self.trail, self.moves, self.order, self.is_decision = trail, moves, order, is_decision
        self.dead.resize(moves.count)

    def assume(self, vector[int] assumptions, size_t levels):
        self.undo(-1)
        self.assumptions, self.assumed, self.head = assumptions, levels, 0

    cdef int poll(self) except -1:
        cdef vector[int]* levels = &self.trail.levels
        cdef size_t level, end
        cdef int literal
        if levels.size() < self.assumed:
            return 0
        if not self.started:
            self.started = True
            for literal in self.assumptions:
                self.take(literal, self.assumed)
        while self.trail.outbox.empty() and self.lives():
            level = self.assumed + self.decisions.size()
            end = levels[0][level] if level < levels.size() else self.trail.literals.size()
            if self.head < end:
                self.mirror(self.trail.literals[self.head])
                self.head += 1
            elif level < levels.size():
                self.open(level + 1)
            else:
                break
        return 0

    cdef void undo(self, int level) noexcept:
        while not self.deaths.empty() and self.deaths.back().first > level:
            self.dead[self.deaths.back().second] = False
            self.deaths.pop_back()
        self.started &= level >= <int>self.assumed
        self.decisions.resize(min(<int>self.decisions.size(), max(0, level - <int>self.assumed)))

    cdef int choice(self) noexcept:
        cdef int64_t index, at
        cdef int literal
        for index in range(self.order.shape[0] if self.lives() else 0):
            literal = self.order[index]
            if not self.trail.values[literal]:
                for at in range(self.moves.starts[literal >> 1], self.moves.starts[(literal >> 1) + 1]):
                    if not self.dead[self.moves.movers[at]]:
                        return literal
        return 0

    cdef inline bint lives(self) noexcept:
        return self.deaths.size() < self.dead.size()

    cdef int open(self, size_t level) except -1:
        cdef size_t start = self.trail.levels[level - 1]
        cdef size_t end = self.trail.levels[level] if level < self.trail.levels.size() else self.trail.literals.size()
        cdef int literal = self.trail.literals[start] if start < end else 0
        if literal and not self.is_decision(-(literal >> 1) if literal & 1 else literal >> 1):
            literal = 0  # of the variable 0, whose image is unknown
        self.decisions.push_back(literal)
        self.take(literal, level)
        return 0

    cdef void take(self, int decision, int level) noexcept:
        cdef int generator
        for generator in range(self.moves.count):
            if not self.dead[generator] and not (
                self.moves.maps(generator, decision) and self.trail.values[self.moves.image(generator, decision)] > 0
            ):
                self.dead[generator] = True
                self.deaths.push_back(pair[int, int](level, generator))

    cdef int mirror(self, int literal) except -1:
        cdef int64_t at
        cdef int generator, image, decision
        cdef vector[int] clause
        for at in range(self.moves.starts[literal >> 1], self.moves.starts[(literal >> 1) + 1]):
            generator, image = self.moves.movers[at], self.moves.images[at] ^ (literal & 1)
            if not self.dead[generator] and self.trail.values[image] <= 0:
                literals = {image}
                for decision in self.assumptions:
                    literals.add(self.moves.image(generator, decision) ^ 1)
                for decision in self.decisions:
                    literals.add(self.moves.image(generator, decision) ^ 1)
                clause = sorted(literals)
                self.added += self.trail.offer(clause)
        return 0
