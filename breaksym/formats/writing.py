"""From a document and what breaking adds to it, to strict text in the format that it came in."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from breaksym.core.arrays import Rows
from breaksym.core.formula import Block, Native
from breaksym.formats.dimacs.comments import Comments
from breaksym.formats.dimacs.dialects import Dialect, native_line
from breaksym.formats.dimacs.document import Document
from breaksym.formats.dimacs.qdimacs import prefix_lines
from breaksym.formats.dimacs.wcnf import hard_weight, weighted_lines
from breaksym.formats.tokens import clause_lines


def dimacs_text(
    document: Document, added: Rows, nv: int, prefix: Sequence[Block] = (), only_added: bool = False
) -> Iterator[bytes]:
    """The constraints of `document` and then the `added` clauses, under an exact header, in pieces."""
    parts = [] if only_added else list(document.parts())
    comments = Comments() if only_added else document.comments
    count = len(added) + sum(len(part) if isinstance(part, Rows) else 1 for part in parts)
    header = f"p {document.dialect.value} {nv} {count}".encode()
    if spelling := document.spelling:
        hard = hard_weight(document)
        header += b" " + hard if spelling.top or len(added) else b""
        lines = chain(weighted_lines(parts, spelling), clause_lines(added, np.full(len(added), ~0), [hard]))
    else:
        lines = chain(_lines(parts, document.dialect), clause_lines(added))
    yield comments.before_header
    if document.dialect is not Dialect.WCNF_2022:
        yield header + b"\n"
    yield from prefix_lines(prefix)
    yield from comments.among(lines)


def _lines(parts: Iterable[Rows | Native], dialect: Dialect) -> Iterator[bytes]:
    for part in parts:
        if isinstance(part, Rows):
            yield from clause_lines(part)
        else:
            yield native_line(part, dialect)
