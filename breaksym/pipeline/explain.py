"""The way from a document to its explanation. It takes the steps of breaking, and adds nothing."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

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
from breaksym.explanation.names import Name, names_in, names_of_missing, names_of_values
from breaksym.explanation.objects import objects_by_name, sets_of
from breaksym.explanation.obstacles import closest, unrecovered
from breaksym.explanation.record import Explanation, Infeasibility, Objects, listed
from breaksym.explanation.wording import Wording
from breaksym.formats.document import Document
from breaksym.group.structure import families_of
from breaksym.group.symmetries import Symmetries
from breaksym.group.values import integers_in_words
from breaksym.lift.recover.lifting import Lifting
from breaksym.lift.recover.tuning import SMALL_FORMULA
from breaksym.lift.simplify import without_units
from breaksym.lift.written import view_of
from breaksym.near.candidates import Candidate, candidates
from breaksym.near.relax import hard_part
from breaksym.pipeline.trials import attempt, try_to_refute

_SET_WIDTH = 24
_OBJECTS_PER_PATTERN = 5


def explain_formula(
    document: Document, names: Mapping[int, object], options: Options, stats: Stats, progress: Progress | None
) -> Explanation:
    """`names` are by variable, and go before the document's own."""
    formula, told = document.formula, Explanation()
    budget = Budget.of(formula, options, stats, progress)
    with suppress(Exhausted), stats.timing("explain"):
        for written, lifts in _readings(formula, options, budget):
            given = names or document.labels(np.abs(written.names[written.names != 0]).tolist())
            found = _explain(document, written, given, replace(options, recover=lifts), stats)
            told = found if told == Explanation() else max(told, found, key=_worth)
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
    budget, is_quantified = written.budget, written.depths is not None
    is_open = not is_quantified and bool(written.rows.lengths.all())
    looks_near = options.near and options.mode == "auto" and is_open
    plain = Refined.of(without_units(written) or written)
    lifted = best_lifting(written, plain.view) if options.recover and is_open else None
    lifting = lifted.lifting if lifted else None
    near, is_refuted = _nearest(written, lifting, names, options) if looks_near else (None, False)
    if near:
        lifting, stats.exceptions = near.lifting, near.relaxation.counts()
    elif lifted and plain.cells.movable.any() and not is_no_worse(lifted, plain):
        lifting = None
    whole = near.relaxation.whole if near else lifting.view if lifting else written
    part = near.relaxation.part if near else whole
    wording = _wording(document, whole, len(written.names), names, lifting, near)

    told = Explanation(exceptions=list(wording.exceptions(near.relaxation)) if near else [])
    rest = without_units(part) or part
    with suppress(Exhausted), budget.apart():
        for objects in objects_by_name(part, _without_bits(wording.names, written, lifting)):
            told.interchangeable.append(objects)
    with suppress(Exhausted), budget.apart():
        _tell_group(rest, lifting, wording, told, stats)
        if not told.interchangeable and not told.structure:
            told.obstacles.extend(closest(rest, wording))
        if _worth(told) < (bool(names), 1):
            told.obstacles.extend(unrecovered(rest, wording))
    if frozen := int(written.frozen.sum()):
        told.obstacles.append(f"Frozen, and so never moved: {frozen} variable{'s' * (frozen > 1)}")
    with suppress(Exhausted), budget.apart():
        if not is_quantified:
            return replace(told, infeasible=_infeasibility(part, whole, is_refuted, wording, options))
    return told


def _nearest(
    written: View, lifting: Lifting | None, names: Mapping[int, object], options: Options
) -> tuple[Candidate | None, bool]:
    """The relaxation to tell of, if there is one, and whether it is refuted."""
    is_encoders = ~among(np.abs(written.names), ints(names)) & (written.names != 0) & bool(names)

    def is_users(candidate: Candidate) -> bool:
        """Most of its exceptions are not an encoder's clauses."""
        whole, _, is_exception, *_ = candidate.relaxation
        is_marked = np.pad(is_encoders, (0, len(whole.names) - len(is_encoders)))
        return bool(
            2 * (whole.rows.sums(is_marked[whole.rows.items >> 1]) > 0)[is_exception].sum()
            <= is_exception.sum()
        )

    trials = try_to_refute(filter(is_users, candidates(written, lifting)), options, written.budget)
    trial = min(trials, key=lambda trial: trial.has_model is not False, default=None)
    return (trial.candidate, trial.has_model is False) if trial else (None, False)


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


def _without_bits(names: Mapping[int, Name], written: View, lifting: Lifting | None) -> dict[int, Name]:
    """Those of the variables that the formula uses, with an integer's values in place of its bits."""
    integers = lifting.factors.integers if lifting else ()
    left_out = {
        *np.flatnonzero(written.uses == 0).tolist(),
        *(bit for integer in integers for bit in integer.bits),
    }
    left_out -= {literal >> 1 for integer in integers for literal in integer.literals}
    return {literal: name for literal, name in names.items() if literal >> 1 not in left_out}


def _tell_group(
    view: View, lifting: Lifting | None, wording: Wording, told: Explanation, stats: Stats
) -> None:
    """What the names have not shown."""
    group = find_group(view, Cells(view), "sparse")
    stats.generators = len(group.generators)
    if told.interchangeable or not len(group.generators):
        return
    if lifting and lifting.factors.cubes:
        told.structure.extend(integers_in_words(group.generators, lifting.factors.integers))
        return
    numbered = replace(view, names=ints(range(1, len(view.names) + 1)))
    symmetries = Symmetries.of(numbered, group, group)
    families = sorted(families_of(symmetries.generators), key=lambda family: -len(family) * len(family[0]))
    for sets in filter(None, map(sets_of, families)):
        literals = [[2 * variable - 2 for variable in variables] for variables in sets]
        words = [wording.set_of(each, _SET_WIDTH) for each in literals]
        text = listed([word if len(sets[0]) == 1 or "*" in word else f"{{{word}}}" for word in words])
        told.interchangeable.append(
            Objects([[*map(abs, wording.numbers(each))] for each in literals], "", text)
        )
    if len(told.interchangeable) < len(families) or not families:
        told.structure.extend(symmetries.structure or [f"a group of order {symmetries.order_in_words()}"])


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
