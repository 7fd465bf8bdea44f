"""What all kernels share: one hash function, one way to pay for work, one union-find."""

from libc.stdint cimport int64_t, uint64_t


cdef extern from *:
    """
    #if defined(__GNUC__)
    #define BREAKSYM_PREFETCH(address) __builtin_prefetch(address)
    #else
    #define BREAKSYM_PREFETCH(address)
    #endif
    """
    # A hint that this memory is needed soon. A large formula's passes mostly wait for memory.
    void prefetch "BREAKSYM_PREFETCH"(const void* address) noexcept nogil


cdef inline uint64_t mix(uint64_t value) noexcept nogil:
    """Scatter `value`, so that a sum of mixed values can stand for a multiset."""
    value = (value + 0x9E3779B97F4A7C15ULL) * 0xD6E8FEB86659FD93ULL
    value = (value ^ (value >> 32)) * 0xD6E8FEB86659FD93ULL
    return value ^ (value >> 32)


cdef inline int pay(int64_t* owed, int64_t work, object spend) except -1:
    """Add `work` to `owed`, and settle with `spend`, which may raise, every few milliseconds."""
    owed[0] += work
    if owed[0] >= 1 << 18:
        work, owed[0] = owed[0], 0
        spend(work)
    return 0


cdef inline int find(int* leaders, int item) noexcept nogil:
    """The root of `item` in a union-find forest."""
    while leaders[item] != item:
        leaders[item] = leaders[leaders[item]]
        item = leaders[item]
    return item
