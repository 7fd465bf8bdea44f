"""Units and pure literals, taken out of the view so that they hide no symmetry.

Units are implied. A literal is pure if its negation is in no open constraint: making it true keeps every
model a model, under every assignment of the frozen variables, as long as it is not one of them. So the
simplified view is satisfiable exactly when the view is, and each of its models extends to one of the view.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from breaksym.core._propagate import Propagator
from breaksym.core.arrays import Ints, Mask
from breaksym.core.view import View


def simplify(view: View, units: Ints) -> View | None:
    """What is left of `view` given `units` and after pure literals, or None if that is refuted."""
    assignment = view.propagator()
    return _after_pure(view, assignment, view.protected) if assignment.assume(units) else None


def without_units(view: View) -> View | None:
    """`view` after unit propagation, or None if that refutes it."""
    assignment = view.propagator()
    if assignment.conflict:
        return None
    return view.under(assignment.values) if assignment.assigned else view


def without_pure(view: View, keep: Mask | None = None) -> View:
    """`view` after pure literals. If they satisfy all of it, it stays, to be broken as it is."""
    rest = _after_pure(view, view.propagator(), view.protected if keep is None else view.protected | keep)
    return rest if len(rest.rows) else view


def _after_pure(view: View, assignment: Propagator, protected: Mask) -> View:
    mark = assignment.assigned
    assignment.assume_pure(protected)
    if not assignment.assigned:
        return view
    return replace(view.under(assignment.values), pure=np.concatenate([view.pure, assignment.since(mark)]))
