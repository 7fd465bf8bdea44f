# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The two loops that touch every byte of a DIMACS-like file: text to literals, and literals to text."""

from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_Resize
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memchr, memcpy
from libcpp.vector cimport vector

cdef enum:
    MOST_DIGITS = 18  # any number of this length fits in 64 bits
    WIDEST_LITERAL = 12  # a sign, ten digits and a space


cdef inline bint is_space(unsigned char byte) noexcept nogil:
    return byte == c' ' or c'\t' <= byte <= c'\r'


cdef int append(bytearray target, const void *source, Py_ssize_t size) except -1:
    # A bytearray grows by realloc, which moves the pages of a large block instead of copying them.
    cdef Py_ssize_t used = len(target)
    if size:
        PyByteArray_Resize(target, used + size)
        memcpy(PyByteArray_AS_STRING(target) + used, source, size)
    return 0


cdef class Scanner:
    """Gathers the clauses and comments of a text that arrives in pieces."""

    cdef readonly bytearray literals, starts, leading_comments, later_comments
    cdef readonly int64_t line, last_number_line, open_literals, largest
    cdef vector[int32_t] new_literals
    cdef vector[int64_t] new_starts

    def __init__(self):
        self.literals = bytearray()
        self.starts = bytearray(sizeof(int64_t))
        self.leading_comments = bytearray()
        self.later_comments = bytearray()
        self.line = 1

    def scan(self, const unsigned char[::1] text, Py_ssize_t position):
        if position >= text.shape[0]:
            return position
        cdef const unsigned char *first = &text[0]
        cdef const unsigned char *end = first + text.shape[0]
        cdef const unsigned char *at = first + position
        cdef const unsigned char *line_end

        # A number takes two bytes at least, with the space that ends it.
        cdef size_t room = (end - at) // 2 + 1
        if self.new_literals.size() < room:
            self.new_literals.resize(room)
            self.new_starts.resize(room)

        while True:
            at = self.scan_numbers(at, end)
            if at == end or not self.opens_comment(at, end):
                break
            line_end = <const unsigned char *> memchr(at, c'\n', end - at)
            if line_end == NULL:
                break
            append(self.later_comments if self.last_number_line else self.leading_comments, at, line_end + 1 - at)
            at = line_end
        return at - first

    cdef bint opens_comment(self, const unsigned char *at, const unsigned char *end) noexcept:
        if at[0] != c'c':
            return False
        # Among the literals of one line, a word such as "cat" is a mistake that must not hide the rest.
        if self.open_literals and self.last_number_line == self.line:
            return at + 1 < end and is_space(at[1])
        return True

    cdef const unsigned char *scan_numbers(self, const unsigned char *at, const unsigned char *end) except NULL:
        cdef int32_t *literals = self.new_literals.data()
        cdef int64_t *starts = self.new_starts.data()
        cdef int64_t earlier = len(self.literals) // sizeof(int32_t)
        cdef int64_t literal_count = 0, clause_count = 0, clause_start = -self.open_literals
        cdef int64_t line = self.line, last_number_line = self.last_number_line
        cdef uint64_t value, largest = self.largest
        cdef const unsigned char *digits
        cdef const unsigned char *after
        cdef bint negative

        while at < end:
            if is_space(at[0]):
                line += at[0] == c'\n'
                at += 1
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
                clause_count += 1
            last_number_line = line
            line += after[0] == c'\n'
            at = after + 1

        append(self.literals, literals, literal_count * sizeof(int32_t))
        append(self.starts, starts, clause_count * sizeof(int64_t))
        self.line, self.last_number_line, self.largest = line, last_number_line, largest
        self.open_literals = literal_count - clause_start
        return at


cdef inline char *put_literal(char *at, int32_t literal) noexcept nogil:
    cdef uint32_t value = <uint32_t> (-<int64_t> literal if literal < 0 else literal)
    cdef uint64_t power = 10
    cdef char *digit
    at[0] = c'-'
    at += 1 + (literal < 0)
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


def render(const int32_t[::1] literals, const int64_t[::1] starts):
    cdef Py_ssize_t clause, clauses = starts.shape[0] - 1
    cdef int64_t place
    cdef bytearray text = bytearray()
    PyByteArray_Resize(text, WIDEST_LITERAL * (starts[clauses] - starts[0]) + 2 * clauses)
    cdef char *first = PyByteArray_AS_STRING(text)
    cdef char *at = first
    for clause in range(clauses):
        for place in range(starts[clause], starts[clause + 1]):
            at = put_literal(at, literals[place])
        at[0] = c'0'
        at[1] = c'\n'
        at += 2
    return first[:at - first]
