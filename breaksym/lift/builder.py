"""Rows for whatever a formula holds besides its clauses. `view.py` says what rows and bounds mean."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain

import numpy as np

from breaksym.core.arrays import Ints, Rows
from breaksym.core.budget import PYTHON_STEP, Spend


class RowBuilder:
    """Gathers rows over a view's literals, and numbers hidden variables after its `visible` ones.

    Kinds and keys are told apart by equality, so two of them never share a number by accident.
    """

    def __init__(self, visible: int, spend: Spend) -> None:
        self._visible = visible
        self._spend = spend
        self._items, self._starts, self._bounds = array("i"), array("q", [0]), array("i")
        self._kinds: dict[Hashable, int] = {}
        self._hidden: dict[Hashable, int] = {}

    def at_least(self, bound: int, literals: Sequence[int]) -> None:
        """A row with a positive bound. If that is above 1, no variable may stand twice."""
        self._add(bound, literals)

    def binary(self, pairs: Iterable[tuple[int, int]]) -> None:
        """Many clauses of two literals, in a fraction of the time that they would take one by one."""
        start = len(self._items)
        self._items.extend(chain.from_iterable(pairs))
        self._starts.extend(range(start + 2, len(self._items) + 1, 2))
        self._bounds.extend([1] * ((len(self._items) - start) // 2))
        self._spend(PYTHON_STEP + 20 * (len(self._items) - start))

    def opaque(self, kind: Hashable, literals: Sequence[int]) -> None:
        """A row that symmetries may map only to rows of an equal `kind`."""
        self._add(self._kinds.setdefault(kind, -1 - len(self._kinds)), literals)

    def hidden(self, key: Hashable) -> int:
        """The positive literal of the hidden variable that stands for `key`."""
        return 2 * self._hidden.setdefault(key, self._visible + len(self._hidden))

    @property
    def hidden_variables(self) -> int:
        return len(self._hidden)

    @property
    def meanings(self) -> dict[int, Hashable]:
        """The kind of each negative bound."""
        return {bound: kind for kind, bound in self._kinds.items()}

    def build(self) -> tuple[Rows, Ints]:
        """The rows and their bounds."""
        rows = Rows(np.array(self._items, np.int32), np.array(self._starts, np.int64))
        return rows, np.array(self._bounds, np.int32)

    def _add(self, bound: int, literals: Sequence[int]) -> None:
        self._spend(PYTHON_STEP + len(literals))
        self._items.extend(literals)
        self._starts.append(len(self._items))
        self._bounds.append(bound)
