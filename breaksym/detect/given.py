"""The user's own generators, proved in place of a search.

A generator is proved if it extends to a symmetry of the formula as written or of a lifted view that moves
besides only what stands for an encoder's work. It then maps the models over the rest to models. Rules
need one view in which that holds for all, and their clauses name only what the generators move.

A trusted generator is believed to map those models to models, though maybe not rows to rows. Only the rule on
spare literals needs more, and an opaque row around the moved variables keeps it away from them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from breaksym.core.arrays import Mask, Rows, ints
from breaksym.core.claims import Claim
from breaksym.core.errors import InputError
from breaksym.core.options import Options
from breaksym.core.view import View
from breaksym.detect.extend import extend_to_symmetries
from breaksym.group.generators import Generators
from breaksym.lift.recover.lifting import Lifting, liftings
from breaksym.lift.simplify import without_pure, without_units


class Given(NamedTuple):
    view: View
    generators: Generators
    trusted: int
    """How many of them were not proved."""
    spoken_of: Mask
    """The variables of the formula's view whose models they map to models."""


def unproved(claim: Claim, proviso: str) -> InputError:
    advice = "if it is a symmetry, see the options problem_variables and trust_generators"
    return InputError(f"{claim.name} cannot be proved{proviso}; {advice}")


def verify_given(written: View, claims: Sequence[Claim], options: Options) -> Given:
    """The view in which most claims are proved, with those that are and, if so told, the others too."""
    claims, generators, strays = in_view(written, claims)
    best, over, proved = _best_view(written, generators, options.recover)
    if options.trust_generators and not proved.all():
        return Given(best, generators, int((~proved).sum()), _moved_by(generators, written))
    for claim in [*compress(claims, ~proved), *strays]:
        if claim.required and not options.trust_generators:
            raise unproved(claim, " with these variables frozen" * bool(written.frozen.any()))
    unguarded = best.taking(np.flatnonzero(best.bounds != written.next_opaque))
    return Given(unguarded, generators.take(np.flatnonzero(proved)), 0, over)


def are_provable(written: View, claims: Sequence[Claim]) -> list[bool]:
    """For each, whether `verify_given` would prove it."""
    kept, generators, _ = in_view(written, claims)
    proved = set(map(id, compress(kept, _best_view(written, generators, lifting=True)[2])))
    return [id(claim) in proved for claim in claims]


def _best_view(written: View, generators: Generators, lifting: bool) -> tuple[View, Mask, Mask]:
    """With the variables that it speaks of, and for each generator whether it is proved there."""
    named = _moved_by(generators, written)
    best, over, proved = written.keeping(named), named, np.zeros(len(generators), np.bool_)
    for view, spoken_of in _views(best, named, lifting):
        verdicts = np.fromiter(extend_to_symmetries(view, generators, spoken_of), np.bool_)
        if verdicts.sum() > proved.sum():
            best, over, proved = view, spoken_of[: len(named)], verdicts
        if proved.all():
            break
    return best, over, proved


def _moved_by(generators: Generators, view: View) -> Mask:
    return np.bincount(generators.moved.items >> 1, minlength=len(view.names)) > 0


def in_view(view: View, claims: Sequence[Claim]) -> tuple[list[Claim], Generators, list[Claim]]:
    """The claims that move used variables, as generators; and those that exchange them with unused ones."""
    used = np.flatnonzero(view.uses)
    literal_of = dict(zip(view.names[used].tolist(), (2 * used).tolist(), strict=True))
    kept, strays, moved, images = [], [], [], []
    for claim in claims:
        moves = {source: image for source, image in claim.moves.items() if source in literal_of}
        if not all(abs(image) in literal_of for image in moves.values()):
            strays.append(claim)
        elif moves:
            kept.append(claim)
            moved.append([literal_of[source] for source in moves])
            images += [literal_of[abs(image)] + (image < 0) for image in moves.values()]
    return kept, Generators(Rows.of(moved), ints(images)), strays


def _views(written: View, named: Mask, lifting: bool) -> Iterator[tuple[View, Mask]]:
    """Each with the variables that stay where they are unless a generator names them."""
    spoken_of = written.names != 0 if written.problem is None else written.problem | named
    yield written, spoken_of
    if lifting and written.depths is None and (view := without_units(written)):
        for lifted in _liftings(written, without_pure(view), named):
            others = len(lifted.view.names) - len(named)
            rest = without_units(lifted.view) or lifted.view
            yield rest, np.pad(spoken_of & ~lifted.factors.gone, (0, others))


def _liftings(written: View, live: View, named: Mask) -> Iterator[Lifting]:
    """If the proposers fail, the generators are a hint: an encoder's variables come after all they name."""
    yield from liftings(written, live)
    if written.problem is None:
        up_to_named = np.logical_or.accumulate(named[::-1])[::-1]
        yield from filter(
            lambda lifted: lifted.is_numeric, liftings(replace(written, problem=up_to_named), live)
        )
