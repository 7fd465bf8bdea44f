"""DIMACS CNF: read as found in the wild, written strictly.

An irregularity whose meaning is clear gives a warning. Anything that could make us read another formula
than the one that was meant is an error.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

from breaksym.arrays import Rows
from breaksym.errors import InputError
from breaksym.formats.frozen import freeze, projected_variables
from breaksym.formats.streams import read_text
from breaksym.formats.tokens import Line, Tokeniser, clause_lines, quoted
from breaksym.formula import MAX_VARIABLE, Formula

_HEADER = re.compile(rb"p\s+cnf\s+([0-9]{1,30})\s+([0-9]{1,30})(?:\s+c.*|\s*)", re.IGNORECASE)

# SATLIB's files end in "%" and a 0 that is no clause; DOS ended its files with Ctrl-Z.
_END_MARK = re.compile(rb"%[\s0]*|\x1a+\s*")
_TRAILER_BYTES = b"0%\x1a \t\n"

_OTHER_FORMATS = {b"wcnf": "weighted CNF", b"cnf+": "CNF+", b"knf": "KNF", b"inccnf": "incremental CNF"}
_OTHER_LINES = {
    b"a": "a quantifier or assumption line",
    b"e": "a quantifier line",
    b"h": "a hard clause of weighted CNF",
    b"k": "a cardinality constraint",
    b"w": "a weight line",
    b"x": "an XOR constraint",
}


class Comments(NamedTuple):
    """Whole comment lines, each on its side of the header, since some tools care."""

    before_header: bytes = b""
    after_header: bytes = b""


@dataclass(frozen=True)
class Document:
    """A formula, with what else its file had to say."""

    formula: Formula
    comments: Comments
    warnings: list[str]


class _Header(NamedTuple):
    line: int
    variables: int
    clauses: int


def read_dimacs(path: str | None, *, lenient: bool = False, max_size: int | None = None) -> Document:
    """Read the file, or standard input for None. Errors and warnings start with its name."""
    name = "standard input" if path is None else path
    try:
        with closing(read_text(path, max_size)) as pieces:
            document = parse_dimacs(pieces, lenient=lenient)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except OSError as error:
        raise OSError(error.errno, error.strerror, name) from None
    return Document(document.formula, document.comments, [f"{name}: {text}" for text in document.warnings])


def parse_dimacs(pieces: Iterable[bytes], *, lenient: bool = False) -> Document:
    """Read a text whose lines end in line feeds. It may be cut into pieces anywhere."""
    tokens = Tokeniser(iter(pieces))
    warnings: list[str] = []
    header, opening_comments = None, b""
    for line in tokens:
        if line.whole and line.word in (b"p", b"P"):
            if header:
                raise line.fault(f"a second header; the first is on line {header.line}")
            if tokens.scanner.last_number_line:
                raise line.fault("the header comes after the first clause")
            header, opening_comments = _header(line), tokens.take_comments()
        elif _END_MARK.fullmatch(line.text):
            # Reading to the very end lets an archive's checksum be tested.
            if sum(len(piece.translate(None, _TRAILER_BYTES)) for piece in tokens.unread()):
                warnings.append(
                    f"line {line.number}: the text after the end mark {quoted(line.word)} is ignored"
                )
            break
        else:
            raise line.fault(_what_is_wrong(line))

    if tokens.scanner.open_literals:
        warnings.append(f"line {tokens.scanner.last_number_line}: the last clause lacks its closing 0")
    clauses, nv = tokens.clauses(), tokens.scanner.largest
    if header:
        clauses = _as_declared(clauses, header, lenient, warnings)
        if nv > header.variables:
            warnings.append(
                f"line {header.line}: {header.variables} variables declared, but variable {nv} is used"
            )
        nv = max(nv, header.variables)
        comments = Comments(opening_comments, tokens.take_comments())
    elif len(clauses):
        warnings.append("no 'p cnf' header, so there is no telling whether the file is complete")
        comments = Comments(tokens.take_comments())
    else:
        raise InputError("empty input, with no header and no clause; did the step that should write it fail?")

    return Document(freeze(Formula(clauses, nv), projected_variables(b"".join(comments))), comments, warnings)


def _header(line: Line) -> _Header:
    if match := _HEADER.fullmatch(line.text):
        if int(match[1]) > MAX_VARIABLE:
            raise line.fault(f"{int(match[1])} variables declared, but the limit is {MAX_VARIABLE}")
        return _Header(line.number, int(match[1]), int(match[2]))
    kind = b"".join(line.text.split(maxsplit=2)[1:2])
    if kind in _OTHER_FORMATS:
        raise line.fault(f"{quoted(line.text)} declares {_OTHER_FORMATS[kind]}; only plain CNF can be read")
    raise line.fault(f"expected 'p cnf VARIABLES CLAUSES', found {quoted(line.text)}")


def _what_is_wrong(line: Line) -> str:
    word = line.word
    if re.fullmatch(rb"[-+]?0*[1-9][0-9]{9,}", word):
        return f"literal {quoted(word)} is out of range; the largest variable is {MAX_VARIABLE}"
    if line.whole and word[:1] in _OTHER_LINES and not word[1:2].isalpha():
        return f"{quoted(line.text)} is {_OTHER_LINES[word[:1]]}; only plain CNF can be read"
    if b"\0" in word:
        return f"found binary data, {quoted(word)}, where DIMACS text should be"
    return f"expected a literal, found {quoted(word)}"


def _as_declared(clauses: Rows, header: _Header, lenient: bool, warnings: list[str]) -> Rows:
    """Hold the clauses against the header's count, and drop lone zeros that trail beyond it."""
    # All clauses from this one on are empty.
    first_trailing = int(clauses.starts.searchsorted(clauses.starts[-1]))
    count = min(len(clauses), max(first_trailing, header.clauses))
    if count < len(clauses):
        warnings.append("a lone 0 at the end, beyond the declared clauses, is not read as an empty clause")
    mismatch = f"line {header.line}: {header.clauses} clauses declared, but {count} found"
    if count < header.clauses and not lenient:
        raise InputError(f"{mismatch}; the file may be cut short (--lenient reads it anyway)")
    if count != header.clauses:
        warnings.append(mismatch)
    return Rows(clauses.items, clauses.starts[: count + 1])


def dimacs_text(parts: Sequence[Rows], nv: int, comments: Comments) -> Iterator[bytes]:
    """The clauses of all `parts` as one formula with an exact header, in pieces."""
    yield comments.before_header
    yield b"p cnf %d %d\n" % (nv, sum(map(len, parts)))
    yield comments.after_header
    for part in parts:
        yield from clause_lines(part)
