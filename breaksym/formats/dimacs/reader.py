"""DIMACS CNF, its dialects, QDIMACS and WCNF: read as found in the wild.

An irregularity whose meaning is clear gives a warning. Anything that could make us read another formula
than the one that was meant is an error.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Rows
from breaksym.core.errors import InputError
from breaksym.core.formula import MAX_VARIABLE, Formula
from breaksym.core.natives import Natives
from breaksym.formats.dimacs.comments import AT_THE_END, Comments
from breaksym.formats.dimacs.dialects import Dialect, NativeReader
from breaksym.formats.dimacs.directives import read_directives
from breaksym.formats.dimacs.document import Dimacs
from breaksym.formats.dimacs.qdimacs import PrefixReader
from breaksym.formats.dimacs.wcnf import WeightReader
from breaksym.formats.patterns import pattern
from breaksym.formats.tokens import Line, Tokeniser, quoted

_HEADER = pattern(
    rb"p\s+(w?cnf\+?|knf)\s+([0-9]{1,30})\s+([0-9]{1,30})(?:\s+([^c\s]\S*))?(?:\s+c.*|\s*)", re.IGNORECASE
)

# SATLIB's files end in "%" and a 0 that is no clause; DOS ended its files with Ctrl-Z.
_END_MARK = pattern(rb"%[\s0]*|\x1a+\s*")
_TRAILER_BYTES = b"0%\x1a \t\n"
_COMMENT = pattern(rb"\n[ \t]*(c.*)")

_OTHER_FORMATS = {
    b"wcnf": "weighted CNF",
    b"wcnf+": "weighted CNF+",
    b"wknf": "weighted KNF",
    b"inccnf": "incremental CNF",
}
_OTHER_LINES = {
    b"a": "a quantifier or assumption line",
    b"e": "a quantifier line",
    b"h": "a hard clause of weighted CNF",
    b"w": "a weight line",
}


class Header(NamedTuple):
    line: Line
    dialect: Dialect
    variables: int
    clauses: int
    extra: bytes | None
    """The top weight, or the number of variables that a count is projected on."""


def parse_dimacs(
    pieces: Iterable[bytes], *, lenient: bool = False, quantified: bool | None = None, weighted: bool = False
) -> Dimacs:
    """Read a text whose lines end in line feeds. It may be cut into pieces anywhere.

    `quantified` says whether it is QDIMACS. By default it is if it has a quantifier.
    """
    reader = _Reader(pieces, False if weighted else quantified, weighted)
    for line in reader.tokens:
        if reader.at_end_mark(line):
            break
        reader.read(line)
    return reader.finish(lenient)


class _Reader:
    """Hands each line that the tokeniser does not know to the part of the format that does."""

    def __init__(self, pieces: Iterable[bytes], quantified: bool | None, weighted: bool) -> None:
        self.tokens = tokens = Tokeniser(iter(pieces))
        self._warnings: list[str] = []
        self._natives, self._quantifiers = NativeReader(tokens), PrefixReader(tokens)
        self._weights = WeightReader(tokens, self._warnings)
        self._quantified, self._weighted = quantified, weighted
        self._header: Header | None = None
        self._before_header, self._after_end = b"", list[bytes]()
        if weighted:
            tokens.scanner.weighted, self._natives.dialect = True, Dialect.WCNF_2022

    def read(self, line: Line) -> None:
        if line.whole and line.word in (b"p", b"P"):
            self._read_header(line)
        elif self._quantified is not False and self._quantifiers.read(line):
            self._quantified = True
        elif self._quantified or not (self._weights.read(line) or self._natives.read(line)):
            raise line.fault(_what_is_wrong(line))

    def at_end_mark(self, line: Line) -> bool:
        bare = _END_MARK.fullmatch(line.text)
        if not (bare or line.text.startswith(b"%")):
            return False
        # Reading to the very end lets an archive's checksum be tested.
        rest = b"".join(self.tokens.unread())
        self._after_end = _COMMENT.findall(rest)
        more = _COMMENT.sub(b"", rest).translate(None, _TRAILER_BYTES)
        if more and not bare and (not self._header or self.tokens.closed_rows < self._header.clauses):
            raise line.fault("the end mark '%' is in mid-formula; a comment opens with 'c'")
        if more or not bare:
            self._warnings.append(
                f"line {line.number}: the text after the end mark {quoted(line.text[:1])} is ignored"
            )
        return True

    def finish(self, lenient: bool) -> Dimacs:
        scanner, natives, header, warnings = self.tokens.scanner, self._natives, self._header, self._warnings
        natives.check_end()
        self._weights.check_end(bool(header))
        if scanner.open_literals:
            warnings.append(f"line {scanner.last_number_line}: the last clause lacks its closing 0")
        rows, nv, places, prefix = self.tokens.clauses(), scanner.largest, natives.places, None
        if self._quantified:
            if places or natives.dialect is not Dialect.CNF:
                raise InputError("a quantified formula can have only clauses, under the header 'p cnf'")
            prefix, rows = self._quantifiers.split(rows)
        if header:
            rows = rows if scanner.weighted else _without_stray_zeros(rows, places, header, warnings)
            nv = _as_declared(nv, len(rows), header, lenient, warnings)
        elif not len(rows):
            raise InputError(
                "empty input, with no header and no clause; did the step that should write it fail?"
            )
        elif not self._weighted:
            warnings.append(
                "no 'p cnf' header, so there is no telling whether the file is complete, or weighted"
            )

        comments = self._comments(len(rows))
        if header and header.extra and not scanner.weighted and not read_directives(comments.text).projection:
            raise _bad_header(header.line, header.dialect.value)
        weights, spelling = self._weights.finish(len(rows), places) if self._weighted else (None, None)
        clauses, others = natives.split(rows)
        formula = Formula(clauses, nv, natives=Natives.of(others), weights=weights, prefix=prefix)
        lines = np.frombuffer(scanner.lines, np.int64).reshape(-1, 2)
        lines[:, 0] -= len(self._quantifiers.lines)
        return Dimacs(
            formula=formula,
            warnings=warnings,
            declared=nv,
            comments=comments,
            dialect=natives.dialect,
            natives=others,
            places=places,
            spelling=spelling,
            lines=lines,
        )

    def _read_header(self, line: Line) -> None:
        scanner = self.tokens.scanner
        if self._header:
            raise line.fault(f"a second header; the first is on line {self._header.line.number}")
        if scanner.last_number_line or self._natives.places or self._quantifiers.lines:
            raise line.fault("the header comes after the first clause")
        self._header = header = _header(line, self._weighted)
        self._before_header, _ = self.tokens.take_comments()
        scanner.weighted = header.dialect.weighted
        self._natives.dialect = Dialect.WCNF if self._weighted and not scanner.weighted else header.dialect
        if scanner.weighted and header.extra:
            self._weights.learn(line, header.extra)
            self._weights.top = header.extra

    def _comments(self, rows: int) -> Comments:
        text, places = self.tokens.take_comments()
        text += b"".join(line + b"\n" for line in self._after_end)
        if self._quantified:
            return Comments(self._before_header + text)  # QBF solvers take none after the header
        places = np.append(places, np.full(len(self._after_end), rows))
        # The last comments stay the last, after the clauses that we add.
        places[places >= rows] = AT_THE_END
        if self._header:
            return Comments(self._before_header, text, places)
        leading = int(places.searchsorted(1))
        rest = text.split(b"\n", leading)[-1]
        return Comments(text[: len(text) - len(rest)], rest, places[leading:])


def _header(line: Line, weighted: bool) -> Header:
    kind = b"".join(line.text.lower().split(maxsplit=2)[1:2])
    readable = (b"wcnf", b"wcnf+", b"cnf") if weighted else (b"cnf", b"cnf+", b"knf")
    if kind in _OTHER_FORMATS and kind not in readable:
        raise line.fault(f"{quoted(line.text)} declares {_OTHER_FORMATS[kind]}, which cannot be read here")
    if kind not in readable or not (match := _HEADER.fullmatch(line.text)):
        raise _bad_header(line, (kind if kind in readable else readable[0]).decode())
    if int(match[2]) > MAX_VARIABLE:
        raise line.fault(f"{int(match[2])} variables declared, but the limit is {MAX_VARIABLE}")
    return Header(line, Dialect(kind.decode()), int(match[2]), int(match[3]), match[4])


def _bad_header(line: Line, kind: str) -> InputError:
    top = " TOP" * kind.startswith("w")
    return line.fault(f"expected 'p {kind} VARIABLES CLAUSES{top}', found {quoted(line.text)}")


def _what_is_wrong(line: Line) -> str:
    word = line.word
    if re.fullmatch(rb"[-+]?0*[1-9][0-9]{9,}", word):
        return f"literal {quoted(word)} is out of range; the largest variable is {MAX_VARIABLE}"
    if line.whole and word[:1] in _OTHER_LINES and not word[1:2].isalpha():
        return f"{quoted(line.text)} is {_OTHER_LINES[word[:1]]}, which cannot be read here"
    if b"\0" in word:
        return f"found binary data, {quoted(word)}, where DIMACS text should be"
    return f"expected a literal, found {quoted(word)}"


def _without_stray_zeros(rows: Rows, places: Sequence[int], header: Header, warnings: list[str]) -> Rows:
    """Drop lone zeros that trail beyond the header's count."""
    # All rows from this one on are empty clauses.
    first_trailing = max(int(rows.starts.searchsorted(rows.starts[-1])), places[-1] + 1 if places else 0)
    count = min(len(rows), max(first_trailing, header.clauses))
    if count < len(rows):
        warnings.append("a lone 0 at the end, beyond the declared clauses, is not read as an empty clause")
    return Rows(rows.items, rows.starts[: count + 1])


def _as_declared(largest: int, count: int, header: Header, lenient: bool, warnings: list[str]) -> int:
    """Hold the largest variable and the number of constraints against the header. Returns the true `nv`."""
    place = f"line {header.line.number}"
    mismatch = f"{place}: {header.clauses} clauses declared, but {count} found"
    if count < header.clauses and not lenient:
        raise InputError(f"{mismatch}; the file may be cut short (--lenient reads it anyway)")
    if count != header.clauses:
        warnings.append(mismatch)
    if largest > header.variables:
        warnings.append(f"{place}: {header.variables} variables declared, but variable {largest} is used")
    return max(largest, header.variables)
