"""The way from a formula to a description of its symmetries."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from breaksym.core.budget import Budget, Exhausted, Progress
from breaksym.core.claims import Claim
from breaksym.core.formula import Formula
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.detect.find import find_group
from breaksym.detect.given import provable
from breaksym.detect.refined import best_lifting
from breaksym.group.generators import Group
from breaksym.group.symmetries import Symmetries
from breaksym.group.values import integers_in_words, onto_bits
from breaksym.lift.recover.lifting import Lifting
from breaksym.lift.simplify import without_pure, without_units
from breaksym.lift.written import view_of


def report_symmetries(
    formula: Formula, options: Options, stats: Stats, progress: Progress | None = None
) -> Symmetries:
    """The group of the clause set as written, and that of the recovered constraints if it is larger."""
    budget = Budget.of(formula, options, stats, progress)
    plain = Symmetries([], 1, [], complete=False)
    with suppress(Exhausted):
        with stats.timing("detect"):
            written = view_of(formula, budget)
            plain = symmetries_of(written, options)
            stats.generators = len(plain.generators)
        with stats.timing("recover"):
            view = without_units(written) if options.recover and formula.prefix is None else None
            if view and (best := best_lifting(written, without_pure(view))):
                lifting = best.lifting
                stats.recovered = lifting.counts
                if _shows_more(lifted := _lifted(lifting, options), plain):
                    return replace(plain, recovered=replace(lifted, _usable=_proved(lifted, written)))
    return plain


def symmetries_of(view: View, options: Options) -> Symmetries:
    return Symmetries.of(view, *_groups(view, options))


def _lifted(lifting: Lifting, options: Options) -> Symmetries:
    # What is left of an encoder's unread outputs would only inflate the group.
    view = without_pure(lifting.view, keep=~lifting.leftovers) if lifting.leftovers.any() else lifting.view
    group, sparse = _groups(view, options)
    if not lifting.factors.integers:
        return replace(Symmetries.of(view, group, sparse), _usable=list(range(len(group.generators))))
    integers, variables = lifting.factors.integers, len(lifting.factors.gone)
    generators, whole = onto_bits(group.generators, integers, variables)
    on_bits = group._replace(generators=generators)
    words = integers_in_words(sparse.generators, integers)
    return replace(Symmetries.of(view, on_bits, on_bits), _sparse=[], _words=words, _usable=whole)


def _proved(lifted: Symmetries, written: View) -> list[int]:
    """Of the generators that permute literals, the places of those that can be proved when given back."""
    claims = [
        Claim(str(place), {source: image for source, image in lifted.generators[place].items() if source > 0})
        for place in lifted._usable
    ]
    with suppress(Exhausted), written.budget.apart():
        return [int(claim.name) for claim in provable(written, claims)]
    return []


def _shows_more(one: Symmetries, other: Symmetries) -> bool:
    """The order alone may mislead, since an encoder's variables can have symmetry of their own."""
    orbit_of = {literal: index for index, orbit in enumerate(other.orbits) for literal in orbit}
    joins = any(len({orbit_of.get(literal, (literal,)) for literal in orbit}) > 1 for orbit in one.orbits)
    return joins or one.order > other.order


def _groups(view: View, options: Options) -> tuple[Group, Group]:
    """The group, and the same as the sparse search finds it."""
    cells = Cells(view)
    group = sparse = find_group(view, cells, options.engine, thorough=True)
    # Without a base, the generators are nauty's, which need not include a swap of two objects.
    if group.complete and not cells.partition.depth:
        with suppress(Exhausted):
            sparse = find_group(view, cells, "sparse")
    return group, sparse
