"""A formula, with what else its file had to say."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from breaksym.arrays import Rows
from breaksym.formats.dialects import Dialect
from breaksym.formula import Formula, Native


class Comments(NamedTuple):
    """Whole comment lines, each on its side of the header, since some tools care."""

    before_header: bytes = b""
    after_header: bytes = b""


@dataclass(frozen=True)
class Document:
    formula: Formula
    comments: Comments
    warnings: list[str]
    dialect: Dialect = Dialect.CNF
    places: tuple[int, ...] = ()
    """For each native constraint, how many constraints of any kind stand before it."""
    top: int | None = None
    """The weight of a hard clause, if a `p wcnf` header gave one."""

    def parts(self) -> Iterator[Rows | Native]:
        """The native constraints and the runs of clauses between them, in the input's order."""
        clauses, done = self.formula.clauses, 0
        for earlier, (place, native) in enumerate(zip(self.places, self.formula.natives, strict=True)):
            if done < place - earlier:
                yield clauses.span(done, place - earlier)
                done = place - earlier
            yield native
        yield clauses.span(done, len(clauses)) if done else clauses
