# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The two loops that touch every byte of a DIMACS-like file: text to literals, and literals to text."""

from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_Resize
from libc.stdint cimport INT32_MAX, INT64_MAX, int32_t, int64_t, uint64_t
from libc.string cimport memchr, memcmp, memcpy
from libcpp.vector cimport vector

from breaksym.formats._bytes cimport append, is_space

cdef enum:
    MOST_DIGITS = 18  # any number of this length fits in 64 bits
    WIDEST_LITERAL = 12  # a sign, ten digits and a space
    WIDEST_WEIGHT = 20


cdef class Scanner:
    """Gathers the clauses and comments of a text that arrives in pieces."""

    cdef readonly bytearray literals, starts, weights, comments, comment_places, lines
    cdef readonly list spellings
    cdef readonly int64_t line, last_number_line, open_literals, largest, uneven_line
    cdef readonly bint open_weight
    cdef public bint weighted
    cdef int64_t weight_line, last_code, next_line
    cdef const unsigned char *first
    cdef dict codes
    cdef vector[int32_t] new_literals
    cdef vector[int64_t] new_starts, new_weights

    def __init__(self):
        self.literals, self.weights, self.starts = bytearray(), bytearray(), bytearray(sizeof(int64_t))
        self.comments, self.comment_places, self.lines = bytearray(), bytearray(), bytearray()
        self.spellings, self.codes = [], {}
        self.line = 1

    def add_weight(self, bytes spelling):
        cdef int64_t code = self.code_of(spelling)
        append(self.weights, &code, sizeof(int64_t))
        if self.last_number_line == self.line and not self.uneven_line:
            self.uneven_line = self.line
        self.open_weight, self.weight_line, self.last_number_line = True, self.line, self.line

    def scan(self, const unsigned char[::1] text, Py_ssize_t position):
        if position >= text.shape[0]:
            return position
        cdef const unsigned char *first = &text[0]
        cdef const unsigned char *end = first + text.shape[0]
        cdef const unsigned char *at = first + position
        cdef const unsigned char *line_end
        cdef int64_t place
        self.first = first

        # A number takes two bytes at least, with the space that ends it.
        cdef size_t room = (end - at) // 2 + 1
        if self.new_literals.size() < room:
            self.new_literals.resize(room)
            self.new_starts.resize(room)
            self.new_weights.resize(room)

        while True:
            at = self.scan_numbers(at, end)
            if at == end or not self.opens_comment(at, end):
                break
            line_end = <const unsigned char *> memchr(at, c'\n', end - at)
            if line_end == NULL:
                break
            place = len(self.starts) // sizeof(int64_t) - 1
            append(self.comments, at, line_end + 1 - at)
            append(self.comment_places, &place, sizeof(int64_t))
            at = line_end
        return at - first

    cdef bint opens_comment(self, const unsigned char *at, const unsigned char *end) noexcept:
        if at[0] != c'c':
            return False
        # Among the literals of one line, a word such as "cat" is a mistake that must not hide the rest.
        if (self.open_literals or self.open_weight) and self.last_number_line == self.line:
            return at + 1 < end and is_space(at[1])
        return True

    cdef const unsigned char *scan_numbers(self, const unsigned char *at, const unsigned char *end) except NULL:
        cdef int32_t *literals = self.new_literals.data()
        cdef int64_t *starts = self.new_starts.data()
        cdef int64_t earlier = len(self.literals) // sizeof(int32_t)
        cdef int64_t literal_count = 0, clause_count = 0, clause_start = -self.open_literals
        cdef int64_t weight_count = 0
        cdef int64_t mark[2]
        cdef int64_t line = self.line, last_number_line = self.last_number_line
        cdef uint64_t value, largest = self.largest
        cdef const unsigned char *digits
        cdef const unsigned char *after
        cdef bint negative, weight_next = self.weighted and not self.open_weight

        while at < end:
            if is_space(at[0]):
                line += at[0] == c'\n'
                at += 1
                continue
            if weight_next:
                after = self.scan_weight(at, end, &self.new_weights[weight_count])
                if after == at:
                    break
                weight_count += 1
                if last_number_line == line and not self.uneven_line:
                    self.uneven_line = line
                weight_next, self.weight_line, last_number_line = False, line, line
                at = after
                continue
            negative = at[0] == c'-'
            digits = after = at + (negative | (at[0] == c'+'))
            value = 0
            while after < end and c'0' <= after[0] <= c'9':
                value = 10 * value + (after[0] - c'0')
                after += 1
            if after == end or after == digits or not is_space(after[0]):
                break
            if after - digits > MOST_DIGITS or value > <uint64_t> INT32_MAX:
                break
            if value:
                literals[literal_count] = -<int32_t> value if negative else <int32_t> value
                literal_count += 1
                largest = max(largest, value)
            elif negative:
                break
            else:
                clause_start = literal_count
                starts[clause_count] = earlier + literal_count
                if line != self.next_line:
                    mark[0], mark[1] = len(self.starts) // sizeof(int64_t) - 1 + clause_count, line
                    append(self.lines, mark, sizeof(mark))
                self.next_line = line + 1
                clause_count += 1
                weight_next = self.weighted
                if weight_next and line != self.weight_line and not self.uneven_line:
                    self.uneven_line = self.weight_line
            last_number_line = line
            line += after[0] == c'\n'
            at = after + 1

        append(self.literals, literals, literal_count * sizeof(int32_t))
        append(self.starts, starts, clause_count * sizeof(int64_t))
        append(self.weights, self.new_weights.data(), weight_count * sizeof(int64_t))
        self.line, self.last_number_line, self.largest = line, last_number_line, largest
        self.open_literals, self.open_weight = literal_count - clause_start, self.weighted and not weight_next
        return at

    cdef const unsigned char *scan_weight(
        self, const unsigned char *at, const unsigned char *end, int64_t *code
    ) except NULL:
        """Where the weight at `at` ends, or `at` if it is neither plain nor spelt as an earlier one."""
        cdef const unsigned char *after = at
        cdef uint64_t value = 0
        cdef bint plain = at[0] != c'0'
        cdef bytes last
        while after < end and not is_space(after[0]):
            plain &= c'0' <= after[0] <= c'9'
            value = 10 * value + (after[0] - c'0')
            after += 1
        if after == end or at[0] == c'c':
            return at
        if plain and after - at < WIDEST_WEIGHT and value < <uint64_t> INT64_MAX:
            code[0] = value
            return after
        if after - at == 1 and at[0] == c'0' and not self.opens_zero_weight(at, end):
            return at
        last = self.spellings[~self.last_code] if self.last_code else b""
        if len(last) != after - at or memcmp(<const char *> last, at, after - at):
            self.last_code = self.codes.get(at[:after - at], 0)
        code[0] = self.last_code
        return after if self.last_code else at

    cdef bint opens_zero_weight(self, const unsigned char *at, const unsigned char *end) noexcept:
        """A 0 is a weight only at the start of a line that goes on. The reader judges any other."""
        return at > self.first and at[-1] == c'\n' and at + 2 < end and at[1] == c' ' and c'-' <= at[2] <= c'9'

    cdef int64_t code_of(self, bytes spelling) except 0:
        if spelling not in self.codes:
            self.codes[spelling] = ~len(self.spellings)
            self.spellings.append(spelling)
        return self.codes[spelling]


