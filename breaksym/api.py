"""The Python interface: plain lists of integers in, plain lists of integers out."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING, Any

from breaksym.core.errors import InputError, InputWarning, OptionError
from breaksym.core.options import Options
from breaksym.core.outcome import Outcome
from breaksym.core.stats import Stats
from breaksym.formats.dimacs.document import Dimacs
from breaksym.formats.dimacs.objects import write_object, write_weighted
from breaksym.formats.document import Document
from breaksym.formats.smtlib.script import Script
from breaksym.pipeline.entry import Source, break_document, describe_document, explain_document, load

if TYPE_CHECKING:
    from pysat.formula import CNF, WCNF

    from breaksym.explanation.record import Explanation
    from breaksym.group.symmetries import Symmetries


@dataclass(frozen=True, eq=False)
class Result:
    """What `break_symmetries` adds to a formula."""

    clauses: list[list[int]] = field(repr=False)
    """The added clauses only. For SMT-LIB they are over numbered atoms, and `assertions` spells them out."""
    nv: int
    """The number of variables, the new ones included. Variables above it are free for the caller."""
    stats: Stats
    prefix: list[tuple[str, list[int]]] | None
    """For a quantified formula, the output's blocks from the outermost, each with "a" or "e"."""
    _input: Document = field(repr=False)
    _outcome: Outcome = field(repr=False)

    @property
    def assertions(self) -> list[str]:
        """For an SMT-LIB script, the added commands. With several checks, these include `push` and `pop`."""
        if not isinstance(self._input, Script):
            raise InputError("the input was not SMT-LIB; use the result's clauses")
        return self._input.commands(self._outcome)

    def to_text(self) -> str:
        """The input and what was added, in the input's format, as the command would write it."""
        return b"".join(self._input.text(self._outcome)).decode(errors="surrogateescape")

    def to_cnf(self) -> CNF:
        """A new PySAT `CNF` with the input's clauses, and then the added ones.

        It is a `CNFPlus` if the input was one, or a `p cnf+` or `p knf` file. Neither class can hold an XOR
        constraint, so input with one raises `InputError`.
        """
        return write_object(self._dimacs, self.clauses, self.nv)

    def to_wcnf(self) -> WCNF:
        """For weighted input, a new PySAT `WCNF` with the added clauses among the hard ones."""
        return write_weighted(self._dimacs, self.clauses, self.nv)

    @property
    def _dimacs(self) -> Dimacs:
        if not isinstance(self._input, Dimacs):
            raise InputError("a PySAT formula cannot hold this input; use to_text()")
        return self._input


def break_symmetries(formula: Source, frozen: Iterable[int | str] = (), **options: Any) -> Result:
    """Clauses that rule out symmetric copies of `formula`'s models, and keep it satisfiable if it is.

    `formula` is a PySAT `CNF`, `CNFPlus` or `WCNF`, an iterable of clauses, or a path; it is not changed.
    For every assignment of the `frozen` variables the answer stays the same, so freeze what you will assume
    or constrain later; in SMT-LIB and OPB, by name.
    `options` are the command's, with underscores: `max_chain=20`, `time_limit=1.5`.

    Raises `InputError` for a malformed formula, and `OptionError` for a bad option.

    >>> result = break_symmetries([[1, 2], [-1, -2]])
    >>> len(result.to_cnf().clauses) > 2
    True
    >>> break_symmetries([[1, 2], [-1, -2]], frozen=[1]).clauses
    []
    """
    settings, stats = Options.from_keywords(options), Stats()
    document = loaded(formula, frozen, settings, stats)
    if document.hands_off:
        warnings.warn(f"nothing is added, because {document.hands_off}", InputWarning, stacklevel=2)
    outcome = break_document(document, settings, stats)
    prefix = None
    if outcome.prefix is not None:
        prefix = [("a" if block.universal else "e", list(block.variables)) for block in outcome.prefix]
    return Result(
        list(outcome.clauses), document.formula.nv + outcome.variables, stats, prefix, document, outcome
    )


def find_symmetries(formula: Source, frozen: Iterable[int | str] = (), **options: Any) -> Symmetries:
    """The symmetries of `formula`'s set of constraints that move no frozen variable.

    The arguments are those of `break_symmetries`.

    >>> find_symmetries([[1, 2, 3]]).order
    6
    """
    settings, stats = Options.from_keywords(options), Stats()
    return describe_document(loaded(formula, frozen, settings, stats), settings, stats)


def explain(
    formula: Source, names: Any = None, frozen: Iterable[int | str] = (), **options: Any
) -> Explanation:
    """What is interchangeable in `formula`, which exceptions spoil that, and why it has no model if so.

    `names` is a PySAT `IDPool`, or a mapping from variables to names or from names to variables. By default
    they come from the file. The other arguments are those of `break_symmetries`.

    >>> seats = {1: ("Ann", "left"), 2: ("Ann", "right"), 3: ("Bob", "left"), 4: ("Bob", "right")}
    >>> print(explain([[1, 2], [3, 4], [-1, -3], [-2, -4]], names=seats))
    Interchangeable: Ann, Bob
    Interchangeable: left, right
    """
    settings, stats = Options.from_keywords(options), Stats()
    return explain_document(loaded(formula, frozen, settings, stats), _by_variable(names), settings, stats)


def _by_variable(names: Any) -> dict[int, object]:
    mapping = {} if names is None else getattr(names, "id2obj", names)
    if not isinstance(mapping, Mapping):
        raise OptionError(f"names must be an IDPool or a mapping, not {type(names).__name__}")
    for pairs in mapping.items(), [(variable, name) for name, variable in mapping.items()]:
        if all(isinstance(variable, Integral) and int(variable) > 0 for variable, _ in pairs):
            return {int(variable): name for variable, name in pairs}
    raise OptionError("names must map variables to names, or names to variables; variables run from 1 up")


def loaded(source: Source, frozen: Iterable[int | str], options: Options, stats: Stats) -> Document:
    if source is None:
        raise InputError("expected a CNF, an iterable of clauses or a path, not NoneType")
    if isinstance(frozen, str):
        raise OptionError(f"frozen must hold variables or names, and not be the one string {frozen!r}")
    document = load(source, frozen, options, stats)
    for message in document.warnings:
        warnings.warn(message, InputWarning, stacklevel=3)
    return document
