"""Chains for a group that is known in the formula's own numbering. `chains.py` has the argument."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from breaksym.breaking.additions import Additions, Full
from breaksym.breaking.chains import add_chains
from breaksym.core.arrays import Rows, ints
from breaksym.core.budget import Budget, Exhausted
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.core.view import View
from breaksym.group.action import Action


def chains_of(action: Action, options: Options) -> Rows:
    """Lex-leader clauses, with new variables above the action's. Every orbit of models keeps one."""
    names, budget = ints(range(action.nv + 1)), Budget(options, 0, Stats())
    view = View(Rows.of([]), ints([]), names, np.zeros(len(names), np.bool_), budget)
    additions = Additions(view, action.nv, options.clause_cap())
    if len(action.generators):
        with suppress(Full, Exhausted):
            nothing_known = np.zeros(view.literals, np.int8)
            add_chains(action.conjugates, action.order, nothing_known, options.max_chain, additions, budget)
    return additions.dimacs()
