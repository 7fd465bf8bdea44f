"""Weighted CNF, in the form with a `p wcnf` header and in the 2022 form, where `h` opens a hard clause."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from breaksym.arrays import Rows, ints
from breaksym.errors import InputError
from breaksym.formats.dialects import Dialect
from breaksym.formats.dimacs import Header, as_declared, at_end_mark, count_variables, what_is_wrong
from breaksym.formats.document import Comments, Document
from breaksym.formats.frozen import freeze, projected_variables
from breaksym.formats.tokens import Line, Tokeniser, clause_lines, quoted
from breaksym.formula import MAX_VARIABLE, MAX_WEIGHT, Formula, Native, Soft

_HEADER = re.compile(
    rb"p\s+wcnf\s+([0-9]{1,30})\s+([0-9]{1,30})(?:\s+([0-9]{1,30}))?(?:\s+c.*|\s*)", re.IGNORECASE
)
_HARD = -1
_LARGEST_TOP = 2**64 - 1


def parse_wcnf(pieces: Iterable[bytes], *, lenient: bool = False) -> Document:
    """The tokeniser takes a small weight for a literal, and hands back the others along with `h`."""
    tokens = Tokeniser(iter(pieces))
    warnings: list[str] = []
    header, top, opening_comments = None, None, b""
    marks: dict[int, int] = {}
    for line in tokens:
        starts_clause = not tokens.scanner.open_literals and tokens.closed_rows not in marks
        if line.whole and line.word in (b"p", b"P"):
            if header or marks or tokens.scanner.last_number_line:
                raise line.fault("a header after another header or a clause")
            (header, top), opening_comments = _header(line), tokens.take_comments()
        elif starts_clause and (line.word == b"h" or line.word.isdigit()):
            marks[tokens.closed_rows] = _weight(line)
            tokens.resume(len(line.word))
        elif at_end_mark(line, tokens, warnings):
            break
        else:
            raise line.fault(what_is_wrong(line))
    unclosed = tokens.scanner.open_literals + (tokens.closed_rows in marks)
    if unclosed == 1:
        raise InputError("the last line ends after a weight; the file may be cut short")
    if unclosed:
        warnings.append(f"line {tokens.scanner.last_number_line}: the last clause lacks its closing 0")

    rows, weights = _split_weights(tokens.clauses(), marks)
    if not header and not weights:
        raise InputError("empty input, with no header and no clause; did the step that should write it fail?")
    nv = int(np.abs(rows.items).max(initial=0))
    if header:
        as_declared(len(rows), header, lenient, warnings)
        nv = count_variables(nv, header, warnings)
    comments = (
        Comments(opening_comments, tokens.take_comments()) if header else Comments(tokens.take_comments())
    )

    irregular = top is not None and any(weight > top for weight in weights)
    if irregular and header:
        warnings.append(
            f"line {header.line}: some weights exceed the top weight {top}; solvers differ on what that means"
        )
    hard = np.array([weight == _HARD or (weight == top and not irregular) for weight in weights], np.bool_)
    places = np.flatnonzero(~hard)
    softs = tuple(
        Soft(tuple(literals), weights[place], doubtful=irregular)
        for place, literals in zip(places.tolist(), rows.take(places), strict=True)
    )
    formula = Formula(rows.take(np.flatnonzero(hard)), nv, natives=softs, weighted=True)
    formula = freeze(formula, projected_variables(b"".join(comments)))
    dialect = Dialect.WCNF if header else Dialect.WCNF_2022
    return Document(formula, comments, warnings, dialect, tuple(places.tolist()), top)


def _header(line: Line) -> tuple[Header, int | None]:
    if not (match := _HEADER.fullmatch(line.text)):
        raise line.fault(f"expected 'p wcnf VARIABLES CLAUSES TOP', found {quoted(line.text)}")
    if int(match[1]) > MAX_VARIABLE:
        raise line.fault(f"{int(match[1])} variables declared, but the limit is {MAX_VARIABLE}")
    return Header(line.number, Dialect.WCNF, int(match[1]), int(match[2])), int(match[3]) if match[
        3
    ] else None


def _weight(line: Line) -> int:
    if line.word == b"h":
        return _HARD
    if len(line.word) > 30 or int(line.word) > _LARGEST_TOP:
        raise line.fault(f"weight {quoted(line.word)} is out of range; the largest is {MAX_WEIGHT}")
    return int(line.word)


def _split_weights(rows: Rows, marks: dict[int, int]) -> tuple[Rows, list[int]]:
    """The clauses and their weights. A weight of 0 has closed a row of its own, before that of its clause."""
    marks = dict(marks)
    kept = np.ones(len(rows), np.bool_)
    for row in np.flatnonzero(rows.lengths == 0).tolist():
        if row not in marks:
            kept[row] = False
            marks.setdefault(row + 1, 0)
    marks.pop(len(rows), None)
    inline = kept.copy()
    inline[ints(marks)] = False
    firsts = rows.starts[:-1][inline]
    weights = np.zeros(len(rows), np.int64)
    weights[inline] = rows.items[firsts]
    if (weights < 0).any():
        place = int((weights < 0).argmax())
        raise InputError(f"clause {int(kept[:place].sum()) + 1}: the weight {weights[place]} is negative")
    is_literal = np.ones(len(rows.items), np.bool_)
    is_literal[firsts] = False
    listed = weights.tolist()
    places = np.flatnonzero(kept)
    return rows.keep(is_literal).take(places), [marks.get(row, listed[row]) for row in places.tolist()]


def wcnf_text(
    document: Document, parts: Sequence[Rows | Native], nv: int, comments: Comments
) -> Iterator[bytes]:
    """`parts` in the form of `document`. Runs of clauses are hard."""
    hard = b"h "
    yield comments.before_header
    if document.dialect is Dialect.WCNF:
        top = document.top
        if top is None and any(isinstance(part, Rows) and len(part) for part in parts):
            # Added clauses keep the optimum at any weight, so the top may stop at 64 bits.
            weights = [soft.weight for soft in document.formula.natives if isinstance(soft, Soft)]
            top = max(min(1 + sum(weights), _LARGEST_TOP), 1 + max(weights, default=0))
        count = sum(len(part) if isinstance(part, Rows) else 1 for part in parts)
        yield f"p wcnf {nv} {count}{'' if top is None else f' {top}'}\n".encode()
        hard = f"{top} ".encode()
    yield comments.after_header
    for part in parts:
        if isinstance(part, Rows):
            for piece in clause_lines(part):
                yield hard + piece[:-1].replace(b"\n", b"\n" + hard) + b"\n"
        elif isinstance(part, Soft):
            yield " ".join(
                map(str, ["h" if part.weight == _HARD else part.weight, *part.literals, "0\n"])
            ).encode()
