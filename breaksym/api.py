"""The Python interface: plain lists of integers in, plain lists of integers out."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeAlias

from breaksym.core.errors import InputError, InputWarning
from breaksym.core.formula import VariableSet
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.formats.dimacs.document import Document
from breaksym.formats.dimacs.objects import read_object, write_object, write_weighted
from breaksym.formats.reading import read_document
from breaksym.pipeline.describe import report_symmetries
from breaksym.pipeline.entry import break_and_prove

if TYPE_CHECKING:
    from pysat.formula import CNF, WCNF

    from breaksym.group.symmetries import Symmetries

Source: TypeAlias = Iterable[Iterable[int]] | str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Result:
    """What `break_symmetries` adds to a formula."""

    clauses: list[list[int]] = field(repr=False)
    """The added clauses only."""
    nv: int
    """The number of variables, the new ones included. Variables above it are free for the caller."""
    stats: Stats
    prefix: list[tuple[str, list[int]]] | None
    """For a quantified formula, the output's blocks from the outermost, each with "a" or "e"."""
    _input: Document = field(repr=False)

    def to_cnf(self) -> CNF:
        """A new PySAT `CNF` with the input's clauses, and then the added ones.

        It is a `CNFPlus` if the input was one, or a `p cnf+` or `p knf` file. Neither class can hold an XOR
        constraint, so input with one raises `InputError`.
        """
        return write_object(self._input, self.clauses, self.nv)

    def to_wcnf(self) -> WCNF:
        """For weighted input, a new PySAT `WCNF` with the added clauses among the hard ones."""
        return write_weighted(self._input, self.clauses, self.nv)


def break_symmetries(formula: Source, frozen: Iterable[int] = (), **options: Any) -> Result:
    """Clauses that rule out symmetric copies of `formula`'s models, and keep it satisfiable if it is.

    `formula` is a PySAT `CNF`, `CNFPlus` or `WCNF`, an iterable of clauses, or a path; it is not changed.
    For every assignment of the `frozen` variables the answer stays the same, so freeze what you will assume
    or constrain later. `options` are the command's, with underscores: `max_chain=20`, `time_limit=1.5`.

    Raises `InputError` for a malformed formula, and `OptionError` for a bad option.

    >>> result = break_symmetries([[1, 2], [-1, -2]])
    >>> len(result.to_cnf().clauses) > 2
    True
    >>> break_symmetries([[1, 2], [-1, -2]], frozen=[1]).clauses
    []
    """
    settings, stats = Options.from_keywords(options), Stats()
    document = _load(formula, frozen, settings, stats)
    problem = document.formula
    if document.hands_off:
        warnings.warn(f"nothing is added, because {document.hands_off}", InputWarning, stacklevel=2)
        problem = problem.freeze(VariableSet.up_to(problem.nv))
    outcome = break_and_prove(problem, settings, stats)
    prefix = None
    if outcome.prefix is not None:
        prefix = [("a" if block.universal else "e", list(block.variables)) for block in outcome.prefix]
    return Result(list(outcome.clauses), document.formula.nv + stats.added_variables, stats, prefix, document)


def find_symmetries(formula: Source, frozen: Iterable[int] = (), **options: Any) -> Symmetries:
    """The symmetries of `formula`'s set of constraints that move no frozen variable.

    The arguments are those of `break_symmetries`.

    >>> find_symmetries([[1, 2, 3]]).order
    6
    """
    settings, stats = Options.from_keywords(options), Stats()
    return report_symmetries(_load(formula, frozen, settings, stats).formula, settings, stats)


def _load(source: Source, frozen: Iterable[int], options: Options, stats: Stats) -> Document:
    variables = VariableSet.of(frozen)
    with stats.timing("read"):
        if isinstance(source, str | os.PathLike):
            document = read_document(os.fspath(source), options)
            if not isinstance(document, Document):
                raise InputError(f"{os.fspath(source)}: SMT-LIB is read only by the breaksym command")
        else:
            document = read_object(source)
    for message in document.warnings:
        warnings.warn(message, InputWarning, stacklevel=3)
    document = document if options.ignore_directives else document.obeying_directives()
    return replace(document, formula=document.formula.freeze(variables))
