"""From the command line to a job. The flags themselves are in `flags.py`."""

from __future__ import annotations

import argparse
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from breaksym.cli.console import QUIET
from breaksym.cli.flags import BESIDE_OUTPUT, Parser, flag_of, make_parser
from breaksym.core.options import SPECS, Options
from breaksym.formats.compression import check_suffix
from breaksym.solving.setup import Setup

_OTHER_OUTPUTS = ("only_breaking", "symmetries", "explain")


@dataclass(frozen=True, kw_only=True)
class Job:
    """One input to turn into one output. None stands for standard input or output."""

    input: str | None
    output: str | None
    options: Options = field(default_factory=Options)
    freeze: str = ""
    """As in `1,2,10-20`, or names."""
    only_breaking: bool = False
    symmetries: bool = False
    explain: bool = False
    setup: Setup | None = None
    """With `--solve`."""
    scheduler: str | None = None
    """For the cubes of this one job."""
    cubes: int | None = None
    listing: str | None = None
    """What to write of the orbits: "enumerate" or "count"."""
    stats_file: str | None = None
    overwrite: bool = True
    """Whether `output` may replace a file that breaksym did not write."""
    in_batch: bool = False
    """Then it has no standard output, and any output opens with comments that tell whose it is."""

    @property
    def name(self) -> str:
        return self.input or "standard input"

    def moved(self, paths: Mapping[str, str]) -> Job:
        """With its files at other paths."""
        files = {name: getattr(self.options, name) for name in ("proof", "generators")}
        moved: dict[str, Any] = {name: paths[path] for name, path in files.items() if path}
        options = replace(self.options, **moved)
        return replace(
            self, input=paths[self.name], output=self.output and paths[self.output], options=options
        )


class Batch(NamedTuple):
    """Files and folders to turn into outputs below `out_dir`."""

    sources: list[str]
    out_dir: str | None
    """None if they are only solved."""
    workers: int | None
    """None stands for one on each core."""
    skip_existing: bool
    scheduler: str | None


class Request(NamedTuple):
    job: Job
    """In a batch it names no files, and is the template for every input's job."""
    verbosity: int
    batch: Batch | None = None


def parse_arguments(arguments: Sequence[str] | None) -> Request:
    """Raises `OptionError` on bad usage, and exits after --help or --version."""
    parser = make_parser()
    given = parser.parse_intermixed_args(arguments)
    if "" in (
        *given.files,
        given.output,
        given.stats,
        given.out_dir,
        given.journal,
        getattr(given, "generators", None),
    ):
        parser.error("a file name is empty")
    if not getattr(given, "problem_variables", "any").strip():
        parser.error("--problem-variables names no variable")
    if given.symmetries and given.explain:
        parser.error("--symmetries and --explain are two reports; ask for one at a time")
    for report in "symmetries", "explain":
        if getattr(given, report) and given.only_breaking:
            parser.error(f"--{report} adds no clauses, so it cannot go with --only-breaking")
    job = Job(
        input=None,
        output=None,
        options=Options(**{name: value for name, value in vars(given).items() if name in SPECS}),
        freeze=",".join(given.freeze),
        only_breaking=given.only_breaking,
        symmetries=given.symmetries,
        explain=given.explain,
        cubes=given.cubes,
    )
    is_batch = given.out_dir is not None or (given.solve and any(map(os.path.isdir, given.files[:1])))
    job = _with_listing(_with_solver(job, given, parser, is_batch), given, parser)
    if job.options.engine == "nauty":
        from breaksym.detect.nauty import require_nauty

        require_nauty()
    verbosity = max(given.verbosity, QUIET)  # no --verb hides errors
    if is_batch:
        return Request(replace(job, in_batch=True), verbosity, _batch(given, parser))
    return Request(_with_files(job, given, parser), verbosity)


def _with_solver(job: Job, given: argparse.Namespace, parser: Parser, is_batch: bool) -> Job:
    if given.cubes:
        _refuse_beside("cubes", (*_OTHER_OUTPUTS, "solve", "proof"), given, parser)
    if given.jobs and given.scheduler:
        parser.error("--scheduler uses all the workers that it has, so it cannot go with -j")
    if not given.solve:
        for name in "solver", "solver_command", "method", "journal":
            if getattr(given, name) is not None:
                parser.error(f"{flag_of(name)} needs --solve")
        if not is_batch and (given.jobs or given.scheduler is not None):
            parser.error("-j and --scheduler need --solve or --out-dir")
        return job
    _refuse_beside("solve", (*_OTHER_OUTPUTS, "trust_generators"), given, parser)
    setup = Setup(solver=given.solver, solver_command=given.solver_command, method=given.method or "auto")
    if is_batch:
        return replace(job, setup=setup)
    return replace(
        job, setup=replace(setup, jobs=given.jobs, journal=given.journal), scheduler=given.scheduler
    )


def _with_listing(job: Job, given: argparse.Namespace, parser: Parser) -> Job:
    if listing := "enumerate" if given.enumerate else "count" if given.count else None:
        _refuse_beside(listing, (*_OTHER_OUTPUTS, "solve", "cubes", "out_dir", "proof"), given, parser)
    return replace(job, listing=listing)


def _refuse_beside(flag: str, others: Sequence[str], given: argparse.Namespace, parser: Parser) -> None:
    for other in others:
        if getattr(given, other, None):
            parser.error(f"--{flag} cannot go with {flag_of(other)}")


def _with_files(job: Job, given: argparse.Namespace, parser: Parser) -> Job:
    if given.skip_existing:
        parser.error("--skip-existing needs --out-dir")
    if job.options.proof == BESIDE_OUTPUT:
        parser.error("--proof needs a file name")
    source, *rest = given.files or [None]
    if len(rest) + (given.output is not None) > 1:
        parser.error("too many files: give one input and at most one output, or use --out-dir")
    target = rest[0] if rest else given.output
    if source is None and os.isatty(0):
        parser.error("no input: name a file, pipe one in, or give - to type one")
    if given.stats == "-":
        parser.error("--stats needs a file name, such as run.json or /dev/stderr")
    for path in filter(None, (target, given.stats, job.options.proof)):
        check_suffix(path)
    return replace(
        job,
        input=None if source == "-" else source,
        output=None if target == "-" else target,
        stats_file=given.stats,
        overwrite=not rest,
    )


def _batch(given: argparse.Namespace, parser: Parser) -> Batch:
    sources, proof = given.files, getattr(given, "proof", None)
    if proof not in (None, BESIDE_OUTPUT) and not os.path.exists(proof):
        parser.error("in a batch, --proof takes no name: each proof goes beside its output")
    sources = [proof, *sources] if proof not in (None, BESIDE_OUTPUT) else sources
    if not sources or "-" in sources:
        parser.error("--out-dir needs files or folders to read, not standard input")
    for name, flag in ("output", "-o"), ("explain", "--explain"), ("journal", "--journal"):
        if getattr(given, name):
            parser.error(f"{flag} is for one file, so it cannot go with --out-dir or a folder")
    if given.stats is not None:
        parser.error("a batch prints its statistics on standard output; redirect that in place of --stats")
    if given.out_dir is None and (proof or given.skip_existing):
        parser.error("--proof and --skip-existing need --out-dir for a folder")
    return Batch(sources, given.out_dir, given.jobs, given.skip_existing, given.scheduler)
