"""What a worker does with a few cubes. Tasks and reports are plain data, so any executor can carry them.

Each thread of a worker keeps a solver for the last formula, with all that it has learnt. A task names its
formula, and carries it only when some worker has asked for it.
"""

from __future__ import annotations

import os
import socket
import threading
import time
from functools import cached_property
from typing import NamedTuple

from breaksym.core.arrays import Ints, Rows, ints
from breaksym.core.errors import BreaksymError
from breaksym.core.signals import interrupts_held
from breaksym.core.version import __version__
from breaksym.solving.builtin import loaded
from breaksym.solving.lookahead import Cube, Splitter

_CONFLICTS, _MOST_DOUBLINGS = 5000, 5
"""A cube that outlasts these is split. Its parts get twice as many, in case splitting does not help."""
_PARTS = 16
_SECONDS = 0.5
"""After this a task starts no further cube."""


class Work(NamedTuple):
    cube: Cube
    generation: int = 0


class Task(NamedTuple):
    run: str
    solver: str
    clauses: Rows | None
    works: list[Work]
    version: str = __version__


class Try(NamedTuple):
    cube: Cube
    is_refuted: bool
    """Otherwise it was split."""
    seconds: float


class Report(NamedTuple):
    worker: str
    tries: list[Try]
    rest: list[Work]
    """Together with the refuted ones, these are the task's cubes."""
    model: Ints | None = None
    lacks_formula: bool = False


class _Bench:
    def __init__(self, task: Task, clauses: Rows) -> None:
        self.run, self.solver, self._clauses = task.run, loaded(task.solver, clauses), clauses

    @cached_property
    def splitter(self) -> Splitter:
        return Splitter(self._clauses)


class _Desk(threading.local):
    def __init__(self) -> None:
        self.bench: _Bench | None = None


_DESK = _Desk()


def work_on(task: Task) -> Report:
    if task.version != __version__:
        raise BreaksymError(f"a worker runs breaksym {__version__}, and this is {task.version}")
    worker = f"{socket.gethostname()} {os.getpid()} {threading.get_ident()}"
    if not _DESK.bench or _DESK.bench.run != task.run:
        if task.clauses is None:
            return Report(worker, [], task.works, lacks_formula=True)
        _DESK.bench = _Bench(task, task.clauses)
    solver, end = _DESK.bench.solver, time.monotonic() + _SECONDS
    tries: list[Try] = []
    for place, (cube, generation) in enumerate(task.works):
        if (start := time.monotonic()) > end and place:
            return Report(worker, tries, task.works[place:])
        solver.conf_budget(_CONFLICTS << min(generation, _MOST_DOUBLINGS))
        with interrupts_held():
            status = solver.solve_limited(list(cube))
        if status:
            return Report(worker, tries, [], ints(solver.get_model()))
        if status is None:
            parts = [Work(part, generation + 1) for part in _DESK.bench.splitter.split(cube, _PARTS)]
            tries.append(Try(cube, False, time.monotonic() - start))
            return Report(worker, tries, parts + task.works[place + 1 :])
        tries.append(Try(cube, True, time.monotonic() - start))
    return Report(worker, tries, [])
