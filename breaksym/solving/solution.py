"""An answer that was checked against the input, and its text as the competitions have it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import MAX_PREC, Decimal, InvalidOperation, localcontext
from typing import Any

import numpy as np

from breaksym.core.arrays import Ints, Mask, Rows
from breaksym.core.errors import BreaksymError
from breaksym.core.formula import HARD, Formula, Weight
from breaksym.core.natives import Natives, Relation
from breaksym.core.stats import Stats
from breaksym.formats.document import Document
from breaksym.formats.opb.document import Opb
from breaksym.solving.verdict import Answer, Verdict

STATUS_LINES = {
    "sat": "SATISFIABLE",
    "unsat": "UNSATISFIABLE",
    "optimum": "OPTIMUM FOUND",
    "unknown": "UNKNOWN",
}
_PER_LINE = 10
_MOST_UNUSED = 10**7
"""A header may declare billions of variables that no clause has. Beyond this they are not listed."""


@dataclass(frozen=True, eq=False)
class Solution:
    """What `solve` has found."""

    answer: Answer
    """One of "sat", "unsat", "optimum" and "unknown"."""
    model: list[int] | None = field(repr=False)
    """A literal for each of the input's variables, if there is a model."""
    cost: Weight | None
    """The weight of the soft clauses that the model falsifies. For OPB, what the solver has printed."""
    stats: Stats = field(repr=False)
    _input: Document = field(repr=False)
    _replies: str | None = field(repr=False)

    @staticmethod
    def of(verdict: Verdict, document: Document, stats: Stats) -> Solution:
        """Raises `BreaksymError` if the model or its cost is wrong."""
        formula, model, cost = document.formula, None, _number(verdict.cost)
        if verdict.model is not None:
            values = _checked(verdict.model, formula)
            model = np.where(values, np.arange(len(values)), -np.arange(len(values)))[1:].tolist()
            if formula.weights and not isinstance(document, Opb):
                claimed, cost = cost, _cost(values, formula)
                if claimed not in (None, cost):
                    raise BreaksymError(f"the solver's model costs {cost}, and not {claimed} as it says")
        stats.answer, stats.cost = verdict.answer, cost if isinstance(cost, int | None) else str(cost)
        return Solution(verdict.answer, model, cost, stats, document, verdict.replies)

    def to_text(self) -> str:
        """What `breaksym --solve` prints."""
        if self._replies is not None:
            return self._replies
        cost = [] if self.cost is None else [f"o {self.cost}"]
        return "".join(
            f"{line}\n" for line in [*cost, f"s {STATUS_LINES[self.answer]}", *self._value_lines()]
        )

    def _value_lines(self) -> Iterator[str]:
        if (model := self.model) is None:
            return
        if isinstance(self._input, Opb):
            words = ["-" * (x < 0) + self._input.naming.name(abs(x), self._input.formula.nv) for x in model]
        elif self._input.formula.weights:
            words = ["".join("01"[literal > 0] for literal in model)]
        else:
            words = [*map(str, model), "0"]
        for start in range(0, len(words), _PER_LINE):
            yield f"v {' '.join(words[start : start + _PER_LINE])}"


def hard_clauses(formula: Formula) -> Mask:
    """As in the MaxSAT Evaluation, those that weigh the top or more."""
    weights = formula.weights
    return weights.between(weights.top, HARD) if weights else np.ones(len(formula.clauses), np.bool_)


def _checked(model: Ints, formula: Formula) -> Mask:
    """For each variable from 0, its value."""
    used = max(int(np.abs(formula.rows.items).max(initial=0)), formula.frozen.largest)
    values = np.zeros(1 + (formula.nv if formula.nv - used <= _MOST_UNUSED else used), np.bool_)
    values[model[(model > 0) & (model < len(values))]] = True
    for kind, is_false in (
        ("clause", _are_false(formula.clauses, values) & hard_clauses(formula)),
        ("constraint", ~_hold(formula.natives, values)),
    ):
        if is_false.any():
            raise BreaksymError(f"the solver's model falsifies {kind} {is_false.argmax() + 1}")
    return values


def _are_true(literals: Ints, values: Mask) -> Mask:
    are_true: Mask = values[np.abs(literals)] == (literals > 0)
    return are_true


def _are_false(clauses: Rows, values: Mask) -> Mask:
    are_false: Mask = clauses.sums(_are_true(clauses.items, values)) == 0
    return are_false


def _hold(natives: Natives, values: Mask) -> Mask:
    """In Python's integers, since weights may have any size."""
    rows, relations = natives.rows, natives.relations
    terms = natives.weights.exact(np.arange(len(rows.items))) * _are_true(rows.items, values)
    sums = np.diff(np.cumsum(np.append(np.zeros(1, object), terms))[rows.starts])
    bounds = natives.bounds.exact(np.arange(len(rows)))
    is_low = (relations & Relation.AT_LEAST > 0) & (sums < bounds)
    is_high = (relations & Relation.AT_MOST > 0) & (sums > bounds)
    return ~np.asarray(is_low | is_high | (relations == Relation.ODD) & (sums % 2 == 0), np.bool_)


def _cost(values: Mask, formula: Formula) -> Weight:
    assert formula.weights
    terms: list[Any] = [
        formula.weights[row] for row in np.flatnonzero(_are_false(formula.clauses, values)).tolist()
    ]
    with localcontext() as context:
        context.prec = MAX_PREC
        total: Weight = sum(terms)
    return total


def _number(text: str | None) -> Weight | None:
    try:
        number = None if text is None else Decimal(text)
        return int(number) if number is not None and number == int(number) else number
    except (InvalidOperation, ValueError, OverflowError):
        raise BreaksymError(f"the solver's cost is no number: {text!r}") from None
