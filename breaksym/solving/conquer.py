"""All cubes of a formula, on any executor.

At all times each assignment is in a cube that a solver has refuted, in one that waits, or in a task that is
out. A task that comes back without a report waits again. So the formula is refuted once none is left.

The executor does the scheduling. We only keep a few more tasks out than we have seen workers, so that a
cluster may grow, and the newest cubes, which share most with the last ones, go first.
"""

from __future__ import annotations

import queue
import uuid
from collections import deque
from concurrent.futures import Executor, Future

from breaksym.core.arrays import Rows
from breaksym.core.errors import BreaksymError
from breaksym.core.stats import Stats
from breaksym.solving.child import Watch
from breaksym.solving.cubes import Report, Task, Work, work_on
from breaksym.solving.executors import loss_of, next_back, submit
from breaksym.solving.journal import Journal
from breaksym.solving.verdict import Verdict

_LARGEST_TASK = 8
_MOST_LOSSES = 4
"""Of tasks in a row, for each that may be out."""


def conquer(
    clauses: Rows, solver: str, executor: Executor, journal: Journal, stats: Stats, watch: Watch
) -> Verdict:
    """Raises `TimeoutError` at the deadline, and `BreaksymError` if the executor keeps losing tasks."""
    waiting, out = deque(map(Work, journal.open_cubes)), dict[Future[Report], list[Work]]()
    returned = queue.SimpleQueue[Future[Report]]()
    run, workers, losses = uuid.uuid4().hex, set[str](), 0
    requests = 3  # for the formula: so many of the next tasks carry it
    done = 1 - sum(0.5 ** len(work.cube) for work in waiting)
    try:
        while waiting or out:
            window = 2 * len(workers) + 1
            while waiting and len(out) < window:
                size = min(1 + len(waiting) // (2 * window), _LARGEST_TASK)
                works = [waiting.popleft() for _ in range(size)]
                future = submit(executor, work_on, Task(run, solver, clauses if requests else None, works))
                out[future], requests = works, max(0, requests - 1)
                future.add_done_callback(returned.put)
            future = next_back(returned, executor, watch, done)
            works = out.pop(future)
            if error := loss_of(future):
                waiting.extendleft(reversed(works))
                if (losses := losses + 1) > _MOST_LOSSES * window:
                    raise BreaksymError(f"the workers keep losing their cubes: {error}")
                continue
            report = future.result()
            journal.record(report.tries)
            refuted = [each.cube for each in report.tries if each.is_refuted]
            stats.cubes += len(refuted)
            if report.model is not None:
                return Verdict("sat", report.model)
            waiting.extendleft(reversed(report.rest))
            workers.add(report.worker)
            if report.lacks_formula:
                requests += 1
            else:
                losses = 0
            done += sum(0.5 ** len(cube) for cube in refuted)
        return Verdict("unsat")
    finally:
        for future in out:
            future.cancel()
