"""Many inputs into a folder of outputs: plan, run, and account for each file as it ends."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

from breaksym.cli.arguments import Batch, Job
from breaksym.cli.console import QUIET, VERBOSE, Console
from breaksym.cli.plan import make_plan
from breaksym.cli.receipt import Receipt
from breaksym.cli.workers import run_jobs
from breaksym.core.errors import OptionError, about
from breaksym.core.formula import VariableSet
from breaksym.formats.output import write_output
from breaksym.solving.executors import on_cluster, on_this_machine, usable_cores


def process_batch(batch: Batch, template: Job, console: Console) -> bool:
    """Do for every input what `template` asks. False if any of them failed."""
    start = time.perf_counter()
    if not hasattr(os, "fork"):
        raise OptionError("--out-dir needs a system that can fork processes, such as Linux or macOS")
    jobs, settled = make_plan(batch, template, console)
    may_have_names = template.options.format in ("opb", "smtlib") or any(
        suffix in job.name.lower() for job in jobs for suffix in (".opb", ".smt")
    )
    if not may_have_names:
        with about("cannot freeze"):  # one usage error, not a failure of every file
            VariableSet.parse(template.freeze if jobs else "")
    if template.setup:
        from breaksym.solving.run import check_setup

        check_setup(template.setup, template.options)
    if jobs and batch.out_dir:
        os.makedirs(batch.out_dir, exist_ok=True)

    counts: Counter[str] = Counter()
    workers = None if batch.scheduler is not None else max(1, min(batch.workers or usable_cores(), len(jobs)))
    with on_this_machine(workers) if workers else on_cluster(batch.scheduler or "") as executor:
        fresh = run_jobs(jobs, executor, workers)
        fresh_with_bar = _with_bar(fresh, len(jobs)) if console.watched and jobs else fresh
        for receipt in chain(settled, fresh_with_bar):
            counts[receipt.status] += 1
            _announce(receipt, console)
    statuses = ("written", "skipped", "failed") if batch.out_dir else ("solved", "unknown", "failed")
    tally = ", ".join(f"{counts[status]} {status}" for status in statuses)
    console.say(f"{tally}; {time.perf_counter() - start:.2f} s")
    return not counts["failed"]


def _announce(receipt: Receipt, console: Console) -> None:
    write_output(None, [receipt.json_line()])
    if receipt.error:
        console.say(f"error: {receipt.error}", QUIET)
    for warning in receipt.warnings:
        console.say(f"warning: {warning}")
    if receipt.messages:
        console.say(f"{receipt.job.input}: {receipt.messages[-1]}", VERBOSE)


def _with_bar(receipts: Iterable[Receipt], total: int) -> Iterator[Receipt]:
    """Count the receipts on a bar, which is off the screen while the caller prints about each."""
    from tqdm import tqdm

    # A process that forks must have no other thread, and tqdm's own lock is a semaphore that could leak.
    tqdm.monitor_interval = 0
    tqdm.set_lock(threading.RLock())
    with tqdm(total=total, desc="breaksym", unit="file", leave=False, file=sys.stderr) as bar:
        for receipt in receipts:
            bar.update()
            bar.clear()
            yield receipt
            bar.refresh()
