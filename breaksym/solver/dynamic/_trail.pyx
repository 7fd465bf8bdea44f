# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""The propagator that all methods share: it follows the solver's trail, and hands over their clauses.

Literals are coded as in `group/action.py`. A method speaks only in clauses that hold whatever the trail is.
The trail tells it which are worth adding, and `propagate` also how it came about.
"""

from libcpp.algorithm cimport lower_bound

from breaksym.core._kernel cimport mix


cdef uint64_t fingerprint(vector[int]& clause) noexcept:
    """A collision only loses a clause."""
    cdef uint64_t total = 0
    cdef int literal
    for literal in clause:
        total += mix(literal)
    return total


cdef list decoded(vector[int]& clause):
    cdef int literal
    return [-(literal >> 1) if literal & 1 else literal >> 1 for literal in clause]


cdef class Moves:
    """Generators by the variables that they move."""

    def __init__(self, movers, images, families, ties):
        self.starts, self.movers, self.images = movers.starts, movers.items, images
        self.families, self.ties, self.count = families, ties, len(families)

    cdef int image(self, int generator, int literal) noexcept:
        cdef int* first = <int*>&self.movers[0]
        cdef int64_t end = self.starts[(literal >> 1) + 1]
        cdef int64_t at = lower_bound(first + self.starts[literal >> 1], first + end, generator) - first
        return self.images[at] ^ (literal & 1) if at < end and first[at] == generator else literal

    cdef bint maps(self, int generator, int literal) noexcept:
        """Whether the generator may be applied to a clause with this literal."""
        return self.ties[literal >> 1] != LOST and self.ties[literal >> 1] != self.families[generator]


cdef class Trail:
    def __init__(self, int variables, int64_t room):
        self.values.resize(2 * variables)
        self.fixed.resize(variables)
        self.room, self.methods = room, []

    def on_assignment(self, int dimacs, bint fixed=False):
        cdef int literal = 2 * abs(dimacs) + (dimacs < 0)
        self.fixed[literal >> 1] |= fixed
        if self.values[literal] <= 0:
            self.values[literal], self.values[literal ^ 1] = 1, -1
            self.literals.push_back(literal)

    def on_new_level(self):
        self.levels.push_back(self.literals.size())

    def on_backtrack(self, size_t to):
        if to >= self.levels.size():
            return
        cdef size_t start = self.levels[to], kept = start, at
        cdef int literal
        for at in range(start, self.literals.size()):
            literal = self.literals[at]
            if self.fixed[literal >> 1]:
                self.literals[kept] = literal
                kept += 1
            else:
                self.values[literal] = self.values[literal ^ 1] = 0
        self.literals.resize(kept)
        self.levels.resize(to)
        cdef Method method
        for method in self.methods:
            method.head = min(method.head, start)
            method.undo(to)

    def add_clause(self):
        cdef Method method
        for method in self.methods:
            if self.outbox.empty() and self.room > 0:
                method.poll()
        if self.outbox.empty():
            return []
        clause = decoded(self.outbox.front())
        self.outbox.pop_front()
        return clause

    def decide(self):
        cdef Method method
        cdef int literal
        for method in self.methods:
            literal = method.choice() if self.room > 0 else 0
            if literal:
                return -(literal >> 1) if literal & 1 else literal >> 1
        return 0

    def check_model(self, list model):
        cdef Method method
        for method in self.methods:
            if not method.accepts(model):
                return False
        return True

    def propagate(self):
        return []

    def provide_reason(self, literal):
        return []

    cdef bint offer(self, vector[int]& clause) except -1:
        """The solver never forgets such a clause, so each comes once, and only while there is room."""
        if self.room <= 0 or not self.offered.insert(fingerprint(clause)).second:
            return False
        self.room -= 1
        self.outbox.push_back(clause)
        return True


cdef class Method:
    """`head` is how far it has read the trail."""

    cdef int poll(self) except -1:
        """Propagation has come to rest: offer what clauses there are."""
        return 0

    cdef void undo(self, int level) noexcept:
        pass

    cdef int choice(self) noexcept:
        """A literal to decide on, or 0."""
        return 0

    cdef bint accepts(self, list model) except -1:
        """If not, it has put a clause against the model into the outbox."""
        return True
