"""From the command line to a job. The flags for options are made from the table in `options.py`."""

from __future__ import annotations

import argparse
import os
import reprlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, NoReturn, cast

from breaksym.cli.console import NORMAL, QUIET, VERBOSE
from breaksym.core.errors import OptionError
from breaksym.core.options import METHOD, SPECS, Options, Spec
from breaksym.core.version import __version__
from breaksym.formats.compression import SUFFIXES, check_suffix
from breaksym.solving.setup import DEFAULT_SOLVER, Setup

_DESCRIPTION = """\
Add symmetry-breaking clauses to a DIMACS CNF formula. The output is satisfiable exactly when the
input is, and each of its models is a model of the input. QDIMACS, WCNF, OPB and SMT-LIB are read too."""

_EPILOG = """\
examples:
  breaksym problem.cnf | kissat
  breaksym problem.cnf.xz -o broken.cnf.gz --freeze 1-20 --stats run.json
  breaksym problem.cnf --symmetries
  breaksym problem.cnf --explain
  breaksym --solve problem.cnf --time-limit 60
  breaksym --solve problem.cnf -j 8 --journal problem.journal
  breaksym --count problem.cnf --problem-variables 1-28
  breaksym --out-dir broken -j 8 benchmarks > stats.jsonl

exit status: 0 on success, 1 on bad input, 2 on bad usage; with --solve, 10 for a model, 20 for none,
30 for an optimum; with --enumerate and --count, 3 if a limit cut them short"""

_OTHER_OUTPUTS = ("only_breaking", "symmetries", "explain")
_BESIDE_OUTPUT = "\0"
"""What `--proof` stands for without a name."""
_UNLIMITED_CHAIN = 2**31 - 1
_KILO_STEPS_PER_EFFORT = 2000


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
    parser = _parser()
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


def _with_solver(job: Job, given: argparse.Namespace, parser: _Parser, is_batch: bool) -> Job:
    if given.cubes:
        _refuse_beside("cubes", (*_OTHER_OUTPUTS, "solve", "proof"), given, parser)
    if given.jobs and given.scheduler:
        parser.error("--scheduler uses all the workers that it has, so it cannot go with -j")
    if not given.solve:
        for name in "solver", "solver_command", "method", "journal":
            if getattr(given, name) is not None:
                parser.error(f"--{name.replace('_', '-')} needs --solve")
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


def _with_listing(job: Job, given: argparse.Namespace, parser: _Parser) -> Job:
    if listing := "enumerate" if given.enumerate else "count" if given.count else None:
        _refuse_beside(listing, (*_OTHER_OUTPUTS, "solve", "cubes", "out_dir", "proof"), given, parser)
    return replace(job, listing=listing)


def _refuse_beside(flag: str, others: Sequence[str], given: argparse.Namespace, parser: _Parser) -> None:
    for other in others:
        if getattr(given, other, None):
            parser.error(f"--{flag} cannot go with --{other.replace('_', '-')}")


def _with_files(job: Job, given: argparse.Namespace, parser: _Parser) -> Job:
    if given.skip_existing:
        parser.error("--skip-existing needs --out-dir")
    if job.options.proof == _BESIDE_OUTPUT:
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


def _batch(given: argparse.Namespace, parser: _Parser) -> Batch:
    sources, proof = given.files, getattr(given, "proof", None)
    if proof not in (None, _BESIDE_OUTPUT) and not os.path.exists(proof):
        parser.error("in a batch, --proof takes no name: each proof goes beside its output")
    sources = [proof, *sources] if proof not in (None, _BESIDE_OUTPUT) else sources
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


def flag_of(option: str) -> str:
    """The flag that sets `option`, or that turns it off if it is on by default."""
    return ("--no-" if getattr(Options, option) is True else "--") + option.replace("_", "-")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise OptionError(f"{message} (see breaksym --help)")


