"""The table of flags, and the help. Those for options are made from the table in `options.py`."""

from __future__ import annotations

import argparse
import reprlib
from collections.abc import Callable, Sequence
from functools import partial
from typing import NoReturn, cast

from breaksym.cli.console import NORMAL, QUIET, VERBOSE
from breaksym.core.errors import OptionError
from breaksym.core.options import METHOD, SPECS, Options, Spec
from breaksym.core.version import __version__
from breaksym.formats.compression import SUFFIXES
from breaksym.solving.setup import DEFAULT_SOLVER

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

BESIDE_OUTPUT = "\0"
"""What `--proof` stands for without a name."""
_UNLIMITED_CHAIN = 2**31 - 1
_KILO_STEPS_PER_EFFORT = 2000


def flag_of(option: str) -> str:
    """The flag that sets `option`, or that turns it off if it is on by default."""
    return ("--no-" if getattr(Options, option, None) is True else "--") + option.replace("_", "-")


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise OptionError(f"{message} (see breaksym --help)")


def make_parser() -> Parser:
    parser = Parser(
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
        add = partial(add, nargs="?", const=BESIDE_OUTPUT)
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
