"""Show where breaksym's time goes: seconds by phase for each file, then the hottest functions over all.

Each file is broken twice in this process: plainly for the phases, and under cProfile for the functions.
A kernel's time counts towards the Python function that calls it. Flags that this script does not know go
to breaksym; write their values as in --mode=fix.
"""

from __future__ import annotations

import cProfile
import os
import pstats
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from bench.command import Parser, count, run_script
from bench.markdown import table
from breaksym.cli.arguments import Job, parse_arguments
from breaksym.cli.console import Console
from breaksym.cli.job import process


def phases(jobs: Sequence[Job]) -> str:
    runs = [process(job, Console()).seconds for job in jobs]
    names = list(dict.fromkeys(phase for seconds in runs for phase in seconds))
    rows = [
        [job.input, *(f"{seconds.get(name, 0):.3f}" for name in names), f"{sum(seconds.values()):.3f}"]
        for job, seconds in zip(jobs, runs, strict=True)
    ]
    return table(["file", *names, "total"], rows)


def hottest(jobs: Sequence[Job], top: int) -> str:
    with cProfile.Profile() as profile:
        for job in jobs:
            process(job, Console())
    # The public `get_stats_profile` would merge functions that share a name, such as every `__init__`.
    timings = vars(pstats.Stats(profile))["stats"]
    ranked = sorted(timings.items(), key=lambda item: -item[1][2])
    rows = [
        [name, f"{Path(file).name}:{line}" if line else "built in", calls, f"{own:.3f}", f"{total:.3f}"]
        for (file, line, name), (_, calls, own, total, _) in ranked[:top]
    ]
    return table(["function", "where", "calls", "own (s)", "with callees (s)"], rows)


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(__doc__)
    parser.allow_abbrev = False
    parser.add_argument("files", nargs="+", metavar="FILE", help="a formula, plain or compressed")
    parser.add_argument("--top", type=count, default=20, metavar="N", help="list N functions (default: 20)")
    args, flags = parser.parse_known_args(argv)
    jobs = [replace(parse_arguments([file, *flags]).job, output=os.devnull) for file in args.files]
    print(phases(jobs), end="\n\n")
    print(hottest(jobs, args.top))
    return 0


if __name__ == "__main__":
    run_script(main)
