"""The quantifier prefix that makes a DIMACS file a QDIMACS one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from breaksym.core.arrays import Rows
from breaksym.core.formula import Block, merged
from breaksym.formats.patterns import pattern
from breaksym.formats.tokens import Line, Tokeniser, quoted

_QUANTIFIER = pattern(rb"[ae](?![^-+0-9\s])")


class PrefixReader:
    """The tokeniser gathers a quantifier's variables like a clause, so the prefix is its first rows."""

    def __init__(self, tokens: Tokeniser) -> None:
        self._tokens = tokens
        self.lines: list[Line] = []

    def read(self, line: Line) -> bool:
        """Take in `line` if it opens a quantifier."""
        if not _QUANTIFIER.match(line.text):
            return False
        if self._tokens.closed_rows < len(self.lines):
            raise line.fault(f"{quoted(line.text)} begins before the previous quantifier's closing 0")
        if self._tokens.closed_rows > len(self.lines) or self._tokens.scanner.open_literals:
            raise line.fault(f"{quoted(line.text)} is a quantifier, which must come before the first clause")
        self.lines.append(line._replace(text=line.text[:1]))
        self._tokens.resume(1)
        return True

    def split(self, rows: Rows) -> tuple[tuple[Block, ...], Rows]:
        """The blocks, and the rows after them."""
        if len(rows) < len(self.lines):
            raise self.lines[-1].fault("the file ends before the variables of this quantifier")
        blocks, first_lines = [], dict[int, int]()
        for line, variables in zip(self.lines, rows.span(0, len(self.lines)), strict=True):
            for variable in variables:
                if variable < 0:
                    raise line.fault(f"a quantifier takes variables, not the literal {variable}")
                if variable in first_lines:
                    raise line.fault(
                        f"variable {variable} is already quantified on line {first_lines[variable]}"
                    )
                first_lines[variable] = line.number
            blocks.append(Block(line.text == b"a", tuple(variables)))
        return merged(blocks), rows.span(len(self.lines), len(rows))


def prefix_lines(prefix: Sequence[Block]) -> Iterator[bytes]:
    for block in prefix:
        yield " ".join(["a" if block.universal else "e", *map(str, block.variables), "0\n"]).encode()
