"""From a file to a document, whatever its format."""

from __future__ import annotations

import os
import re
from collections import deque
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from itertools import chain

from breaksym.core.errors import InputError, OptionError
from breaksym.core.options import Options
from breaksym.formats.compression import codec_of_name
from breaksym.formats.dimacs.reader import parse_dimacs
from breaksym.formats.document import Document
from breaksym.formats.opb.opening import OPENING_SIZE, opens_opb
from breaksym.formats.patterns import pattern
from breaksym.formats.streams import is_regular, opens_script, read_text

FORMULA_SUFFIXES = (".cnf", ".dimacs", ".cnf+", ".cnfp", ".knf", ".wcnf", ".qdimacs", ".smt2", ".opb")

_FIRST_LINE = pattern(rb"^[ \t]*([(;]|[^c\s].{7}|[^c\s].*(?=\n))", re.MULTILINE)
_WEIGHTED_HEADER = pattern(rb"p\s+wcnf", re.IGNORECASE)
_WEIGHT = pattern(rb"h\s|[-+]?[0-9]*\.[0-9]")
_HARD_CLAUSE = pattern(rb"\n[ \t]*h\s")
_WEIGHTED_NAME = pattern(r"\.wcnf(\.\w+)?$", re.IGNORECASE)
_OPB_NAME = pattern(r"\.opb(\.\w+)?$", re.IGNORECASE)


def has_formula_suffix(path: str) -> bool:
    return (os.path.splitext(path)[0] if codec_of_name(path) else path).lower().endswith(FORMULA_SUFFIXES)


def read_document(path: str | None, options: Options) -> Document:
    """Read the file, or standard input for None. Errors and warnings start with its name."""
    name = "standard input" if path is None else path
    try:
        with closing(read_text(path, options.max_size)) as stream:
            kind, pieces = _recognise(stream, name) if options.format == "auto" else (options.format, stream)
            if kind == "smtlib":
                return _read_smtlib(pieces, path)
            document = _read_opb(pieces, options) if kind == "opb" else _read_dimacs(pieces, kind, options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except OSError as error:
        raise OSError(error.errno, error.strerror, name) from None
    warnings = document.warnings
    if options.format == "auto" and kind == "cnf" and _WEIGHTED_NAME.search(name):
        warnings = [*warnings, "read as CNF, as its header says; with --format wcnf every clause is soft"]
    return replace(document, warnings=[f"{name}: {text}" for text in warnings])


def _read_dimacs(pieces: Iterator[bytes], kind: str, options: Options) -> Document:
    quantified = None if options.format == "auto" else kind == "qdimacs"
    return parse_dimacs(pieces, lenient=options.lenient, quantified=quantified, weighted=kind == "wcnf")


def _read_opb(pieces: Iterator[bytes], options: Options) -> Document:
    from breaksym.formats.opb.reader import parse_opb

    if options.proof:
        raise OptionError("a proof can be written only for plain CNF, and the input is OPB")
    return parse_opb(pieces, lenient=options.lenient)


def _read_smtlib(pieces: Iterator[bytes], path: str | None) -> Document:
    from breaksym.formats.smtlib.commands import read_script
    from breaksym.formats.smtlib.syntax import up_to_exit

    return read_script(b"".join(pieces) if is_regular(path) else up_to_exit(pieces))


def _recognise(pieces: Iterator[bytes], name: str) -> tuple[str, Iterator[bytes]]:
    """The family of the text, and the whole text again."""
    head = b""
    for piece in pieces:
        head += piece
        if len(head) >= OPENING_SIZE or opens_script(head):
            break
    pieces = chain([head], pieces)
    if not opens_script(head) and opens_opb(head[:OPENING_SIZE], bool(_OPB_NAME.search(name))):
        return "opb", pieces
    return _recognise_by_first_line(pieces, name)


def _recognise_by_first_line(pieces: Iterator[bytes], name: str) -> tuple[str, Iterator[bytes]]:
    """The DIMACS reader tells QDIMACS from CNF itself."""
    seen: deque[bytes] = deque()
    line, first = b"", None
    for piece in pieces:
        seen.append(piece)
        text = line + piece
        if first := _FIRST_LINE.search(text):
            break
        # The opening of an unfinished line is enough to tell a comment.
        line = text.rpartition(b"\n")[2].lstrip()[:8]
    opening = (first.string[first.start(1) :] if first else line)[:100]
    if opening[:1] in (b"(", b";"):
        return "smtlib", chain(seen, pieces)
    if opening[:1] in (b"p", b"P"):
        weighted = bool(_WEIGHTED_HEADER.match(opening))
    elif _WEIGHT.match(opening) or _WEIGHTED_NAME.search(name):
        weighted = True
    else:
        weighted = opening.lstrip(b"+-")[:1].isdigit() and _has_hard_clause(seen, pieces)
    return "wcnf" if weighted else "cnf", chain(_drained(seen), pieces)


def _has_hard_clause(seen: deque[bytes], pieces: Iterator[bytes]) -> bool:
    """Without a header, only a hard clause tells weights from literals, and it may come last."""
    text = b"".join(seen)
    while not (b"h" in text and _HARD_CLAUSE.search(text)):
        if (piece := next(pieces, None)) is None:
            return False
        seen.append(piece)
        text = text[-100:] + piece
    return True


def _drained(pieces: deque[bytes]) -> Iterator[bytes]:
    while pieces:
        yield pieces.popleft()
