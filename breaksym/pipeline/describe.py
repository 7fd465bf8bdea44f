"""The way from a formula to a description of its symmetries."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from itertools import compress

from breaksym.core.budget import Budget, Exhausted, Progress
from breaksym.core.claims import Claim
from breaksym.core.formula import Formula
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.core.view import View
from breaksym.detect.cells import Cells
from breaksym.detect.find import find_group
from breaksym.detect.given import are_provable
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
                lifted, permuting = _lifted(lifting, options)
                if _shows_more(lifted, plain):
                    usable = _provable([lifted.generators[place] for place in permuting], written)
                    return replace(plain, recovered=replace(lifted, _usable=[*compress(permuting, usable)]))
    return plain


def symmetries_of(view: View, options: Options) -> Symmetries:
    return Symmetries.of(view, *_groups(view, options))


def _lifted(lifting: Lifting, options: Options) -> tuple[Symmetries, list[int]]:
    """With the places of the generators that permute the formula's literals, and not only values."""
    # What is left of an encoder's unread outputs would only inflate the group.
    view = without_pure(lifting.view, keep=~lifting.leftovers) if lifting.leftovers.any() else lifting.view
    group, sparse = _groups(view, options)
    if not lifting.factors.integers:
        return Symmetries.of(view, group, sparse), list(range(len(group.generators)))
    integers, variables = lifting.factors.integers, len(lifting.factors.gone)
    generators, whole = onto_bits(group.generators, integers, variables)
    on_bits = group._replace(generators=generators)
    words = integers_in_words(sparse.generators, integers)
    return replace(Symmetries.of(view, on_bits, on_bits), _sparse=[], _words=words), whole


def _provable(generators: list[dict[int, int]], written: View) -> list[bool]:
    """Whether each would be proved if it were given back. That takes a lifting which keeps what they move."""
    claims = [Claim("", {x: image for x, image in moves.items() if x > 0}) for moves in generators]
    with suppress(Exhausted), written.budget.apart():
        return are_provable(written, claims)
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
