"""OPB and its dialects: read as found in the wild.

    * a comment
    min: +2 x1 -3 ~x2 ;          the objective; also `max:`
    +1 x1 +2 x2 >= 2 ;           a constraint; also with `<=` or `=`
    R1: a + -2*b <= 0;           a label, any names, an omitted coefficient, several signs, a `*`
    +3 x1 x2 +1 x3 >= 1 ;        a product
    soft: 9 ;  [4] +1 x1 >= 1 ;  WBO: the top cost, and a soft constraint
    preserved: x1 x2 ;           the variables that solutions are projected on

Products and soft constraints are fixed structure: they are left out of the formula, and their variables are
frozen. For every assignment of those the optimum is kept, so it is kept whatever else is said about them.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from breaksym.core.arrays import Ints, Longs, Rows, distinct
from breaksym.core.errors import InputError
from breaksym.core.formula import MAX_VARIABLE, Formula, VariableSet
from breaksym.core.integers import Integers
from breaksym.core.natives import Natives
from breaksym.formats.opb._scan import Fault, Scanner, Unnumbered
from breaksym.formats.opb.document import Opb
from breaksym.formats.opb.faults import check_names, explain, place
from breaksym.formats.opb.header import Header
from breaksym.formats.opb.names import Named, Numbered
from breaksym.formats.opb.objective import with_objective

_OBJECTIVES = {b"min", b"minimize", b"minimise", b"max", b"maximize", b"maximise"}
_KEYWORDS = frozenset({*_OBJECTIVES, b"soft", b"preserved", b"preserve"})
_STARRED = re.compile(rb"^[ \t]*[^*\s][^*;\n]*[0-9] ?\* ?[A-Za-z_~]", re.MULTILINE)
_SAMPLE = 2**16


def parse_opb(pieces: Iterable[bytes], *, lenient: bool = False) -> Opb:
    """Read a text whose lines end in line feeds."""
    text = _whole(pieces)
    try:
        scanner, objective = _scan(text, numbered=True)
    except Unnumbered:
        scanner, objective = _scan(text, numbered=False)
    header = Header.find(text)
    if not (header.end or objective or scanner.constraints):
        raise InputError(
            "empty input, with no header and no constraint; did the step that should write it fail?"
        )
    warnings = _against_header(scanner, header, text, lenient)
    for position, what in (scanner.first_product, "products"), (scanner.first_soft, "soft constraints"):
        if position >= 0:
            warnings.append(f"{place(text, position)}: {what} are kept fixed, which may hide symmetry")

    nv = max(scanner.largest, header.variables or 0)
    formula = _formula(scanner, objective, nv)
    naming = Numbered() if scanner.names is None else Named(bytes(scanner.names))
    if isinstance(naming, Named):
        check_names(naming.lines, text)
        if alike := naming.look_alikes():
            warnings.append(f"names that differ only in leading zeros, such as {alike[0]}, are frozen")
            formula = formula.freeze(naming.variables(alike))
    return Opb(
        formula=formula,
        declared=nv,
        warnings=warnings,
        source=text,
        header=header,
        naming=naming,
        comments=bytes(scanner.comments),
        constraints=scanner.constraints,
        equations=scanner.equations,
        times="*" if _STARRED.search(text, 0, len(scanner.comments) + _SAMPLE) else " ",
    )


def _whole(pieces: Iterable[bytes]) -> bytearray:
    """With a line feed at the end, and without the Ctrl-Z that ended files under DOS."""
    text = bytearray()
    for piece in pieces:
        text += piece
    if (mark := text.find(b"\x1a", -8)) >= 0 and not text[mark:].strip(b"\x1a \n"):
        del text[mark:]
    if not text.endswith(b"\n"):
        text += b"\n"
    return text


def _scan(text: bytearray, numbered: bool) -> tuple[Scanner, bytes | None]:
    """All statements, and the keyword of the objective."""
    scanner, objective = Scanner(text, _KEYWORDS, numbered), None
    try:
        while keyword := scanner.scan_constraints():
            if keyword == b"soft":
                scanner.scan_top()
            elif keyword not in _OBJECTIVES:
                scanner.scan_list()
            elif objective:
                raise InputError(f"{place(text, scanner.position)}: a second objective")
            else:
                objective = keyword
                scanner.scan_objective()
    except Fault as fault:
        raise explain(text, *fault.args) from None
    return scanner, objective


def _against_header(scanner: Scanner, header: Header, text: bytearray, lenient: bool) -> list[str]:
    """The warnings about counts that are wrong."""
    line, warnings = place(text, header.start), []
    if header.constraints not in (None, scanner.constraints):
        mismatch = f"{line}: {header.constraints} constraints declared, but {scanner.constraints} found"
        if scanner.constraints < (header.constraints or 0) and not lenient:
            raise InputError(f"{mismatch}; the file may be cut short (--lenient reads it anyway)")
        warnings.append(mismatch)
    if header.variables is not None:
        if header.variables > MAX_VARIABLE:
            raise InputError(
                f"{line}: {header.variables} variables declared, but the limit is {MAX_VARIABLE}"
            )
        if scanner.largest > header.variables:
            used = f"x{scanner.largest} is" if scanner.names is None else f"{scanner.largest} are"
            warnings.append(f"{line}: {header.variables} variables declared, but {used} used")
    return warnings


def _formula(scanner: Scanner, objective: bytes | None, nv: int) -> Formula:
    clauses, weights = Rows(_ints(scanner.clause_literals), _longs(scanner.clause_starts)), None
    if objective:
        literals = _ints(scanner.objective_literals) * (-1 if objective.startswith(b"max") else 1)
        costs = Integers(_longs(scanner.objective_weights), scanner.large)
        clauses, weights = with_objective(clauses, literals, costs)
    natives = Natives(
        Rows(_ints(scanner.literals), _longs(scanner.starts)),
        Integers(_longs(scanner.weights), scanner.large),
        np.frombuffer(scanner.relations, np.int8),
        Integers(_longs(scanner.bounds), scanner.large),
    )
    return Formula(clauses, nv, _runs(distinct(np.abs(_ints(scanner.fixed)))), natives, weights)


def _runs(variables: Ints) -> VariableSet:
    """The set of these sorted variables, with an interval for each run of neighbours."""
    lows = variables[np.diff(variables, prepend=-1) != 1]
    highs = variables[np.diff(variables, append=-1) != 1]
    return VariableSet(tuple(zip(lows.tolist(), highs.tolist(), strict=True)))


def _ints(buffer: bytearray) -> Ints:
    return np.frombuffer(buffer, np.int32)


def _longs(buffer: bytearray) -> Longs:
    return np.frombuffer(buffer, np.int64)
