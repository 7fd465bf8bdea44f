"""The entry for the command and the functions, in every format: `load`, and then break or describe."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias

from breaksym.core.budget import Progress
from breaksym.core.errors import InputError, OptionError, about
from breaksym.core.formula import VariableSet
from breaksym.core.options import Options
from breaksym.core.outcome import Outcome
from breaksym.core.stats import Stats
from breaksym.formats.document import Document
from breaksym.formats.reading import read_document
from breaksym.pipeline.strategy import break_formula

if TYPE_CHECKING:
    from breaksym.explanation.record import Explanation
    from breaksym.group.symmetries import Symmetries

Source: TypeAlias = Iterable[Iterable[int]] | str | os.PathLike[str]


def load(source: Source | None, frozen: str | Iterable[Any], options: Options, stats: Stats) -> Document:
    """Read a path, standard input for None, or clauses in memory."""
    with stats.timing("read"):
        if source is None or isinstance(source, str | os.PathLike):
            document = read_document(None if source is None else os.fspath(source), options)
        else:
            from breaksym.formats.dimacs.objects import read_object

            document = read_object(source)
    document = document if options.ignore_directives else document.obeying_directives()
    if options.problem_variables is not None:
        with about("cannot take for a problem variable"):
            problem = document.variables(options.problem_variables)
        document = replace(document, formula=replace(document.formula, problem=problem))
    with about("cannot freeze"):
        document = document.freezing(document.variables(frozen))
    return document if options.generators is None else _with_claims(document, options.generators)


def _with_claims(document: Document, generators: str | Sequence[Any]) -> Document:
    from breaksym.formats.cycles import read_claims

    formula, warnings = document.formula, document.warnings
    if formula.assertions or not document.understood:
        raise OptionError("generators cannot be given for SMT-LIB")
    claims = read_claims(generators, formula.nv, document.names)
    if not claims and isinstance(generators, str):
        warnings = [*warnings, f"{generators}: no generator in this file, so no symmetry is broken"]
    if frozen := [claim for claim in claims if formula.frozen.meets(claim.moves)]:
        others = f", as are {len(frozen) - 1} others" * (len(frozen) > 1)
        warnings = [*warnings, f"{frozen[0].name} moves a frozen variable, and is left out{others}"]
    return replace(document, formula=replace(formula, claims=claims), warnings=warnings)


def break_document(
    document: Document, options: Options, stats: Stats, progress: Progress | None = None
) -> Outcome:
    """What to add to the document. Its proof goes to the file that the options name, if any."""
    formula = document.formula
    if formula.assertions:
        from breaksym.pipeline.checks import break_checks

        return break_checks(formula, formula.assertions, options, stats, progress)
    if document.hands_off:
        formula = formula.freeze(VariableSet.up_to(formula.nv))
    if not options.proof:
        return break_formula(formula, options, stats, progress)

    from breaksym.formats.output import write_output
    from breaksym.formats.proofs import check_proof_target, proof_text

    check_proof_target(options.proof)
    outcome = break_formula(formula, options, stats, progress)
    with stats.timing("write"):
        write_output(options.proof, proof_text(outcome.proof, options.binary_proof))
    return outcome


def describe_document(
    document: Document, options: Options, stats: Stats, progress: Progress | None = None
) -> Symmetries:
    """The document's symmetries, in its own names."""
    from breaksym.pipeline.describe import report_symmetries

    _check_reportable(document, options)
    formula = document.formula
    if formula.assertions:
        from breaksym.pipeline.checks import describe_last_check

        return describe_last_check(formula, formula.assertions, options, stats, progress)
    symmetries = report_symmetries(formula, options, stats, progress)
    return symmetries.named(document.names) if document.names else symmetries


def explain_document(
    document: Document,
    names: Mapping[int, object],
    options: Options,
    stats: Stats,
    progress: Progress | None = None,
) -> Explanation:
    """In these names of its variables, or if there are none, in its own."""
    from breaksym.pipeline.explain import explain_formula

    _check_reportable(document, options)
    if names and document.formula.assertions:
        raise OptionError("names cannot be given for SMT-LIB, which has its own")
    return explain_formula(document, names, options, stats, progress)


def _check_reportable(document: Document, options: Options) -> None:
    if not document.understood:
        raise InputError(f"the symmetries cannot be told, because {document.hands_off}")
    if options.proof:
        raise OptionError("a report of the symmetries adds no clauses, so there is no proof to write")
    if document.formula.claims is not None:
        raise OptionError("the option generators cannot go with a search for the symmetries")
