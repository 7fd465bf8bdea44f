# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""What clauses say about their inputs: the function "some values of the own variables satisfy them".

Own variables are eliminated one at a time, each step an equivalence. Call a literal *needed* under those
values of the inputs where a clause has nothing else left to satisfy it.

- If no clause of a literal has another variable still to be eliminated, the literal is best made true exactly
  where it is needed: that satisfies all its clauses, and leaves the most to those of its negation. This alone
  eliminates counters, totalizers and sorting networks, whatever their numbering.
- If the literal or its negation is always needed, it has no choice but that same value.
- Otherwise the variable is treated as one more input, and quantified at the end.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint8_t
from libcpp.algorithm cimport sort
from libcpp.vector cimport vector

from breaksym.core._kernel cimport pay
from breaksym.boolean._bdd cimport Diagrams

cdef enum:
    FALSE = 0
    TRUE = 1


cdef struct Clause:
    int open  # how many of its literals are still to be eliminated; 0 once it is dealt with
    int rest  # where its other literals satisfy it


def eliminate(Diagrams diagrams, const int[::1] items, const int64_t[::1] starts, const uint8_t[::1] own, int64_t steps):
    cdef Elimination elimination = Elimination(diagrams, items, starts, own, steps)
    try:
        return elimination.run()
    finally:
        diagrams.steps_left = INT64_MAX


@cython.final
cdef class Elimination:
    cdef Diagrams diagrams
    cdef const int[::1] items
    cdef const int64_t[::1] starts
    cdef vector[Clause] clauses
    cdef vector[vector[int]] clauses_of
    cdef vector[uint8_t] is_open
    cdef vector[int] shared  # for each literal, its clauses with another open literal
    cdef vector[int] ready, touched
    cdef int left, result
    cdef int64_t steps

    def __init__(self, Diagrams diagrams, items, starts, const uint8_t[::1] own, int64_t steps):
        self.diagrams, self.items, self.starts, self.steps, self.result = diagrams, items, starts, steps, TRUE
        cdef int variable
        for variable in range(own.shape[0]):
            self.is_open.push_back(own[variable])
            self.left += own[variable]
        self.clauses_of.resize(2 * own.shape[0])
        self.shared.resize(2 * own.shape[0])

    cdef int run(self) except -1:
        cdef Diagrams diagrams = self.diagrams
        cdef vector[int] kept
        cdef int literal, needed, forced, row
        for row in range(self.starts.shape[0] - 1):
            self.enter(row)
        # Outputs that nothing reads go first, and take all that only they read with them. Then come the low
        # levels, so that a counter's diagrams grow at the top and share all the rest.
        for is_unread in False, True:
            for literal in reversed(range(<int>self.shared.size())):
                if not self.shared[literal] and self.clauses_of[literal].empty() == <bint>is_unread:
                    self.ready.push_back(literal)
        while self.left:
            diagrams.steps_left = self.steps
            if self.ready.size():
                literal = pop(self.ready)
                if self.is_open[literal >> 1]:
                    self.substitute(literal, self.needed(literal))
            elif self.touched.size():
                literal = pop(self.touched)
                if self.is_open[literal >> 1]:
                    needed = self.needed(literal)
                    forced = diagrams.choose(needed, TRUE, self.needed(literal ^ 1))
                    if diagrams.choose(self.result, forced, TRUE) == TRUE:
                        self.substitute(literal, needed)
            else:
                kept.push_back(self.most_in_the_way())
                self.substitute(2 * kept.back(), diagrams.literal(2 * kept.back()))
        sort(kept.begin(), kept.end())
        for literal in kept:
            diagrams.steps_left = self.steps
            self.result = diagrams.exists(self.result, literal)
        return self.result

    cdef int enter(self, int row) except -1:
        cdef Clause clause = Clause(0, FALSE)
        cdef int64_t i
        self.diagrams.steps_left = self.steps
        for i in range(self.starts[row], self.starts[row + 1]):
            if self.is_open[self.items[i] >> 1]:
                clause.open += 1
                self.clauses_of[self.items[i]].push_back(row)
            else:
                clause.rest = self.diagrams.choose(self.diagrams.literal(self.items[i]), TRUE, clause.rest)
        for i in range(self.starts[row], self.starts[row + 1]):
            self.shared[self.items[i]] += clause.open > 1
        self.clauses.push_back(clause)
        pay(&self.diagrams.owed, 32 * (self.starts[row + 1] - self.starts[row]), self.diagrams.spend)
        return self.settle(row)

    cdef int needed(self, int literal) except -1:
        cdef int row, satisfied = TRUE
        pay(&self.diagrams.owed, 8 + 2 * self.clauses_of[literal].size(), self.diagrams.spend)
        for row in self.clauses_of[literal]:
            if self.clauses[row].open == 1:
                satisfied = self.diagrams.choose(satisfied, self.clauses[row].rest, FALSE)
        return self.diagrams.choose(satisfied, FALSE, TRUE)

    cdef int substitute(self, int literal, int value) except -1:
        self.is_open[literal >> 1] = False
        self.left -= 1
        self.put(literal, value)
        return self.put(literal ^ 1, self.diagrams.choose(value, FALSE, TRUE))

    cdef int put(self, int literal, int value) except -1:
        cdef int row
        cdef int64_t i
        for row in self.clauses_of[literal]:
            if not self.clauses[row].open:
                continue
            self.clauses[row].rest = self.diagrams.choose(self.clauses[row].rest, TRUE, value)
            self.clauses[row].open -= 1
            if self.clauses[row].open == 1 or self.clauses[row].rest == TRUE:
                for i in range(self.starts[row], self.starts[row + 1]):
                    if self.is_open[self.items[i] >> 1]:
                        self.shared[self.items[i]] -= 1
                        if not self.shared[self.items[i]]:
                            self.ready.push_back(self.items[i])
            self.settle(row)
        return 0

    cdef int settle(self, int row) except -1:
        cdef int64_t i
        if self.clauses[row].rest == TRUE:
            self.clauses[row].open = 0
        elif not self.clauses[row].open:
            self.result = self.diagrams.choose(self.result, self.clauses[row].rest, FALSE)
        elif self.clauses[row].open == 1:
            for i in range(self.starts[row], self.starts[row + 1]):
                if self.is_open[self.items[i] >> 1]:
                    self.touched.push_back(self.items[i])
        return 0

    cdef int most_in_the_way(self) except -1:
        """The variable whose elimination would leave the most clauses with a single open literal."""
        cdef int variable, literal, row, votes, most = -1, best = 0
        pay(&self.diagrams.owed, self.is_open.size() + self.items.shape[0], self.diagrams.spend)
        for variable in range(<int>self.is_open.size()):
            if self.is_open[variable]:
                votes = 0
                for literal in range(2 * variable, 2 * variable + 2):
                    for row in self.clauses_of[literal]:
                        votes += 0 < self.clauses[row].open <= 2 and self.clauses[row].rest != FALSE
                if votes > most:
                    most, best = votes, variable
        return best


cdef inline int pop(vector[int]& stack) noexcept:
    cdef int top = stack.back()
    stack.pop_back()
    return top
