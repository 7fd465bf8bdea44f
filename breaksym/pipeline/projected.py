"""The way from a formula and a projection to a group that maps its projected models onto themselves.

The projection's variables get an opaque row. So lifting keeps them, pure literals leave them alone, and each
view below has the formula's projected models. A symmetry of such a view maps the projection onto itself, and
so what it does there permutes those models. That holds for each view by itself, so the group may have
generators from all of them.

A variable that has one value in all models can stay where it is without changing any image. It does stay, or
every order of such variables would count as a symmetry.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from breaksym.boolean._bdd import Diagrams
from breaksym.boolean._eliminate import eliminate
from breaksym.breaking.choices import force_of
from breaksym.core.arrays import Longs, Mask, Rows, among, ints
from breaksym.core.budget import Budget, Exhausted, Progress
from breaksym.core.claims import Claim
from breaksym.core.errors import InputError
from breaksym.core.formula import Formula
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.detect.extend import extend_to_symmetries
from breaksym.detect.find import find_group
from breaksym.detect.given import in_view, unproved
from breaksym.group.action import coded
from breaksym.group.generators import Generators
from breaksym.lift.clausal import natives_as_clauses
from breaksym.lift.recover.lifting import liftings
from breaksym.lift.recover.tuning import MANY_INPUTS, MANY_OWN
from breaksym.lift.simplify import without_pure, without_units
from breaksym.lift.written import view_of


class Projected(NamedTuple):
    """Literals are coded as in `group/action.py`."""

    generators: Generators
    leads: Mask
    """Of each variable, the literal that propagates more. Deciding those first makes a search short."""
    complete: bool
    """False if a limit may have hidden some symmetry."""


def group_on(
    projection: Sequence[int],
    formula: Formula,
    options: Options,
    stats: Stats,
    progress: Progress | None = None,
) -> Projected:
    """That of the formula's claims, if it has any. Raises `InputError` for one that cannot be proved."""
    formula = formula.naming(projection)
    budget, force = Budget.of(formula, options, stats, progress), np.zeros(2 * formula.nv + 2, np.int64)
    claims = _on(projection, formula.usable_claims)
    found, doubtful, is_complete = _generators(claims), claims, formula.claims is not None
    with suppress(Exhausted), stats.timing("detect"):
        written = view_of(formula, budget)
        wanted, is_whole = among(written.names, ints(projection)), True
        code = coded(np.stack([written.names, -written.names], axis=1).ravel())
        for view in _views(written.keeping(wanted), wanted, options, stats):
            inside = np.pad(wanted, (0, len(view.names) - len(wanted)))
            force[code] = _force(view, inside)[: len(code)]
            with budget.apart():
                if formula.claims is None:
                    group = find_group(view, Cells(view), options.engine, thorough=True)
                    is_open = np.repeat(inside, 2) & (view.propagator().values == 0)
                    found = group.generators.restricted(is_open).renamed(code) + found
                    is_whole &= group.complete
                elif not (doubtful := _unproved(doubtful, view, inside)):
                    break
        is_complete |= is_whole and not stats.limits_hit
    if doubtful := doubtful and _changing(doubtful, formula, projection, budget):
        if progress:
            progress(1)  # a caller that has stopped the proof hears of that instead
        if not options.trust_generators:
            raise unproved(doubtful[0], " to keep the projected models, under any assumptions")
        stats.trusted = len(doubtful)
    found = found.distinct()
    stats.generators = len(found)
    return Projected(found, _leads(force, found), is_complete)


