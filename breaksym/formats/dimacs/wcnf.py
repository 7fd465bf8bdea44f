"""The weights that make a DIMACS file a weighted one.

    p wcnf 2 2 9    9 1 2 0    3 -1 0     a clause with the header's top weight is hard
    no header       h 1 2 0    3 -1 0     the form of 2022
    p cnf 2 2         1 2 0      -1 0     the oldest form: every clause is soft, with the weight 1

As in PySAT, a weight may be a decimal fraction or negative. The tokeniser reads plain weights itself, and
asks here once for each other spelling.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Longs, Rows
from breaksym.core.errors import InputError
from breaksym.core.formula import HARD, Weight, Weights
from breaksym.core.natives import Native
from breaksym.formats.dimacs.dialects import Dialect, native_line
from breaksym.formats.patterns import pattern
from breaksym.formats.tokens import Line, Tokeniser, clause_lines, quoted

_NUMBER = pattern(rb"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?0*([0-9]+))?")
_INFINITE = (b"h", b"inf", b"+inf", b"infinity", b"+infinity")
_MOST_DIGITS = 400
_LARGEST_TOP = 2**63 - 1
_LONE_ZERO = pattern(rb"0\s*(?:c.*)?")


class Spelling(NamedTuple):
    """The weights of a file as it wrote them, since solvers differ in how they round."""

    codes: Longs
    """For each constraint a plain weight, or `~i` for `others[i]`."""
    others: list[bytes]
    top: bytes | None


class WeightReader:
    def __init__(self, tokens: Tokeniser, warnings: list[str]) -> None:
        self._tokens = tokens
        self._warnings = warnings
        self._seen_stray = False
        self._values: dict[bytes, Weight] = {}
        self.top: bytes | None = None

    def read(self, line: Line) -> bool:
        """Take in the first word of `line`, if a weight is due."""
        scanner = self._tokens.scanner
        if not scanner.weighted or scanner.open_weight:
            return False
        if _LONE_ZERO.fullmatch(line.text):
            if not self._seen_stray:
                self._warnings.append(f"line {line.number}: a stray 0, which closes no clause, is ignored")
            self._seen_stray = True
        elif line.word == b"0" and not line.whole:
            raise line.fault(
                f"{quoted(line.text)} opens with a stray 0, or a weight of 0 that needs its own line"
            )
        else:
            self.learn(line, line.word)
            scanner.add_weight(line.word)
        self._tokens.resume(len(line.word))
        return True

    def learn(self, line: Line, word: bytes) -> None:
        if word.lower() in _INFINITE:
            self._values[word] = HARD
        elif not (match := _NUMBER.fullmatch(word)):
            raise line.fault(f"expected a weight, found {quoted(word)}")
        elif len(word) > _MOST_DIGITS or int(match[2] or 0) > _MOST_DIGITS:
            raise line.fault(f"weight {quoted(word)} is out of range; it may have {_MOST_DIGITS} digits")
        elif word.lstrip(b"+-").isdigit():
            self._values[word] = int(word)
        else:
            from decimal import Decimal

            exact = Decimal(word.decode())
            self._values[word] = int(exact) if exact == int(exact) else exact

    def check_end(self, has_header: bool) -> None:
        scanner = self._tokens.scanner
        if scanner.open_weight and not scanner.open_literals:
            raise InputError(
                f"line {scanner.last_number_line}: the file ends after a weight; it may be cut short"
            )
        if scanner.uneven_line and not has_header:
            self._warnings.append(
                f"line {scanner.uneven_line}: not one clause to the line; each 0 is taken to end a clause, "
                "and what follows it for a weight"
            )

    def finish(self, rows: int, native_places: Sequence[int]) -> tuple[Weights, Spelling]:
        """The weights of the clauses, and the spelling of those of all `rows`."""
        scanner = self._tokens.scanner
        codes = np.frombuffer(scanner.weights, np.int64) if scanner.weighted else np.ones(rows, np.int64)
        others = [self._values[spelling] for spelling in scanner.spellings]
        top = HARD if self.top is None else self._values[self.top]
        places = np.array(native_places, np.int64)
        if not Weights(codes[places], others, top).between(top, HARD).all():
            self._warnings.append(
                "a native constraint has the weight of a soft clause, but is hard, as in PySAT"
            )
        weights = Weights(np.delete(codes, places) if len(places) else codes, others, top)
        if weights.doubtful:
            self._warnings.append(
                f"some weights exceed the top weight {top}; solvers differ on what that means"
            )
        return weights, Spelling(codes, scanner.spellings, self.top)


def hard_weight(weights: Weights, spelling: Spelling, dialect: Dialect) -> bytes:
    """What opens a clause that we add."""
    if dialect is Dialect.WCNF_2022:
        return b"h"
    if spelling.top is not None:
        return spelling.top
    plain = np.maximum(weights.codes, 0)
    sizes = [
        0 if weight == HARD else max(math.ceil(weight), -math.floor(weight)) for weight in weights.others
    ]
    uses = np.bincount(~weights.codes[weights.codes < 0], minlength=len(sizes)).tolist()
    total = (int((plain >> 32).sum()) << 32) + int((plain & 0xFFFFFFFF).sum())
    total += sum(size * count for size, count in zip(sizes, uses, strict=True))
    # Added clauses keep the optimum at any weight, so the top may stop where solvers' integers do.
    heaviest = max([int(plain.max(initial=0)), *sizes])
    return b"%d" % min(1 + total, _LARGEST_TOP) if heaviest < _LARGEST_TOP else b"inf"


def weighted_lines(parts: Sequence[Rows | Native], spelling: Spelling) -> Iterator[bytes]:
    """The constraints of `parts`, each after its weight."""
    done = 0
    for part in parts:
        if isinstance(part, Rows):
            yield from clause_lines(part, spelling.codes[done:], spelling.others)
            done += len(part)
        else:
            code = int(spelling.codes[done])
            weight = spelling.others[~code] if code < 0 else b"%d" % code
            yield weight + b" " + native_line(part, Dialect.CNF_PLUS)
            done += 1
