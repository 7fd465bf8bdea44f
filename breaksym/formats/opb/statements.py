"""Which dialect a text is in, found by reading its statements.

Two things cannot be told from the first line: whether statements end in semicolons, and whether a dash is a
minus sign or part of a name. The readings are tried from the strictest on, and the first that fits the whole
text is taken. One that does not fit mostly fails within a line or two.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from breaksym.formats.opb._scan import Fault, Scanner, Unnumbered
from breaksym.formats.opb.faults import explain
from breaksym.formats.opb.objective import Objective

_OBJECTIVES = {b"min", b"minimize", b"minimise", b"max", b"maximize", b"maximise"}
_KEYWORDS = frozenset({*_OBJECTIVES, b"soft", b"preserved", b"preserve"})
_SEMICOLON = re.compile(rb'^[ \t]*\*.*|/\*(?s:.*?)\*/|"[^"\n]*"|(;)', re.MULTILINE)
_BYTES_PER_LITERAL = 4


class Statements(NamedTuple):
    scanner: Scanner
    objectives: list[Objective]

    @property
    def semicolons(self) -> bool:
        return self.scanner.terminator == ord(";")


def read_statements(text: bytearray) -> Statements:
    """If no reading fits, the error is that of the one which came farthest."""
    for semicolons in _endings(text):
        faults = []
        for dashes in False, True:
            try:
                return _scan(text, dashes, semicolons)
            except Fault as fault:
                faults.append(fault.args)
                if fault.args[0] == "range":  # as a name, it would pass
                    break
    cause, position = max(faults, key=lambda fault: fault[1])
    raise explain(text, cause, position, semicolons)


def _endings(text: bytearray) -> Iterator[bool]:
    """One semicolon asks for all, so that a file which is cut short cannot pass for one that has none."""
    yield True
    if b";" not in text or not any(match[1] for match in _SEMICOLON.finditer(text)):
        yield False


def _scan(text: bytearray, dashes: bool, semicolons: bool) -> Statements:
    try:
        return _gather(Scanner(text, _KEYWORDS, not dashes, dashes, semicolons))
    except Unnumbered:
        return _gather(Scanner(text, _KEYWORDS, False, dashes, semicolons))


def _gather(scanner: Scanner) -> Statements:
    objectives = []
    while keyword := scanner.scan_constraints():
        if keyword == b"soft":
            scanner.scan_top()
        elif keyword in _OBJECTIVES:
            start = len(scanner.objective_literals) // _BYTES_PER_LITERAL
            scanner.scan_objective()
            terms = slice(start, len(scanner.objective_literals) // _BYTES_PER_LITERAL)
            objectives.append(Objective(terms, maximise=keyword.startswith(b"max")))
        else:
            scanner.scan_list()
    # Whoever writes `a + 2b` may well mean a difference by `a-b`.
    if scanner.terse and "dash" in scanner.firsts:
        raise Fault("hyphen", scanner.firsts["dash"])
    return Statements(scanner, objectives)
