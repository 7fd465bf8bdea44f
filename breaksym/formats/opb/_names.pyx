# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""A table that numbers names from 1 up, for the scanner alone.

Most of a look-up is waiting for memory. So names are first asked for, and then answered together.
"""

import numpy as np

from cpython.bytearray cimport PyByteArray_AS_STRING
from libc.string cimport strncmp

from breaksym.core._kernel cimport mix
from breaksym.formats._bytes cimport append

cdef extern from *:
    """
    #ifdef __GNUC__
    #define prefetch __builtin_prefetch
    #else
    #define prefetch(address)
    #endif
    """
    void prefetch(const void *address) noexcept nogil


cdef class NameTable:
    def __init__(self):
        self.lines = bytearray()
        self.resize(1024)

    cdef int32_t ask(self, const unsigned char *name, size_t length) except 0:
        """The place, from 1 up, that the name's number will have in `answers`."""
        cdef uint64_t key = 0
        cdef size_t i
        for i in range(length):
            key = (mix(key) if i and not i & 7 else key << 8 | key >> 56) ^ name[i]
        cdef uint32_t code = mix(key) << 1 | (length > 8)
        prefetch(&self.slots[code >> 1 & self.mask])
        self.questions.push_back(Question(name, length, Slot(key, code, 0)))
        return self.questions.size()

    cdef int answer(self) except -1:
        cdef Question question
        cdef Slot slot
        for question in self.questions:
            slot = self.slots[question.slot.code >> 1 & self.mask]
            if slot.code & 1:
                prefetch(PyByteArray_AS_STRING(self.lines) + slot.name)
        self.answers.resize(1)
        for question in self.questions:
            self.answers.push_back(self.number(question))
        self.questions.clear()
        return 0

    cdef int32_t number(self, Question question) except 0:
        cdef size_t mask = self.mask, at = question.slot.code >> 1 & mask, length = question.length
        cdef const char *known
        cdef Slot slot = self.slots[at]
        while slot.variable:
            if slot.code == question.slot.code and slot.code & 1:
                known = PyByteArray_AS_STRING(self.lines) + slot.name
                if not strncmp(known, <const char *> question.name, length) and known[length] == c'\n':
                    return slot.variable
            elif slot.code == question.slot.code and slot.name == question.slot.name:
                return slot.variable
            at = (at + 1) & mask
            slot = self.slots[at]
        self.count += 1
        slot = question.slot
        self.slots[at] = Slot(<uint64_t> len(self.lines) if slot.code & 1 else slot.name, slot.code, self.count)
        append(self.lines, question.name, length)
        self.lines.append(c'\n')
        if <size_t> self.count > mask // 2:
            self.resize(2 * (mask + 1))
        return self.count

    cdef int resize(self, size_t size) except -1:
        # NumPy asks for huge pages, which make a large table much faster.
        cdef uint64_t[::1] memory = np.zeros(size * sizeof(Slot) // sizeof(uint64_t), np.uint64)
        cdef Slot *slots = <Slot *> &memory[0]
        cdef size_t old, at
        for old in range(self.mask + 1 if self.count else 0):
            if self.slots[old].variable:
                at = self.slots[old].code >> 1 & (size - 1)
                while slots[at].variable:
                    at = (at + 1) & (size - 1)
                slots[at] = self.slots[old]
        self.memory, self.slots, self.mask = memory, slots, size - 1
        return 0
