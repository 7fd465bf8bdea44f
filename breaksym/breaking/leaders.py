"""Chains for a group that is known in the formula's own numbering. `chains.py` has the argument."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from breaksym.breaking.additions import Additions, Full
from breaksym.breaking.chains import add_chains
from breaksym.core.arrays import Ints, Rows
from breaksym.core.budget import Budget, Exhausted
from breaksym.core.options import Options
from breaksym.core.stats import Stats
from breaksym.group.action import bare_view
from breaksym.group.generators import Generators


def chains_of(generators: Generators, order: Ints, nv: int, options: Options) -> Rows:
    """Lex-leader clauses, with new variables above `nv`. Every orbit of models keeps one."""
    view = bare_view(nv, Budget(options, 0, Stats()))
    additions = Additions(view, nv, options.clause_cap())
    if len(generators):
        with suppress(Full, Exhausted):
            nothing_known = np.zeros(view.literals, np.int8)
            add_chains(generators, order, nothing_known, options.max_chain, additions, view.budget)
    return additions.dimacs()
