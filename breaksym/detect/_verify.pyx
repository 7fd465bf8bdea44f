# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""The check of a permutation against the constraints themselves.

A binary clause maps to one if the image of either literal has the image of the other for a partner. The
images of all other rows are looked up in a table.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t
from libcpp.algorithm cimport binary_search

from breaksym.core._kernel cimport pay
from breaksym.core._rows cimport RowTable, sort_row

cdef size_t BATCH = 32  # images that are looked up together, so that their waits for memory overlap


@cython.final
cdef class Verifier:
    def __init__(self, rows, bounds, occurrences, const uint8_t[::1] movable, spend):
        self.owners, self.firsts = occurrences.items, occurrences.starts
        self.movable, self.spend = movable, spend
        self.checked.resize(len(rows))
        self.hit.resize(movable.shape[0] // 2)
        self.is_partner.resize(movable.shape[0])
        self.partners.assign(self.owners.shape[0], -1)
        cdef const int[::1] items = rows.items, row_bounds = bounds
        cdef const int64_t[::1] starts = rows.starts
        cdef vector[int64_t] places
        cdef vector[int] others
        cdef int64_t i
        cdef int literal, row
        cdef bint is_binary, can_move
        for literal in range(movable.shape[0]):
            self.image.push_back(literal)
            places.push_back(self.firsts[literal])
        for row in range(row_bounds.shape[0]):
            is_binary, can_move = row_bounds[row] == 1 and starts[row + 1] - starts[row] == 2, False
            for i in range(starts[row], starts[row + 1]):
                if is_binary:
                    self.partners[places[items[i]]] = items[2 * starts[row] + 1 - i]
                places[items[i]] += 1
                can_move |= movable[items[i]]
            if can_move:
                pay(&self.owed, 2 + starts[row + 1] - starts[row], spend)
            if can_move and not is_binary:
                others.push_back(row)
        self.table = RowTable(items, starts, bounds, others.size())
        self.table.enter(others, spend)

    def accepts(self, const int[::1] moved, const int[::1] images):
        return self.check(&moved[0], &images[0], moved.shape[0])

    cdef bint check(self, const int* moved, const int* images, int64_t count) except -1:
        cdef int64_t i
        cdef int literal
        self.turn += 1
        for i in range(count):
            self.image[moved[i]], self.image[moved[i] ^ 1] = images[i], images[i] ^ 1
        try:
            if not self.permutes(moved, images, count):
                return False
            for i in range(2 * count):
                literal = moved[i >> 1] ^ (i & 1)
                if not (self.maps_partners_of(literal) and self.maps_rows_of(literal)):
                    return False
            return True
        finally:
            self.waiting.clear()
            self.images.clear()
            self.codes.clear()
            for i in range(count):
                self.image[moved[i]], self.image[moved[i] ^ 1] = moved[i], moved[i] ^ 1

    cdef bint permutes(self, const int* moved, const int* images, int64_t count) noexcept:
        """Are the images distinct movable variables, each of which is moved in turn?"""
        cdef int64_t i
        cdef int image
        self.involution = True
        for i in range(count):
            image = images[i]
            if not self.movable[image] or self.image[image] == image or self.hit[image >> 1] == self.turn:
                return False
            self.hit[image >> 1] = self.turn
            self.involution &= self.image[image] == moved[i]
        return True

    cdef bint maps_partners_of(self, int literal) except -1:
        cdef int64_t i
        cdef int image = self.image[literal]
        cdef bint maps = True
        pay(&self.owed, self.firsts[literal + 1] - self.firsts[literal], self.spend)
        for i in range(self.firsts[image], self.firsts[image + 1]):
            if self.partners[i] >= 0:
                self.is_partner[self.partners[i]] = True
        for i in range(self.firsts[literal], self.firsts[literal + 1]):
            maps &= self.partners[i] < 0 or self.is_partner[self.image[self.partners[i]]]
        for i in range(self.firsts[image], self.firsts[image + 1]):
            if self.partners[i] >= 0:
                self.is_partner[self.partners[i]] = False
        return maps

    cdef bint maps_rows_of(self, int literal) except -1:
        cdef int64_t i, j, length
        cdef int row
        cdef const int* first
        cdef int* image
        for i in range(self.firsts[literal], self.firsts[literal + 1]):
            row = self.owners[i]
            if self.partners[i] >= 0 or self.checked[row] == self.turn:
                continue
            first = &self.table.items[self.table.starts[row]]
            length = self.table.starts[row + 1] - self.table.starts[row]
            # If this holds for every moved literal of a long row, the row maps to itself and is never read.
            if length > 16 and binary_search(first, first + length, self.image[literal]):
                pay(&self.owed, 8, self.spend)
                continue
            self.checked[row] = self.turn
            pay(&self.owed, 12 + length, self.spend)
            for j in range(length):
                self.images.push_back(self.image[first[j]])
            image = &self.images[self.images.size() - length]
            sort_row(image, length)
            self.waiting.push_back(row)
            self.codes.push_back(self.table.announce(image, length, self.table.bounds[row]))
            if self.waiting.size() == BATCH and not self.finds_images():
                return False
        return self.finds_images()

    cdef bint finds_images(self) noexcept:
        """Whether those of the `waiting` rows are rows."""
        cdef int* image = self.images.data()
        cdef int64_t length
        cdef size_t at
        cdef int row
        for at in range(self.waiting.size()):
            row = self.waiting[at]
            length = self.table.starts[row + 1] - self.table.starts[row]
            row = self.table.find(self.codes[at], image, length, self.table.bounds[row], -1)
            if row < 0:
                return False
            if self.involution:
                self.checked[row] = self.turn  # it maps back
            image += length
        self.waiting.clear()
        self.images.clear()
        self.codes.clear()
        return True
