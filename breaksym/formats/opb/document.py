"""An OPB file, and its way back to text: a true header, the input as it came, and then the added clauses."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from breaksym.core.arrays import Longs, Rows, distinct
from breaksym.core.formula import VariableSet
from breaksym.core.outcome import Outcome
from breaksym.formats.dimacs.counts import Counts, Edit, edited, recount
from breaksym.formats.dimacs.directives import read_directives
from breaksym.formats.document import Document
from breaksym.formats.opb.header import Header
from breaksym.formats.opb.names import Named, Numbered

# RustSAT counts these apart from the clauses.
_NOT_CLAUSES = re.compile(rb"\* ([0-9]{1,18}) (?:cardinality|pseudo-boolean) constraints\n")
_CLAUSES_PER_PIECE = 2**12


@dataclass(frozen=True, kw_only=True)
class Opb(Document):
    source: bytearray = field(repr=False)
    header: Header
    naming: Numbered | Named
    comments: bytes
    comment_places: Longs
    """For each comment, where it starts in `comments`, and where in `source`."""
    constraints: int
    equations: int
    times: str
    """What stands between a coefficient and its variable: a space, or the `*` of the oldest dialect."""
    ending: str
    """What follows a bound: a semicolon, or nothing."""

    @cached_property
    def names(self) -> Mapping[int, str]:
        used = distinct(np.abs(self.formula.rows.items)).tolist()
        names = {variable: self.naming.name(variable, self.formula.nv) for variable in used}
        return names | {-variable: f"~{name}" for variable, name in names.items()}

    def variables(self, given: str | Iterable[int | str]) -> VariableSet:
        return self.naming.variables(given)

    def labels(self, variables: Iterable[int]) -> Mapping[int, str]:
        from breaksym.formats.dimacs.names import read_names

        told = read_names(self.comments, self.formula.nv) if isinstance(self.naming, Numbered) else {}
        return {variable: name.strip('"') for variable, name in self.names.items() if variable > 0} | told

    def obeying_directives(self) -> Opb:
        # Counters and clasp read the same directives here as in CNF.
        frozen, _, hands_off = read_directives((b"\n" + self.comments).replace(b"\n*", b"\nc"))
        if hands_off:
            hands_off = hands_off.replace("'c", "'*", 1)
        elif frozen.intervals and isinstance(self.naming, Named):
            hands_off = "a comment singles out variables by number, and this file's have names"
        if hands_off:
            return replace(self, hands_off=f"{hands_off} (--ignore-directives breaks its symmetry anyway)")
        return self.freezing(frozen)

    def text(
        self, outcome: Outcome, remarks: Sequence[str] = (), only_added: bool = False
    ) -> Iterator[bytes]:
        added = outcome.clauses
        nv = self.formula.nv + outcome.variables if outcome.variables else self.declared
        if only_added:
            yield Header().line(nv, len(added), 0, 0)
        else:
            yield self.header.line(nv, self.constraints + len(added), self.equations, _bits(added))
        yield "".join(f"* {remark}\n" for remark in remarks).encode(errors="surrogateescape")
        if not only_added:
            edits = self._recounted(outcome, nv) if len(added) else []
            yield from edited(self.source, sorted({Edit(self.header.start, self.header.end, b""), *edits}))
        for first in range(0, len(added), _CLAUSES_PER_PIECE):
            clauses = added.span(first, min(first + _CLAUSES_PER_PIECE, len(added)))
            yield "".join(map(self._constraint, clauses)).encode(errors="surrogateescape")

    def _recounted(self, outcome: Outcome, nv: int) -> list[Edit]:
        """The edits of `source` that keep the counts in its comments true."""
        edits = recount(self.comments, lambda: self._tally(outcome, nv))
        owners = self.comment_places[:, 0].searchsorted([edit.start for edit in edits], "right") - 1
        shifts = np.diff(self.comment_places[owners]).ravel().tolist()
        return [
            Edit(start + shift, end + shift, text)
            for (start, end, text), shift in zip(edits, shifts, strict=True)
        ]

    def _tally(self, outcome: Outcome, nv: int) -> tuple[Counts, Counts]:
        clauses = self.constraints - sum(map(int, _NOT_CLAUSES.findall(self.comments)))
        before = {"constraints": self.constraints, "clauses": clauses}
        after = {kind: count + len(outcome.clauses) for kind, count in before.items()}
        if outcome.variables:
            # RustSAT numbers the largest variable from 0.
            before |= {"variables": self.declared, "largest": self.declared - 1}
            after |= {"variables": nv, "largest": int(self.naming.name(nv, self.formula.nv).strip('"x'))}
        return before, after

    def _constraint(self, clause: list[int]) -> str:
        """Without `~` and with at least one term, since not every solver reads more."""
        terms = (
            f"{'+1' if literal > 0 else '-1'}{self.times}{self.naming.name(abs(literal), self.formula.nv)}"
            for literal in clause or [1]
        )
        bound = 1 - sum(literal < 0 for literal in clause) if clause else 2
        return f"{' '.join(terms)} >= {bound}{self.ending}\n"


def _bits(clauses: Rows) -> int:
    """The header's `intsize`: the bits of the largest sum of a constraint's numbers, without their signs."""
    sums = clauses.lengths + np.abs(1 - clauses.sums(clauses.items < 0))
    return int(np.where(clauses.lengths, sums, 3).max(initial=0)).bit_length()
