"""Race breaksym + solver against the solver alone and against any peers on PATH.

    benchmark.py FOLDER --results runs.tsv --jobs 2    run what runs.tsv lacks, then report
    benchmark.py --generated --results runs.tsv        the same on the set of generate.py
    benchmark.py --encoded --results runs.tsv          the same on its set in PySAT's nine encodings
    benchmark.py --modelled --results runs.tsv         the same on CPMpy models through the real encoders
    benchmark.py --satisfiable --results runs.tsv      the same on satisfiable problems that are easy alone
    benchmark.py --nearly --results runs.tsv           the same on problems with exceptions, also as WCNF
    benchmark.py --results runs.tsv --plot cactus.svg  only report
    benchmark.py FOLDER --format qdimacs               quantified formulas, with DepQBF
    benchmark.py FOLDER --format opb                   pseudo-Boolean problems, with Exact
    benchmark.py --generated --format wcnf             weighted problems, with RC2
    benchmark.py --generated --format smtlib           pigeonhole problems, with Z3

The report goes to standard output as Markdown. The exit status is 1 if it shows a wrong answer.
"""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from tempfile import TemporaryDirectory

from bench import cactus, results
from bench.command import Parser, count, note, positive, run_script
from bench.contenders import Contender, choose
from bench.files import collect, excluded
from bench.formats import FORMATS
from bench.race import Race
from bench.report import faults, line_up, report
from bench.results import Result
from bench.running import need_program
from problems.sets import (
    write_encoded_set,
    write_modelled_set,
    write_nearly_set,
    write_nearly_weighted_set,
    write_satisfiable_set,
    write_set,
    write_smt_set,
    write_weighted_set,
)


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = Parser(__doc__)
    add = parser.add_argument
    add("sources", nargs="*", type=Path, metavar="PATH", help="files, or folders to search at any depth")
    add("--generated", action="store_true", help="run on the generated set")
    add("--encoded", action="store_true", help="run on the generated set in PySAT's encodings")
    add("--modelled", action="store_true", help="run on the generated set of CPMpy models")
    add("--satisfiable", action="store_true", help="run on the generated set of satisfiable problems")
    add("--nearly", action="store_true", help="run on the generated set of problems with exceptions")
    add("--exclude", action="append", default=[], metavar="GLOB", help="skip matching files and folders")
    add("--results", type=Path, metavar="TSV", help="keep the results here, and resume from them")
    add("--contenders", type=names, default=[], metavar="A,B", help="only these, such as plain,breaksym")
    add("--variant", action="append", default=[], metavar="NAME=FLAGS", help="add breaksym-NAME with FLAGS")
    add("--redo", type=names, default=[], metavar="A,B", help="run these again even if they have results")
    add("--format", choices=FORMATS, default="cnf")
    solvers = ", ".join(f"{entry.solver} for {name}" for name, entry in FORMATS.items())
    add("--solver", metavar="COMMAND", help=f"default: {solvers}")
    add("--limit", type=positive, default=10.0, metavar="S", help="wall clock for both steps (default: 10)")
    add("--jobs", type=count, default=1, metavar="N", help="runs at a time (default: 1)")
    add("--plot", type=Path, metavar="SVG", help="draw the cactus plot")
    args = parser.parse_intermixed_args(argv)
    if not has_files(args) and (args.redo or args.variant or not args.results):
        parser.error("give files, folders, --generated or --encoded; or only --results, for a report")
    if (
        ((args.encoded or args.modelled or args.satisfiable) and args.format != "cnf")
        or (args.generated and args.format == "qdimacs")
        or (args.nearly and args.format not in ("cnf", "wcnf"))
    ):
        parser.error(f"there is no such set for --format {args.format}")
    return args


def has_files(args: argparse.Namespace) -> bool:
    return bool(
        args.sources or args.generated or args.encoded or args.modelled or args.satisfiable or args.nearly
    )


def names(text: str) -> list[str]:
    return text.split(",")


def run_all(race: Race, todo: Sequence[tuple[Contender, str, Path]], jobs: int, record: Path) -> None:
    pool = ThreadPoolExecutor(jobs)
    try:
        pending = [pool.submit(race.run, *task) for task in todo]
        for number, future in enumerate(as_completed(pending), start=1):
            result, complaint = future.result()
            results.append(record, [result])
            progress = f"[{number}/{len(todo)}] {result.file} {result.contender}"
            note(f"{progress}: {result.outcome} {result.total_s:.2f} s {complaint}".rstrip())
    finally:
        pool.shutdown(cancel_futures=True)


def run(args: argparse.Namespace, scratch: Path) -> list[Result]:
    """Run whatever has no result yet, and return the results for the chosen files and contenders."""
    file_format = FORMATS[args.format]
    race = Race(file_format, (args.solver or "").strip() or file_format.solver, args.limit)
    need_program(race.command[0])
    contenders = choose(file_format, args.contenders, args.variant)
    if unknown := set(args.redo) - {contender.name for contender in contenders}:
        raise ValueError(f"--redo names {', '.join(sorted(unknown))}, which is not among the contenders")

    record = args.results or scratch / "results.tsv"
    earlier = results.load(record) if record.exists() else []
    for result in earlier:
        if (result.solver, result.limit_s) != (race.solver, race.limit):
            raise ValueError(
                f"{record} was made with '{result.solver}' and {result.limit_s:g} s; use another"
            )
    sources = list(args.sources)
    if args.generated:
        write = {"wcnf": write_weighted_set, "smtlib": write_smt_set}.get(args.format)
        (write or write_set)(scratch / "generated")
        sources.append(scratch / "generated")
    if args.encoded:
        write_encoded_set(scratch / "encoded")
        sources.append(scratch / "encoded")
    if args.modelled:
        write_modelled_set(scratch / "modelled")
        sources.append(scratch / "modelled")
    if args.satisfiable:
        write_satisfiable_set(scratch / "satisfiable-set")
        sources.append(scratch / "satisfiable-set")
    if args.nearly:
        (write_nearly_set if args.format == "cnf" else write_nearly_weighted_set)(scratch / "nearly-set")
        sources.append(scratch / "nearly-set")
    files = collect(sources, file_format.suffix, args.exclude)

    # Contenders take turns on each file, so that a busy spell of the machine slows them all alike.
    wanted = {(name, one.name): (one, name, path) for name, path in files.items() for one in contenders}
    done = {(result.file, result.contender) for result in earlier if result.contender not in args.redo}
    results.append(record, [])
    run_all(race, [task for key, task in wanted.items() if key not in done], args.jobs, record)
    latest = {(result.file, result.contender): result for result in results.load(record)}
    return [latest[key] for key in wanted]


def recall(args: argparse.Namespace) -> list[Result]:
    recorded = results.load(args.results)
    if unknown := set(args.contenders) - {result.contender for result in recorded}:
        raise ValueError(f"{args.results} has no results for {', '.join(sorted(unknown))}")
    kept = [result for result in recorded if not excluded(result.file, args.exclude)]
    return [result for result in kept if result.contender in args.contenders or not args.contenders]


def main(argv: Sequence[str] | None = None) -> int:
    args = parse(argv)
    if args.plot:
        cactus.check_target(args.plot)
    with TemporaryDirectory(prefix="breaksym-") as scratch:
        outcome = run(args, Path(scratch)) if has_files(args) else recall(args)
    print(report(outcome), end="")
    if args.plot:
        cactus.plot(line_up(outcome), args.plot)
    return 1 if faults(outcome) else 0


if __name__ == "__main__":
    run_script(main)