def _views(written: View, wanted: Mask, options: Options, stats: Stats) -> Iterator[View]:
    """As written, and then lifted, until one has nothing but the projection. None if there is no model."""
    if not (plain := without_units(written)):
        return
    yield (last := (live := without_pure(plain)))
    hints = [] if written.problem is None or (written.problem <= wanted).all() else [written.problem | wanted]
    for hint in [*hints, wanted, None] if options.recover and options.mode != "lex" else []:
        if not (last.uses[: len(wanted)] * (written.names != 0))[~wanted].any():
            return
        stats.limits_hit.clear()  # a hint that lacks some of the problem's variables makes huge blocks
        for lifting in liftings(replace(written, problem=hint), live):
            stats.recovered = lifting.counts
            yield (last := without_pure(without_units(lifting.view) or lifting.view))


def _on(projection: Sequence[int], claims: list[Claim]) -> list[Claim]:
    """What they do to the projection, unless that is nothing."""
    inside, parts = set(projection), []
    for claim in claims:
        moves = {source: image for source, image in claim.moves.items() if source in inside}
        if stray := next((source for source, image in moves.items() if abs(image) not in inside), None):
            raise InputError(f"{claim.name} moves {stray} to {moves[stray]}, which is not in the projection")
        parts += [claim._replace(moves=moves)] * bool(moves)
    return parts


def _unproved(claims: list[Claim], view: View, inside: Mask) -> list[Claim]:
    """Variables outside the projection may move as they must."""
    _, generators, _ = in_view(replace(view, names=view.names * inside), claims)
    verdicts = extend_to_symmetries(view, generators, inside) if claims else ()
    return [claim for claim, is_proved in zip(claims, verdicts, strict=True) if not is_proved]


def _changing(
    claims: list[Claim], formula: Formula, projection: Sequence[int], budget: Budget
) -> list[Claim]:
    """The last resort is a decision diagram of all projected models. It is canonical, but often too large."""
    with suppress(Exhausted), budget.apart():
        view = view_of(Formula(Rows.join([formula.clauses, natives_as_clauses(formula, budget)]), 0), budget)
        if not without_units(view):
            return []
        is_own = ~among(view.names, ints(projection)) & ~formula.frozen.holds(view.names)
        diagrams, level = Diagrams(budget.spend), {name: at for at, name in enumerate(view.names.tolist())}
        node = eliminate(diagrams, view.rows.items, view.rows.starts, is_own, budget.left)

        def image(claim: Claim) -> int:
            targets = [claim.moves.get(name, name) for name in level]
            return diagrams.composed(
                diagrams, node, [diagrams.literal(2 * level[abs(x)] + (x < 0)) for x in targets]
            )

        return [claim for claim in claims if image(claim) != node]
    return claims


def _generators(claims: list[Claim]) -> Generators:
    moved, images = (
        Rows.of([[*claim.moves] for claim in claims]),
        [x for c in claims for x in c.moves.values()],
    )
    return Generators(Rows(coded(moved.items), moved.starts), coded(images))


def _force(view: View, inside: Mask) -> Longs:
    """That of the constraints on the projection alone, if there are any. Gates would drown them out."""
    force = force_of(view.taking(np.flatnonzero(view.rows.sums(~inside[view.rows.items >> 1]) == 0)))
    return force if force.any() else force_of(view)


def _leads(force: Longs, generators: Generators) -> Mask:
    """Literals of one orbit get the same sign, even if an encoding treats them differently."""
    orbit_of = generators.subgroup(len(force), lambda work: None).labels()
    total = np.bincount(orbit_of, force)[orbit_of].reshape(-1, 2)
    is_negative = total[:, 1] > total[:, 0]
    return np.stack([~is_negative, is_negative], axis=1).ravel()


def has_encodings(formula: Formula, options: Options) -> bool:
    """Whether lifting takes more of its variables for an encoder's own than it would by chance."""
    with suppress(Exhausted):
        written = view_of(formula, Budget.of(formula, options, Stats()))
        if options.recover and (plain := without_units(written)):
            return any(
                lifting.factors.gone.sum() >= (MANY_INPUTS if lifting.is_numeric else MANY_OWN)
                for lifting in liftings(written, without_pure(plain))
            )
    return False
