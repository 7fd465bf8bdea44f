"""Time `--solve` alone and in cubes, and estimate from the cubes' times what more workers would give.

Each formula is solved once alone and once with `-j`. The estimate replays the second run's journal: a cube
can start once the cube that it is a part of was given up and split, and goes to the first free worker.
It is an estimate, since more workers each learn less, and it leaves out loading and the network.
"""

from __future__ import annotations

import heapq
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory
from typing import Any

from bench.command import Parser, count, note, positive, run_script
from bench.markdown import table
from bench.running import Run, measure
from problems.catalogue import generate

HARD = ["waerden 178 2 5", "covering 13 5 9", "random-ksat 3 310 1380 1"]
EASY = ["pigeonhole 12", "ramsey 4 4 17", "random-ksat 3 150 640 1"]
CLUSTERS = (64, 1024)

Cube = tuple[int, ...]


def replayed(records: Iterable[dict[str, Any]], workers: int) -> float:
    """Seconds from the first cube to the last."""
    seconds = {
        tuple(record.get("refuted") or record.get("split", ())): record["seconds"] for record in records
    }
    parts = defaultdict[Cube | None, list[Cube]](list)
    for cube in seconds:
        parts[next((cube[:end] for end in reversed(range(len(cube))) if cube[:end] in seconds), None)].append(
            cube
        )
    free, ready, last = [0.0] * workers, [(0.0, cube) for cube in parts[None]], 0.0
    while ready:
        since, cube = heapq.heappop(ready)
        heapq.heapreplace(free, end := max(since, free[0]) + seconds[cube])
        last = max(last, end)
        for part in parts[cube]:
            heapq.heappush(ready, (end, part))
    return last


def solve(path: Path, limit: float, *flags: str | Path) -> Run:
    run = measure(["breaksym", "--solve", path, "-q", *flags], limit)
    if run.status not in (10, 20):
        raise ValueError(f"{path.name}: {run.complaint or 'no answer within the limit'}")
    return run


def compare(
    name: str, path: Path, scratch: Path, jobs: int, limit: float
) -> tuple[list[object], float, float]:
    """A row of the table, and the two times."""
    journal, stats = scratch / "journal", scratch / "stats.json"
    journal.unlink(missing_ok=True)
    alone, split = (
        solve(path, limit),
        solve(path, limit, "-j", str(jobs), "--journal", journal, "--stats", stats),
    )
    if alone.status != split.status:
        raise ValueError(f"{name}: the two answers differ")
    records = list(map(json.loads, journal.read_text().splitlines()[1:]))
    before = split.seconds - json.loads(stats.read_text())["seconds"].get("solve", 0)
    gains = [f"{alone.seconds / (before + replayed(records, workers)):.0f}" for workers in CLUSTERS]
    cubes = sum("refuted" in record for record in records)
    row = [
        name,
        f"{alone.seconds:.2f}",
        f"{split.seconds:.2f}",
        cubes,
        *(gains if split.status == 20 else "--"),
    ]
    note(" ".join(map(str, row)))
    return row, alone.seconds, split.seconds


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(__doc__)
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="further hard formulas")
    add("--easy", action="store_true", help="easy formulas in place of the generated hard ones")
    add("--jobs", type=count, default=2, metavar="N", help="default: 2")
    add("--limit", type=positive, default=600.0, metavar="S", help="for each run (default: 600)")
    args = parser.parse_args(argv)
    with TemporaryDirectory(prefix="breaksym-") as folder:
        files = {path.name: path.resolve(strict=True) for path in args.files}
        for problem in EASY if args.easy else HARD:
            name, *sizes = problem.split()
            files[problem] = Path(folder, f"{name}.cnf")
            files[problem].write_text(generate(name, list(map(int, sizes)), encoding="seqcounter"))
        results = [compare(name, path, Path(folder), args.jobs, args.limit) for name, path in files.items()]
    head = ["formula", "alone (s)", f"-j {args.jobs} (s)", "cubes", *(f"speed-up at {n}" for n in CLUSTERS)]
    print(table(head, [row for row, *_ in results]))
    ratio = geometric_mean(split / alone for _, alone, split in results)
    print(f"\nCubes take {ratio:.2f} of the wall clock (geometric mean),", end=" ")
    print(f"and at most {max(split - alone for _, alone, split in results):+.2f} s more.")
    return 0


if __name__ == "__main__":
    run_script(main)
