"""The Markdown report on a set of results."""

from __future__ import annotations

import re
from collections.abc import Sequence
from statistics import geometric_mean, median

from bench.contenders import PLAIN, is_ours
from bench.markdown import table
from bench.recovery import by_encoding, recovery_cost
from bench.results import FAILED, Result
from bench.wcnf import OPTIMUM

EASY_S = 3.0
"""A file that the solver alone solves this quickly should never be lost."""
PACE_SETTER = "satsuma-fix"
START_UP_S = 0.3
"""Below this, a ratio of two times says more about starting a program than about its work."""

Runs = dict[str, Result]
"""One contender's results, by file."""
Field = dict[str, Runs]
"""Every contender's results, on the same files."""


def line_up(results: Sequence[Result]) -> Field:
    """Keep the files that every contender ran, since totals over different files do not compare."""
    field: Field = {}
    for result in results:
        field.setdefault(result.contender, {})[result.file] = result
    files = sorted({result.file for result in results}.intersection(*field.values()))
    if not files:
        raise ValueError("there is no file with a result for every contender")
    if len({(result.solver, result.limit_s) for result in results}) > 1:
        raise ValueError("the results come from different solvers or time limits")
    return {name: {file: runs[file] for file in files} for name, runs in field.items()}


def report(results: Sequence[Result]) -> str:
    field = line_up(results)
    files = len(next(iter(field.values())))
    left_out = len({result.file for result in results}) - files
    solver, limit = results[0].solver, results[0].limit_s
    parts = [
        f"Files: {files}. Solver: `{solver}`. Limit: {limit:g} s of wall clock for both steps together. "
        f"PAR-2 counts an unsolved file as {2 * limit:g} s."
        + (f" Files left out because not every contender has run them: {left_out}." if left_out else ""),
        standings(field),
        "## Answers",
        answers(results),
    ]
    if not all(re.search(r"\.(qdimacs|wcnf|opb|smt2)(\.\w+)?$", result.file) for result in results):
        parts += [*by_encoding(field), *recovery_cost(field)]
    ours = [name for name in field if is_ours(name)]
    if PLAIN in field and len(field) > 1:
        parts += ["## Against the solver alone", slowdowns(field)]
    if ours and PLAIN in field and any(result.outcome.startswith(OPTIMUM) for result in results):
        parts += ["## Time for each file", speed_ups(field, ours)]
    if ours and PACE_SETTER in field:
        parts += [f"## Preprocessing time against {PACE_SETTER}", pace(field, ours)]
    if not all(map(is_ours, field)):
        for name in ours:
            parts += [f"## Files that {name} loses", losses(field, name)]
    return "\n\n".join(parts) + "\n"


def standings(field: Field) -> str:
    head = ["contender", "solved", "failed", "PAR-2 (s)"]
    head += [
        "preprocessing (s): total, median, most",
        "peak (MB): median, most",
        "added clauses: median, most",
    ]
    rows = []
    for name, by_file in field.items():
        runs = list(by_file.values())
        seconds = [run.preprocess_s for run in runs]
        costs = [
            f"{sum(seconds):.1f}, {spread(seconds, 2)}",
            spread([run.preprocess_mb for run in runs]),
            spread([run.added_clauses for run in runs if run.added_clauses is not None]),
        ]
        solved, failed = sum(run.solved for run in runs), sum(run.outcome == FAILED for run in runs)
        par2 = f"{sum(run.par2 for run in runs):.1f}"
        rows.append([name, solved, failed, par2, *(["-"] * len(costs) if name == PLAIN else costs)])
    return table(head, rows)


def spread(values: Sequence[float], digits: int = 0) -> str:
    return f"{median(values):.{digits}f}, {max(values):.{digits}f}" if values else "-"


def faults(results: Sequence[Result]) -> list[str]:
    """Every sign of a wrong answer. A name that ends in `-sat` or `-unsat` counts as one more opinion."""
    found = [f"{r.file}: the model after {r.contender} is not one" for r in results if r.model == "invalid"]
    opinions: dict[str, dict[str, str]] = {}
    for result in results:
        if result.solved:
            opinions.setdefault(result.file, {})[result.contender] = result.outcome
    for file, said in opinions.items():
        if stated := re.search(r"-(sat|unsat)\.[^/-]*$", file):
            said["its name"] = stated[1]
        if len(set(said.values())) > 1:
            found.append(f"{file}: " + ", ".join(f"{who} says {answer}" for who, answer in said.items()))
    return found


