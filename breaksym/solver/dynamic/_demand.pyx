# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""Lex-leader clauses on demand (Metin, Baarir, Colange and Kordon, CDCLSym, 2018).

For each generator g we watch the first position of the order at which the assignment is not known to equal its
image. If x is true and g(x) false there, g is *inactive* until a backtrack. If x is false or g(x) true, g is
*reducing*, or about to be, and gets one clause. Otherwise it is *active*, and we wait.

The clause has (x -g(x)) and, for each earlier position, whichever of x and -g(x) is false now. Falsifying it
makes the assignment no greater than its image at all those positions, and smaller at the last. So the leader of
`breaking/chains.py` satisfies it. It also has the negation of g's selector, if there is one.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from breaksym.solver.dynamic._trail cimport Method, Trail


cdef struct Step:
    int level
    int generator
    int64_t position


@cython.final
cdef class Demand(Method):
    cdef const int64_t[::1] starts
    cdef const int[::1] literals, images, selectors
    cdef vector[int64_t] positions
    cdef vector[vector[pair[int, int64_t]]] places  # of each variable: generator and position
    cdef vector[Step] steps
    cdef vector[int] woken
    cdef vector[uint8_t] is_woken

    def __init__(self, Trail trail, literals, images, selectors):
        self.trail, self.selectors = trail, selectors
        self.starts, self.literals, self.images = literals.starts, literals.items, images
        self.places.resize(trail.fixed.size())
        self.is_woken.resize(len(literals))
        cdef int generator
        cdef int64_t at
        for generator in range(len(literals)):
            self.positions.push_back(self.starts[generator])
            self.wake(generator)
            for at in range(self.starts[generator], self.starts[generator + 1]):
                self.places[self.literals[at] >> 1].push_back(pair[int, int64_t](generator, at))
                self.places[self.images[at] >> 1].push_back(pair[int, int64_t](generator, at))

    cdef int poll(self) except -1:
        cdef pair[int, int64_t] place
        cdef int generator
        while self.head < self.trail.literals.size():
            for place in self.places[self.trail.literals[self.head] >> 1]:
                if self.positions[place.first] == place.second:
                    self.wake(place.first)
            self.head += 1
        while not self.woken.empty() and self.trail.outbox.empty():
            generator = self.woken.back()
            self.woken.pop_back()
            self.is_woken[generator] = False
            self.advance(generator)
        return 0

    cdef void undo(self, int level) noexcept:
        while not self.steps.empty() and self.steps.back().level > level:
            self.positions[self.steps.back().generator] = self.steps.back().position
            self.wake(self.steps.back().generator)
            self.steps.pop_back()

    cdef void wake(self, int generator) noexcept:
        if not self.is_woken[generator]:
            self.is_woken[generator] = True
            self.woken.push_back(generator)

    cdef int advance(self, int generator) except -1:
        cdef int64_t at = self.positions[generator], end = self.starts[generator + 1]
        cdef int own = 0, other = 0
        while at < end:
            own, other = self.trail.values[self.literals[at]], self.trail.values[self.images[at]]
            if own != other or not own:
                break
            at += 1
        if at != self.positions[generator]:
            self.steps.push_back(Step(self.trail.levels.size(), generator, self.positions[generator]))
            self.positions[generator] = at
        if at < end and (own < other or (not own and self.literals[at] == self.images[at] ^ 1)):
            self.reduce(generator, at)
        return 0

    cdef int reduce(self, int generator, int64_t last) except -1:
        cdef int selector = self.selectors[generator]
        if selector and self.trail.values[selector] <= 0:
            return 0
        cdef int64_t at
        literals = {self.literals[last], self.images[last] ^ 1, selector ^ 1} - {1}
        for at in range(self.starts[generator], last):
            literals.add(self.literals[at] if self.trail.values[self.literals[at]] < 0 else self.images[at] ^ 1)
        cdef vector[int] clause = sorted(literals)
        self.added += self.trail.offer(clause)
        return 0
