# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The loop that touches every byte of an OPB file. `reader.py` has the grammar.

The text is a bytearray, so a zero byte follows it, at which every loop stops.
"""

from cpython.bytearray cimport PyByteArray_AS_STRING
from cython cimport final
from libc.stdint cimport INT32_MAX, int8_t, int32_t, int64_t, uint64_t
from libc.stdlib cimport llabs
from libc.string cimport memchr, strncmp
from libcpp.vector cimport vector

from breaksym.formats._bytes cimport append, is_space
from breaksym.formats.opb._names cimport NameTable

ctypedef const unsigned char *Text

cdef enum:
    MOST_DIGITS = 18  # any number of this length is below LARGE
    LONGEST_WORD = 4000  # Python converts no more than 4300 digits
    AT_LEAST = 1
    AT_MOST = 2
    FORWARD = 1
    BACKWARD = 2

cdef int64_t LARGE = 1LL << 62


class Fault(Exception):
    pass


class Unnumbered(Exception):
    pass


cdef inline bint is_digit(unsigned char byte) noexcept nogil:
    return c'0' <= byte <= c'9'


cdef inline bint opens_name(unsigned char byte) noexcept nogil:
    return c'a' <= byte | 32 <= c'z' or byte == c'_' or byte >= 128


cdef inline bint opens_literal(unsigned char byte) noexcept nogil:
    return opens_name(byte) or byte == c'~' or byte == c'"'


cdef bint[256] IN_WORD = [opens_name(byte) or byte in b"0123456789.^#$@'" for byte in range(256)]
cdef bint[256] IN_NAME = [IN_WORD[byte] or byte in b"([{" for byte in range(256)]


cdef inline void renumber(vector[int32_t]& literals, vector[int32_t]& numbers) noexcept:
    cdef size_t i
    for i in range(literals.size()):
        literals[i] = numbers[llabs(literals[i])] * (1 - 2 * (literals[i] < 0))


cdef inline int add_row(bytearray items, bytearray starts, vector[int32_t]& literals) except -1:
    append(items, literals.data(), literals.size() * sizeof(int32_t))
    cdef int64_t end = len(items) // sizeof(int32_t)
    return append(starts, &end, sizeof(int64_t))


@final
cdef class Scanner:
    cdef readonly bytearray clause_literals, clause_starts, literals, starts, weights, relations, bounds
    cdef readonly bytearray objective_literals, objective_weights, fixed, comments, comment_places
    cdef readonly bytearray reified, arrows, condition_literals, condition_starts
    cdef readonly list large
    cdef readonly dict firsts
    cdef readonly int64_t largest, constraints, equations
    cdef readonly bint starred, terse, dashes
    cdef readonly unsigned char terminator
    cdef bytearray text
    cdef frozenset keywords
    cdef NameTable table
    cdef Text first, at, end
    # Where the last name starts, and the last that has a dash.
    cdef Text name, dashed
    # The sum that was read last: its linear terms, and the literals of its products.
    cdef vector[int32_t] terms, factors
    cdef vector[int64_t] coefficients
    # The literals before the last arrow.
    cdef vector[int32_t] condition

    def __init__(self, bytearray text, frozenset keywords, bint numbered, bint dashes, bint semicolons):
        self.text, self.keywords, self.table = text, keywords, None if numbered else NameTable()
        self.dashes, self.terminator = dashes, c';' if semicolons else c'\n'
        self.first = self.at = <Text> PyByteArray_AS_STRING(text)
        self.end = self.first + len(text)
        self.clause_literals, self.clause_starts = bytearray(), bytearray(sizeof(int64_t))
        self.literals, self.starts = bytearray(), bytearray(sizeof(int64_t))
        self.weights, self.relations, self.bounds, self.large = bytearray(), bytearray(), bytearray(), []
        self.objective_literals, self.objective_weights = bytearray(), bytearray()
        self.reified, self.arrows = bytearray(), bytearray()
        self.condition_literals, self.condition_starts = bytearray(), bytearray(sizeof(int64_t))
        self.fixed, self.comments, self.comment_places, self.firsts = bytearray(), bytearray(), bytearray(), {}

    @property
    def names(self):
        return None if self.table is None else self.table.lines

    def scan_constraints(self):
        cdef Text word
        cdef Py_ssize_t length
        while self.skip(True) or self.at < self.end:
            if self.at[0] == self.terminator:
                self.at += 1
                continue
            if self.at[0] == c'@':
                while self.skip() == c'@':
                    self.scan_label()
            elif opens_name(self.at[0]):
                word = self.at
                self.at = self.end_of_name(word, self.dashes)
                length = self.at - word
                while self.at[0] == c' ' or self.at[0] == c'\t':
                    self.at += 1
                if self.at[0] == c':':
                    self.at += 1
                    label = word[:length].lower()
                    if label in self.keywords:
                        return label
                elif opens_name(self.at[0]) and word[:length] == b"int" and not self.arrow_follows():
                    self.fail("integers", word)
                else:
                    self.at = word
            self.scan_constraint()
        return None

    def scan_objective(self):
        self.scan_sum(True)
        self.expect(self.terminator, "objective")
        append(self.objective_literals, self.terms.data(), self.terms.size() * sizeof(int32_t))
        append(self.objective_weights, self.coefficients.data(), self.terms.size() * sizeof(int64_t))
        self.fix(self.factors)

    def scan_list(self):
        self.scan_literals()
        self.expect(self.terminator, "list")
        self.fix(self.factors)

    def scan_top(self):
        if self.skip() != self.terminator:
            self.scan_integer(self.scan_signs())
        self.expect(self.terminator, "semicolon")

    cdef int scan_label(self) except -1:
        """A dash belongs to the label, unless it must open the first term: `@a-2 x1 >= -1`, `@a-x1 = 0`."""
        cdef Text label = self.at
        self.at = self.end_of_name(label, True)
        if self.skip() in b"<=>" or (opens_literal(self.at[0]) and not self.arrow_follows()):
            self.at = self.end_of_name(label, False)
        return 0

    cdef int scan_constraint(self) except -1:
        cdef bint soft = self.skip() == c'['
        cdef bint linear = not soft
        cdef int8_t relation, arrow = 0
        cdef int64_t bound, row
        if soft:
            self.note("soft", self.at)
            self.at += 1
            self.scan_integer(self.scan_signs())
            self.expect(c']', "cost")
        if opens_literal(self.skip()) and self.arrow_follows():
            self.scan_literals()
            self.condition, arrow = self.factors, self.scan_arrow()
        self.scan_sum(False)
        relation = self.scan_relation()
        bound = self.scan_integer(self.scan_signs())
        if arrow & BACKWARD and (self.condition.size() > 1 or relation == AT_LEAST | AT_MOST):
            self.note("several" if self.condition.size() > 1 else "equation", self.at)
            linear = False
        self.expect(self.terminator, "semicolon")
        self.constraints += 1
        self.equations += relation == AT_LEAST | AT_MOST
        if not linear or self.factors.size():
            self.fix(self.terms)
            self.fix(self.factors)
            if arrow:
                self.fix(self.condition)
        elif not arrow and self.make_clause(relation, bound):
            add_row(self.clause_literals, self.clause_starts, self.terms)
        else:
            if arrow:
                row = len(self.relations)
                append(self.reified, &row, sizeof(int64_t))
                append(self.arrows, &arrow, sizeof(int8_t))
                add_row(self.condition_literals, self.condition_starts, self.condition)
            add_row(self.literals, self.starts, self.terms)
            append(self.weights, self.coefficients.data(), self.terms.size() * sizeof(int64_t))
            append(self.relations, &relation, sizeof(int8_t))
            append(self.bounds, &bound, sizeof(int64_t))
        return 0

    cdef bint arrow_follows(self) except -1:
        """Whether only literals stand between here and an arrow. None of them is read."""
        cdef Text start = self.at
        while opens_literal(self.skip()):
            self.at = self.at + 1 if self.at[0] == c'~' else self.end_of_name(self.at, self.dashes)
        cdef bint found = self.scan_arrow()
        self.at = start
        return found

    cdef int8_t scan_arrow(self) noexcept:
        """Its directions, which are none if there is no arrow."""
        cdef bint backward = self.at[0] == c'<', forward
        if strncmp(<const char *> self.at + backward, b"==", 2):
            return 0
        forward = self.at[backward + 2] == c'>'
        self.at += backward + 2 + forward
        return FORWARD * forward | BACKWARD * backward

    cdef int scan_literals(self) except -1:
        self.terms.clear()
        self.factors.clear()
        while opens_literal(self.skip()):
            self.factors.push_back(self.scan_literal())
        return self.look_up_names()

    cdef bint make_clause(self, int8_t relation, int64_t bound) noexcept:
        """If the least sum falls short and any one term makes up for that, turn the terms into the clause."""
        cdef int64_t sign = 1 if relation == AT_LEAST else -1, lacking = sign * bound, lightest = LARGE, weight
        cdef size_t i
        if relation == AT_LEAST | AT_MOST or bound >= LARGE:
            return False
        for weight in self.coefficients:
            if weight >= LARGE or lacking >= LARGE:
                return False
            lacking += max(0, -sign * weight)
            lightest = min(lightest, llabs(weight))
        if not 0 < lacking <= lightest:
            return False
        for i in range(self.terms.size()):
            self.terms[i] *= 1 - 2 * (sign * self.coefficients[i] < 0)
        return True

    cdef int scan_sum(self, bint in_objective) except -1:
        cdef Text term
        cdef int64_t coefficient
        cdef int32_t literal
        self.terms.clear()
        self.coefficients.clear()
        self.factors.clear()
        while True:
            self.skip()
            term = self.at
            coefficient = self.scan_signs()
            if is_digit(self.at[0]):
                coefficient = self.scan_integer(coefficient)
                self.terse |= opens_literal(self.at[0])
                if self.skip() == self.terminator and in_objective:  # a constant
                    return self.look_up_names()
                if self.at[0] == c'*':
                    self.starred = True
                    self.at += 1
            elif self.at == term and not opens_literal(term[0]):
                return self.look_up_names()
            elif term[0] == c'-' and self.terms.size() and is_digit((term - 1)[0]):
                self.note("difference", term)
            else:
                self.terse = True
            literal = self.scan_literal()
            if self.opens_factor():
                self.note("product", term)
                self.factors.push_back(literal)
                while self.opens_factor():
                    if self.name == self.dashed:  # `a-2 b` may as well be a difference
                        self.fail("hyphen", self.name)
                    self.at += self.at[0] == c'*'
                    self.factors.push_back(self.scan_literal())
            else:
                self.terms.push_back(literal)
                self.coefficients.push_back(coefficient)

    cdef int look_up_names(self) except -1:
        """Until now, a named variable in the sum was only the place of its question to the table."""
        if self.table is not None:
            self.table.answer()
            renumber(self.terms, self.table.answers)
            renumber(self.factors, self.table.answers)
            self.largest = self.table.count
        return 0

    cdef inline bint opens_factor(self) except -1:
        return opens_literal(self.skip()) or self.at[0] == c'*'

    cdef inline int scan_signs(self) except 0:
        cdef int sign = 1
        while self.skip() == c'+' or self.at[0] == c'-':
            sign *= 1 - 2 * (self.at[0] == c'-')
            self.at += 1
        return sign

    cdef inline int64_t scan_integer(self, int64_t sign) except? -1:
        cdef Text digits = self.at, at = self.at
        cdef uint64_t value = 0
        while is_digit(at[0]):
            value = 10 * value + (at[0] - c'0')
            at += 1
        if at == digits or at[0] == c'.' or at[0] == c'_' or (at[0] | 32 == c'e' and (
            is_digit(at[1]) or at[1] == c'+' or at[1] == c'-'
        )):
            self.fail("integer", digits)
        self.at = at
        if at - digits <= MOST_DIGITS:
            return sign * <int64_t> value
        if at - digits > LONGEST_WORD:
            self.fail("long", digits)
        self.large.append(int(digits[:at - digits]) * sign)
        return LARGE + len(self.large) - 1

    cdef inline int32_t scan_literal(self) except 0:
        cdef int32_t sign = 1
        cdef uint64_t variable = 0
        cdef Text name, at
        if self.skip() == c'~':
            sign = -1
            self.at += 1
            self.skip()
        name = self.name = self.at
        if not opens_name(name[0]) and name[0] != c'"':
            self.fail("variable", name)
        if self.table is None:
            at = name + 1
            while is_digit(at[0]):
                variable = 10 * variable + (at[0] - c'0')
                at += 1
            if name[0] != c'x' or not c'1' <= name[1] <= c'9' or IN_NAME[at[0]]:
                raise Unnumbered
            if at - name > MOST_DIGITS or variable > <uint64_t> INT32_MAX:
                self.fail("range", name)
            self.largest = max(self.largest, <int64_t> variable)
        else:
            at = self.end_of_name(name, False)
            if at[0] == c'-' and name[0] != c'"':
                if self.dashes:
                    self.note("dash", name)
                    self.dashed, at = name, self.end_of_name(name, True)
                elif IN_NAME[at[1]]:
                    self.fail("hyphen", name)
            variable = self.table.ask(name, at - name)
        self.at = at
        return sign * <int32_t> variable

    cdef Text end_of_name(self, Text name, bint dashes) except NULL:
        """Between brackets, a name may hold anything but a space or a semicolon."""
        cdef Text at = name
        cdef int64_t depth = 0
        if name[0] == c'"':
            return self.end_of_quoted(name)
        while IN_WORD[at[0]]:
            at += 1
        while IN_NAME[at[0]] or (dashes and at[0] == c'-') or (depth and at[0] > c' ' and at[0] != c';'):
            depth += (at[0] in b"([{") - (at[0] in b")]}")
            at += 1
        if depth or at - name > LONGEST_WORD:
            self.fail("bracket" if depth else "long", name)
        return at

    cdef Text end_of_quoted(self, Text name) except NULL:
        cdef Text at = name + 1
        while at[0] != c'"' and at[0] != c'\n' and at[0]:
            at += 1
        if at[0] != c'"' or at[1] == c'"' or (at[1] < 128 and IN_NAME[at[1]]):
            self.fail("quote", name)
        if at - name > LONGEST_WORD:
            self.fail("long", name)
        return at + 1

    cdef int8_t scan_relation(self) except 0:
        cdef int8_t relation = AT_LEAST if self.at[0] == c'>' else AT_MOST if self.at[0] == c'<' else 0
        cdef Text equals = self.at + (relation != 0)
        if equals[0] != c'=' or equals[1] in b"<=>":
            self.fail("relation", self.at)
        self.at = equals + 1
        return relation or AT_LEAST | AT_MOST

    cdef inline int skip(self, bint between_statements=False) except -1:
        """Pass over spaces and comments, and return the next byte."""
        cdef Text at = self.at
        at += at[0] == c' '
        self.at = at
        if at[0] > c'*' and at[0] != c'/':  # by far the most common case
            return at[0]
        return self.skip_more(between_statements)

    cdef int skip_more(self, bint between_statements) except -1:
        cdef Text at = self.at
        cdef bint comment_allowed = between_statements
        while True:
            while is_space(at[0]) and (at[0] != self.terminator or between_statements):
                comment_allowed |= at[0] == c'\n'
                at += 1
            if at[0] == c'*' and comment_allowed:
                at = self.keep_comment(at, <Text> memchr(at, c'\n', self.end - at))
            elif at[0] == c'/' and at[1] == c'*':
                at = self.keep_comment(at, self.end_of_block(at))
            else:
                self.at = at
                return at[0]

    cdef Text end_of_block(self, Text comment) except NULL:
        cdef Py_ssize_t close = self.text.find(b"*/", comment + 2 - self.first)
        if close < 0:
            self.fail("comment", comment)
        return self.first + close + 2

    cdef Text keep_comment(self, Text start, Text end) except NULL:
        cdef int64_t[2] places = [len(self.comments), start - self.first]
        append(self.comment_places, places, sizeof(places))
        append(self.comments, start, end - start)
        self.comments.append(c'\n')
        return end

    cdef inline int expect(self, unsigned char byte, str cause) except -1:
        if self.skip() != byte:
            self.fail(cause, self.at)
        self.at += 1
        return 0

    cdef int fix(self, vector[int32_t]& literals) except -1:
        return append(self.fixed, literals.data(), literals.size() * sizeof(int32_t))

    cdef int note(self, str what, Text place) except -1:
        if what not in self.firsts:
            self.firsts[what] = place - self.first
        return 0

    cdef int fail(self, str cause, Text place) except -1:
        raise Fault(cause, place - self.first)