def answers(results: Sequence[Result]) -> str:
    if found := faults(results):
        return "\n".join(f"- **Wrong:** {fault}" for fault in found)
    models = sum(result.model == "valid" for result in results)
    return "No answers disagree." + (f" Models checked against the input: {models}." if models else "")


def slowdowns(field: Field) -> str:
    """The worst slowdown is in seconds: as a ratio it would always fall on some trivial file."""
    plain = field[PLAIN]
    solved = [file for file, run in plain.items() if run.solved]
    rows = []
    for name, runs in field.items():
        if name == PLAIN:
            continue
        gained = sum(run.solved and not plain[file].solved for file, run in runs.items())
        lost = [file for file in solved if not runs[file].solved]
        easy = sum(plain[file].total_s <= EASY_S for file in lost)
        delays = {file: runs[file].par2 - plain[file].total_s for file in solved}
        worst = max(delays, key=delays.__getitem__, default=None)
        slowdown = "-"
        if worst and delays[worst] > 0:
            slowdown = f"{shown(plain[worst])} to {shown(runs[worst])} on {worst}"
        rows.append([name, gained, len(lost), easy, slowdown])
    return table(
        ["contender", "gained", "lost", f"lost, though solved in {EASY_S:g} s", "worst slowdown"], rows
    )


def speed_ups(field: Field, ours: Sequence[str]) -> str:
    rows = []
    for file, plain in field[PLAIN].items():
        runs = [field[name][file] for name in ours]
        answer = next((run.outcome for run in [plain, *runs] if run.solved), "-")
        cells = [cell for run in runs for cell in (shown(run), speed_up(plain, run))]
        rows.append([file, answer, shown(plain), *cells])
    return table(["file", "answer", PLAIN, *(cell for name in ours for cell in (name, "speed-up"))], rows)


def speed_up(plain: Result, run: Result) -> str:
    """Where the solver alone ran out of time, only a lower bound is known."""
    if not run.solved or plain.outcome == FAILED:
        return "-"
    return f"{plain.total_s / run.total_s:.1f}" if plain.solved else f"over {plain.limit_s / run.total_s:.1f}"


def pace(field: Field, ours: Sequence[str]) -> str:
    """A preprocessor that ran out of time counts with the limit; one that failed gives no time."""
    rows = []
    for name in ours:
        pairs = [
            (field[name][file].preprocess_s, theirs.preprocess_s)
            for file, theirs in field[PACE_SETTER].items()
            if has_time(theirs) and has_time(field[name][file])
        ]
        ratios = [mine / theirs for mine, theirs in pairs if theirs >= START_UP_S]
        gaps = [mine - theirs for mine, theirs in pairs if theirs < START_UP_S]
        ratio = f"{geometric_mean(ratios):.2f}" if ratios else "-"
        rows.append([name, len(ratios), ratio, len(gaps), f"{median(gaps):+.3f}" if gaps else "-"])
    slow = f"files where it takes {START_UP_S:g} s or more"
    return table(["contender", slow, "ratio (geometric mean)", "other files", "difference (median, s)"], rows)


def has_time(run: Result) -> bool:
    return run.outcome != FAILED or run.added_clauses is not None


def losses(field: Field, name: str) -> str:
    rivals = [rival for rival in field if not is_ours(rival)]
    rows = []
    for file, run in field[name].items():
        if not run.solved and any(field[rival][file].solved for rival in rivals):
            preprocessing = f"{run.preprocess_s:.2f} s"
            rows.append([file, run.outcome, preprocessing, *(shown(field[rival][file]) for rival in rivals)])
    return table(["file", name, "its preprocessing", *rivals], rows) if rows else "None that a rival solves."


def shown(run: Result) -> str:
    return f"{run.total_s:.2f} s" if run.solved else run.outcome
