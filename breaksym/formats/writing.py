"""From a document and what breaking adds to it, to text in the format that it came in."""

from __future__ import annotations

from collections.abc import Iterator

from breaksym.formats.dimacs import dimacs_text
from breaksym.formats.document import Comments, Document
from breaksym.formats.wcnf import wcnf_text
from breaksym.outcome import Outcome


def document_text(document: Document, outcome: Outcome, nv: int, only_added: bool) -> Iterator[bytes]:
    parts = [outcome.clauses] if only_added else [*document.parts(), outcome.clauses]
    comments = Comments() if only_added else document.comments
    if document.formula.weighted:
        return wcnf_text(document, parts, nv, comments)
    return dimacs_text(parts, nv, comments, document.dialect, outcome.prefix or ())
