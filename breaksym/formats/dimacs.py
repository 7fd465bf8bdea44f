"""DIMACS CNF and its dialects: read as found in the wild, written strictly.

An irregularity whose meaning is clear gives a warning. Anything that could make us read another formula
than the one that was meant is an error.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import NamedTuple

from breaksym.arrays import Rows
from breaksym.errors import InputError
from breaksym.formats.dialects import Dialect, NativeReader, native_line
from breaksym.formats.frozen import freeze, projected_variables
from breaksym.formats.streams import read_text
from breaksym.formats.tokens import Line, Tokeniser, clause_lines, quoted
from breaksym.formula import MAX_VARIABLE, Formula, Native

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
    dialect: Dialect = Dialect.CNF
    places: tuple[int, ...] = ()
    """For each native constraint, how many constraints of any kind stand before it."""

    def parts(self) -> Iterator[Rows | Native]:
        """The native constraints and the runs of clauses between them, in the input's order."""
        clauses, done = self.formula.clauses, 0
        for earlier, (place, native) in enumerate(zip(self.places, self.formula.natives, strict=True)):
            if done < place - earlier:
                yield clauses.span(done, place - earlier)
                done = place - earlier
            yield native
        yield clauses.span(done, len(clauses)) if done else clauses


class _Header(NamedTuple):
    line: int
    dialect: Dialect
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
    return replace(document, warnings=[f"{name}: {text}" for text in document.warnings])


def parse_dimacs(pieces: Iterable[bytes], *, lenient: bool = False) -> Document:
    """Read a text whose lines end in line feeds. It may be cut into pieces anywhere."""
    tokens = Tokeniser(iter(pieces))
    natives = NativeReader(tokens)
    warnings: list[str] = []
    header, opening_comments = None, b""
    for line in tokens:
        if line.whole and line.word in (b"p", b"P"):
            if header:
                raise line.fault(f"a second header; the first is on line {header.line}")
            if tokens.scanner.last_number_line or natives.places:
                raise line.fault("the header comes after the first clause")
            header, opening_comments = _header(line), tokens.take_comments()
            natives.dialect = header.dialect
        elif _END_MARK.fullmatch(line.text):
            # Reading to the very end lets an archive's checksum be tested.
            if sum(len(piece.translate(None, _TRAILER_BYTES)) for piece in tokens.unread()):
                warnings.append(
                    f"line {line.number}: the text after the end mark {quoted(line.word)} is ignored"
                )
            break
        elif not natives.read(line):
            raise line.fault(_what_is_wrong(line))

    natives.check_end()
    if tokens.scanner.open_literals:
        warnings.append(f"line {tokens.scanner.last_number_line}: the last clause lacks its closing 0")
    rows, nv, places = tokens.clauses(), tokens.scanner.largest, natives.places
    if header:
        rows = _as_declared(rows, places, header, lenient, warnings)
        if nv > header.variables:
            warnings.append(
                f"line {header.line}: {header.variables} variables declared, but variable {nv} is used"
            )
        nv = max(nv, header.variables)
        comments = Comments(opening_comments, tokens.take_comments())
    elif len(rows):
        warnings.append("no 'p cnf' header, so there is no telling whether the file is complete")
        comments = Comments(tokens.take_comments())
    else:
        raise InputError("empty input, with no header and no clause; did the step that should write it fail?")

    clauses, others = natives.split(rows)
    formula = freeze(Formula(clauses, nv, natives=others), projected_variables(b"".join(comments)))
    return Document(formula, comments, warnings, natives.dialect, places)


def _header(line: Line) -> _Header:
    if match := _HEADER.fullmatch(line.text):
        if int(match[2]) > MAX_VARIABLE:
            raise line.fault(f"{int(match[2])} variables declared, but the limit is {MAX_VARIABLE}")
        return _Header(line.number, Dialect(match[1].decode().lower()), int(match[2]), int(match[3]))
    kind = b"".join(line.text.split(maxsplit=2)[1:2])
    if kind in _OTHER_FORMATS:
        raise line.fault(f"{quoted(line.text)} declares {_OTHER_FORMATS[kind]}, which cannot be read")
    expected = kind.decode() if kind in (b"cnf+", b"knf") else "cnf"
    raise line.fault(f"expected 'p {expected} VARIABLES CLAUSES', found {quoted(line.text)}")


def _what_is_wrong(line: Line) -> str:
    word = line.word
    if re.fullmatch(rb"[-+]?0*[1-9][0-9]{9,}", word):
        return f"literal {quoted(word)} is out of range; the largest variable is {MAX_VARIABLE}"
    if line.whole and word[:1] in _OTHER_LINES and not word[1:2].isalpha():
        return f"{quoted(line.text)} is {_OTHER_LINES[word[:1]]}, which cannot be read"
    if b"\0" in word:
        return f"found binary data, {quoted(word)}, where DIMACS text should be"
    return f"expected a literal, found {quoted(word)}"


def _as_declared(
    rows: Rows, places: Sequence[int], header: _Header, lenient: bool, warnings: list[str]
) -> Rows:
    """Hold the constraints against the header's count, and drop lone zeros that trail beyond it."""
    # All rows from this one on are empty clauses.
    first_trailing = max(int(rows.starts.searchsorted(rows.starts[-1])), places[-1] + 1 if places else 0)
    count = min(len(rows), max(first_trailing, header.clauses))
    if count < len(rows):
        warnings.append("a lone 0 at the end, beyond the declared clauses, is not read as an empty clause")
    mismatch = f"line {header.line}: {header.clauses} clauses declared, but {count} found"
    if count < header.clauses and not lenient:
        raise InputError(f"{mismatch}; the file may be cut short (--lenient reads it anyway)")
    if count != header.clauses:
        warnings.append(mismatch)
    return Rows(rows.items, rows.starts[: count + 1])


def dimacs_text(
    parts: Sequence[Rows | Native], nv: int, comments: Comments, dialect: Dialect = Dialect.CNF
) -> Iterator[bytes]:
    """The constraints of all `parts` as one formula with an exact header, in pieces."""
    count = sum(len(part) if isinstance(part, Rows) else 1 for part in parts)
    yield comments.before_header
    yield f"p {dialect.value} {nv} {count}\n".encode()
    yield comments.after_header
    for part in parts:
        if isinstance(part, Rows):
            yield from clause_lines(part)
        else:
            yield native_line(part, dialect)
