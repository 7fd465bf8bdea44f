"""A view's literals, constraints and counts in words."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from breaksym.breaking.counting import Shortfall
from breaksym.core.arrays import Mask, Rows, ints
from breaksym.core.view import View
from breaksym.explanation.names import Name, common
from breaksym.explanation.record import Constraint, Infeasibility, listed
from breaksym.formats.document import Document
from breaksym.lift.anchored import anchors
from breaksym.near.relax import Relaxation

_WIDTH = 60
"""Of a list within a sentence."""


@dataclass(frozen=True)
class Wording:
    document: Document
    view: View
    variables: int
    """So many of the view's are the formula's."""
    names: Mapping[int, Name]
    """By the literal that a name stands for."""
    cubes: Mapping[int, Sequence[int]]

    def literal(self, literal: int) -> str:
        if literal in self.names or literal ^ 1 in self.names:
            return str(self.names[literal]) if literal in self.names else f"not {self.names[literal ^ 1]}"
        if cube := self.cubes.get(literal & ~1):
            return (
                f"({(' or ' if literal & 1 else ' and ').join(self.literal(x ^ literal & 1) for x in cube)})"
            )
        if numbers := self.numbers([literal]):
            return f"{'not ' * (numbers[0] < 0)}{abs(numbers[0])}"
        return "a missing cell" if self.view.names[literal >> 1] else f"{'not ' * (literal & 1)}a gate"

    def numbers(self, literals: Iterable[int]) -> list[int]:
        """In the formula's numbering. A value's literal gives those of its bits, and other new ones none."""
        parts = [
            part ^ literal & 1
            for literal in literals
            for part in self.cubes.get(literal & ~1, [literal & ~1])
        ]
        own = self.view.dimacs(ints(part for part in parts if part >> 1 < self.variables))
        return list(own[own != 0].tolist())

    def set_of(self, literals: Sequence[int], width: int = _WIDTH) -> str:
        """Such as `(nurse2, *)` if it is all that have this form, or else `1-5, 9`."""
        if all(literal in self.names for literal in literals):
            shared = common([self.names[literal] for literal in literals])
            if (
                shared
                and len(literals) > 2
                and sum(_fits(name, shared) for name in self.names.values()) == len(literals)
            ):
                return str(shared)
        if not self.names and 0 < len(some := [x for x in literals if self.numbers([x])]) < len(literals):
            return self.set_of(some, width)
        if (
            self.names
            or min(numbers := self.numbers(literals), default=-1) < 0
            or len(numbers) != len(literals)
        ):
            return listed(list(map(self.literal, literals)), width)
        runs = ([*run] for _, run in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]))
        return listed([f"{run[0][1]}" + f"-{run[-1][1]}" * (len(run) > 1) for run in runs], width)

    def exceptions(self, relaxation: Relaxation) -> Iterator[Constraint]:
        whole, anchor = relaxation.whole, anchors(relaxation.whole)
        for row, kind in zip(
            np.flatnonzero(relaxation.is_exception).tolist(), relaxation.kinds(), strict=True
        ):
            if anchor[row] < 0:
                told = self._constraint(kind, whole.rows[row].tolist(), int(whole.bounds[row]))
                is_reweighted = kind == "soft_clauses" and relaxation.is_changed[row]
                yield told._replace(text=told.text + ", whose weight differs" * bool(is_reweighted))
            elif kind:
                inputs = whole.rows.take(np.flatnonzero(anchor == anchor[row])).items
                evens = sorted(set((inputs[whole.visible[inputs]] & ~1).tolist()))
                yield Constraint(kind, self.numbers(evens), None, f"a constraint on {self.set_of(evens)}")
        for unit in relaxation.lost:
            yield self._constraint("units", unit, 1)

    def shortfall(self, shortfall: Shortfall, without_exceptions: bool) -> Infeasibility:
        """What the lower bounds among its inequalities need, against what the rest allow."""
        (rows, _, bounds), multipliers, gap = shortfall
        is_need = 2 * rows.sums(self._is_negative(rows)) < rows.lengths
        needed = int((bounds * multipliers)[is_need].sum(dtype=object))
        if is_need.all() or not is_need.any() or needed < gap:
            return Infeasibility(without_exceptions, f"{len(rows)} constraints add up to a contradiction")
        needs, limits = (self._rows(rows.take(np.flatnonzero(side))) for side in (is_need, ~is_need))
        text = f"{_are(needed)} needed ({needs}), and at most {_are(needed - gap)} possible ({limits})"
        return Infeasibility(
            without_exceptions,
            text + ", where some count more than once" * bool(multipliers.max() > 1),
            needed,
            needed - gap,
        )

    def _is_negative(self, rows: Rows) -> Mask:
        return np.array(
            [x ^ 1 in self.names or (x not in self.names and x & 1 == 1) for x in rows.items.tolist()],
            np.bool_,
        )

    def _rows(self, rows: Rows) -> str:
        """The parts that tell these rows apart, such as `Mon, Tue, Wed`, or else how many they are."""
        shared = [
            common([self.names.get(x) or self.names.get(x ^ 1) or Name((), ("?",)) for x in row])
            for row in sorted(rows, key=min)
        ]
        if all(name and set(name.parts) - {"*"} for name in shared):
            names = list(dict.fromkeys(filter(None, shared)))
            parts = [[str(part) for part in name.parts if part != "*"] for name in names]
            is_word = all(len(own) == 1 and not own[0].isdecimal() for own in parts)
            if len(names) == len(rows):
                return listed([own[0] for own in parts] if is_word else list(map(str, names)), _WIDTH)
        return f"{len(rows)} constraint{'s' * (len(rows) > 1)}"

    def _constraint(self, kind: str, literals: list[int], bound: int) -> Constraint:
        numbers = self.numbers(literals)
        line = self.line_of(numbers, bound) if len(numbers) == len(literals) else None
        negative = self._is_negative(Rows.of([literals]))
        if kind == "missing_cells":
            text = (
                f"there is no {self.names[literals[0] ^ 1]}"
                if negative[0] and literals[0] ^ 1 in self.names
                else self._beside(literals[0])
            )
        elif bound > 1 and 2 * negative.sum() > len(literals):
            text = f"at most {len(literals) - bound} of {self.set_of([literal ^ 1 for literal in literals])}"
        elif bound > 1 or (len(literals) > 3 and not negative.any()):
            text = f"at least {max(1, bound)} of {self.set_of(literals)}"
        else:
            text = listed(list(map(self.literal, literals)), 2 * _WIDTH, " or ") or "the empty clause"
        place = f" (line {line})" if line and not self.names else ""
        return Constraint(kind, numbers, line, "soft: " * (bound < 0) + text + place)

    def _beside(self, literal: int) -> str:
        rows = self.view.rows.take(self.view.occurrences[literal ^ 1])
        mates = [mate for mate in max(rows, key=len, default=[]) if mate >> 1 != literal >> 1]
        return "a cell is missing" + f" beside {self.set_of(mates)}" * bool(mates)

    def line_of(self, numbers: list[int], bound: int) -> int | None:
        """That of the first constraint with these literals, or for a count with these variables."""
        rows = self.document.formula.rows
        items, wanted = (
            (np.abs(rows.items), set(map(abs, numbers))) if bound > 1 else (rows.items, set(numbers))
        )
        likely = np.flatnonzero((rows.lengths == len(numbers)) & (rows.sums(items) == sum(wanted)))
        places = (
            place for place in likely.tolist() if set(Rows(items, rows.starts)[place].tolist()) == wanted
        )
        return next(map(self.document.line_of, places), None)


def _are(number: int) -> str:
    return f"{number} {'is' if number == 1 else 'are'}"


def _fits(name: Name, pattern: Name) -> bool:
    return name.form == pattern.form and all(
        wanted in ("*", part) for part, wanted in zip(name.parts, pattern.parts, strict=True)
    )
