# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""The method that lets only leaders through, and takes each of them down and blocks it.

A witness against a partial assignment gives a clause that every leader satisfies (`group/_leader.pyx`).

While it is `in_order`, it makes the solver decide the first open literal of the order, and make it true.
Whatever else is assigned follows from the earlier decisions. So the model that is reached is the greatest one
left, and the only one with these decisions, whose negation therefore blocks it. Any other model is blocked by
all its literals.

An exception must not pass through the solver. So within a search every test has a bound on its work, and a
model that needs more ends the search, and is left to `settle`.
"""

from libc.stdint cimport int8_t, int64_t, uint8_t
from libcpp.vector cimport vector

from breaksym.group._leader cimport GAVE_UP, NOTHING, WITNESS, LeaderTest, Verdict
from breaksym.solver.dynamic._trail cimport Method, Trail, decoded

cdef int64_t PARTIAL_WORK = 200_000, WHOLE_WORK = 5_000_000


cdef class Lead(Method):
    cdef LeaderTest test
    cdef const int[::1] order
    cdef vector[int] settled  # for each length of a prefix of the order, the longest part that ends a level
    cdef vector[int] decisions  # for each level of the trail; 0 where the order had no open literal
    cdef vector[int] clause
    cdef vector[int8_t] model  # by the trail's literals
    cdef int prefix, tested  # of the order: what is known to be assigned, and what was tested as it is
    cdef bint in_order, is_greatest, is_leader
    cdef int64_t wanted, work
    cdef bytearray rows
    cdef list stabilisers
    cdef readonly object cursor
    cdef readonly list strays

    def __init__(self, Trail trail, chain, order):
        self.trail, self.test, self.order = trail, LeaderTest(chain), order
        self.settled.resize(len(order) + 1)
        for start in chain.starts[1:]:
            self.settled[start] = start
        cdef int at
        for at in range(len(order)):
            self.settled[at + 1] = max(self.settled[at + 1], self.settled[at])
        self.model.resize(trail.values.size())
        self.rows, self.stabilisers, self.strays = bytearray(), [], []

    def start(self, bint in_order, int64_t wanted, int64_t work):
        self.in_order, self.wanted, self.work = in_order, wanted, work

    def settle(self, spend):
        self.judge(0, spend)
        return decoded(self.clause)

    def take(self):
        taken, self.rows, self.stabilisers = (self.rows, self.stabilisers), bytearray(), []
        return taken

    cdef int poll(self) except -1:
        cdef int settled = self.settled[self.assigned()]
        if settled > self.tested and self.work > 0:
            self.tested = settled
            if self.run(self.trail.values, WHOLE_WORK if settled == self.test.places else PARTIAL_WORK, None) == WITNESS:
                self.trail.outbox.push_back(self.clause)
        return 0

    cdef void undo(self, int level) noexcept:
        if <int>self.decisions.size() > level:
            self.decisions.resize(level)
        self.prefix = 0
        self.tested = min(self.tested, self.settled[self.assigned()])

    cdef int choice(self) noexcept:
        if not self.in_order:
            return 0
        self.decisions.push_back(self.order[self.prefix] if self.assigned() < self.order.shape[0] else 0)
        return self.decisions.back()

    cdef bint accepts(self, list model) except -1:
        """To accept a model is to end the search."""
        cdef int literal
        for literal in model:
            literal = 2 * abs(literal) + (literal < 0)
            self.model[literal], self.model[literal ^ 1] = 1, -1
        self.is_greatest = self.in_order and self.decisions.size() == self.trail.levels.size()
        for literal in self.decisions:
            self.is_greatest &= not literal or self.model[literal] > 0
        # A propagator has no way to give the empty clause.
        is_only = not self.order.shape[0] or (self.is_greatest and not (self.decisions.size() and self.decisions[0]))
        if is_only or self.wanted <= 1 or self.work <= 0 or not self.judge(WHOLE_WORK, None):
            return True
        self.trail.outbox.push_back(self.clause)
        return False

    cdef inline int assigned(self) noexcept:
        while self.prefix < self.order.shape[0] and self.trail.values[self.order[self.prefix]]:
            self.prefix += 1
        return self.prefix

    cdef bint judge(self, int64_t work, spend) except -1:
        """Find a `clause` against the model, and take the model down if it is a leader. False if it gives up."""
        cdef Verdict verdict = self.run(self.model, work, spend)
        if verdict != NOTHING:
            return verdict == WITNESS
        cdef vector[uint8_t] row
        cdef int at, literal
        self.clause.clear()
        for at in range(self.order.shape[0]):
            literal = self.order[at]
            row.push_back(self.model[literal] > 0)
            if not self.is_greatest:
                self.clause.push_back(literal ^ row.back())
        values = (<char*>row.data())[: row.size()]
        if self.is_greatest:
            self.cursor = values
            for literal in self.decisions:
                if literal:
                    self.clause.push_back(literal ^ 1)
        else:
            self.strays.append(values)
        self.rows += values
        self.stabilisers.append(self.test.stabiliser())
        self.wanted, self.added = self.wanted - 1, self.added + 1
        return True

    cdef Verdict run(self, vector[int8_t]& values, int64_t work, spend) except? GAVE_UP:
        """A leader is met twice, on the trail and as a model, and tested once."""
        cdef int at
        cdef int8_t value
        cdef bint was_leader = self.is_leader
        for at in range(self.test.places):
            value = values[self.order[at]]
            was_leader &= self.test.values[2 * at] == value
            self.test.values[2 * at], self.test.values[2 * at + 1] = value, -value
        if was_leader:
            return NOTHING
        self.is_leader = False
        cdef Verdict verdict = self.test.run(work, spend)
        self.is_leader, self.work = verdict == NOTHING, self.work - (work - self.test.work)
        if verdict == WITNESS:
            self.test.witness(self.clause)
            for at in range(<int>self.clause.size()):
                self.clause[at] = self.order[self.clause[at] >> 1] ^ (self.clause[at] & 1)
        return verdict
