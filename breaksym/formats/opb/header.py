"""The comment that opens an OPB file, and by which solvers allocate.

* #variable= 5 #constraint= 4 #equal= 1 intsize= 6 #product= 2 sizeproduct= 4
"""

from __future__ import annotations

import re
from typing import NamedTuple

_COUNT = re.compile(rb"#(variable|constraint)s?[ \t]*=[ \t]*([0-9]{1,30})\b")
_COMMENT = re.compile(rb"\s*(?:(\*.*)\n|/\*(?s:.*?)\*/)")
_EQUATIONS = re.compile(rb"(#equal[ \t]*=[ \t]*)[0-9]+")
_BITS = re.compile(rb"(intsize[ \t]*=[ \t]*)([0-9]{1,30})")


class Header(NamedTuple):
    start: int = 0
    end: int = 0
    """With `start`, the place of its line in the text."""
    variables: int | None = None
    constraints: int | None = None
    rest: bytes = b""
    """Its other fields."""

    @staticmethod
    def find(text: bytearray) -> Header:
        """The first of the opening `*` comments that has a count, or else an empty header."""
        position = 0
        while comment := _COMMENT.match(text, position):
            line, position = bytes(comment[1] or b""), comment.end()
            if counts := {name: int(digits) for name, digits in _COUNT.findall(line)}:
                rest = _COUNT.sub(b"", line[1:]).strip()
                return Header(
                    comment.start(1), position, counts.get(b"variable"), counts.get(b"constraint"), rest
                )
        return Header()

    def line(self, variables: int, constraints: int, equations: int, bits: int) -> bytes:
        """With these counts, and room for a constraint whose numbers add up to so many `bits`."""
        rest = _EQUATIONS.sub(lambda field: b"%s%d" % (field[1], equations), self.rest)
        rest = _BITS.sub(lambda field: b"%s%d" % (field[1], max(int(field[2]), bits)), rest)
        return (b"* #variable= %d #constraint= %d %s" % (variables, constraints, rest)).rstrip() + b"\n"