cdef inline char *put_number(char *at, int64_t number) noexcept nogil:
    cdef uint64_t value = -number if number < 0 else number, power = 10
    cdef char *digit
    at[0] = c'-'
    at += 1 + (number < 0)
    while power <= value:
        power *= 10
        at += 1
    at[0] = c' '
    digit = at
    while True:
        digit -= 1
        digit[0] = c'0' + value % 10
        value //= 10
        if not value:
            return at + 1


def render(const int32_t[::1] literals, const int64_t[::1] starts, const int64_t[:] weights, list spellings):
    cdef Py_ssize_t clause, clauses = starts.shape[0] - 1
    cdef int64_t place, size = WIDEST_LITERAL * (starts[clauses] - starts[0]) + 2 * clauses
    cdef bytes spelling
    cdef bytearray text = bytearray()
    for clause in range(clauses if weights is not None else 0):
        size += WIDEST_WEIGHT if weights[clause] >= 0 else len(<bytes> spellings[~weights[clause]]) + 1
    PyByteArray_Resize(text, size)
    cdef char *first = PyByteArray_AS_STRING(text)
    cdef char *at = first
    for clause in range(clauses):
        if weights is not None and weights[clause] >= 0:
            at = put_number(at, weights[clause])
        elif weights is not None:
            spelling = spellings[~weights[clause]]
            memcpy(at, <const char *> spelling, len(spelling))
            at += len(spelling) + 1
            at[-1] = c' '
        for place in range(starts[clause], starts[clause + 1]):
            at = put_number(at, literals[place])
        at[0] = c'0'
        at[1] = c'\n'
        at += 2
    return first[:at - first]
