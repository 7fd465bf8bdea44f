"""Check breaksym's proofs with dsr-trim, and compare their cost with that of `--mode fix`.

Where Kissat refutes the output in time, both proofs are checked together against the input. Elsewhere ours
is checked alone. The exit status is 1 if dsr-trim rejects any.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from bench.command import Parser, note, positive, run_script
from bench.files import collect, unpacked
from bench.markdown import table
from bench.running import measure, need_program

CHECK_S = 60.0
UNSATISFIABLE = 20
REFUTED, VALID, EMPTY, REJECTED = "verified refutation", "valid", "nothing to prove", "rejected"


class Check(NamedTuple):
    verdict: str
    fix_s: float
    proof_s: float


def check(path: Path, limit: float) -> Check:
    with unpacked(path, ".cnf") as formula:
        output, ours, theirs, log = (formula.with_name(name) for name in ("out.cnf", "ours", "theirs", "log"))
        fix = measure(["breaksym", str(formula), "-q", "--mode", "fix"], CHECK_S, output)
        proving = measure(["breaksym", str(formula), "-q", "--proof", str(ours)], CHECK_S, output)
        if proving.status != 0:
            return Check("input refused", fix.seconds, proving.seconds)
        if not ours.stat().st_size:
            return Check(EMPTY, fix.seconds, proving.seconds)
        solving = measure(["kissat", "-q", "--no-binary", str(output), str(theirs)], limit, log)
        refuted = solving.status == UNSATISFIABLE
        if refuted:
            ours.write_bytes(ours.read_bytes() + theirs.read_bytes())
        checking = measure(["dsr-trim", *["-f"] * (not refuted), str(formula), str(ours)], CHECK_S, log)
        said = log.read_text(errors="replace")
    if "s VERIFIED UNSAT" in said or "s VALID" in said:
        return Check(REFUTED if "s VERIFIED UNSAT" in said else VALID, fix.seconds, proving.seconds)
    verdict = "not checked in time" if checking.status is None else f"{REJECTED}: {checking.complaint}"
    return Check(verdict, fix.seconds, proving.seconds)


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(__doc__)
    add = parser.add_argument
    add("sources", nargs="+", type=Path, metavar="PATH", help="files, or folders to search at any depth")
    add("--exclude", action="append", default=[], metavar="GLOB", help="skip matching files and folders")
    add("--limit", type=positive, default=1.0, metavar="S", help="seconds for Kissat (default: 1)")
    args = parser.parse_intermixed_args(argv)
    for program in ("breaksym", "kissat", "dsr-trim"):
        need_program(program)
    files = collect(args.sources, ".cnf", args.exclude)
    checks = {}
    for number, (name, path) in enumerate(files.items(), start=1):
        checks[name] = one = check(path, args.limit)
        note(f"[{number}/{len(files)}] {name}: {one.verdict}, {one.fix_s:.2f} s and {one.proof_s:.2f} s")

    verdicts = Counter(one.verdict for one in checks.values())
    print(table(["verdict", "files"], [[verdict, str(count)] for verdict, count in verdicts.most_common()]))
    ratios = [one.proof_s / one.fix_s for one in checks.values()]
    total = sum(one.proof_s for one in checks.values()) / sum(one.fix_s for one in checks.values())
    mean = math.prod(ratios) ** (1 / len(ratios))
    print(f"\nTime with --proof over --mode fix: {total:.2f} in total, geometric mean {mean:.2f},", end=" ")
    print(f"at most {max(ratios):.2f}.")
    return int(any(verdict.startswith(REJECTED) for verdict in verdicts))


if __name__ == "__main__":
    run_script(main)
