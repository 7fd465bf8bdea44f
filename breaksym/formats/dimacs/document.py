"""A formula, with what else its file had to say."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from breaksym.core.arrays import Longs, Rows
from breaksym.core.formula import Formula, Native
from breaksym.formats.dimacs.comments import Comments
from breaksym.formats.dimacs.dialects import Dialect
from breaksym.formats.dimacs.directives import read_directives


class Spelling(NamedTuple):
    """The weights of a file as it wrote them, since solvers differ in how they round."""

    codes: Longs
    """For each constraint a plain weight, or `~i` for `others[i]`."""
    others: list[bytes]
    top: bytes | None


@dataclass(frozen=True)
class Document:
    formula: Formula
    comments: Comments
    warnings: list[str]
    dialect: Dialect = Dialect.CNF
    places: tuple[int, ...] = ()
    """For each native constraint, how many constraints of any kind stand before it."""
    spelling: Spelling | None = None
    hands_off: str | None = None
    """Why nothing may be added, if so."""

    def obeying_directives(self) -> Document:
        frozen, _, hands_off = read_directives(self.comments.text)
        if hands_off:
            hands_off += " (--ignore-directives breaks its symmetry anyway)"
        return replace(self, formula=self.formula.freeze(frozen), hands_off=hands_off)

    def parts(self) -> Iterator[Rows | Native]:
        """The native constraints and the runs of clauses between them, in the input's order."""
        clauses, done = self.formula.clauses, 0
        for earlier, (place, native) in enumerate(zip(self.places, self.formula.natives, strict=True)):
            if done < place - earlier:
                yield clauses.span(done, place - earlier)
                done = place - earlier
            yield native
        yield clauses.span(done, len(clauses)) if done else clauses
