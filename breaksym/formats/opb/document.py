"""An OPB file, and its way back to text: a true header, the input as it came, and then the added clauses."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from breaksym.core.arrays import Rows, distinct
from breaksym.core.formula import VariableSet
from breaksym.core.outcome import Outcome
from breaksym.formats.dimacs.directives import read_directives
from breaksym.formats.document import Document
from breaksym.formats.opb.header import Header
from breaksym.formats.opb.names import Named, Numbered
from breaksym.formats.streams import PIECE_SIZE

# A comma between brackets is part of a name.
_GIVEN_NAME = re.compile(r"(?:[(\[{][^\s)\]}]*|[^,\s])+")
_CLAUSES_PER_PIECE = 2**12


@dataclass(frozen=True, kw_only=True)
class Opb(Document):
    source: bytearray = field(repr=False)
    header: Header
    naming: Numbered | Named
    comments: bytes
    constraints: int
    equations: int
    times: str
    """What stands between a coefficient and its variable: a space, or the `*` of the oldest dialect."""

    @cached_property
    def names(self) -> Mapping[int, str]:
        used = distinct(np.abs(self.formula.rows.items)).tolist()
        names = {variable: self.naming.name(variable, self.formula.nv) for variable in used}
        return names | {-variable: f"~{name}" for variable, name in names.items()}

    def variables(self, given: str | Iterable[int | str]) -> VariableSet:
        words = _GIVEN_NAME.findall(given) if isinstance(given, str) else map(str, given)
        signs = "~" if isinstance(given, str) else "~-"
        return self.naming.variables([word.lstrip(signs) for word in words])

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
            yield bytes(self.source[: self.header.start])
            for start in range(self.header.end, len(self.source), PIECE_SIZE):
                yield bytes(memoryview(self.source)[start : start + PIECE_SIZE])
        for first in range(0, len(added), _CLAUSES_PER_PIECE):
            clauses = added.span(first, min(first + _CLAUSES_PER_PIECE, len(added)))
            yield "".join(map(self._constraint, clauses)).encode(errors="surrogateescape")

    def _constraint(self, clause: list[int]) -> str:
        """Without `~` and with at least one term, since not every solver reads more."""
        terms = (
            f"{'+1' if literal > 0 else '-1'}{self.times}{self.naming.name(abs(literal), self.formula.nv)}"
            for literal in clause or [1]
        )
        return f"{' '.join(terms)} >= {1 - sum(literal < 0 for literal in clause) if clause else 2} ;\n"


def _bits(clauses: Rows) -> int:
    """The header's `intsize`: the bits of the largest sum of a constraint's numbers, without their signs."""
    sums = clauses.lengths + np.abs(1 - clauses.sums(clauses.items < 0))
    return int(np.where(clauses.lengths, sums, 3).max(initial=0)).bit_length()
