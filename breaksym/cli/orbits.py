"""`--enumerate` and `--count`: the models up to symmetry."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from breaksym.cli import report
from breaksym.cli.arguments import Job
from breaksym.cli.console import VERBOSE, Console
from breaksym.cli.targets import check_targets
from breaksym.core.budget import Exhausted, Progress
from breaksym.core.errors import InputError, about
from breaksym.core.formula import Formula, VariableSet
from breaksym.core.stats import Stats
from breaksym.formats.dimacs.directives import read_directives
from breaksym.formats.dimacs.document import Dimacs
from breaksym.formats.output import write_output
from breaksym.pipeline.entry import load
from breaksym.pipeline.projected import group_on, has_encodings
from breaksym.solver.call import Call
from breaksym.solver.limits import Limits
from breaksym.solver.listing import Listing, Orbit

CUT_SHORT = 3
_MOST_VARIABLES = 1_000_000


@dataclass
class _Tally:
    orbits: int = 0
    models: int = 0


def list_orbits(job: Job, console: Console) -> int:
    """Write the orbits as they are found, and then how many they are. Returns the exit status."""
    start, stats, tally = time.perf_counter(), Stats(), _Tally()
    check_targets(job)
    document = load(job.input, job.freeze, replace(job.options, ignore_directives=True), stats)
    if not isinstance(document, Dimacs) or document.formula.weights or document.formula.prefix is not None:
        raise InputError(f"{job.name}: --{job.listing} takes only CNF, with or without native constraints")
    for warning in document.warnings:
        console.say(f"warning: {warning}")
    getattr(sys, "set_int_max_str_digits", int)(0)  # a count of models may have any number of digits
    call, listing = _call_within(job.options.time_limit), None
    with console.relaying_log(), about(f"{job.name}:"), suppress(Exhausted), console.progress() as progress:
        projection = _projection(document, job, console)
        listing = _listing(document.formula, projection, job, stats, call, progress)
    with stats.timing("list"):
        write_output(job.output, _text(listing, call, job, stats, tally, console))

    if job.stats_file is not None:
        write_output(
            job.stats_file, [report.stats_json(job, stats, orbits=tally.orbits, models=tally.models)]
        )
    for line in report.details(stats):
        console.say(line, VERBOSE)
    console.say("; ".join([*_totals(tally, stats), f"{time.perf_counter() - start:.2f} s"]))
    return CUT_SHORT if stats.limits_hit else 0


def _call_within(seconds: float | None) -> Call:
    limits = Limits(None)
    if seconds is not None and seconds < threading.TIMEOUT_MAX:
        timer = threading.Timer(seconds, setattr, [limits, "interrupted", True])
        timer.daemon = True
        timer.start()
    return Call([], limits, limited=True)


def _projection(document: Dimacs, job: Job, console: Console) -> list[int]:
    formula = document.formula
    shown = None if job.options.ignore_directives else read_directives(document.comments.text).projection
    chosen = formula.problem or shown or VariableSet.up_to(formula.nv)
    if chosen.largest > max(formula.nv, 0):
        raise InputError(f"cannot project on {chosen.largest}: the formula has only {formula.nv} variables")
    if sum(high - low + 1 for low, high in chosen.intervals) > _MOST_VARIABLES:
        raise InputError(f"cannot list over {_MOST_VARIABLES} variables; name fewer with --problem-variables")
    if formula.problem is shown is None and has_encodings(formula, job.options):
        console.say(
            f"warning: {job.name}: all variables tell orbits apart, though some seem to be an encoder's; "
            "name the projection with --problem-variables or a line 'c p show'"
        )
    return chosen.below(formula.nv + 1)


def _listing(
    formula: Formula, projection: list[int], job: Job, stats: Stats, call: Call, show: Progress | None
) -> Listing:
    def progress(fraction: float) -> None:
        call.progress(fraction)
        if show:
            show(fraction)

    group = group_on(projection, formula, replace(job.options, time_limit=None), stats, progress)
    call.progress(1)
    stats.limits_hit[:] = [] if group.complete else ["effort"]
    return Listing(formula, projection, group, call)


def _text(
    listing: Listing | None, call: Call, job: Job, stats: Stats, tally: _Tally, console: Console
) -> Iterator[bytes]:
    opening = "c " * (job.listing == "enumerate")
    if listing:
        group = listing.group
        lines = [
            *(f"structure: {words}" for words in group.structure),
            f"group order: {group.order_in_words()}",
        ]
        yield "".join(f"{opening}{line}\n" for line in lines).encode()
    with suppress(Exhausted), console.counter("orbits") as show:
        while listing and not listing.is_done and not call.over:
            orbits = listing.advance(call)
            tally.orbits += len(orbits)
            tally.models += sum(orbit.size for orbit in orbits)
            show(tally.orbits)
            yield "".join(map(_orbit_lines, orbits if opening else ())).encode()
    if not (listing and listing.is_done):
        stats.hit("time_limit")
    yield "".join(f"{opening}{line}\n" for line in _totals(tally, stats)).encode()


def _orbit_lines(orbit: Orbit) -> str:
    return f"c size {orbit.size}\nv {' '.join(map(str, [*orbit.model, 0]))}\n"


def _totals(tally: _Tally, stats: Stats) -> list[str]:
    if "time_limit" in stats.limits_hit:
        some, words = "at least ", ["incomplete: --time-limit has stopped the listing"]
    else:
        some, words = "", []
    if "effort" in stats.limits_hit:
        words.append("incomplete: --effort has cut the search for symmetry short, so orbits may be split")
    if stats.trusted:
        words.append(f"generators trusted without proof: {stats.trusted}")
    return [*words, f"orbits: {some}{tally.orbits}", f"models: {some}{tally.models}"]
