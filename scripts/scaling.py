"""Check that breaksym starts quickly and scales to large formulas without symmetry.

Every target compares two figures from this run, so the verdict depends little on the machine. The
comparison with `satsuma lex` is made if it is on PATH. The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from bench.command import Parser, count, note, positive, run_script
from bench.markdown import table
from bench.running import MB, Run, find_program, measure, need_program
from problems.catalogue import generate

CLAUSES_PER_VARIABLE = 4
CHUNK = 200_000
PATIENCE_S = 600.0
START_UP_RUNS = 10
WEIGHTS = {
    "hard": [b"h"],
    "soft": [b"%d" % weight for weight in range(1, 1000)],
    "mixed": [b"h", b"0.5", b"3"],
}
OPB_LINES = {
    "clauses": "+1 {}x{} +1 {}x{} +1 {}x{} >= 1 ;\n",
    "weighted": "+2 {}x{} +3 {}x{} +4 {}x{} +5 {}x{} +6 {}x{} +7 {}x{} >= 8 ;\n",
    "named": "+1 {}v_{} +1 {}v_{} +1 {}v_{} +1 {}v_{} +1 {}v_{} +1 {}v_{} >= 2 ;\n",
}


@dataclass(frozen=True)
class Target:
    what: str
    measured: float
    most: float

    @property
    def met(self) -> bool:
        return self.measured <= self.most


def write_asymmetric(path: Path, megabytes: float) -> None:
    """Random 3-SAT of about the given size, in which every variable occurs."""
    # A literal takes its digits, a space and half a sign; a few rounds settle how many digits that is.
    variables = 1000
    for _ in range(6):
        digits = sum(variables - 10**power + 1 for power in range(len(str(variables)))) / variables
        variables = max(10, round(megabytes * MB / (3 * (digits + 1.5) + 2) / CLAUSES_PER_VARIABLE))
    clauses = CLAUSES_PER_VARIABLE * variables
    rng = np.random.default_rng(1)
    firsts = rng.permutation(clauses) % variables
    with path.open("w") as file:
        file.write(f"p cnf {variables} {clauses}\n")
        for first in np.split(firsts, range(CHUNK, clauses, CHUNK)):
            # Two steps of under half the range cannot return to the start, so the variables differ.
            steps = rng.integers(1, variables // 2, size=(len(first), 2))
            chosen = np.column_stack([first, steps]).cumsum(axis=1) % variables + 1
            literals = chosen * rng.choice([-1, 1], size=chosen.shape)
            file.write("%d %d %d 0\n" * len(first) % tuple(literals.ravel().tolist()))


def write_weighted(path: Path, cnf: Path, weights: Sequence[bytes]) -> None:
    """The clauses of `cnf`, under these weights in turn."""
    with cnf.open("rb") as lines, path.open("wb") as file:
        next(lines)
        file.writelines(weight + b" " + line for weight, line in zip(cycle(weights), lines))


def write_opb(path: Path, cnf: Path, line: str) -> None:
    """Constraints of the form `line` on the literals of `cnf`, until the file is as large as that."""
    room = cnf.stat().st_size
    with cnf.open() as clauses, path.open("w") as file:
        next(clauses)
        words = (word for clause in clauses for word in clause.split()[:-1])
        parts = (part for word in words for part in ("~" * (word[0] == "-"), word.lstrip("-")))
        for fields in zip(*[parts] * line.count("{}"), strict=False):
            room -= file.write(line.format(*fields))
            if room <= 0:
                break


def fastest(command: Sequence[str | Path], repeats: int, output: Path) -> Run:
    """Other work on the machine only ever adds time, so the fastest run is the truest."""
    runs = []
    for _ in range(repeats):
        run = measure(command, PATIENCE_S, output)
        if run.status != 0:
            raise ValueError(
                f"{command[0]} {'timed out' if run.status is None else 'failed'}: {run.complaint}"
            )
        runs.append(run)
    return min(runs, key=lambda run: run.seconds)


def check(folder: Path, megabytes: float, repeats: int) -> tuple[dict[str, Run], list[Target]]:
    tiny, small, large, output = (folder / f"{name}.cnf" for name in ("tiny", "small", "large", "output"))
    tiny.write_text(generate("pigeonhole", [3]))
    write_asymmetric(small, megabytes / 10)
    write_asymmetric(large, megabytes)
    runs: dict[str, Run] = {}

    def timed(label: str, command: Sequence[str | Path], repeats: int) -> Run:
        note(f"timing {label}")
        runs[label] = fastest(command, repeats, output)
        return runs[label]

    numpy = timed("importing NumPy", [sys.executable, "-c", "import numpy"], START_UP_RUNS)
    on_tiny = timed("breaksym, tiny file", ["breaksym", "-q", tiny], START_UP_RUNS)
    on_small = timed(f"breaksym, {megabytes / 10:g} MB", ["breaksym", "-q", small], repeats)
    on_large = timed(f"breaksym, {megabytes:g} MB", ["breaksym", "-q", large], repeats)
    targets = [
        Target("seconds on a tiny file, beyond importing NumPy", on_tiny.seconds - numpy.seconds, 0.04),
        Target("peak memory / size of the large file", on_large.peak_mb * MB / large.stat().st_size, 8),
        Target("time, large file / small file", on_large.seconds / on_small.seconds, 15),
        Target("peak memory, large file / small file", on_large.peak_mb / on_small.peak_mb, 15),
    ]
    for name, weights in WEIGHTS.items():
        write_weighted(folder / "large.wcnf", large, weights)
        run = timed(f"breaksym, the same as WCNF, {name}", ["breaksym", "-q", folder / "large.wcnf"], repeats)
        targets.append(Target(f"time, {name} WCNF / CNF", run.seconds / on_large.seconds, 1.5))
        targets.append(Target(f"memory, {name} WCNF / CNF", run.peak_mb / on_large.peak_mb, 1.5))
    for name, line in OPB_LINES.items():
        write_opb(folder / "large.opb", large, line)
        run = timed(f"breaksym, as much OPB, {name}", ["breaksym", "-q", folder / "large.opb"], repeats)
        targets.append(Target(f"time, {name} OPB / CNF", run.seconds / on_large.seconds, 3))
        targets.append(Target(f"memory, {name} OPB / CNF", run.peak_mb / on_large.peak_mb, 3))
    if find_program("satsuma"):
        peer = timed(f"satsuma lex, {megabytes:g} MB", ["satsuma", "lex", large], repeats)
        targets.append(Target("time on the large file / satsuma lex's", on_large.seconds / peer.seconds, 1))
    return runs, targets


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(__doc__)
    add = parser.add_argument
    add(
        "--megabytes", type=positive, default=100.0, metavar="MB", help="the large file's size (default: 100)"
    )
    add("--repeats", type=count, default=3, metavar="N", help="take the fastest of N runs (default: 3)")
    args = parser.parse_args(argv)
    need_program("breaksym")
    with TemporaryDirectory(prefix="breaksym-") as folder:
        runs, targets = check(Path(folder), args.megabytes, args.repeats)
    figures = [[label, f"{run.seconds:.3f}", f"{run.peak_mb:.0f}"] for label, run in runs.items()]
    verdicts = [
        [t.what, f"{t.measured:.3f}", f"{t.most:g}", "met" if t.met else "**missed**"] for t in targets
    ]
    print(table(["run", "seconds", "peak (MB)"], figures), end="\n\n")
    print(table(["target", "measured", "at most", "verdict"], verdicts))
    return 0 if all(target.met for target in targets) else 1


if __name__ == "__main__":
    run_script(main)
