"""Units and pure literals, taken out of the view so that they hide no symmetry.

Units are implied. A literal is pure if its negation is in no open constraint: making it true keeps every
model a model, under every assignment of the frozen variables, as long as it is not one of them. So the
simplified view is satisfiable exactly when the view is, and each of its models extends to one of the view.
"""

from __future__ import annotations

import numpy as np

from breaksym.arrays import Ints
from breaksym.simplify.view import View


def simplify(view: View, units: Ints) -> View | None:
    """What is left of `view` given `units`, or None if that is refuted."""
    assignment = view.propagator()
    if not assignment.assume(units):
        return None
    assignment.assume_pure(view.protected.view(np.uint8))
    return view.under(assignment.values) if assignment.assigned else view
