"""Formulas that arrive as Python objects: a PySAT `CNF`, or any iterable of clauses."""

from __future__ import annotations

import reprlib
from array import array
from collections.abc import Iterable

import numpy as np

from breaksym.arrays import Rows
from breaksym.errors import InputError
from breaksym.formats.dimacs import Comments, Document
from breaksym.formats.frozen import freeze, projected_variables
from breaksym.formula import MAX_VARIABLE, Formula


def read_object(source: Iterable[Iterable[int]]) -> Document:
    """A copy of `source`, which is iterated once. PySAT's classes are known by their attributes."""
    # Symmetries of the clauses alone need not be symmetries of these formulas.
    if hasattr(source, "soft"):
        raise InputError("the formula is weighted; only plain CNF can be read")
    if getattr(source, "atmosts", None):
        raise InputError("the formula has native cardinality constraints; only plain CNF can be read")
    if isinstance(source, bytes) or hasattr(source, "read") or not isinstance(source, Iterable):
        raise InputError(f"expected a CNF, an iterable of clauses or a path, not {type(source).__name__}")

    clauses = _rows(source)
    comments = "".join(f"{line}\n" for line in getattr(source, "comments", ())).encode(errors="replace")
    used = int(np.abs(clauses.items).max(initial=0))
    nv = max(used, int(getattr(source, "nv", 0)))
    return Document(freeze(Formula(clauses, nv), projected_variables(comments)), Comments(comments), [])


def _rows(clauses: Iterable[Iterable[int]]) -> Rows:
    literals, starts = array("i"), array("q", [0])
    for index, clause in enumerate(clauses):
        try:
            literals.extend(iter(clause))
        except (TypeError, OverflowError):
            raise _bad_clause(index, clause) from None
        starts.append(len(literals))
    rows = Rows(np.frombuffer(literals, dtype=np.int32), np.frombuffer(starts, dtype=np.int64))
    bad = (rows.items == 0) | (rows.items < -MAX_VARIABLE)
    if bad.any():
        index = int(rows.owners[bad.argmax()])
        raise _bad_clause(index, rows[index].tolist())
    return rows


def _bad_clause(index: int, clause: object) -> InputError:
    return InputError(
        f"clause at index {index}: expected integers other than 0, from -{MAX_VARIABLE} to {MAX_VARIABLE}, "
        f"found {reprlib.repr(clause)}"
    )
