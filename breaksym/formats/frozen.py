"""Frozen variables, as the caller names them or the file does.

The comments `c ind 1 2 0` and `c p show 1 2 0` name the variables that a model counter counts over.
Freezing those keeps the projected count.
"""

from __future__ import annotations

import re
from dataclasses import replace

from breaksym.formula import MAX_VARIABLE, Formula, VariableSet

_PROJECTION = re.compile(rb"^c[ \t]+(?:ind|p[ \t]+show)[ \t]+([-+]?[0-9].*)", re.MULTILINE)
_NUMBER = re.compile(rb"\b0*([1-9][0-9]{0,9})\b")


def freeze(formula: Formula, variables: VariableSet) -> Formula:
    """`formula` with these frozen too. Unused ones raise `nv`, so that no new variable takes their number."""
    return replace(formula, nv=max(formula.nv, variables.largest), frozen=formula.frozen | variables)


def projected_variables(comments: bytes) -> VariableSet:
    """The variables that the projection lines among `comments` name."""
    # A comment may hold anything, and freezing too much is safe: so every number on such a line counts.
    numbers = (int(number) for line in _PROJECTION.findall(comments) for number in _NUMBER.findall(line))
    return VariableSet.of(number for number in numbers if number <= MAX_VARIABLE)
