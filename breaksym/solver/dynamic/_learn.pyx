# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""Images of learnt clauses (Benhamou et al., SLS, 2010; Devriendt, Bogaerts and Bruynooghe, SEL, 2017).

A learnt clause is implied by the constraints, so its image under a symmetry of those is implied too. Short
images are added at once. The others are kept aside, under two watched literals, and added when they would
propagate. An image that was added is treated as learnt in its turn.

The symmetry must be one of *all* that the clause was learnt from. So a blocking clause ends the copy, and
breaking clauses have a selector, whose negation stays in whatever is learnt from them (see `guided.py`).
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libcpp.deque cimport deque
from libcpp.unordered_set cimport unordered_set
from libcpp.vector cimport vector

from breaksym.solver.dynamic._trail cimport Method, Moves, Trail, fingerprint

cdef size_t SHORT = 2, LONGEST = 60, MOST_ASIDE = 20_000
cdef int64_t WORK_PER_CLAUSE = 500  # literals of images for each learnt clause, which bounds a conflict's cost


@cython.final
cdef class Learn(Method):
    cdef Moves moves
    cdef vector[uint8_t] record  # of the proof, up to its final 0
    cdef deque[vector[int]] sources
    cdef vector[vector[int]] aside  # each watches its first two literals
    cdef vector[vector[int]] watches
    cdef unordered_set[uint64_t] known
    cdef vector[int64_t] met
    cdef int64_t visits, credit

    def __init__(self, Trail trail, Moves moves):
        self.trail, self.moves = trail, moves
        self.watches.resize(trail.values.size())
        self.met.resize(moves.count)

    def read(self, const uint8_t[::1] proof):
        cdef int64_t at
        self.sources.clear()
        self.credit = 0
        for at in range(proof.shape[0]):
            if proof[at]:
                self.record.push_back(proof[at])
            else:
                if self.record.size() > 1 and self.record[0] == b"a":
                    self.credit += WORK_PER_CLAUSE
                    self.take_record()
                self.record.clear()

    cdef void take_record(self) noexcept:
        cdef vector[int] clause
        cdef size_t at, literal = 0, shift = 0
        for at in range(1, self.record.size()):
            literal |= <size_t>(self.record[at] & 127) << shift
            shift += 7
            if self.record[at] < 128:
                if literal >= self.watches.size() or clause.size() == LONGEST:
                    return
                clause.push_back(literal)
                literal = shift = 0
        self.known.insert(fingerprint(clause))
        self.sources.push_back(clause)

    cdef int poll(self) except -1:
        while self.trail.outbox.empty():
            if self.head < self.trail.literals.size():
                self.visit(self.trail.literals[self.head] ^ 1)
                self.head += 1
            elif self.credit > 0 and not self.sources.empty():
                self.expand()
            else:
                break
        return 0

    cdef int expand(self) except -1:
        """Take the images of the latest source under the generators that move it."""
        cdef vector[int] clause = self.sources.back(), image
        cdef int literal, other, generator
        cdef int64_t at
        self.sources.pop_back()
        self.visits += 1
        for literal in clause:
            for at in range(self.moves.starts[literal >> 1], self.moves.starts[(literal >> 1) + 1]):
                generator = self.moves.movers[at]
                if self.met[generator] == self.visits:
                    continue
                self.met[generator] = self.visits
                self.credit -= clause.size()
                image.clear()
                for other in clause:
                    if not self.moves.maps(generator, other):
                        break
                    image.push_back(self.moves.image(generator, other))
                else:
                    if self.known.insert(fingerprint(image)).second:
                        self.keep(image)
        return 0

    cdef int keep(self, vector[int]& clause) except -1:
        cdef size_t at, open = 0
        for at in range(clause.size()):
            if self.trail.values[clause[at]] >= 0:
                clause[at], clause[open] = clause[open], clause[at]
                open += 1
        if clause.size() <= SHORT or not open or (open == 1 and not self.trail.values[clause[0]]):
            return self.add(clause)
        if self.aside.size() >= MOST_ASIDE or self.known.size() >= 8 * MOST_ASIDE:
            self.forget()
        self.watches[clause[0]].push_back(self.aside.size())
        self.watches[clause[1]].push_back(self.aside.size())
        self.aside.push_back(clause)
        return 0

    cdef void forget(self) noexcept:
        cdef size_t literal
        self.aside.clear()
        self.known.clear()
        for literal in range(self.watches.size()):
            self.watches[literal].clear()

    cdef int visit(self, int false) except -1:
        cdef vector[int]* watching = &self.watches[false]
        cdef vector[int]* clause
        cdef size_t kept = 0, place, at
        cdef int index
        for place in range(watching.size()):
            index = watching[0][place]
            clause = &self.aside[index]
            if clause[0][0] == false:
                clause[0][0], clause[0][1] = clause[0][1], false
            if self.trail.values[clause[0][0]] > 0:
                watching[0][kept] = index
                kept += 1
                continue
            for at in range(2, clause.size()):
                if self.trail.values[clause[0][at]] >= 0:
                    clause[0][1], clause[0][at] = clause[0][at], false
                    self.watches[clause[0][1]].push_back(index)
                    break
            else:
                self.add(clause[0])
        watching.resize(kept)
        return 0

    cdef int add(self, vector[int]& clause) except -1:
        if self.trail.offer(clause):
            self.added += 1
            self.sources.push_back(clause)
        return 0
