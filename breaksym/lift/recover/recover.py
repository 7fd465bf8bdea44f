"""A view in which the encoder's work is undone.

Let the formula be R(x) and E(x, y), where y occurs only in E and is not frozen, and let "some y satisfies E"
be equivalent to C(x). Then the formula and "R and C" have the same models over x. Clauses that name only x
and keep "R and C" satisfiable therefore keep the formula satisfiable, though it lacks their symmetry.
Blocks that share no row are replaced one after the other, since none has another's own variables.

A formula has three readings: as a circuit of gates; as constraints, which are blocks over Booleans and
integers; and as the pieces of long clauses. Each keeps the models over the variables that stay.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from breaksym.core.arrays import Ints, Mask, Rows, ints
from breaksym.core.budget import Budget
from breaksym.core.view import View
from breaksym.lift.builder import RowBuilder
from breaksym.lift.recover.circuit import Circuit
from breaksym.lift.recover.factors import Factors
from breaksym.lift.recover.find import find_blocks
from breaksym.lift.recover.function import Functions
from breaksym.lift.recover.gates import read_gates
from breaksym.lift.recover.guess import is_orderly
from breaksym.lift.recover.splits import join_clauses
from breaksym.lift.recover.stake import Lost, Stake
from breaksym.lift.recover.values import Valued, Values, read_integers

_OPENING_STAKE, _STAKE_PER_LITERAL = 10_000_000, 5000
_WORK_PER_LITERAL = 125
"""What looking for encodings takes when there are none."""


@dataclass(frozen=True, eq=False)
class Recovery:
    view: View
    """Its first variables are the formula's. Then come those for values, and then hidden ones."""
    gone: Mask
    """The formula's variables that the view does without."""
    leftovers: Mask
    """The view's variables that may be an encoder's after all, because no recovered constraint reads them."""
    counts: dict[str, int]
    """The number of constraints of each kind, and of the variables and clauses that they replace."""
    integers: list[Valued] = field(default_factory=list)
    cubes: dict[int, list[int]] = field(default_factory=dict)
    """For the positive literal of each value's variable, the formula's literals that together mean it."""


def recover(written: View, view: View, live: View) -> Iterator[Recovery]:
    """The readings that replace anything. `view` is `written` after units, `live` after pure literals."""
    for reading in (
        partial(_as_circuit, written),
        partial(_as_constraints, view, live),
        partial(_as_pieces, view),
    ):
        with suppress(Lost):
            if len(view.rows) and (recovery := reading()):
                yield recovery


def _as_constraints(view: View, live: View) -> Recovery | None:
    stake = Stake(view.budget, view.budget.allowance)
    functions = Functions(stake.spend)
    # On a huge formula even a look takes seconds, so it needs a reason.
    is_huge = _WORK_PER_LITERAL * len(view.rows.items) > view.budget.allowance
    is_likely = not is_huge or view.problem is not None or is_orderly(view)
    blocks = find_blocks(view, live, functions) if is_likely else []
    if is_huge and not blocks:
        return None
    factors = Factors(view, blocks, functions)
    values = _values(factors, functions, view.budget)
    if not blocks and not values.integers:
        return None

    rows, calls = factors.without(values.taken)
    circuit = Circuit(values.variables, stake.spend)
    for call in calls:
        circuit.require_call(call)
    for valued in values.integers.values():
        circuit.require_choice(valued.literals)
    gone = np.zeros(len(view.names), np.bool_)
    gone[np.concatenate([ints(values.gone), *(block.own for block in blocks)])] = True
    recovery = _assemble(view, rows, gone, circuit, Rows.of(values.clauses))
    # No added clause may name a frozen variable, so the values that are told by one stay where they are.
    for literal, cube in values.cubes.items():
        recovery.view.frozen[literal >> 1] = view.frozen[ints(cube) >> 1].any()
    return replace(recovery, integers=list(values.integers.values()), cubes=values.cubes)


def _values(factors: Factors, functions: Functions, budget: Budget) -> Values:
    """If the integers cost too much, the blocks are still good."""
    literals = len(factors.literals.items)
    stake = Stake(budget, min(_OPENING_STAKE + _STAKE_PER_LITERAL * literals, budget.allowance // 3))
    with suppress(Lost), functions.paid_by(stake.spend):
        return read_integers(factors, stake.spend)
    return Values(factors, np.zeros(len(factors), np.bool_))


def _as_circuit(view: View) -> Recovery | None:
    # Many encodings look like circuits, and must not be starved by a reading that leads nowhere.
    with view.budget.apart():
        if not (found := read_gates(view)):
            return None
        recovery = _assemble(view, *found, Rows.of([]))
    return replace(recovery, leftovers=np.zeros_like(recovery.leftovers))


def _as_pieces(view: View) -> Recovery | None:
    if not (found := join_clauses(view)):
        return None
    rows, gone, clauses = found
    return _assemble(view, rows, gone, Circuit(len(view.names), view.budget.spend), clauses)


def _assemble(view: View, rows: Ints, gone: Mask, circuit: Circuit, clauses: Rows) -> Recovery:
    """These `rows` of the view, the circuit and the `clauses`."""
    builder = RowBuilder(circuit.variables, view.budget.spend)
    counts = circuit.write(builder) + Counter(variables=int(gone.sum()), clauses=len(view.rows) - len(rows))
    more, bounds = builder.build()
    bounds[bounds < 0] += view.next_opaque + 1
    # The values' names are never written. They only must not be 0, which would hide them.
    names = np.pad(view.names, (0, circuit.variables - len(view.names)), constant_values=1)
    names = np.pad(names, (0, builder.hidden_variables))
    lifted = View(
        Rows.join([view.rows.take(rows), clauses, more]),
        np.concatenate([view.bounds[rows], np.ones(len(clauses), np.int32), bounds]),
        names,
        np.pad(view.frozen, (0, len(names) - len(view.names))),
        view.budget,
    )
    unread = np.bincount(np.concatenate([clauses.items, more.items]) >> 1, minlength=len(names)) == 0
    return Recovery(lifted.normalised(), gone, unread, dict(counts))
