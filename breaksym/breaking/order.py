"""The one order of literals that all rules of a round share. Any order is sound; a good one is far stronger.

It is chosen before the search, on the cells of colour refinement, which nearly always are the orbits. Fixing
literals one after the other lines interchangeable objects up, whatever their numbers in the file. The search
then follows the same base, and so returns swaps of neighbours in that line.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from breaksym.breaking.choices import find_choices, force_of
from breaksym.core.arrays import Ints, Longs, Mask, Rows, Signs, among, ints
from breaksym.core.budget import NUMPY_STEP
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.group.generators import Generators

_KINDS_TRIED = 3
_NEXT_FEW = 8


def choose_order(view: View, cells: Cells) -> Ints:
    """One literal of each movable variable. On return, `cells` has the base that goes with this order.

    Under a prefix, the order never goes back to a lesser depth.
    """
    force, depths = force_of(view), view.depths
    leads = _leads(cells, force) & view.visible
    literals = ints(np.flatnonzero(leads))
    classes = np.zeros(view.literals, np.int32)
    classes[literals] = cells.locate(literals)[0]

    choices = find_choices(view, leads, force) if depths is None else ints([])
    options = view.rows.take(choices)
    if len(choices):
        _make_best_choices(view, cells, options, view.bounds[choices], leads)
    chosen = cells.base
    strongest_first = literals[np.lexsort((classes[literals], -force[literals]))]
    wishes = np.concatenate([chosen, options.items[leads[options.items]], strongest_first])
    if depths is not None:
        wishes = wishes[np.argsort(depths[wishes >> 1], kind="stable")]
    cells.exhaust(wishes)

    first_wish = np.full(len(cells.graph), len(wishes))
    np.minimum.at(first_wish, classes[wishes], np.arange(len(wishes)))
    rest = literals[~among(literals, chosen)]
    return np.concatenate([chosen, rest[np.lexsort((cells.locate(rest)[0], first_wish[classes[rest]]))]])


def order_for(view: View, generators: Generators) -> Ints:
    """The same for generators that are known already, and that refinement may be blind to."""
    moved = np.zeros(len(view.names), np.bool_)
    moved[generators.moved.items >> 1] = True
    cells = Cells(view)
    evens = ints(2 * np.flatnonzero(moved))
    if cells.movable[evens].all():
        order = choose_order(view, cells)
        return ints(order[moved[order >> 1]])
    orbit_of = generators.subgroup(view.literals, view.budget.spend).labels()
    force = np.bincount(orbit_of, force_of(view))[orbit_of]
    order = ints(evens + (force[evens + 1] > force[evens]))
    return order if view.depths is None else order[np.argsort(view.depths[order >> 1], kind="stable")]


def _leads(cells: Cells, force: Longs) -> Mask:
    """Of each movable variable, the literal that propagates more. The leader has these true early."""
    even = ints(np.flatnonzero(cells.movable)[::2])
    gain = force[even + 1] - force[even]
    negate = np.where(gain == 0, cells.locate(even + 1)[0] < cells.locate(even)[0], gain > 0)
    leads = np.zeros(len(force), np.bool_)
    leads[even + negate] = True
    return leads


class _Trial(NamedTuple):
    refuted: bool
    bits: float
    """How much symmetry was turned into units."""
    base: Ints


def _make_best_choices(view: View, cells: Cells, options: Rows, bounds: Ints, leads: Mask) -> None:
    """Making one kind of choice can spoil the symmetry of another, so try which is best to start with."""
    sizes = options.sums(leads[options.items]) << 32 | bounds
    kinds, counts = np.unique(sizes, return_counts=True)
    trials = []
    for kind in kinds[np.argsort(-counts * (kinds >> 32), kind="stable")[:_KINDS_TRIED]]:
        cells.release()
        rows = np.argsort(sizes != kind, kind="stable")
        trials.append(_make_choices(view, cells, options.take(rows), bounds[rows], leads))
        if trials[-1].refuted:
            break
    best = max(trials, key=lambda trial: (trial.refuted, trial.bits))
    if best is not trials[-1]:
        cells.release()
        cells.fix(best.base)


def _make_choices(view: View, cells: Cells, options: Rows, bounds: Ints, leads: Mask) -> _Trial:
    """While the open options of some choice all lie in one cell, take one: the clausal rule will agree."""
    assignment = view.propagator()
    unmade, bits, choice = np.arange(len(options)), 0.0, 0
    while not assignment.conflict:
        # The choice in hand, or one of the next few, is nearly always the one.
        for some in np.append(choice, unmade[:_NEXT_FEW]), unmade:
            view.budget.spend(NUMPY_STEP + 4 * int(options.lengths[some].sum()))
            is_made, is_free = _state(options.take(some), bounds[some], assignment.values, leads, cells)
            unmade = unmade[~among(ints(unmade), ints(some[is_made]))]
            if is_free.any():
                choice = int(some[is_free.argmax()])
                break
        else:
            break
        literal = options[choice][assignment.values[options[choice]] == 0][:1]
        bits += math.log2(cells.locate(literal)[1][0])
        cells.fix(literal)
        assignment.assume(literal)
    return _Trial(assignment.conflict, bits, cells.base)


def _state(options: Rows, bounds: Ints, values: Signs, leads: Mask, cells: Cells) -> tuple[Mask, Mask]:
    """Which choices are made, and which others have all their open options in one cell."""
    wanted, known = leads[options.items], values[options.items]
    positions = np.full(len(wanted), -1, np.int32)
    positions[wanted] = cells.locate(options.items[wanted])[0]
    lowest = np.minimum.reduceat(np.where(known == 0, positions, len(cells.graph)), options.starts[:-1])
    highest = np.maximum.reduceat(np.where(known == 0, positions, -1), options.starts[:-1])
    is_made = options.sums(known > 0) >= bounds
    return is_made, (lowest == highest) & (lowest >= 0) & ~is_made
