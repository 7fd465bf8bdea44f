"""A view in which the encoder's work is undone: propose, sample, project, replace.

Blocks are replaced by the functions that they are. Then sets of bits in what is left are replaced by
integers, and gates in what is left of that by their normal form. Each step keeps the models over the
variables that stay, so all together do. Units would cut through blocks and gates, and so are propagated only
where there are integers.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from breaksym.boolean.function import Functions
from breaksym.core.arrays import Mask, Rows, ints
from breaksym.core.budget import Exhausted
from breaksym.core.log import log
from breaksym.core.view import View
from breaksym.lift.builder import RowBuilder
from breaksym.lift.recover import tuning
from breaksym.lift.recover.circuit import Circuit
from breaksym.lift.recover.factors import Factors
from breaksym.lift.recover.gates import replace_gates
from breaksym.lift.recover.proposers import Clues
from breaksym.lift.recover.sampling import select_blocks
from breaksym.lift.recover.values import replace_integers


class Lifting(NamedTuple):
    view: View
    """Its first variables are the formula's. Then come those for values, and then hidden ones."""
    factors: Factors
    """What it was written from: the variables that are gone, and the integers with their values."""
    leftovers: Mask
    """The view's variables that may be an encoder's after all, because no recovered constraint reads them."""
    counts: dict[str, int]
    """The number of constraints of each kind, and of the variables and clauses that they replace."""

    @property
    def share(self) -> float:
        """Of the formula's rows, those that it has replaced."""
        return self.counts.get("clauses", 0) / max(
            1, self.counts.get("clauses", 0) + len(self.factors.view.rows)
        )

    @property
    def is_numeric(self) -> bool:
        """Whether it has recovered counts, sums or integers, and more than chance gives."""
        is_logic = self.counts.keys() <= {"variables", "clauses", "gates", "parity", "other"}
        return not is_logic and self.share >= tuning.MAJOR_SHARE


def liftings(view: View, live: View, keeps_values: bool = False) -> Iterator[Lifting]:
    """Those that replace anything. `live` is `view` after units, which do not refute it, and pure literals.

    Blocks cut through the gates that a circuit's constraints share, and many encodings look like circuits. So
    where that is in doubt, a second lifting reads gates alone, beside the counts that are certain.
    """
    if not len(view.rows):
        return
    whole = Factors(
        view, Functions(view.budget.spend), np.zeros(len(view.names), np.bool_), keeps_values=keeps_values
    )
    selection = select_blocks(Clues.of(view, live), whole.functions)
    blocks, counts = selection.unless_by_chance(), selection.counts()
    with suppress(Exhausted), view.budget.apart():
        if (first := replace_integers(whole.replacing(blocks), view)) is not whole:
            yield _written(first := replace_gates(first, tuning.GATE_SHARE), view)
        if first.integers or len(counts) < len(blocks) or not first.circuit:
            second = replace_gates(whole.replacing(counts), tuning.FULL_GATE_SHARE)
            if second.circuit:
                yield _written(second, view)


def _written(factors: Factors, original: View) -> Lifting:
    circuit = factors.circuit or Circuit(factors.variables, original.budget.spend)
    for call in factors.calls:
        circuit.require_call(call)
    builder = RowBuilder(circuit.variables, original.budget.spend)
    counts = circuit.write([integer.literals for integer in factors.integers], builder)
    kinds = ", ".join(f"{kind} {count}" for kind, count in counts.items()) or "clauses"
    counts += Counter(variables=int(factors.gone.sum()), clauses=len(original.rows) - len(factors.view.rows))
    log("lifting: %s, in place of %d clauses", kinds, counts["clauses"])
    view = _extended(factors, builder, original.next_opaque)
    is_read = np.bincount(view.rows.items[len(factors.view.rows.items) :] >> 1, minlength=len(view.names)) > 0
    return Lifting(view.normalised(), factors, ~is_read & (not factors.circuit), dict(counts))


def _extended(factors: Factors, builder: RowBuilder, first_opaque: int) -> View:
    """The factors' view with the rows that were built, and their variables."""
    view, (rows, bounds) = factors.view, builder.build()
    bounds[bounds < 0] += first_opaque + 1
    rows = Rows.join([view.rows, Rows.of(factors.clauses), rows])
    bounds = np.concatenate([view.bounds, np.ones(len(factors.clauses), np.int32), bounds])
    # The values' names are never written. They only must not be 0, which would hide them.
    names = np.concatenate([view.names, ints([1] * len(factors.cubes) + [0] * builder.hidden_variables)])
    frozen = np.pad(view.frozen, (0, len(names) - len(view.names)))
    # No added clause may name a frozen variable, so the values that are told by one stay where they are.
    for literal, cube in factors.cubes.items():
        frozen[literal >> 1] = view.frozen[ints(cube) >> 1].any()
    meanings = {bound + first_opaque + 1: kind for bound, kind in builder.meanings.items()}
    return View(
        rows, bounds, names, frozen, view.budget, meanings={**view.meanings, **meanings}, soft=view.soft
    )
