"""Check that `breaksym --time-limit` is kept, with valid output, on every file of a folder.

The overrun is the whole process's wall clock less the limit, reading and writing. Valid output has an exact
header and starts with the input's clauses. The exit status is 1 if any file is late, invalid or crashes.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bench import dimacs
from bench.command import Parser, count, note, positive, run_script
from bench.files import collect, unpacked
from bench.markdown import table
from bench.running import measure

GRACE_S = 1.0
PATIENCE_S = 60.0
FINE, REFUSED = "fine", "refused"


@dataclass(frozen=True)
class Check:
    verdict: str
    seconds: float
    overrun: float | None = None
    detail: str = ""


def check(path: Path, limit: float) -> Check:
    with unpacked(path, ".cnf") as formula:
        output, stats = formula.with_stem("output"), formula.with_name("stats.json")
        command = ["breaksym", str(formula), "-q", "--time-limit", str(limit), "--stats", str(stats)]
        run = measure(command, limit + PATIENCE_S, output)
        if run.status is None:
            return Check("killed", run.seconds)
        if run.status != 0:
            # A traceback exits with 1 too, but its last line does not start with the program's name.
            refused = run.status == 1 and run.complaint.startswith("breaksym")
            detail = run.complaint.replace(str(formula), path.name)
            return Check(REFUSED if refused else "crashed", run.seconds, detail=detail)
        valid = dimacs.extends(output, formula)
        phases = json.loads(stats.read_text())["seconds"]
    overrun = run.seconds - limit - phases["read"] - phases["write"]
    verdict = "invalid" if not valid else "late" if overrun > GRACE_S else FINE
    longest = max(phases, key=phases.get)
    return Check(verdict, run.seconds, overrun, f"longest phase: {longest}, {phases[longest]:.2f} s")


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(__doc__)
    add = parser.add_argument
    add("sources", nargs="+", type=Path, metavar="PATH", help="files, or folders to search at any depth")
    add("--exclude", action="append", default=[], metavar="GLOB", help="skip matching files and folders")
    add("--limit", type=positive, default=1.0, metavar="S", help="the time limit to pass (default: 1)")
    add("--worst", type=count, default=5, metavar="N", help="also list the N slowest good runs (default: 5)")
    args = parser.parse_intermixed_args(argv)
    files = collect(args.sources, ".cnf", args.exclude)
    checks = {}
    for number, (name, path) in enumerate(files.items(), start=1):
        checks[name] = check(path, args.limit)
        note(f"[{number}/{len(files)}] {name}: {checks[name].verdict} {checks[name].seconds:.2f} s")

    fine = [name for name in checks if checks[name].verdict == FINE]
    fine.sort(key=lambda name: checks[name].overrun or 0, reverse=True)
    rows = []
    for name in [name for name in checks if name not in fine] + fine[: args.worst]:
        one = checks[name]
        overrun = "-" if one.overrun is None else f"{one.overrun:+.2f}"
        rows.append([name, one.verdict, f"{one.seconds:.2f}", overrun, one.detail])
    print(f"Valid and at most {GRACE_S:g} s over a limit of {args.limit:g} s: {len(fine)} of {len(files)}.\n")
    print(table(["file", "verdict", "seconds", "overrun (s)", "detail"], rows))
    return 0 if all(one.verdict in (FINE, REFUSED) for one in checks.values()) else 1


if __name__ == "__main__":
    run_script(main)
