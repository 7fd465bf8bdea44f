"""Cells that the encoder left out, put back as new variables that a unit makes false.

A new variable may go into any row, if the row's bound rises with each negated one. A clause may be added if
it has a negated one. Either way the view says what it said, since the new variables are false. So where they
go is a free guess, and it is this one: apart from a family of lines, the formula falls into *columns* that
have at most one cell in each line. What is usual in the other columns is done for the missing cells too.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Ints, Longs, Mask, Rows, distinct, ints
from breaksym.core.budget import NUMPY_STEP, PYTHON_STEP
from breaksym.core.view import View
from breaksym.group._orbits import connect
from breaksym.near.copies import with_copies
from breaksym.near.lines import Lines, families, surplus_between

_MOST_MISSING = 0.4
_MINOR = 0.03
"""Of the literals. Clauses with fewer do not join columns."""


def with_missing_cells(view: View) -> View:
    """The same view if none is missing. The new variables come last, and have a name that is never used."""
    for lines in families(view):
        if len(lines.cells) > 2 and np.ptp(lines.cells.lengths) and (grid := _Grid.of(view, lines)):
            whole = grid.completed()
            return with_copies(whole, grid.cells, view.literals) if view.meanings else whole
    return view


class _Grid(NamedTuple):
    view: View
    cells: Ints
    """By line and column. The missing ones are literals above the view's."""
    places: Ints
    """For each of the view's variables its place in `cells`, or -1."""

    @staticmethod
    def of(view: View, lines: Lines) -> _Grid | None:
        view.budget.spend(4 * NUMPY_STEP + 12 * len(view.rows.items))
        if (found := _columns(view, lines)) is None:
            return None
        literals, line, column = found
        cells = np.full((line.max() + 1, column.max() + 1), -1, np.int32)
        cells[line, column] = literals
        if not (missing := np.count_nonzero(cells < 0)) or cells.size - missing < len(literals):
            return None
        cells[cells < 0] = view.literals + 2 * np.arange(missing)
        places = np.full(len(view.names), -1, np.int32)
        places[literals >> 1] = line * cells.shape[1] + column
        return _Grid(view, cells, places)

    def completed(self) -> View:
        """The view with the missing cells. A *signed place* is twice a place, plus 1 for a negation."""
        view, rows, new = self.view, self.view.rows, self.cells[self.cells >= self.view.literals]
        view.budget.spend(PYTHON_STEP * len(rows.items))
        places = self.places[rows.items >> 1]
        is_negated = rows.items != self.cells.ravel()[places]
        inside = np.flatnonzero((view.bounds > 0) & (rows.lengths > 0) & (rows.sums(places < 0) == 0))
        negations = rows.sums(is_negated)
        vanishes = _vanish(view, negations)
        is_even = (negations == 0) | (negations == rows.lengths)
        longer = inside[~vanishes[inside] & is_even[inside] & (rows.lengths[inside] > 1)]
        signed = Rows(ints(2 * places + is_negated), rows.starts)

        parts, bounds = rows.take(longer), view.bounds.copy()
        more = Rows.of(list(self._extensions(signed.take(longer))))
        bounds[longer] += ints(more.lengths * (negations[longer] > 0))
        extended = Rows.of([old + added for old, added in zip(parts, more, strict=True)])
        lost = self._lost(signed.take(inside[vanishes[inside]]))
        clauses = Rows.of([*lost, *([literal ^ 1] for literal in new.tolist())])
        others = np.delete(np.arange(len(rows)), longer)
        return replace(
            view,
            rows=Rows.join([rows.take(others), extended, clauses]),
            bounds=np.concatenate([bounds[others], bounds[longer], np.ones(len(clauses), np.int32)]),
            names=np.pad(view.names, (0, len(new)), constant_values=1),
            frozen=np.pad(view.frozen, (0, len(new))),
        ).normalised()

    def _extensions(self, rows: Rows) -> Iterator[list[int]]:
        """For rows of signed places, the literals of the missing cells that belong in each."""
        is_missing, width = self.cells >= self.view.literals, self.cells.shape[1]
        present = [frozenset(np.flatnonzero(~column).tolist()) for column in is_missing.T]
        patterns: list[_Pattern] = []
        found: list[_Pattern | None] = []
        for row in rows:
            lines, columns = map(set, zip(*(divmod(place >> 1, width) for place in row), strict=True))
            found.append(None)
            if len(columns) == 1:
                self.view.budget.spend(PYTHON_STEP * len(patterns))
                known = present[columns.pop()]
                found[-1] = next((each for each in patterns if each.takes(lines, known)), None)
                if not found[-1]:
                    patterns.append(_Pattern(lines, set(known)))
                    found[-1] = patterns[-1]
        for row, pattern in zip(rows, found, strict=True):
            line, column = divmod(row[0] >> 1, width)
            cells = self.cells[sorted(pattern.lines), column] if pattern else self.cells[line]
            is_line = {(place >> 1) // width for place in row} == {line}
            fits = pattern or (is_line and len(row) == np.count_nonzero(~is_missing[line]))
            yield (cells[cells >= self.view.literals] ^ row[0] & 1).tolist() if fits else []

    def _lost(self, clauses: Rows) -> Iterator[list[int]]:
        """The clauses that a missing cell has taken along, by the signed places of those that are there."""
        cells, first_new, width = self.cells.tolist(), self.view.literals, self.cells.shape[1]
        in_columns: Counter[tuple[tuple[int, int], ...]] = Counter()
        exclusions: defaultdict[int, int] = defaultdict(int)
        for clause in clauses:
            if len({(place >> 1) % width for place in clause}) == 1 < len(clause):
                in_columns[tuple(sorted(((place >> 1) // width, place & 1) for place in clause))] += 1
            elif len(clause) == 2 and (clause[0] >> 1) // width == (clause[1] >> 1) // width:
                exclusions[(clause[0] >> 1) // width] += clause[0] & clause[1] & 1
        self.view.budget.spend(PYTHON_STEP * width * len(in_columns))
        for pattern, count in in_columns.items():
            copies = list(
                zip(*([cell ^ sign for cell in cells[line]] for line, sign in pattern), strict=True)
            )
            lost = [copy for copy in copies if any(part >= first_new and part & 1 for part in copy)]
            yield from map(list, lost * (2 * count > width - len(lost)))
        for line, count in exclusions.items():
            there = sum(cell < first_new for cell in cells[line])
            if 2 * count == there * (there - 1):
                yield from ([one ^ 1, other ^ 1] for one, other in combinations(cells[line], 2))


class _Pattern(NamedTuple):
    """The lines on which a row has its cells, as far as the `known` lines tell."""

    lines: set[int]
    known: set[int]

    def takes(self, lines: set[int], known: frozenset[int]) -> bool:
        """Learn from a row of another column, if it agrees."""
        if agrees := self.lines & known == lines & self.known != set():
            self.lines.update(lines)
            self.known.update(known)
        return agrees


def _vanish(view: View, negations: Longs) -> Mask:
    """The rows that are lost with a cell, whereas any other only gets shorter: clauses that negate one.

    But a few such clauses may be what is left of counts, as "at most 3 of 4" is.
    """
    lengths = view.rows.lengths
    slacks = np.clip(lengths - view.bounds, 0, lengths)
    counts, clauses = (
        np.bincount(slacks[is_kind & (negations == lengths)], minlength=slacks.max() + 1)
        for is_kind in (view.bounds > 1, view.bounds == 1)
    )
    is_count = (slacks > 1) & (counts >= np.maximum(1, clauses))[slacks]
    vanishes: Mask = (view.bounds == 1) & (negations > 0) & ~is_count
    return vanishes


def _columns(view: View, lines: Lines) -> tuple[Ints, Longs, Longs] | None:
    """The cells of the largest grid, with the line and the column of each, if few are missing."""
    rows, variables = view.rows, len(view.names)
    homes = lines.home[rows.items >> 1]
    crosses: Mask = rows.sums(homes != homes[rows.starts[:-1][rows.owners]]) > 0
    pairs = np.flatnonzero(crosses & (rows.lengths == 2) & (view.bounds == 1))
    crosses[pairs[surplus_between(lines, rows.take(pairs))]] = False
    # Clauses of a rare length may be exceptions too, and so may those on a few variables that are in no line.
    masses = np.bincount(rows.lengths, rows.lengths * crosses)
    crosses &= (masses[rows.lengths] >= _MINOR * masses.sum()) | (view.bounds != 1)
    is_stray = homes >= len(lines.cells)
    if is_stray.sum() < _MINOR * len(homes):
        crosses &= (rows.sums(is_stray) == 0) | (view.bounds != 1)
    links = rows.take(np.flatnonzero(crosses & ~view.is_soft))
    column = connect(links.items >> 1, links.starts, variables)[lines.cells.items >> 1]
    meetings = ints(np.column_stack([column, variables + lines.cells.owners]).ravel())
    grid = connect(meetings, np.arange(0, len(meetings) + 1, 2), variables + len(lines.cells))[column]
    chosen = grid == np.bincount(grid).argmax()
    line, column = lines.cells.owners[chosen], column[chosen]
    all_lines, all_columns = distinct(line), distinct(column)
    if not 1 - _MOST_MISSING <= len(line) / (len(all_lines) * len(all_columns)) < 1:
        return None
    return lines.cells.items[chosen], all_lines.searchsorted(line), all_columns.searchsorted(column)
