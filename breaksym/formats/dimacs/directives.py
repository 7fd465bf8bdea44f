"""Comments that tell the next tool to assume, optimise, project or count.

Breaking keeps the answer for every assignment of the frozen variables. So whatever depends only on which
assignments of some variables extend to a model is kept by freezing those: an answer under assumptions, an
optimum, a projected count, with weights or without. A count of all models is not, and then nothing is added.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from breaksym.core.formula import MAX_VARIABLE, VariableSet
from breaksym.formats.patterns import pattern
from breaksym.formats.tokens import quoted

_ALL, _FIRST = slice(None), slice(1)
_NAMING = {
    # Counters and samplers.
    b"ind": _ALL,
    b"max": _ALL,
    b"vp": _ALL,
    b"p show": _ALL,
    b"p optshow": _ALL,
    b"p weight": _FIRST,
    b"w": _FIRST,
    # clasp with --parse-ext.
    b"assume": _ALL,
    b"project": _ALL,
    b"minweight": slice(0, None, 2),
    b"arc": _FIRST,
    b"heuristic": slice(1, None, 3),
    b"output": _FIRST,
}
"""For each directive, which of its numbers are literals."""

# A directive goes on with a number. Prose, such as "c assume that ...", does not.
_NAMES = b"|".join(name.replace(b" ", rb"[ \t]+") for name in [*_NAMING, b"output range"])
_DIRECTIVE = pattern(rb"\nc[ \t]+(" + _NAMES + rb")[ \t]+([-+]?x?[0-9].*)")
_NUMBER = pattern(rb"[0-9]+")
_PROJECTING = {b"ind", b"vp", b"p show"}
_OVER_ALL_MODELS = pattern(rb"\n(c[ \t]+(?:t[ \t]+w?mc[ \t]*$|Solver::solve\())", re.MULTILINE)
_COUNTING = pattern(
    rb"\n(c[ \t]+(?:t[ \t]+[pw]+mc[ \t]*$|MUST MULTIPLY BY.*"
    rb"|(?:p[ \t]+weight|w[ \t]+-?[0-9]+|weights)[ \t]+[-+]?\.?[0-9].*))",
    re.MULTILINE,
)


class Directives(NamedTuple):
    frozen: VariableSet
    projection: VariableSet | None
    hands_off: str | None
    """Why nothing may be added, if so."""


def read_directives(comments: bytes) -> Directives:
    comments = b"\n" + comments
    intervals, shown = [], list[tuple[int, int]]()
    for spelling, rest in _DIRECTIVE.findall(comments):
        name, numbers = b" ".join(spelling.split()), [_capped(word) for word in _NUMBER.findall(rest)]
        if name in _PROJECTING:
            shown += zip(numbers, numbers, strict=True)
        if name == b"output range":
            intervals.append((max(1, numbers[0]), min(max(numbers[:2]), MAX_VARIABLE)))
        else:
            intervals += ((number, number) for number in numbers[_NAMING[name]])
    counting = _OVER_ALL_MODELS.search(comments) or (None if shown else _COUNTING.search(comments))
    reason = counting and f"the comment {quoted(counting[1])} asks for something that depends on every model"
    return Directives(_variables(intervals), _variables(shown) if shown else None, reason)


def _variables(intervals: list[tuple[int, int]]) -> VariableSet:
    valid = {(low, high) for low, high in intervals if 1 <= low <= high <= MAX_VARIABLE}
    return VariableSet(tuple(sorted(valid)))


def _capped(digits: bytes) -> int:
    return int(digits.lstrip(b"0")[:11] or 0)
