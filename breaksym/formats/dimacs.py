"""DIMACS CNF, its dialects and QDIMACS: read as found in the wild, written strictly.

An irregularity whose meaning is clear gives a warning. Anything that could make us read another formula
than the one that was meant is an error.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from breaksym.arrays import Rows
from breaksym.errors import InputError
from breaksym.formats.dialects import Dialect, NativeReader, native_line
from breaksym.formats.document import Comments, Document
from breaksym.formats.frozen import freeze, projected_variables
from breaksym.formats.qdimacs import PrefixReader, prefix_lines
from breaksym.formats.tokens import Line, Tokeniser, clause_lines, quoted
from breaksym.formula import MAX_VARIABLE, Block, Formula, Native

_HEADER = re.compile(rb"p\s+(cnf\+?|knf)\s+([0-9]{1,30})\s+([0-9]{1,30})(?:\s+c.*|\s*)", re.IGNORECASE)

# SATLIB's files end in "%" and a 0 that is no clause; DOS ended its files with Ctrl-Z.
_END_MARK = re.compile(rb"%[\s0]*|\x1a+\s*")
_TRAILER_BYTES = b"0%\x1a \t\n"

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
    line: int
    dialect: Dialect
    variables: int
    clauses: int


def parse_dimacs(
    pieces: Iterable[bytes], *, lenient: bool = False, quantified: bool | None = None
) -> Document:
    """Read a text whose lines end in line feeds. It may be cut into pieces anywhere.

    `quantified` says whether it is QDIMACS. By default it is if it has a quantifier.
    """
    tokens = Tokeniser(iter(pieces))
    natives, quantifiers = NativeReader(tokens), PrefixReader(tokens)
    warnings: list[str] = []
    header, opening_comments = None, b""
    for line in tokens:
        if line.whole and line.word in (b"p", b"P"):
            if header:
                raise line.fault(f"a second header; the first is on line {header.line}")
            if tokens.scanner.last_number_line or natives.places or quantifiers.lines:
                raise line.fault("the header comes after the first clause")
            header, opening_comments = _header(line), tokens.take_comments()
            natives.dialect = header.dialect
        elif at_end_mark(line, tokens, warnings):
            break
        elif quantified is not False and quantifiers.read(line):
            quantified = True
        elif quantified or not natives.read(line):
            raise line.fault(what_is_wrong(line))

    natives.check_end()
    if tokens.scanner.open_literals:
        warnings.append(f"line {tokens.scanner.last_number_line}: the last clause lacks its closing 0")
    rows, nv, places = tokens.clauses(), tokens.scanner.largest, natives.places
    prefix = None
    if quantified:
        if natives.places or natives.dialect is not Dialect.CNF:
            raise InputError("a quantified formula can have only clauses, under the header 'p cnf'")
        prefix, rows = quantifiers.split(rows)
    if header:
        rows = _without_stray_zeros(rows, places, header, warnings)
        as_declared(len(rows), header, lenient, warnings)
        nv = count_variables(nv, header, warnings)
        comments = Comments(opening_comments, tokens.take_comments())
    elif len(rows):
        warnings.append("no 'p cnf' header, so there is no telling whether the file is complete, or weighted")
        comments = Comments(tokens.take_comments())
    else:
        raise InputError("empty input, with no header and no clause; did the step that should write it fail?")

    clauses, others = natives.split(rows)
    formula = freeze(
        Formula(clauses, nv, natives=others, prefix=prefix), projected_variables(b"".join(comments))
    )
    return Document(formula, comments, warnings, natives.dialect, places)


def at_end_mark(line: Line, tokens: Tokeniser, warnings: list[str]) -> bool:
    if not _END_MARK.fullmatch(line.text):
        return False
    # Reading to the very end lets an archive's checksum be tested.
    if sum(len(piece.translate(None, _TRAILER_BYTES)) for piece in tokens.unread()):
        warnings.append(f"line {line.number}: the text after the end mark {quoted(line.word)} is ignored")
    return True


def count_variables(largest: int, header: Header, warnings: list[str]) -> int:
    if largest > header.variables:
        warnings.append(
            f"line {header.line}: {header.variables} variables declared, but variable {largest} is used"
        )
    return max(largest, header.variables)


def _header(line: Line) -> Header:
    if match := _HEADER.fullmatch(line.text):
        if int(match[2]) > MAX_VARIABLE:
            raise line.fault(f"{int(match[2])} variables declared, but the limit is {MAX_VARIABLE}")
        return Header(line.number, Dialect(match[1].decode().lower()), int(match[2]), int(match[3]))
    kind = b"".join(line.text.split(maxsplit=2)[1:2])
    if kind in _OTHER_FORMATS:
        raise line.fault(f"{quoted(line.text)} declares {_OTHER_FORMATS[kind]}, which cannot be read here")
    expected = kind.decode() if kind in (b"cnf+", b"knf") else "cnf"
    raise line.fault(f"expected 'p {expected} VARIABLES CLAUSES', found {quoted(line.text)}")


def what_is_wrong(line: Line) -> str:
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


def as_declared(count: int, header: Header, lenient: bool, warnings: list[str]) -> None:
    """Hold the number of constraints against the header's."""
    mismatch = f"line {header.line}: {header.clauses} clauses declared, but {count} found"
    if count < header.clauses and not lenient:
        raise InputError(f"{mismatch}; the file may be cut short (--lenient reads it anyway)")
    if count != header.clauses:
        warnings.append(mismatch)


def dimacs_text(
    parts: Sequence[Rows | Native],
    nv: int,
    comments: Comments,
    dialect: Dialect = Dialect.CNF,
    prefix: Sequence[Block] = (),
) -> Iterator[bytes]:
    """The constraints of all `parts` as one formula with an exact header, in pieces."""
    count = sum(len(part) if isinstance(part, Rows) else 1 for part in parts)
    yield comments.before_header
    yield f"p {dialect.value} {nv} {count}\n".encode()
    yield comments.after_header
    yield from prefix_lines(prefix)
    for part in parts:
        if isinstance(part, Rows):
            yield from clause_lines(part)
        else:
            yield native_line(part, dialect)
