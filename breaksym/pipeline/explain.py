"""The way from a document to its explanation. It takes the steps of breaking, and adds nothing."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from breaksym.breaking.counting import find_shortfall
from breaksym.breaking.matching import too_crowded
from breaksym.core.arrays import among, ints
from breaksym.core.budget import Budget, Exhausted, Progress
from breaksym.core.formula import Formula
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.detect.find import find_group
from breaksym.detect.refined import Refined, best_lifting, is_no_worse
from breaksym.explanation.named import objects_by_name
from breaksym.explanation.names import names_in, names_of_missing, names_of_values, without_bits
from breaksym.explanation.obstacles import closest, unrecovered
from breaksym.explanation.record import Explanation, Infeasibility
from breaksym.explanation.unnamed import objects_of
from breaksym.explanation.wording import Wording
from breaksym.formats.document import Document
from breaksym.group.values import integers_in_words
from breaksym.lift.recover.lifting import Lifting
from breaksym.lift.recover.tuning import SMALL_FORMULA
from breaksym.lift.simplify import without_units
from breaksym.lift.written import view_of
from breaksym.near.candidates import Candidate, candidates
from breaksym.near.relax import hard_part
from breaksym.pipeline.trials import attempt, most_telling, try_to_refute

_OBJECTS_PER_PATTERN = 5
"""What a line of structure is worth."""


def explain_formula(
    document: Document, names: Mapping[int, object], options: Options, stats: Stats, progress: Progress | None
) -> Explanation:
    """`names` are by variable, and go before the document's own."""
    formula, told = document.formula, Explanation()
    budget = Budget.of(formula, options, stats, progress)
    with suppress(Exhausted), stats.timing("explain"):
        for written, lifts in _readings(formula, options, budget):
            given = names or document.labels(np.abs(written.names[written.names != 0]).tolist())
            found = _explain(document, written, given, replace(options, recover=lifts), own := Stats())
            told = found if told == Explanation() else max(told, found, key=_worth)
            if told is found:
                stats.generators, stats.exceptions = own.generators, own.exceptions
            has_encoders = not all(name in given for name in np.abs(written.names[written.uses > 0]).tolist())
            is_sure = not lifts or (has_encoders and len(written.rows) > SMALL_FORMULA)
            if is_sure and _worth(told) >= (bool(given), 1):
                break
    if stats.limits_hit:
        flags = " and ".join(f"--{limit.replace('_', '-')}" for limit in stats.limits_hit)
        told.obstacles.append(f"Limited by {flags}, so there may be more to find")
    return told


def _readings(formula: Formula, options: Options, budget: Budget) -> Iterator[tuple[View, bool]]:
    """Views, and whether to lift each, since that may remove the problem's variables too."""
    if not formula.assertions:
        written = view_of(formula, budget)
        yield from (
            (written, lifts) for lifts in dict.fromkeys([options.recover and options.mode != "lex", False])
        )
        return
    from breaksym.pipeline.checks import view_of_check

    for to_describe in False, True:
        yield view_of_check(formula, formula.assertions.last, options, budget, to_describe), False


def _worth(told: Explanation) -> tuple[int, int, int]:
    """Many objects by name count most, then any others, then few exceptions."""
    sizes = [(len(objects.members) - 1, bool(objects.pattern)) for objects in told.interchangeable]
    named = sum(size for size, is_named in sizes if is_named)
    return (
        named,
        sum(size for size, _ in sizes) + _OBJECTS_PER_PATTERN * len(told.structure),
        -len(told.exceptions),
    )


