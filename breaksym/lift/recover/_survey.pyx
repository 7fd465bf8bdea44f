# cython: language_level=3, boundscheck=False, wraparound=False, initializedcheck=False
"""The passes over all clauses that guessing needs."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t
from libcpp.algorithm cimport binary_search
from libcpp.vector cimport vector

from breaksym.core._kernel cimport find, mix, pay

cdef enum:
    LONGEST_GUARDED = 6
    FEWEST_WARDS = 2
    SHORTEST_RUN = 8
    MOST_RUNS = 3


def profile(const int[::1] items, const int64_t[::1] starts, int variables):
    result = np.zeros((4, variables), np.int32)
    cdef int[::1] longest = result[0], first = result[1], last = result[2], tops = result[3]
    cdef int64_t i
    cdef int row, variable, length
    for row in range(starts.shape[0] - 1):
        length = starts[row + 1] - starts[row]
        for i in range(starts[row], starts[row + 1]):
            variable = items[i] >> 1
            if not longest[variable]:
                first[variable] = row
            longest[variable], last[variable] = max(longest[variable], length), row
        if length:
            tops[items[starts[row + 1] - 1] >> 1] += 1
    return result


def last_input(const int[::1] items, const int64_t[::1] starts, int variables):
    cdef vector[int] reach = vector[int](variables, -1), rank = reach, stack
    cdef int64_t row, i
    cdef int variable, used = 0, widest = 1, last = 0
    for row in range(starts.shape[0] - 1):
        for i in range(starts[row], starts[row + 1]):
            reach[items[i] >> 1] = max(reach[items[i] >> 1], items[starts[row + 1] - 1] >> 1)
    for variable in range(variables):
        if reach[variable] >= 0:
            while stack.size() and reach[stack.back()] < variable:
                stack.pop_back()
            if stack.size() and used - rank[stack.back()] > widest:
                last, widest = stack.back(), used - rank[stack.back()]
            stack.push_back(variable)
            rank[variable] = used
            used += 1
    return last


def keep_suffixes(const int[::1] items, const int64_t[::1] starts, uint8_t[::1] own):
    cdef int64_t row, i
    cdef bint below
    for row in reversed(range(starts.shape[0] - 1)):
        below = False
        for i in reversed(range(starts[row], starts[row + 1])):
            below |= not own[items[i] >> 1]
            own[items[i] >> 1] = not below


def guarded(const int[::1] items, const int64_t[::1] starts, const int[::1] owners, const int64_t[::1] firsts):
    result = np.zeros((2, firsts.shape[0] // 2), np.bool_)
    cdef uint8_t[::1] inside = result[0], outside = result[1]
    cdef vector[int] guard_of = vector[int](outside.shape[0], -1), wards = vector[int](firsts.shape[0], 0)
    cdef int64_t i, j
    cdef int variable, row, guard
    for variable in range(outside.shape[0]):
        if firsts[2 * variable] == firsts[2 * variable + 2]:
            continue
        row = owners[firsts[2 * variable]]
        for j in range(starts[row], min(starts[row + 1], starts[row] + LONGEST_GUARDED)):
            guard = items[j]
            if firsts[guard + 1] - firsts[guard] <= firsts[2 * variable + 2] - firsts[2 * variable]:
                continue
            for i in range(firsts[2 * variable], firsts[2 * variable + 2]):
                if not binary_search(&items[starts[owners[i]]], &items[0] + starts[owners[i] + 1], guard):
                    break
            else:
                wards[guard] += 1
                guard_of[variable] = guard
                break
    for variable in range(outside.shape[0]):
        if guard_of[variable] >= 0 and wards[guard_of[variable]] >= FEWEST_WARDS:
            inside[variable] = True
            for i in range(firsts[2 * variable], firsts[2 * variable + 2]):
                for j in range(starts[owners[i]], starts[owners[i] + 1]):
                    outside[items[j] >> 1] |= guard_of[items[j] >> 1] < 0
    return result


def close_runs(
    const int[::1] owners,
    const int64_t[::1] firsts,
    const int[::1] variables,
    const int[::1] first,
    const int[::1] last,
    int rows,
    int longest,
):
    result = np.zeros(first.shape[0], np.bool_)
    cdef uint8_t[::1] own = result
    # Rows are joined into parts by shared variables, and into runs by overlapping lives. A run's root is its end.
    cdef vector[int] part = range(rows), run = range(rows), start = range(rows), parts = vector[int](rows, 0)
    cdef vector[int] closed_to = vector[int](rows, -1), closed_by = closed_to, met_by = closed_to
    cdef vector[int] low = range(rows), high = range(rows)
    cdef vector[int64_t] extent = vector[int64_t](rows, 0)  # of a run's parts, in sum
    cdef vector[uint8_t] touched = vector[uint8_t](rows, 0)
    cdef int index, variable, end, following, root, row, met
    cdef int64_t i
    for index in range(variables.shape[0]):
        variable = variables[index]
        met = 0
        for i in range(firsts[2 * variable], firsts[2 * variable + 2]):
            end = find(run.data(), owners[i])
            met += met_by[end] != index and end - start[end] >= SHORTEST_RUN
            met_by[end] = index
        if met > MOST_RUNS:
            continue
        own[variable] = True
        end = find(run.data(), first[variable])
        while end < last[variable]:
            following = run[end] = find(run.data(), end + 1)
            start[following] = start[end]
            parts[following] += parts[end]
            extent[following] += extent[end]
            end = following
        root = find(part.data(), first[variable])
        for i in range(firsts[2 * variable], firsts[2 * variable + 2]):
            parts[end] += not touched[owners[i]]
            touched[owners[i]] = True
            row = find(part.data(), owners[i])
            if row != root:
                parts[end] -= 1
                extent[end] -= high[root] - low[root] + high[row] - low[row]
                part[row], low[root], high[root] = root, min(low[root], low[row]), max(high[root], high[row])
                extent[end] += high[root] - low[root]
        if 5 * extent[end] >= 4 * <int64_t>parts[end] * (end - start[end]) and end - start[end] < longest:
            closed_to[start[end]], closed_by[start[end]] = end, index
    row = 0
    while row < rows:
        for following in range(row + 1, closed_to[row] + 1):
            closed_by[following] = closed_by[row]
        row = max(row, closed_to[row]) + 1
    for index in range(variables.shape[0]):
        own[variables[index]] &= index <= closed_by[first[variables[index]]]
    return result


def spread_out(
    const int[::1] items, const int64_t[::1] starts, const int[::1] owners, const int64_t[::1] firsts, known, spend
):
    result = known.copy()
    cdef uint8_t[::1] spread = result
    cdef vector[int] seen_by = vector[int](spread.shape[0], -1), side = vector[int](spread.shape[0])
    cdef vector[int] leaders, neighbours
    cdef int64_t i, j, owed = 0
    cdef int literal, variable, other, count, one, another
    for literal in range(firsts.shape[0] - 1):
        count = firsts[literal + 1] - firsts[literal]
        if count < 2 or spread[literal >> 1]:
            continue
        leaders.clear()
        neighbours.clear()
        for i in range(count):
            leaders.push_back(i)
            for j in range(starts[owners[firsts[literal] + i]], starts[owners[firsts[literal] + i] + 1]):
                variable = items[j] >> 1
                if variable != literal >> 1 and seen_by[variable] != literal:
                    seen_by[variable], side[variable] = literal, i
                    neighbours.push_back(variable)
        # The literal's own clauses are among those of its neighbours, so shared variables join sides too.
        for variable in neighbours:
            for i in range(firsts[2 * variable], firsts[2 * variable + 2]):
                pay(&owed, starts[owners[i] + 1] - starts[owners[i]], spend)
                for j in range(starts[owners[i]], starts[owners[i] + 1]):
                    other = items[j] >> 1
                    if seen_by[other] == literal:
                        one, another = find(leaders.data(), side[variable]), find(leaders.data(), side[other])
                        leaders[one] = another
        for variable in neighbours:
            if find(leaders.data(), side[variable]) != find(leaders.data(), side[neighbours[0]]):
                spread[literal >> 1] = True
    return result


def together(const int[::1] owners, const int64_t[::1] firsts, const int[::1] pairs, spend):
    result = np.zeros(pairs.shape[0] // 2, np.int32)
    cdef int[::1] counts = result
    cdef int64_t pair, i, owed = 0
    cdef int one, other
    for pair in range(counts.shape[0]):
        one, other = pairs[2 * pair], pairs[2 * pair + 1]
        pay(&owed, 2 * (firsts[one + 1] - firsts[one]), spend)
        for i in range(firsts[one], firsts[one + 1]):
            counts[pair] += binary_search(&owners[0] + firsts[other], &owners[0] + firsts[other + 1], owners[i])
    return result


def blocks(const int[::1] items, const int64_t[::1] starts, const uint8_t[::1] own):
    cdef int rows = starts.shape[0] - 1, row, anchor, variable
    cdef int64_t i
    cdef vector[int] leaders, sizes, anchors = vector[int](rows), number = vector[int](own.shape[0], -1)
    for variable in range(own.shape[0]):
        leaders.push_back(variable)
    for row in range(rows):
        anchor = -1
        for i in range(starts[row], starts[row + 1]):
            if own[items[i] >> 1]:
                variable = find(leaders.data(), items[i] >> 1)
                if anchor < 0:
                    anchor = variable
                leaders[variable] = anchor
        anchors[row] = anchor
    for row in range(rows):
        if anchors[row] >= 0:
            anchor = find(leaders.data(), anchors[row])
            if number[anchor] < 0:
                number[anchor] = sizes.size()
                sizes.push_back(0)
            anchors[row] = number[anchor]
            sizes[anchors[row]] += 1
    firsts_array = np.zeros(sizes.size() + 2, np.int64)
    cdef int64_t[::1] firsts = firsts_array
    for anchor in range(<int>sizes.size()):
        firsts[anchor + 2] = firsts[anchor + 1] + sizes[anchor]
    members_array = np.empty(firsts[sizes.size() + 1], np.int32)
    cdef int[::1] members = members_array
    for row in range(rows):
        if anchors[row] >= 0:
            members[firsts[anchors[row] + 1]] = row
            firsts[anchors[row] + 1] += 1
    return members_array, firsts_array[: sizes.size() + 1]


def borders(
    const int[::1] items,
    const int64_t[::1] starts,
    const uint8_t[::1] own,
    const int[::1] members,
    const int64_t[::1] firsts,
):
    result = np.zeros((3, firsts.shape[0] - 1), np.int64)
    cdef int64_t[::1] inputs = result[0], literals = result[1], hashes = result[2]
    cdef vector[int] seen_in = vector[int](2 * own.shape[0], -1)
    cdef int block, literal
    cdef int64_t i, j
    for block in range(firsts.shape[0] - 1):
        for i in range(firsts[block], firsts[block + 1]):
            for j in range(starts[members[i]], starts[members[i] + 1]):
                literal = items[j]
                if not own[literal >> 1] and seen_in[literal] != block:
                    seen_in[literal] = block
                    literals[block] += 1
                    if seen_in[literal ^ 1] != block:
                        inputs[block] += 1
                        hashes[block] += mix(literal) >> 24
    return result
