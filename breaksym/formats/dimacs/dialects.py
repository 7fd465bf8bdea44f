"""The dialects of DIMACS that have native constraints among their clauses.

    p cnf     x1 -2 3 0            CryptoMiniSat: an odd number of the literals is true
    p knf     k 2 1 -2 3 0         at least 2 of the literals are true
    p cnf+    1 -2 3 <= 2          MiniCard and PySAT; also with >=
    p cnf+    w 4*1 3*-2 >= 5      PySAT: each literal has a weight
    p wcnf+   9 1 -2 3 <= 2        PySAT: either of the last two, after the weight of a hard clause

The tokeniser gathers the literals of a constraint like those of a clause. All that is read here is what
stands around them.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from functools import partial
from typing import TypeAlias

import numpy as np

from breaksym.core.arrays import Rows, ints
from breaksym.core.errors import InputError
from breaksym.core.formula import MAX_VARIABLE
from breaksym.core.natives import Linear, Native, Xor
from breaksym.formats.patterns import pattern
from breaksym.formats.tokens import Line, Tokeniser, quoted

_INTEGER = rb"([-+]?[0-9]{1,100})"
_XOR = pattern(rb"[xX](?![^-+0-9\s])")
_KLAUSE = pattern(rb"[kK](?![^-+0-9\s])(?:\s*" + _INTEGER + rb"(?!\S))?")
_WEIGHTED = pattern(rb"[wW]\s([^<>=]*)(?=[<>=])")
_TERM = pattern(_INTEGER + rb"\*" + _INTEGER)
# A 0 after the bound is a habit from clauses, and must not become an empty one.
_COMPARISON = pattern(rb"([<>])=\s*" + _INTEGER + rb"(?:\s+0)?(?:\s+c.*|\s*)")

_Maker: TypeAlias = Callable[[tuple[int, ...]], Native]


class Dialect(Enum):
    """The word after the header's `p`."""

    CNF = "cnf"
    CNF_PLUS = "cnf+"
    KNF = "knf"
    WCNF = "wcnf"
    WCNF_PLUS = "wcnf+"
    WCNF_2022 = "no header"

    @property
    def weighted(self) -> bool:
        return self in (Dialect.WCNF, Dialect.WCNF_PLUS, Dialect.WCNF_2022)


