# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False, cdivision=True
"""The loops over the terms of linear constraints. `linear.py` says what they are for."""

import math

import numpy as np

from libc.stdint cimport int8_t, int64_t, uint64_t
from libc.string cimport memcpy
from libcpp.algorithm cimport sort

from breaksym.core._kernel cimport pay
from breaksym.core._rows cimport RowTable

ctypedef fused number:
    int64_t
    object


cdef inline number gcd(number one, number other):
    if number is object:
        return math.gcd(one, other)
    else:
        while other:
            one, other = other, one % other
        return one


def normal_forms(
    const int[::1] items,
    const int64_t[::1] starts,
    number[::1] weights,
    const int8_t[::1] sides,
    number[::1] bounds,
    int variables,
    spend,
):
    cdef int64_t row, i, at, begin, end, kept, most_rows = 0, most_items = 0, evens = 0, unevens = 0, owed = 0
    cdef int side, sign, literal, copies
    cdef number weight, bound, total, unit, heaviest
    for row in range(sides.shape[0]):
        copies = (sides[row] + 1) // 2
        most_rows += copies
        most_items += copies * (starts[row + 1] - starts[row])
    dtype = np.asarray(weights).dtype
    even = np.empty(most_items, np.int32), np.zeros(most_rows + 1, np.int64), np.empty(most_rows, np.int32)
    uneven = np.empty_like(even[0]), np.zeros(most_rows + 1, np.int64)
    numbers = np.empty(most_items, dtype), np.empty(most_rows, dtype)
    cdef int[::1] even_items = even[0], even_bounds = even[2], literals = uneven[0]
    cdef int64_t[::1] even_starts = even[1], new_starts = uneven[1], places = np.zeros(variables, np.int64)
    cdef number[::1] new_weights = numbers[0], new_bounds = numbers[1]

    for row in range(sides.shape[0]):
        for side in range(1, 3):
            if not sides[row] & side:
                continue
            pay(&owed, 4 * (1 + starts[row + 1] - starts[row]), spend)
            sign = 1 if side == 1 else -1
            bound = sign * bounds[row]

            # One term for each variable. A weight w on a negated one is the constant w, and -w on itself.
            begin = end = new_starts[unevens]
            for i in range(starts[row], starts[row + 1]):
                literal, weight = items[i] & ~1, sign * weights[i]
                if items[i] & 1:
                    bound -= weight
                    weight = -weight
                at = places[literal >> 1]
                if begin <= at < end and literals[at] == literal:
                    new_weights[at] = new_weights[at] + weight
                else:
                    literals[end], new_weights[end], places[literal >> 1] = literal, weight, end
                    end += 1

            # Positive weights, by the same rule.
            kept, total = begin, 0
            for i in range(begin, end):
                literal, weight = literals[i], new_weights[i]
                if weight < 0:
                    literal, weight = literal ^ 1, -weight
                    bound += weight
                if weight:
                    literals[kept], new_weights[kept] = literal, weight
                    total += weight
                    kept += 1
            if bound <= 0:
                continue
            end = kept if bound <= total else begin

            # A weight above the bound does no more than the bound itself, and all sums are multiples of `unit`.
            unit = heaviest = bound if begin == end else 0
            for i in range(begin, end):
                weight = min(new_weights[i], bound)
                new_weights[i], heaviest = weight, max(heaviest, weight)
                if unit != 1:
                    unit = gcd(weight, unit)
            bound = (bound - 1) // unit + 1

            if heaviest == unit:
                memcpy(&even_items[even_starts[evens]], &literals[begin], (end - begin) * sizeof(int))
                even_starts[evens + 1], even_bounds[evens] = even_starts[evens] + end - begin, bound
                evens += 1
            else:
                for i in range(begin, end if unit != 1 else begin):
                    new_weights[i] = new_weights[i] // unit
                new_starts[unevens + 1], new_bounds[unevens] = end, bound
                unevens += 1

    end = new_starts[unevens]
    return (
        (even[0][: even_starts[evens]], even[1][: evens + 1], even[2][:evens]),
        (uneven[0][:end], uneven[1][: unevens + 1], numbers[0][:end], numbers[1][:unevens]),
    )


def anchor(
    const int[::1] items,
    const int64_t[::1] starts,
    const int[::1] weight_kinds,
    const int[::1] bound_kinds,
    int first_anchor,
    spend,
):
    cdef int64_t count = bound_kinds.shape[0], most_rows = count + items.shape[0]
    cdef int64_t row, i, length, rows = 0, end = 0, owed = 0
    cdef int anchors = 0, literal
    # The distinct constraints so far. A term is a kind and a literal in one word, and so two items.
    seen = np.empty(2 * items.shape[0], np.int32), np.zeros(count + 1, np.int64), np.empty(count, np.int32)
    cdef int[::1] seen_items = seen[0], seen_bounds = seen[2]
    cdef int64_t[::1] seen_starts = seen[1]
    cdef RowTable table = RowTable(*seen, count)
    cdef uint64_t* terms
    cdef uint64_t code
    new = (
        np.empty(most_rows + items.shape[0], np.int32),
        np.zeros(most_rows + 1, np.int64),
        np.empty(most_rows, np.int32),
    )
    cdef int[::1] new_items = new[0], kinds = new[2]
    cdef int64_t[::1] new_starts = new[1]

    for row in range(count):
        length = starts[row + 1] - starts[row]
        pay(&owed, 4 * (1 + length), spend)
        terms = <uint64_t*>&seen_items[seen_starts[anchors]]
        for i in range(length):
            terms[i] = <uint64_t>weight_kinds[starts[row] + i] << 32 | items[starts[row] + i]
        sort(terms, terms + length)
        code = table.announce(<int*>terms, 2 * length, bound_kinds[row])
        if table.find(code, <int*>terms, 2 * length, bound_kinds[row], anchors) >= 0:
            continue
        seen_starts[anchors + 1], seen_bounds[anchors] = seen_starts[anchors] + 2 * length, bound_kinds[row]
        literal = 2 * (first_anchor + anchors)
        anchors += 1

        # The anchor is the largest literal, so it closes each row.
        kinds[rows] = bound_kinds[row]
        for i in range(length + 1):
            if i == 0 or i == length or terms[i] >> 32 != terms[i - 1] >> 32:
                new_items[end] = literal
                end += 1
                rows += 1
                new_starts[rows] = end
            if i < length:
                new_items[end], kinds[rows] = <int>terms[i], terms[i] >> 32
                end += 1
    return new[0][:end], new[1][: rows + 1], new[2][:rows], anchors
