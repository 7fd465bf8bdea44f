"""A file of the DIMACS family, and its way back to strict text in the dialect that it came in."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from breaksym.core.arrays import Longs, Rows
from breaksym.core.formula import HARD
from breaksym.core.natives import Native
from breaksym.core.outcome import Outcome
from breaksym.formats.dimacs.comments import Comments
from breaksym.formats.dimacs.counts import Counts, clause_counts
from breaksym.formats.dimacs.dialects import Dialect, native_line
from breaksym.formats.dimacs.directives import read_directives
from breaksym.formats.dimacs.qdimacs import prefix_lines
from breaksym.formats.dimacs.wcnf import Spelling, hard_weight, weighted_lines
from breaksym.formats.document import Document
from breaksym.formats.tokens import clause_lines


@dataclass(frozen=True, kw_only=True)
class Dimacs(Document):
    comments: Comments
    dialect: Dialect = Dialect.CNF
    natives: tuple[Native, ...] = ()
    """The native constraints as they were written."""
    places: tuple[int, ...] = ()
    """For each native constraint, how many constraints of any kind stand before it."""
    spelling: Spelling | None = None
    lines: Longs | None = None
    """Pairs of a constraint and its line. Those that are left out follow, one to a line."""

    def labels(self, variables: Iterable[int]) -> Mapping[int, str]:
        from breaksym.formats.dimacs.names import read_names

        return read_names(self.comments.text, self.formula.nv)

    def line_of(self, constraint: int) -> int | None:
        if self.lines is None:
            return None
        # The formula has its clauses first, and the file has them among the others.
        clauses = np.delete(np.arange(len(self.formula.rows)), self.places)
        place = [*clauses[constraint : constraint + 1], *self.places[max(0, constraint - len(clauses)) :]][0]
        known, line = self.lines[self.lines[:, 0].searchsorted(place, "right") - 1]
        return int(line + place - known)

    def obeying_directives(self) -> Dimacs:
        frozen, _, hands_off = read_directives(self.comments.text)
        if hands_off:
            hands_off += " (--ignore-directives breaks its symmetry anyway)"
        return replace(self.freezing(frozen), hands_off=hands_off)

    def text(
        self, outcome: Outcome, remarks: Sequence[str] = (), only_added: bool = False
    ) -> Iterator[bytes]:
        added, parts = outcome.clauses, [] if only_added else list(self.parts())
        # Solvers allocate by the header, so a generous --freeze raises it only for new variables.
        nv = self.formula.nv + outcome.variables if outcome.variables else self.declared
        comments = Comments() if only_added else self.comments
        if len(added):
            comments = comments.recounted(lambda: (self.counts(), self.counts(added, nv)))
        count = len(added) + sum(len(part) if isinstance(part, Rows) else 1 for part in parts)
        header = f"p {self.dialect.value} {nv} {count}".encode()
        if spelling := self.spelling:
            assert self.formula.weights
            hard = hard_weight(self.formula.weights, spelling, self.dialect)
            header += b" " + hard if spelling.top or len(added) else b""
            lines = chain(
                weighted_lines(parts, spelling), clause_lines(added, np.full(len(added), ~0), [hard])
            )
        else:
            lines = chain(self._lines(parts), clause_lines(added))
        yield "".join(f"c {remark}\n" for remark in remarks).encode() + comments.before_header
        if self.dialect is not Dialect.WCNF_2022:
            yield header + b"\n"
        yield from prefix_lines(outcome.prefix or ())
        yield from comments.among(lines)

    def counts(self, added: Rows | None = None, nv: int = 0) -> Counts:
        """The sizes of the formula, or of an output with `nv` variables and the `added` clauses too."""
        lengths, weights = self.formula.rows.lengths, self.formula.weights
        soft = np.flatnonzero(~weights.between(weights.top, HARD)) if weights else np.zeros(0, np.int64)
        hard = np.append(np.delete(lengths, soft), added.lengths if added else lengths[:0])
        return clause_counts(max(nv, self.declared), hard, lengths[soft])

    def _lines(self, parts: Iterable[Rows | Native]) -> Iterator[bytes]:
        for part in parts:
            if isinstance(part, Rows):
                yield from clause_lines(part)
            else:
                yield native_line(part, self.dialect)

    def parts(self) -> Iterator[Rows | Native]:
        """The native constraints and the runs of clauses between them, in the input's order."""
        clauses, done = self.formula.clauses, 0
        for earlier, (place, native) in enumerate(zip(self.places, self.natives, strict=True)):
            if done < place - earlier:
                yield clauses.span(done, place - earlier)
                done = place - earlier
            yield native
        yield clauses.span(done, len(clauses)) if done else clauses
