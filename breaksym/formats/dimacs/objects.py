"""Formulas as Python objects: a PySAT `CNF`, `CNFPlus`, `WCNF` or `WCNFPlus`, or any iterable of clauses."""

from __future__ import annotations

import numbers
import operator
import reprlib
from array import array
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np

from breaksym.core.arrays import Rows
from breaksym.core.errors import InputError
from breaksym.core.formula import HARD, MAX_VARIABLE, PLAIN_WEIGHTS, Formula, Weight, Weights
from breaksym.core.natives import Linear, Native, Natives
from breaksym.formats.dimacs.comments import Comments
from breaksym.formats.dimacs.counts import Counts
from breaksym.formats.dimacs.dialects import Dialect
from breaksym.formats.dimacs.document import Dimacs

if TYPE_CHECKING:
    from pysat.formula import CNF, WCNF


def read_object(source: Iterable[Iterable[int]]) -> Dimacs:
    """A copy of `source`, which is iterated once. PySAT's classes are known by their attributes."""
    weights = None
    if hasattr(source, "soft"):
        dialect = Dialect.WCNF_PLUS if hasattr(source, "atms") else Dialect.WCNF
        (clauses, weights), atmosts = _weighted_rows(source), getattr(source, "atms", ())
    elif isinstance(source, bytes) or hasattr(source, "read") or not isinstance(source, Iterable):
        raise InputError(f"expected a CNF, an iterable of clauses or a path, not {type(source).__name__}")
    elif hasattr(source, "atmosts") and hasattr(source, "clauses"):
        dialect, clauses, atmosts = Dialect.CNF_PLUS, _rows(source.clauses), source.atmosts
    else:
        dialect, clauses, atmosts = Dialect.CNF, _rows(source), ()
    natives = tuple(_linear(index, atmost) for index, atmost in enumerate(atmosts))
    comments = "".join(f"{line}\n" for line in getattr(source, "comments", ())).encode(errors="replace")
    used = int(np.abs(clauses.items).max(initial=0))
    nv = max(used, int(getattr(source, "nv", 0)), *(_largest(native) for native in natives))
    places = tuple(range(len(clauses), len(clauses) + len(natives)))
    formula = Formula(clauses, nv, natives=Natives.of(natives), weights=weights)
    return Dimacs(
        formula=formula,
        declared=nv,
        comments=Comments(comments),
        dialect=dialect,
        natives=natives,
        places=places,
    )


def write_object(document: Dimacs, added: Sequence[Sequence[int]], nv: int) -> CNF:
    """A new PySAT formula with the constraints of `document`, and the `added` clauses after its own."""
    from pysat.formula import CNF, CNFPlus

    if document.formula.weights:
        raise InputError("a CNF cannot hold the input's weights; use to_wcnf()")
    if document.formula.prefix is not None:
        raise InputError("a CNF cannot hold the input's quantifiers; use the result's clauses and prefix")
    atmosts = [_atmost(native) for native in document.natives]
    if document.dialect is Dialect.CNF:
        cnf = CNF()
    else:
        cnf = CNFPlus()
        cnf.atmosts = atmosts
    cnf.clauses = [*document.formula.clauses, *map(list, added)]
    cnf.nv = nv
    cnf.comments = _comment_lines(document, cnf, changed=bool(added))
    return cnf


def write_weighted(document: Dimacs, added: Sequence[Sequence[int]], nv: int) -> WCNF:
    """A new PySAT `WCNF` with the clauses of `document`, and the `added` ones as hard clauses."""
    from pysat.formula import WCNF, WCNFPlus

    formula, weights = document.formula, document.formula.weights
    if not weights:
        raise InputError("the input was not a weighted CNF; use to_cnf()")
    wcnf = WCNFPlus() if formula.natives or document.dialect is Dialect.WCNF_PLUS else WCNF()
    if formula.natives:
        wcnf.atms = [_atmost(native) for native in document.natives]
    rewards = []
    for index, clause in enumerate(formula.clauses):
        if (weight := weights[index]) >= weights.top:
            wcnf.hard.append(clause)
        elif weight < 0 and clause and document.spelling:
            rewards.append((clause, -weight))
        elif weight >= 0 or not document.spelling:
            wcnf.soft.append(clause)
            wcnf.wght.append(weight)
    # PySAT's own readers rewrite negative weights like this.
    wcnf.nv, wcnf.topw = nv, weights.top
    wcnf.normalize_negatives(rewards)
    wcnf.hard += map(list, added)
    wcnf.topw = 1 + sum(wcnf.wght)
    wcnf.comments = _comment_lines(document, wcnf, changed=bool(added or rewards))
    return wcnf


