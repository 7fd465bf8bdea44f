"""Counting: a refutation by adding up constraints, of the kind that no breaking makes easy for a solver.

Multiply each of some inequalities by a positive integer, and add them up. If the sum falls short of its bound
even when each variable takes the value that suits it best, there is no model. That is checked in integers,
and needs no symmetry.

The multipliers are a guess. We let the variables take any value from 0 to 1, and descend to where the squares
of the violations add up to least. If any multipliers will do, the violations there will (Farkas's lemma).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from breaksym.breaking.inequalities import Inequalities, inequalities
from breaksym.core.arrays import Floats, Longs
from breaksym.core.budget import NUMPY_STEP, Spend
from breaksym.core.view import View

_MOST_STEPS, _STEPS_PER_CHECK = 600, 10
_SHARE = 4
"""It may take the allowance divided by this."""
_NEARLY_MET = 0.02
"""Violations that add up to less leave room only for multipliers far larger than a count has."""
_SCALES = (1, 2, 3, 4, 6, 2**12)
"""The largest multiplier. Small ones come first, since they make the argument that a person would give."""


class Shortfall(NamedTuple):
    inequalities: Inequalities
    multipliers: Longs
    gap: int
    """By how much their sum misses its bound at least."""


def has_counts(view: View) -> bool:
    """Otherwise a half for each variable meets every row."""
    return bool(view.meanings) or view.bounds.max(initial=0) > 1


def find_shortfall(view: View) -> Shortfall | None:
    with view.budget.share(view.budget.allowance // _SHARE):
        return _descend(inequalities(view), view.budget.spend)
    return None


def _descend(system: Inequalities, spend: Spend) -> Shortfall | None:
    rows, weights, bounds = system
    variables, owners = rows.items >> 1, rows.owners
    slopes = np.where(rows.items & 1, -weights, weights).astype(np.float64)
    targets = bounds - rows.sums(weights * (rows.items & 1))
    # With these two scales, a step along the gradient never overshoots.
    sizes = np.maximum(1, rows.sums(weights))
    pulls = np.maximum(1, np.bincount(variables, weights))
    point = ahead = np.full(len(pulls), 0.5)
    for step in range(1, _MOST_STEPS + 1):
        spend(NUMPY_STEP + 4 * len(variables))
        violations = np.maximum(0, targets - np.bincount(owners, slopes * ahead[variables], len(rows)))
        shares = violations / sizes
        gradient = np.bincount(variables, slopes * shares[owners])
        if step % _STEPS_PER_CHECK == 1:
            if violations.sum() < _NEARLY_MET:
                break
            is_short = (shares * targets).sum() > np.maximum(0, gradient).sum()
            if is_short and (found := _rounded(system, shares, spend)):
                return found
        last, point = point, np.clip(ahead + gradient / pulls, 0, 1)
        ahead = point + (point - last) * (step / (step + 3))
    return None


def _rounded(system: Inequalities, shares: Floats, spend: Spend) -> Shortfall | None:
    for scale in _SCALES:
        spend(NUMPY_STEP + 8 * len(system.weights))
        multipliers = np.rint(shares / shares.max() * scale).astype(np.int64)
        used = np.flatnonzero(multipliers)
        if (gap := _gap(some := system.take(used), multipliers[used])) > 0:
            return Shortfall(some, multipliers[used], gap)
    return None


def _gap(system: Inequalities, multipliers: Longs) -> int:
    rows, weights, bounds = system
    totals = np.zeros((rows.items.max(initial=0) | 1) + 1, object)
    np.add.at(totals, rows.items, (weights * multipliers[rows.owners]).astype(object))
    return int((bounds * multipliers).sum(dtype=object) - np.maximum(totals[::2], totals[1::2]).sum())
