"""Chains under a quantifier prefix.

Symmetries keep each variable in its block, and the order follows the prefix. Call a position's *condition*
"if all earlier literals equal their images, then this one's image implies it". Whichever player wins has a
winning strategy that meets the conditions of all its own positions in every play: a player facing a position
that a symmetry keeps may as well make the greatest of the symmetric moves (Kauers and Seidl, SAT 2018).

So the conditions of **existential** positions can be added as clauses. At a universal position a chain only
passes on whether the two sides are equal: a clause there would hand the universal player a win.

The **universal** player is instead kept from some moves that break its conditions, after Audemard, Jabbour
and Sais (IJCAI 2007). A variable y that a condition can force becomes existential, and a new universal y'
takes its place. y is defined to be the forced value where there is one, and y' elsewhere. A condition is
used only if it reads nothing but variables before y, so the definitions have no cycle. Every play is then a
play of the input, which keeps a true formula true; and choosing y' = y gives every play that meets the
conditions, which keeps a false one false, under any outermost existential assignment.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from breaksym.breaking.additions import Additions
from breaksym.breaking.chains import Link, all_links, grow_evenly, ranks_of
from breaksym.core.arrays import Ints, Mask
from breaksym.core.budget import PYTHON_STEP, Budget
from breaksym.group.generators import Generators


def add_existential_chains(
    generators: Generators, order: Ints, universal: Mask, max_chain: int, additions: Additions, budget: Budget
) -> None:
    chains = all_links(generators, order, np.zeros(2 * len(universal), np.int8), max_chain)
    grow_evenly((_chain(links, universal, additions) for links in chains), budget)


def _chain(links: Iterable[Link], universal: Mask, additions: Additions) -> Iterator[bool]:
    unequal: tuple[int, ...] = ()
    passed: list[Link] = []
    for literal, image in links:
        if not universal[literal >> 1]:
            for one, other in passed:
                equal = additions.new_literal()
                # An existential position's condition leaves one way to differ; a universal one has two.
                both_false, both_true = (
                    ((one, other), (one ^ 1, other ^ 1)) if universal[one >> 1] else ((one,), (other ^ 1,))
                )
                additions.add("chain", (*unequal, *both_false, equal))
                additions.add("chain", (*unequal, *both_true, equal))
                unequal = (equal ^ 1,)
            additions.add("chain", (*unequal, *dict.fromkeys((literal, image ^ 1))))
            passed = []
        passed.append((literal, image))
        yield True


def restrict_universals(
    generators: Generators, order: Ints, universal: Mask, max_chain: int, additions: Additions, budget: Budget
) -> None:
    ranks = ranks_of(order).tolist()
    forcing = defaultdict(list)
    for links in all_links(generators, order, np.zeros(2 * len(universal), np.int8), max_chain):
        equal: list[int] = []
        passed: list[Link] = []
        horizon = -1
        for literal, image in links:
            budget.spend(10 * PYTHON_STEP)
            *others, forced = sorted({literal, image ^ 1}, key=lambda member: ranks[member >> 1])
            if universal[literal >> 1] and ranks[forced >> 1] > horizon:
                if passed:
                    equal = [
                        _conjunction([*equal, *(_equality(*link, additions) for link in passed)], additions)
                    ]
                forcing[forced].append(_conjunction([*equal, *(other ^ 1 for other in others)], additions))
                passed = []
            passed.append((literal, image))
            horizon = max(horizon, ranks[forced >> 1])
    for literal in sorted({literal & ~1 for literal in forcing}):
        budget.spend(10 * PYTHON_STEP)
        _redefine(literal, forcing[literal], forcing[literal ^ 1], additions)


def _redefine(literal: int, when_true: list[int], when_false: list[int], additions: Additions) -> None:
    """Where both values are forced, no play meets the conditions, and false will do."""
    # Half of this would constrain a variable that is still universal.
    additions.require_room(len(when_true) + len(when_false) + 2)
    choice = additions.stand_ins[literal] = additions.new_literal()
    for reason in when_false:
        additions.add("universal", (reason ^ 1, literal ^ 1))
    for reason in [*when_true, choice]:
        additions.add("universal", (reason ^ 1, literal, *when_false))
    additions.add("universal", (choice, literal ^ 1, *when_true))


def _conjunction(literals: Sequence[int], additions: Additions) -> int:
    if len(literals) == 1:
        return literals[0]
    result = additions.new_literal()
    for literal in literals:
        additions.add("universal", (result ^ 1, literal))
    additions.add("universal", (result, *(literal ^ 1 for literal in literals)))
    return result


def _equality(one: int, other: int, additions: Additions) -> int:
    result = additions.new_literal()
    for flip in 0, 1:
        additions.add("universal", (result ^ 1, one ^ flip, other ^ flip ^ 1))
        additions.add("universal", (result, one ^ flip, other ^ flip))
    return result