def _weighted_rows(source: Any) -> tuple[Rows, Weights]:
    hard, soft = _rows(source.hard), _rows(source.soft)
    if len(source.wght) != len(soft):
        raise InputError(f"{len(soft)} soft clauses, but {len(source.wght)} weights")
    codes, others = array("q", [~0]) * len(hard), dict[Weight, int]({HARD: ~0})
    for index, weight in enumerate(source.wght):
        if isinstance(weight, numbers.Integral):
            weight = int(weight)
        elif not isinstance(weight, numbers.Real | Decimal) or weight != weight or abs(weight) == HARD:
            raise InputError(f"wght[{index}]: expected a finite number, found {reprlib.repr(weight)}")
        plain = isinstance(weight, int) and 0 < weight < PLAIN_WEIGHTS
        codes.append(weight if plain else others.setdefault(weight, ~len(others)))
    return Rows.join([hard, soft]), Weights(np.frombuffer(codes, np.int64), list(others))


def _comment_lines(document: Dimacs, output: CNF | WCNF, changed: bool) -> list[str]:
    def tally() -> tuple[Counts, Counts]:
        return document.counts(), read_object(output).counts()

    comments = document.comments.recounted(tally) if changed else document.comments
    return [line.decode(errors="replace") for line in comments.text.splitlines()]


def _rows(clauses: Iterable[Iterable[int]]) -> Rows:
    literals, starts = array("i"), array("q", [0])
    for index, clause in enumerate(clauses):
        try:
            literals.extend(iter(clause))
        except (TypeError, OverflowError):
            raise _bad_clause(index, clause) from None
        starts.append(len(literals))
    rows = Rows(np.frombuffer(literals, dtype=np.int32), np.frombuffer(starts, dtype=np.int64))
    bad = (rows.items == 0) | (rows.items < -MAX_VARIABLE)
    if bad.any():
        index = int(rows.owners[bad.argmax()])
        raise _bad_clause(index, rows[index].tolist())
    return rows


def _bad_clause(index: int, clause: object) -> InputError:
    return InputError(
        f"clause at index {index}: expected integers other than 0, from -{MAX_VARIABLE} to {MAX_VARIABLE}, "
        f"found {reprlib.repr(clause)}"
    )


def _linear(index: int, atmost: Any) -> Linear:
    """One of PySAT's `atmosts`: `[literals, bound]` or `[literals, bound, weights]`."""
    with suppress(TypeError, ValueError):
        literals, bound, *rest = atmost
        (weights,) = rest or [()]
        linear = Linear(_integers(literals), operator.index(bound), at_most=True, weights=_integers(weights))
        in_range = 0 not in linear.literals and _largest(linear) <= MAX_VARIABLE
        if in_range and len(linear.weights) in (0, len(linear.literals)):
            return linear
    raise InputError(
        f"atmosts[{index}]: expected literals, an integer bound and, if any, a list with an integer weight "
        f"for each literal, found {reprlib.repr(atmost)}"
    )


def _integers(values: Iterable[int]) -> tuple[int, ...]:
    # The keys of a mapping from literals to weights would pass for the weights.
    if isinstance(values, Mapping) and values:
        raise TypeError
    return tuple(map(operator.index, values))


def _largest(native: Native) -> int:
    return max(map(abs, native.literals), default=0)


def _atmost(native: Native) -> list[list[int] | int]:
    if not isinstance(native, Linear):
        raise InputError("a PySAT formula cannot hold the input's XOR constraints; use the result's clauses")
    literals, bound = list(native.literals), native.bound
    if not native.at_most:
        # The false literals weigh what the true ones leave of the total.
        total = sum(native.weights) if native.weights else len(literals)
        literals, bound = [-literal for literal in literals], total - bound
    return [literals, bound, list(native.weights)] if native.weights else [literals, bound]
