"""Lex-leader chains over atoms.

A symmetry permutes the closed atoms of the assertions, so renaming a model permutes their truth values. Among
the renamings of a model, the one with the greatest values under one order of the atoms meets every chain.
A chain is written as one nested formula, and so needs no new names.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from breaksym.breaking.chains import Link, all_links
from breaksym.core.arrays import Rows, ints
from breaksym.core.budget import Budget
from breaksym.group.generators import Generators
from breaksym.smt.detect import Detection, term_images
from breaksym.smt.parse import Problem
from breaksym.smt.terms import AND, NOT, OR, Operator

_LARGEST_ATOM = 100


def chains(
    problem: Problem, detection: Detection, max_chain: int, budget: Budget
) -> Iterator[list[tuple[str, str]]]:
    """For each generator, the texts of the atoms that its chain compares and of their images."""
    atoms = _atoms(problem, detection)
    literal_of = {atom: 2 * index for index, atom in enumerate(atoms)}
    moves = []
    for renaming in detection.renamings():
        images = term_images(problem, renaming, budget) or {}
        if pairs := [
            (literal_of[old], literal_of[new])
            for old, new in images.items()
            if old in literal_of and old != new
        ]:
            moves.append(pairs)
    if moves:
        generators = Generators(
            Rows.of([[old for old, _ in pairs] for pairs in moves]),
            ints(new for pairs in moves for _, new in pairs),
        )
        for links in all_links(
            generators, ints(literal_of.values()), np.zeros(2 * len(atoms), np.int8), max_chain
        ):
            yield list(_texts(problem, atoms, links))


def nested(links: list[tuple[str, str]]) -> str:
    """The image implies the atom, and if they are equal then the same holds for the next."""
    *earlier, (last, last_image) = links
    openings = (f"(and (=> {image} {atom}) (=> (= {atom} {image}) " for atom, image in earlier)
    return "".join(openings) + f"(=> {last_image} {last})" + "))" * len(earlier)


def _texts(problem: Problem, atoms: list[int], links: Iterable[Link]) -> Iterator[tuple[str, str]]:
    for literal, image in links:
        one, other = problem.text(atoms[literal >> 1]), problem.text(atoms[image >> 1])
        if not (one and other):
            return
        yield one, other


def _atoms(problem: Problem, detection: Detection) -> list[int]:
    """The movable atoms that are small and have no bound variable: the smallest first, then as lined up."""
    terms = problem.terms.all
    sizes: dict[int, int] = {}
    for term in detection.literal_of:
        head, arguments = terms[term]
        bound = isinstance(head, Operator) and isinstance(head.key, tuple)
        size = 1 + sum(sizes[argument] for argument in arguments) + _LARGEST_ATOM * bound
        sizes[term] = min(size, _LARGEST_ATOM + 1)
    atoms = [
        term
        for term, literal in detection.literal_of.items()
        if term in problem.sources
        and terms[term].head not in (AND, OR, NOT)
        and sizes[term] <= _LARGEST_ATOM
        and detection.cells.movable[literal]
    ]
    positions = detection.cells.locate(ints(detection.literal_of[atom] for atom in atoms))[0].tolist()
    return [atom for _, _, atom in sorted(zip(map(sizes.__getitem__, atoms), positions, atoms, strict=True))]