def _parser() -> _Parser:
    parser = _Parser(
        prog="breaksym",
        usage="breaksym [INPUT|-] [-o OUTPUT] [options]\n"
        "       breaksym --out-dir DIR [-j N] [--skip-existing] [options] FILE_OR_FOLDER...",
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=partial(argparse.RawDescriptionHelpFormatter, width=100, max_help_position=32),
        add_help=False,
        allow_abbrev=False,
    )
    parser.set_defaults(verbosity=NORMAL)

    add = parser.add_argument_group("input and output").add_argument
    add("files", nargs="*", metavar="INPUT", help="plain or compressed (default: standard input)")
    add("-o", "--output", help=f"compressed if it ends in one of {SUFFIXES} (default: standard output)")
    add("--only-breaking", action="store_true", help="write only the added clauses")
    add(
        "--symmetries",
        action="store_true",
        help="print the group's generators, structure and order, and stop",
    )
    add("--explain", action="store_true", help="say what is interchangeable, and with which exceptions")
    add("--stats", metavar="FILE", help="write sizes, times and the limits that were hit as JSON")

    add = parser.add_argument_group("solving").add_argument
    add("--solve", action="store_true", help="write the answer and a model, in place of clauses")
    add("--solver", metavar="NAME", help=f"PySAT's back end (default: {DEFAULT_SOLVER})")
    add("--solver-command", metavar="CMD", help="a program that takes the file last, as in 'kissat -q'")
    add("--cubes", type=_positive, metavar="N", help="write iCNF: the broken formula, and N cubes")
    add("--journal", metavar="FILE", help="record finished cubes here, and go on from those that it has")
    add("--method", type=partial(_value, METHOD), metavar="|".join(METHOD.choices), help=METHOD.help)

    add = parser.add_argument_group(
        "models up to symmetry",
        "They are told apart on --problem-variables, or else on 'c p show' or 'c ind'.",
    ).add_argument
    add("--enumerate", action="store_true", help="write a model of each orbit, with the orbit's size")
    add("--count", action="store_true", help="write the numbers of orbits and of models")

    add = parser.add_argument_group("batches").add_argument
    add("--out-dir", metavar="DIR", help="write each input to its own path below DIR, and print JSON lines")
    add(
        "-j",
        "--jobs",
        type=_positive,
        metavar="N",
        help="files at once (default: one a core), or cubes of one",
    )
    add("--scheduler", metavar="ADDRESS", help="run those on the workers of this Dask scheduler")
    add("--skip-existing", action="store_true", help="leave out the inputs that have an output already")

    add = parser.add_argument_group("options").add_argument
    add(
        "--freeze",
        action="append",
        default=[],
        metavar="LIST",
        help="keep the answer for every assignment of these variables, as in 1,2,10-20, or of these names",
    )
    for name, spec in SPECS.items():
        _add_option(add, name, spec)

    add = parser.add_argument_group("messages").add_argument
    level = partial(add, dest="verbosity", action="store_const", default=NORMAL)
    level("-q", "--quiet", const=QUIET, help="report errors only")
    level("-v", "--verbose", const=VERBOSE, help="also report clauses by rule and time by phase")
    add("--version", action="version", version=f"breaksym {__version__}", help="print the version")
    add("-h", "--help", action="help", help="print this help")

    add = parser.add_argument_group(
        "as in BreakID", "`breaksym INPUT OUTPUT` works too, but replaces only files that breaksym wrote."
    ).add_argument
    alias = partial(add, default=argparse.SUPPRESS, metavar="N")
    alias(
        "-s",
        dest="max_chain",
        type=_chain_length,
        help="--max-chain N; -1 is no limit, whereas BreakID then adds nothing",
    )
    alias(
        "-t",
        dest="effort",
        type=_effort,
        help=f"thousands of steps: --effort N/{_KILO_STEPS_PER_EFFORT}, rounded up",
    )
    alias("--row", dest="orbitopal", type=_switch, metavar="0|1", help="0 is --no-orbitopal")
    alias("--bin", dest="cuts", type=_switch, metavar="0|1", help="0 is --no-cuts")
    for flag in ("--small", "--relaxed"):
        alias(flag, type=_switch, metavar="0|1", help="ignored: chains have one encoding")
    add("--verb", dest="verbosity", type=int, default=NORMAL, metavar="N", help="0 is -q, 2 or more is -v")
    return parser


def _add_option(add: Callable[..., object], name: str, spec: Spec) -> None:
    default = getattr(Options, name)
    add = partial(add, flag_of(name), dest=name, default=argparse.SUPPRESS)
    text = spec.help.replace("%", "%%")
    if name == "proof":
        add = partial(add, nargs="?", const=_BESIDE_OUTPUT)
    if spec.kind is bool:
        add(action="store_const", const=not default, help=f"do not {text}" if default else text)
    else:
        add(
            type=partial(_value, spec),
            metavar="|".join(spec.choices) or spec.metavar,
            help=text if default is None else f"{text} (default: {default})",
        )


def _value(spec: Spec, text: str) -> object:
    try:
        value = text if spec.kind is Sequence else spec.kind(text)
    except ValueError:
        value = text
    if expected := spec.fault(value):
        raise argparse.ArgumentTypeError(f"must be {expected}, not {reprlib.repr(text)}")
    return value


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 up, not {text!r}")
    return int(text)


def _chain_length(text: str) -> object:
    return _UNLIMITED_CHAIN if text == "-1" else _value(SPECS["max_chain"], text)


def _effort(kilo_steps: str) -> int:
    return -(-cast(int, _value(SPECS["effort"], kilo_steps)) // _KILO_STEPS_PER_EFFORT)


def _switch(text: str) -> bool:
    """Any number but 0 is on. Words are refused, because BreakID reads even `true` as 0."""
    try:
        return int(text) != 0
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be 0 or 1, not {text!r}") from None
