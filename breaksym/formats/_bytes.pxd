"""What the scanners of all formats share."""

from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_Resize
from libc.string cimport memcpy


cdef inline bint is_space(unsigned char byte) noexcept nogil:
    return byte == c' ' or c'\t' <= byte <= c'\r'


cdef inline int append(bytearray target, const void *source, Py_ssize_t size) except -1:
    # A bytearray grows by realloc, which moves the pages of a large block instead of copying them.
    cdef Py_ssize_t used = len(target)
    if size:
        PyByteArray_Resize(target, used + size)
        memcpy(PyByteArray_AS_STRING(target) + used, source, size)
    return 0
