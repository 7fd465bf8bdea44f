"""OPB and its dialects: read as found in the wild.

    * a comment                  also /* anywhere */
    min: +2 x1 -3 ~x2 ;          the objective; also `max:`, and several of them
    +1 x1 +2 x2 >= 2 ;           a constraint; also with `<=` or `=`
    R1: a + -2*b <= 0;           a label, any names, an omitted coefficient, several signs, a `*`
    +1 "a b" +1 c-1 >= 1         names with quotes or dashes; no semicolon, if the file has none
    a ~b ==> +1 x1 >= 1 ;        a reified constraint; also with `<==` or `<==>`
    +3 x1 x2 +1 x3 >= 1 ;        a product
    soft: 9 ;  [4] +1 x1 >= 1 ;  WBO: the top cost, and a soft constraint
    preserved: x1 x2 ;           the variables that solutions are projected on

What is soft or not linear is fixed structure: it is left out of the formula, and its variables are frozen.
For every assignment of those the optimum is kept, so it is kept whatever else is said about them.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from breaksym.core.arrays import Ints, Longs, Rows, distinct
from breaksym.core.errors import InputError
from breaksym.core.formula import MAX_VARIABLE, Formula, VariableSet
from breaksym.core.integers import Integers
from breaksym.core.natives import Natives
from breaksym.formats.opb._scan import Scanner
from breaksym.formats.opb.document import Opb
from breaksym.formats.opb.faults import check_names, explain, place
from breaksym.formats.opb.header import Header
from breaksym.formats.opb.names import Named, Numbered
from breaksym.formats.opb.objective import with_objectives
from breaksym.formats.opb.reified import Reifications, linearised
from breaksym.formats.opb.statements import Statements, read_statements

_FIXED = {
    "product": "products",
    "soft": "soft constraints",
    "equation": "equations after '<==' are not linear, and",
    "several": "several literals before '<==' may mean all or one of them, so such constraints",
}
"""For each of the scanner's words, what is kept fixed."""


def parse_opb(pieces: Iterable[bytes], *, lenient: bool = False) -> Opb:
    """Read a text whose lines end in line feeds."""
    text, ends_with_line = _whole(pieces)
    scanner, objectives = statements = read_statements(text)
    header = Header.find(text)
    if not (header.end or objectives or scanner.constraints):
        raise InputError(
            "empty input, with no header and no constraint; did the step that should write it fail?"
        )
    warnings = [] if statements.semicolons else _without_semicolons(statements, text, ends_with_line)
    warnings += _against_header(scanner, header, text, lenient) + _about_forms(scanner, text)

    nv = max(scanner.largest, header.variables or 0)
    formula = _formula(statements, nv)
    naming = Numbered() if scanner.names is None else Named(bytes(scanner.names))
    if isinstance(naming, Named):
        check_names(naming.lines, text)
        if "dash" in scanner.firsts and (doubtful := naming.differences()):
            warnings.append(f"{doubtful[0]} is read as one name; a difference needs a space before its minus")
        if alike := naming.look_alikes():
            warnings.append(
                f"names that differ only in quotes or leading zeros, such as {alike[0]}, are frozen"
            )
            formula = formula.freeze(naming.variables(alike))
    return Opb(
        formula=formula,
        declared=nv,
        warnings=warnings,
        source=text,
        header=header,
        naming=naming,
        comments=bytes(scanner.comments),
        comment_places=_longs(scanner.comment_places).reshape(-1, 2),
        constraints=scanner.constraints,
        equations=scanner.equations,
        times="*" if scanner.starred else " ",
        ending=" ;" if statements.semicolons else "",
    )


def _whole(pieces: Iterable[bytes]) -> tuple[bytearray, bool]:
    """The text with a last line feed, and whether it came with one. Ctrl-Z ended files under DOS."""
    text = bytearray()
    for piece in pieces:
        text += piece
    if (mark := text.find(b"\x1a", -8)) >= 0 and not text[mark:].strip(b"\x1a \n"):
        del text[mark:]
    if not (ends_with_line := text.endswith(b"\n")):
        text += b"\n"
    return text, ends_with_line


def _without_semicolons(statements: Statements, text: bytearray, ends_with_line: bool) -> list[str]:
    """A file that has semicolons shows none if it is cut within its first statement."""
    scanner, objectives = statements
    alone = scanner.constraints + len(objectives) == 1
    if not scanner.constraints or (alone and not ends_with_line):
        raise explain(text, "semicolon", len(text), semicolons=True)
    doubt = f"{place(text, len(text) - 1)}: neither ';' nor a line break ends the file; it may be cut short"
    return [] if ends_with_line else [doubt]


def _about_forms(scanner: Scanner, text: bytearray) -> list[str]:
    """The warnings about what is kept fixed, or could be read in another way."""
    warnings = [
        f"{place(text, position)}: {_FIXED[form]} are kept fixed, which may hide symmetry"
        for form, position in scanner.firsts.items()
        if form in _FIXED
    ]
    if "difference" in scanner.firsts and not scanner.terse:
        line = place(text, scanner.firsts["difference"])
        warnings.append(f"{line}: a dash between two variables is read as a minus sign; a name needs quotes")
    return warnings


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


def _formula(statements: Statements, nv: int) -> Formula:
    scanner, objectives = statements
    clauses, weights = Rows(_ints(scanner.clause_literals), _longs(scanner.clause_starts)), None
    if objectives:
        costs = Integers(_longs(scanner.objective_weights), scanner.large)
        clauses, weights = with_objectives(clauses, objectives, _ints(scanner.objective_literals), costs)
    natives = Natives(
        Rows(_ints(scanner.literals), _longs(scanner.starts)),
        Integers(_longs(scanner.weights), scanner.large),
        np.frombuffer(scanner.relations, np.int8),
        Integers(_longs(scanner.bounds), scanner.large),
    )
    conditions = Rows(_ints(scanner.condition_literals), _longs(scanner.condition_starts))
    arrows = np.frombuffer(scanner.arrows, np.int8)
    natives = linearised(natives, Reifications(_longs(scanner.reified), arrows, conditions))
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
