"""From a block to the function that it is of its inputs. Blocks of one shape are projected once.

Let the formula be R(x) and E(x, y), where y occurs only in E and is not frozen, and let "some y satisfies E"
be equivalent to C(x). Then the formula and "R and C" have the same models over x. Clauses that name only x
and keep "R and C" satisfiable therefore keep the formula satisfiable, though it lacks their symmetry.
Blocks that share no row are replaced one after the other, since none has another's own variables.

Whatever a proposer says, only a variable that may go and has all its rows in the block is taken for a y.
"""

from __future__ import annotations

import math
import sys
from functools import cache
from typing import NamedTuple

import numpy as np

from breaksym.boolean._bdd import Diagrams
from breaksym.boolean._eliminate import eliminate
from breaksym.boolean.function import FALSE, Call, Function, Functions
from breaksym.core._rows import transpose
from breaksym.core.arrays import Ints, Mask, Rows, distinct, ints, offsets
from breaksym.core.budget import NUMPY_STEP
from breaksym.core.view import View
from breaksym.lift.recover import tuning
from breaksym.lift.recover._shape import Shaper
from breaksym.lift.recover.blocks import Block
from breaksym.lift.recover.completion import completed


class Shape(NamedTuple):
    """A block in a numbering of its own."""

    rows: Ints
    text: bytes
    """Equal for blocks that differ only in their literals."""
    literals: list[int]
    """The one at each level of the numbering."""
    own: Ints
    input_literals: int
    """An input that it reads in both signs counts twice."""
    uses: int
    longest: int
    """The lengths of its clauses: their sum and the greatest."""

    @property
    def inputs(self) -> int:
        return len(self.literals) - len(self.own)

    @property
    def is_monotone(self) -> bool:
        """Whether it reads nearly every input in one sign only."""
        return 4 * self.input_literals <= 5 * self.inputs


class Replacement(NamedTuple):
    """Rows that, with the variables that are `gone` quantified out, say what `call` says.

    They may say so only together with clauses over the inputs alone, which `call` then implies.
    """

    rows: Ints
    implied: list[int]
    """The clauses over the inputs alone that `call` makes redundant."""
    gone: Ints
    call: Call


class Projector:
    def __init__(self, view: View, eligible: Mask, functions: Functions, is_shuffled: bool) -> None:
        rows, spend = view.rows, view.budget.spend
        tops = rows.items[rows.starts[1:] - 1] >> 1
        topped = Rows(*transpose(tops, np.arange(len(rows) + 1), len(view.names), spend))
        uses = ints(view.uses * eligible)
        self._shaper = Shaper(rows, view.bounds, topped, uses, spend)
        self._functions, self._budget = functions, view.budget
        self._calls: dict[bytes, Call | int] = {}
        """By shape, over its levels. A number is the work within which none was found."""
        self._completed = cache(_completed)
        self._is_shuffled = is_shuffled

    def shape(self, block: Block) -> Shape:
        """Diagrams stay small in the order in which an encoder wrote, or else in that of a walk."""
        rows = block.rows if self._is_shuffled else np.sort(block.rows)
        return Shape(rows, *self._shaper.shape(rows, block.ranks, block.least))

    def project(self, shape: Shape, work: int) -> Replacement | None:
        """None if the block is a contradiction, or if a new shape takes more than this `work`."""
        known = self._calls.get(shape.text, 0)
        if isinstance(known, int) and known < work:
            self._calls[shape.text] = work
            with self._budget.share(work):
                known = self._calls[shape.text] = self._call(shape.text, work) or sys.maxsize
        if isinstance(known, int):
            return None
        call, implied = known.over(shape.literals), []
        text, beside = self._shaper.beside(call.literals) if len(shape.own) else (b"", [])
        if beside:
            with self._budget.share(work):
                whole, places = self._completed(call.function, text)
                call, implied = whole.over(call.literals), [beside[place] for place in places]
        return Replacement(shape.rows, implied, shape.own, call)

    def _call(self, text: bytes, work: int) -> Call | None:
        self._budget.spend(5 * NUMPY_STEP + len(text))
        numbers = np.frombuffer(text, np.int32)
        own, clauses = numbers[1 : 1 + numbers[0]] > 0, _clauses_in(numbers[1 + numbers[0] :])
        if not own.any():
            return _as_subsets(clauses, len(own), self._functions)
        diagrams = Diagrams(self._budget.spend)
        steps = max(tuning.STEPS_PER_VARIABLE, work // 300)
        node = eliminate(diagrams, clauses.items, clauses.starts, own, steps)
        call = None if node == FALSE else self._functions.identify(diagrams, node)
        diagrams.settle()
        return call


def _clauses_in(numbers: Ints) -> Rows:
    return Rows(numbers[numbers >= 0], offsets(np.diff(np.flatnonzero(numbers < 0), prepend=-1) - 1))


def _completed(function: Function, beside: bytes) -> tuple[Call, list[int]]:
    return completed(function, list(_clauses_in(np.frombuffer(beside, np.int32))))


def _as_subsets(clauses: Rows, levels: int, functions: Functions) -> Call | None:
    """If each k of n literals have a true one, then at least n - k + 1 are true, and the other way round.

    The rows are distinct, so as many clauses over n literals as there are such subsets are all of them.
    """
    length = len(clauses[0])
    is_even = (clauses.lengths == length).all() and len(distinct(clauses.items)) == levels
    if not is_even or len(clauses) != math.comb(levels, length):
        return None
    return functions.at_least(levels - length + 1, (1,) * levels)