class NativeReader:
    """Notes which of a tokeniser's rows are native constraints, and takes them out at the end."""

    def __init__(self, tokens: Tokeniser) -> None:
        self.dialect = Dialect.CNF
        self._tokens = tokens
        self._makers: dict[int, _Maker] = {}
        self._last_line = 0

    @property
    def places(self) -> tuple[int, ...]:
        """The indices of those rows, in rising order."""
        return tuple(self._makers)

    def read(self, line: Line) -> bool:
        """Take in `line` if it belongs to a native constraint."""
        if line.text[:1] in b"<>=":
            self._read_comparison(line)
        elif self._tokens.scanner.open_literals and not line.whole:
            return False
        elif match := _XOR.match(line.text):
            self._begin(line, "an XOR constraint", Dialect.CNF)
            self._note(line, Xor)
            self._tokens.resume(match.end())
        elif match := _KLAUSE.match(line.text):
            self._begin(line, "a cardinality constraint", Dialect.KNF)
            if not match[1]:
                raise line.fault(f"expected 'k BOUND LITERALS 0', found {quoted(line.text)}")
            self._note(line, partial(Linear, bound=int(match[1]), at_most=False))
            self._tokens.resume(match.end())
        elif match := _WEIGHTED.match(line.text):
            self._begin(line, "a weighted constraint", Dialect.CNF_PLUS)
            terms = [_term(line, word) for word in match[1].split()]
            self._note(
                line, _comparison(line, line.text[match.end() :], tuple(weight for weight, _ in terms))
            )
            self._tokens.close_row(literal for _, literal in terms)
        elif self.dialect is Dialect.CNF_PLUS and line.word in (b"w", b"W"):
            raise line.fault(f"expected 'w WEIGHT*LITERAL ... <= BOUND', found {quoted(line.text)}")
        else:
            return False
        return True

    def check_end(self) -> None:
        """Refuse a text whose last constraint could have gone on in more than one way."""
        scanner = self._tokens.scanner
        bounded = self.dialect in (Dialect.CNF_PLUS, Dialect.WCNF_PLUS) or (
            self.dialect.weighted and self._makers
        )
        if scanner.open_literals and bounded:
            raise InputError(
                f"line {scanner.last_number_line}: the last literals have neither a closing 0 nor a bound; "
                "the file may be cut short"
            )
        if self._tokens.closed_rows in self._makers and not scanner.open_literals:
            raise InputError(f"line {self._last_line}: the file ends before the literals of this constraint")

    def split(self, rows: Rows) -> tuple[Rows, tuple[Native, ...]]:
        """The clauses among `rows`, and the native constraints."""
        if not self._makers:
            return rows, ()
        places = ints(self._makers)
        pairs = zip(self._makers.values(), rows.take(places), strict=True)
        natives = tuple(make(tuple(literals)) for make, literals in pairs)
        return rows.take(np.delete(np.arange(len(rows)), places)), natives

    def _read_comparison(self, line: Line) -> None:
        self._require(line, "the bound of a cardinality constraint", Dialect.CNF_PLUS)
        scanner = self._tokens.scanner
        if not (scanner.open_weight if scanner.weighted else line.whole or scanner.open_literals):
            raise line.fault(f"{quoted(line.text)} follows a 0, which has closed the literals as a clause")
        self._note(line, _comparison(line, line.text, ()))
        self._tokens.close_row()

    def _begin(self, line: Line, what: str, dialect: Dialect) -> None:
        self._require(line, what, dialect)
        if self._tokens.scanner.open_literals or self._tokens.closed_rows in self._makers:
            raise line.fault(f"{quoted(line.text)} begins before the previous constraint's closing 0")

    def _require(self, line: Line, what: str, dialect: Dialect) -> None:
        if self.dialect is not dialect and not (self.dialect.weighted and dialect is Dialect.CNF_PLUS):
            raise line.fault(f"{quoted(line.text)} is {what}, which needs the header 'p {dialect.value}'")

    def _note(self, line: Line, make: _Maker) -> None:
        self._makers[self._tokens.closed_rows] = make
        self._last_line = line.number


def _comparison(line: Line, text: bytes, weights: tuple[int, ...]) -> _Maker:
    if not (match := _COMPARISON.fullmatch(text)):
        raise line.fault(f"expected '<= BOUND' or '>= BOUND' to end the line, found {quoted(text)}")
    return partial(Linear, bound=int(match[2]), at_most=match[1] == b"<", weights=weights)


def _term(line: Line, word: bytes) -> tuple[int, int]:
    if not (match := _TERM.fullmatch(word)):
        raise line.fault(f"expected WEIGHT*LITERAL, found {quoted(word)}")
    if not 1 <= abs(int(match[2])) <= MAX_VARIABLE:
        raise line.fault(
            f"the literal of {quoted(word)} is out of range; variables run from 1 to {MAX_VARIABLE}"
        )
    return int(match[1]), int(match[2])


def native_line(native: Native, dialect: Dialect) -> bytes:
    """The text of a constraint that was read in `dialect`."""
    words = [str(literal) for literal in native.literals]
    if isinstance(native, Xor):
        text = "x" + " ".join([*words, "0"])
    elif dialect is Dialect.KNF:
        text = " ".join(["k", str(native.bound), *words, "0"])
    else:
        if native.weights:
            words = ["w", *(f"{weight}*{word}" for weight, word in zip(native.weights, words, strict=True))]
        text = " ".join([*words, "<=" if native.at_most else ">=", str(native.bound)])
    return f"{text}\n".encode()
