"""A view in which the encoder's work is undone: propose, sample, project, replace.

Blocks are replaced by the functions that they are. Then sets of bits in what is left are replaced by
integers, and gates in what is left of that by their normal form. Each step keeps the models over the
variables that stay, so all together do.
"""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from breaksym.core.arrays import Mask, Rows, ints
from breaksym.core.budget import Exhausted
from breaksym.core.encoded import EncodedInteger
from breaksym.core.view import View
from breaksym.lift.builder import RowBuilder
from breaksym.lift.recover import tuning
from breaksym.lift.recover._clues import profile
from breaksym.lift.recover.circuit import Circuit
from breaksym.lift.recover.factors import Factors
from breaksym.lift.recover.function import Functions
from breaksym.lift.recover.gates import is_circuit, replace_gates
from breaksym.lift.recover.project import Projector, Replacement
from breaksym.lift.recover.proposers import PROPOSERS, Clues
from breaksym.lift.recover.sampling import Sampler
from breaksym.lift.recover.selection import Selection
from breaksym.lift.recover.units import around_the_root, as_written
from breaksym.lift.recover.values import Values, read_integers

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Lifting:
    view: View
    """Its first variables are the formula's. Then come those for values, and then hidden ones."""
    gone: Mask
    """The formula's variables that the view does without."""
    leftovers: Mask
    """The view's variables that may be an encoder's after all, because no recovered constraint reads them."""
    counts: dict[str, int]
    """The number of constraints of each kind, and of the variables and clauses that they replace."""
    integers: list[EncodedInteger]
    cubes: dict[int, list[int]]
    """For the positive literal of each value's variable, the formula's literals that together mean it."""


def liftings(written: View, view: View, live: View) -> Iterator[Lifting]:
    """Those that replace anything. `view` is `written` after units, and `live` that after pure literals.

    Blocks cut through the gates that a circuit's constraints share, and many encodings look like circuits. So
    where that is in doubt, a second lifting keeps only the counts that lie beside the circuit.
    """
    if not len(view.rows):
        return
    functions, selection, eligible = Functions(view.budget.spend), Selection(view), may_go(view)
    with suppress(Exhausted), view.budget.apart():
        _select(Clues(view, live, eligible, selection), functions)
    blocks = selection.unless_by_chance(int(eligible.sum())) if view.problem is None else [*selection]
    if first := _replace(written, view, Factors(view, blocks, functions), with_integers=True):
        yield first
    has_integers = bool(first and first.integers)
    if (blocks or has_integers) and is_circuit(written, may_go(written)):
        counts = _beside_the_circuit(selection.counts(), written)
        if (has_integers or len(counts) < len(blocks)) and (
            second := _replace(written, view, Factors(view, counts, functions), with_integers=False)
        ):
            yield second


def looks_encoded(view: View) -> bool:
    """Whether a good share of the variables is in short rows only, as an encoder's own are."""
    longest = profile(view.rows.items, view.rows.starts, len(view.names))[0]
    return bool(8 * np.count_nonzero((longest > 0) & (longest <= 4)) > np.count_nonzero(longest))


def may_go(view: View) -> Mask:
    """The variables that may be an encoder's own: they are in clauses alone, and nothing else needs them."""
    eligible = ~view.protected & (np.diff(view.occurrences.starts[::2]) > 0)
    eligible[view.rows.take(np.flatnonzero(view.bounds != 1)).items >> 1] = False
    return eligible if view.problem is None else eligible & ~view.problem


def _select(clues: Clues, functions: Functions) -> None:
    """Offer the selection what the proposers' blocks turn out to say."""
    view = clues.view
    projector = Projector(view, clues.eligible, functions, clues.is_shuffled)
    sampler = Sampler(view, projector, clues.selection)
    for propose in PROPOSERS:
        blocks = None
        with view.budget.share(tuning.LONG_CREDIT + tuning.PROPOSING_PER_LITERAL * len(view.rows.items)):
            blocks = propose(clues)
        if blocks:
            sampler.follow(propose.__name__, blocks)


def _beside_the_circuit(counts: list[Replacement], written: View) -> list[Replacement]:
    """Those away from the asserted gates, if they are enough to have come from an encoder of their own."""
    near = around_the_root(written)
    counts = [count for count in counts if not near[count.gone].any()]
    return counts if 10 * sum(len(count.gone) for count in counts) >= len(written.names) else []


def _replace(written: View, view: View, factors: Factors, with_integers: bool) -> Lifting | None:
    with suppress(Exhausted), view.budget.apart():
        values = read_integers(factors, view.budget) if with_integers else Values.none(factors)
        return _lifting(written, view, factors, values)
    return None


def _lifting(written: View, view: View, factors: Factors, values: Values) -> Lifting | None:
    rows, calls = factors.without(values.taken)
    circuit, gone = Circuit(values.variables, view.budget.spend), factors.gone.copy()
    gone[values.gone] = True
    rest = as_written(written, view, rows, gone)
    gates = replace_gates(rest, may_go(rest) & ~values.read_by(calls), circuit, factors.functions)
    if not gates and len(rows) == len(view.rows):
        _log.info("lifting: nothing is replaced")
        return None
    kept = rest.taking(gates.other_rows) if gates else view.taking(rows)
    gone |= gates.variables if gates else False
    for call in calls:
        circuit.require_call(call)
    for integer in values.integers.values():
        circuit.require_choice(integer.literals)

    builder = RowBuilder(circuit.variables, view.budget.spend)
    replaced = Counter(variables=int(gone.sum()), clauses=len(view.rows) - len(kept.rows))
    counts = circuit.write(builder) + replaced
    _log.info("lifting: recovered %s", ", ".join(f"{kind} {count}" for kind, count in counts.items()))
    lifted = _extended(kept, builder, values, view.next_opaque)
    is_read = np.bincount(lifted.rows.items[len(kept.rows.items) :] >> 1, minlength=len(lifted.names)) > 0
    leftovers = ~is_read & (not gates)
    return Lifting(
        lifted.normalised(), gone, leftovers, dict(counts), [*values.integers.values()], values.cubes
    )


def _extended(view: View, builder: RowBuilder, values: Values, first_opaque: int) -> View:
    """`view` with the rows that were built, and their variables."""
    rows, bounds = builder.build()
    bounds[bounds < 0] += first_opaque + 1
    rows = Rows.join([view.rows, Rows.of(values.clauses), rows])
    bounds = np.concatenate([view.bounds, np.ones(len(values.clauses), np.int32), bounds])
    # The values' names are never written. They only must not be 0, which would hide them.
    names = np.pad(view.names, (0, values.variables - len(view.names)), constant_values=1)
    names = np.pad(names, (0, builder.hidden_variables))
    frozen = np.pad(view.frozen, (0, len(names) - len(view.names)))
    # No added clause may name a frozen variable, so the values that are told by one stay where they are.
    for literal, cube in values.cubes.items():
        frozen[literal >> 1] = view.frozen[ints(cube) >> 1].any()
    return View(rows, bounds, names, frozen, view.budget)
