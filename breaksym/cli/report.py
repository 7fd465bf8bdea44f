"""The account of a run: the output's opening comments, the summary, and the JSON of `--stats`."""

from __future__ import annotations

import re
from dataclasses import asdict

from breaksym.cli.arguments import Job
from breaksym.cli.flags import flag_of
from breaksym.core.options import SPECS
from breaksym.core.stats import Stats
from breaksym.core.version import __version__

SIGNATURE = "breaksym "
_EASY = "a model is easy to find, so nothing was added (see --always-break)"


def remarks(job: Job, stats: Stats) -> list[str]:
    """Nothing here depends on the clock or on file names, so that equal runs write equal bytes."""
    lines = [
        SIGNATURE + __version__,
        options_line(job),
        f"input: {_size(stats.variables, stats.clauses)}",
        f"added: {_size(stats.added_variables, stats.added_clauses)}",
        f"generators: {stats.generators}",
    ]
    if job.setup:
        lines.append(f"answer: {stats.answer}")
    if stats.trusted:
        lines.append(_trusted(stats))
    if stats.easy:
        lines.append(_EASY)
    if stats.limits_hit:
        lines.append(f"limits hit: {_limits(stats)}")
    for limit, words in ("time_limit", "the time limit was hit"), ("memory", "memory ran out"):
        if limit in stats.limits_hit:
            lines.append(f"{words}, so another run may add other clauses")
    return lines


def comments(job: Job, stats: Stats) -> bytes:
    return "".join(f"c {remark}\n" for remark in remarks(job, stats)).encode(errors="surrogateescape")


def options_line(job: Job) -> str:
    return f"options: {' '.join(_flags(job))}"


def summary(job: Job, stats: Stats, seconds: float) -> str:
    parts = [_size(stats.variables, stats.clauses), _count(stats.generators, "generator")]
    if not job.symmetries and not job.explain:
        parts.append(f"added {_size(stats.added_variables, stats.added_clauses)}")
    if stats.trusted:
        parts.append(_trusted(stats))
    if stats.cubes:
        parts.append(_count(stats.cubes, "cube") + " refuted" * bool(job.setup))
    if stats.easy:
        parts.append(_EASY)
    elif stats.nothing_added:
        parts.append(f"nothing was added, because {stats.nothing_added}")
    if stats.near_gain:
        exceptions = _count(sum(stats.exceptions.values()), "exception")
        gain = "refuted even without" if stats.near_gain == "refutation" else "chains guarded against"
        parts.append(f"{gain} {exceptions}")
    if stats.left_out:
        parts.append(f"left out for the proof: {', '.join(stats.left_out)}")
    if stats.limits_hit:
        parts.append(f"limited by {_limits(stats)}")
    if job.setup:
        parts.append("no answer" if stats.answer == "unknown" else stats.answer)
    return "; ".join([*parts, f"{seconds:.2f} s"])


def details(stats: Stats) -> list[str]:
    rules = [f"rule {rule}: {_count(clauses, 'clause')}" for rule, clauses in stats.clauses_per_rule.items()]
    recovered = [f"recovered {kind}: {count}" for kind, count in stats.recovered.items()]
    recovered += [f"recovered structure: {words}" for words in stats.integers]
    recovered += [
        f"exceptions, {kind.replace('_', ' ')}: {count}" for kind, count in stats.exceptions.items()
    ]
    return recovered + rules + [f"phase {phase}: {seconds:.3f} s" for phase, seconds in stats.seconds.items()]


def stats_json(job: Job, stats: Stats, **more: object) -> bytes:
    import json

    return json.dumps(stats_record(job, stats) | more).encode() + b"\n"


def stats_record(job: Job, stats: Stats) -> dict[str, object]:
    # JSON has no infinity, and an infinite limit is no limit.
    options = {name: None if value == float("inf") else value for name, value in asdict(job.options).items()}
    return {"version": __version__, "input": job.input, "options": options, **asdict(stats)}


def _flags(job: Job) -> list[str]:
    flags = []
    for name, value in asdict(job.options).items():
        if isinstance(value, bool):
            if value != getattr(type(job.options), name):
                flags.append(flag_of(name))
        elif name in ("proof", "generators"):
            flags += [flag_of(name)] * bool(value)
        elif value is not None:
            flags.append(f"{flag_of(name)} {value}")
    if frozen := re.sub(r"\s*,\s*", ",", " ".join(job.freeze.split())).strip(","):
        flags.append(f"--freeze {frozen}")
    if job.only_breaking:
        flags.append("--only-breaking")
    if job.cubes:
        flags.append(f"--cubes {job.cubes}")
    if setup := job.setup:
        solver = " ".join(setup.command) or f"{setup.backend} {setup.method}"
        flags.append(f"--solve ({' '.join(solver.split())})")
    return flags


def _trusted(stats: Stats) -> str:
    return f"{_count(stats.trusted, 'generator')} trusted without proof"


def _limits(stats: Stats) -> str:
    return ", ".join(flag_of(name) if name in SPECS else name.replace("_", " ") for name in stats.limits_hit)


def _size(variables: int, clauses: int) -> str:
    return f"{_count(variables, 'variable')}, {_count(clauses, 'clause')}"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