def _explain(
    document: Document, written: View, names: Mapping[int, object], options: Options, stats: Stats
) -> Explanation:
    """Each step has a budget of its own, so that a limit in one leaves the others their say."""
    lifting, near, is_refuted = _subject(written, names, options)
    whole = near.relaxation.whole if near else lifting.view if lifting else written
    part, budget = near.relaxation.part if near else whole, written.budget
    rest, integers = without_units(part) or part, lifting.factors.integers if lifting else ()
    wording = _wording(document, whole, len(written.names), names, lifting, near)
    stats.exceptions = near.relaxation.counts() if near else {}

    told = Explanation(exceptions=list(wording.exceptions(near.relaxation)) if near else [])
    with suppress(Exhausted), budget.apart():
        told.interchangeable.extend(
            objects_by_name(part, without_bits(wording.names, written.uses > 0, integers))
        )
    with suppress(Exhausted), budget.apart():
        group = find_group(rest, Cells(rest), "sparse")
        stats.generators = len(group.generators)
        if not stats.generators:
            told.obstacles.extend(closest(rest, wording))
        elif not told.interchangeable and wording.cubes:
            told.structure.extend(integers_in_words(group.generators, integers))
        elif not told.interchangeable:
            objects, structure = objects_of(group, rest, wording)
            told = replace(told, interchangeable=objects, structure=structure)
        if _worth(told) < (bool(names), 1):
            told.obstacles.extend(unrecovered(rest, wording))
    if frozen := int(written.frozen.sum()):
        told.obstacles.append(f"Frozen, and so never moved: {frozen} variable{'s' * (frozen > 1)}")
    with suppress(Exhausted), budget.apart():
        if written.depths is None:
            return replace(told, infeasible=_infeasibility(part, whole, is_refuted, wording, options))
    return told


def _subject(
    written: View, names: Mapping[int, object], options: Options
) -> tuple[Lifting | None, Candidate | None, bool]:
    """The lifting and the relaxation to tell of, and whether that is refuted."""
    if written.depths is not None or not written.rows.lengths.all():
        return None, None, False
    plain = Refined.of(without_units(written) or written)
    lifted = best_lifting(written, plain.view) if options.recover else None
    if options.near and options.mode == "auto":
        found = filter(
            partial(_is_users, written, names), candidates(written, lifted.lifting if lifted else None)
        )
        if trial := most_telling(try_to_refute(found, options, written.budget)):
            return trial.candidate.lifting, trial.candidate, trial.has_model is False
    is_kept = lifted and (not plain.cells.movable.any() or is_no_worse(lifted, plain))
    return lifted.lifting if lifted and is_kept else None, None, False


def _is_users(written: View, names: Mapping[int, object], candidate: Candidate) -> bool:
    """Whether most exceptions are over named variables. Others are an encoder's clauses."""
    whole, _, is_exception, *_ = candidate.relaxation
    is_unnamed = ~among(np.abs(written.names), ints(names)) & (written.names != 0) & bool(names)
    has_unnamed = whole.rows.sums(np.pad(is_unnamed, (0, len(whole.names)))[whole.rows.items >> 1]) > 0
    return bool(2 * has_unnamed[is_exception].sum() <= is_exception.sum())


def _wording(
    document: Document,
    view: View,
    variables: int,
    given: Mapping[int, object],
    lifting: Lifting | None,
    near: Candidate | None,
) -> Wording:
    names = names_in(view, given, variables)
    names |= names_of_values(names, lifting.factors.integers) if lifting else {}
    names |= names_of_missing(names, view, near.relaxation.first_missing) if near else {}
    return Wording(document, view, variables, names, lifting.factors.cubes if lifting else {})


def _infeasibility(
    part: View, whole: View, is_refuted: bool, wording: Wording, options: Options
) -> Infeasibility | None:
    """The plainest reason, and if possible one that needs no exception."""
    for view in dict.fromkeys([part, whole]):
        is_general, hard = view is part, hard_part(view)
        if not (rest := without_units(hard)):
            return Infeasibility(is_general, "unit propagation ends in a conflict")
        if shortfall := find_shortfall(rest):
            told = wording.shortfall(shortfall, is_general)
            return told._replace(
                text=told.text + ", once the units are taken into account" * (rest is not hard)
            )
        if too_crowded(rest):
            return Infeasibility(is_general, "some choices outnumber what they compete for")
        if is_refuted or (
            view is whole and False in attempt(hard, view.budget.allowance / 2, options, Stats())
        ):
            return Infeasibility(is_general, "a short search finds no model once the symmetry is broken")
    return None
