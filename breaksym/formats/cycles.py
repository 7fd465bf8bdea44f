"""The user's own generators: cycles as `--symmetries` prints them, or mappings as `find_symmetries` gives."""

from __future__ import annotations

import operator
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any

from breaksym.core.claims import Claim
from breaksym.core.errors import InputError, about
from breaksym.formats.streams import read_text

_NO_GENERATOR = re.compile(r"$|[#*%]|c(\s|$)|(recovered )?(structure|group order):")
_RECOVERED = "recovered generator:"
_POINT_OR_GAP = re.compile(r'\)\s*\(|(~?"[^"]*"|(?:[^\s)]|\)(?!\s*\())+)')
_QUOTED = re.compile(r'(~?)"(.*)"')
_SHOWN = 50

Pairs = Iterable[tuple[Any, Any]]


def read_claims(given: str | Sequence[Any], nv: int, names: Mapping[int, str]) -> list[Claim]:
    """From a file's name or a list. `names` are the literals', if the format has any."""
    literals = with_bare_names({name: literal for literal, name in names.items()})
    claims = []
    for name, pairs in _lines(given, bool(names)) if isinstance(given, str) else _mappings(given):
        with about(f"{name}:"):
            moves = _moves((_literal(a, nv, literals), _literal(b, nv, literals)) for a, b in pairs)
        claims.append(Claim(name, moves))
    return claims


def with_bare_names(numbers: dict[str, int]) -> dict[str, int]:
    """A quoted name may be given without its quotes, unless that is another name."""
    quoted = filter(None, map(_QUOTED.fullmatch, numbers))
    return {match[1] + match[2]: numbers[match[0]] for match in quoted} | numbers


def _lines(path: str, has_names: bool) -> Iterator[tuple[str, Pairs]]:
    with about(f"{path}:"):
        text = b"".join(read_text(path)).decode(errors="surrogateescape")
    lines = {number: line.strip() for number, line in enumerate(re.split(r"\r\n?|\n", text), 1)}
    # Those of the clauses as written would tie down the encoder's variables, which the others need gone.
    recovered = {
        number: line.removeprefix(_RECOVERED).strip() or line
        for number, line in lines.items()
        if line.startswith(_RECOVERED)
    }
    for number, line in (recovered or lines).items():
        if _NO_GENERATOR.match(line):
            continue
        if line[0] + line[-1] != "()":
            raise InputError(f"{path}: line {number}: expected cycles, as in (1 2)(3 4)")
        points = _POINT_OR_GAP.findall(line[1:-1] if has_names else line[1:-1].replace(",", " "))
        cycles = [list(cycle) for is_cycle, cycle in groupby(points, bool) if is_cycle]
        pairs = [pair for cycle in cycles for pair in zip(cycle, cycle[1:] + cycle[:1], strict=True)]
        yield f"{path}: line {number}: generator {_start(line)}", pairs


def _mappings(generators: Sequence[Any]) -> Iterator[tuple[str, Pairs]]:
    for index, generator in enumerate(generators):
        if not isinstance(generator, Mapping):
            raise InputError(f"generators[{index}]: expected a dictionary, as in {{1: 2, 2: 1}}")
        yield f"generators[{index}] = {_start(str(dict(generator)))}", generator.items()


def _start(text: str) -> str:
    return textwrap.shorten(text[: 2 * _SHOWN], _SHOWN, placeholder=" ...")


def _literal(point: Any, nv: int, literals: Mapping[str, int]) -> int:
    if isinstance(point, str) and point in literals:
        return literals[point]
    with suppress(TypeError, ValueError):
        is_number = isinstance(point, str) and not literals and re.fullmatch(r"-?[0-9]+", point)
        if 0 < abs(literal := int(point) if is_number else operator.index(point)) <= nv:
            return literal
    raise InputError(f"{_start(repr(point))} is no literal of the formula")


def _moves(pairs: Iterable[tuple[int, int]]) -> dict[int, int]:
    """A move of a literal implies that of its negation, so either may be given, or both."""
    moves: dict[int, int] = {}
    for source, image in pairs:
        image = image if source > 0 else -image
        if moves.setdefault(abs(source), image) != image:
            raise InputError(f"variable {abs(source)} has two images")
    if moves.keys() != set(map(abs, moves.values())):
        raise InputError("it is no permutation")
    return {source: image for source, image in moves.items() if source != image}
