"""`breaksym.solve`."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from breaksym.api import loaded
from breaksym.core.errors import OptionError
from breaksym.core.stats import Stats
from breaksym.pipeline.entry import Source
from breaksym.solving.run import solve_document
from breaksym.solving.setup import Setup
from breaksym.solving.solution import Solution


def solve(formula: Source, executor: Executor | None = None, **options: Any) -> Solution:
    """The answer to `formula`, with a model that was checked against it.

    `formula` and `options` are those of `break_symmetries`, and `time_limit` covers the solving too. Further
    options are `solver`, `solver_command`, `method`, `jobs` and `journal`, like the flags of `--solve`.
    With an `executor`, or with `jobs` above 1, the broken formula is split into cubes for its workers.

    >>> solution = solve([[1, 2], [-1]])
    >>> solution.answer, solution.model
    ('sat', [-1, 2])
    """
    (setup, settings), stats = Setup.apart(options), Stats()
    if executor is not None and not hasattr(executor, "submit"):
        raise OptionError(f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}")
    document = loaded(formula, (), replace(settings, ignore_directives=True), stats)
    return solve_document(document, settings, setup, stats, executor)
