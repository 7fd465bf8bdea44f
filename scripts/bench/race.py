"""One run: a preprocessor and then the solver, under one limit of wall clock."""

from __future__ import annotations

import json
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path

from bench.contenders import Contender
from bench.files import unpacked
from bench.formats import Format
from bench.results import FAILED, TIMEOUT, Result
from bench.running import Run, measure

NO_STEP = Run(status=0, seconds=0.0, peak_mb=0.0, complaint="")
STATS = "stats.json"
SCRIPTS = Path(__file__).parents[1]
OWN_SOLVERS = ("maxsat.py", "pbsolve.py")


@dataclass(frozen=True)
class Race:
    format: Format
    solver: str
    limit: float

    @property
    def command(self) -> list[str]:
        """Our own solvers go by their bare names, so that results do not depend on where the scripts are."""
        program, *flags = shlex.split(self.solver)
        return (
            [sys.executable, str(SCRIPTS / program), *flags] if program in OWN_SOLVERS else [program, *flags]
        )

    def run(self, contender: Contender, name: str, path: Path) -> tuple[Result, str]:
        """The result, and what a step that failed had to say."""
        with unpacked(path, self.format.suffix) as original:
            formula, first = self.preprocess(contender, original)
            recovery = read_recovery(original.with_name(STATS)) if first.status == 0 else (None, "")
            second, answer, added, model = NO_STEP, None, None, ""
            if first.status == 0 and formula.exists():
                before, after = self.format.size(original), self.format.size(formula)
                added = None if before is None or after is None else after - before
                log = original.with_name("solver.log")
                second = measure([*self.command, formula], self.limit - first.seconds, log)
                if second.status is not None:
                    answer = self.format.answer(second.status, log.read_bytes())
                if answer:
                    model = self.judge_model(contender, original, log.read_bytes())
        outcome = answer or (TIMEOUT if None in (first.status, second.status) else FAILED)
        measured = first.seconds, first.seconds + second.seconds, first.peak_mb, added
        result = Result(name, contender.name, self.solver, self.limit, outcome, *measured, model, *recovery)
        return result, (second.complaint or first.complaint) if outcome == FAILED else ""

    def preprocess(self, contender: Contender, original: Path) -> tuple[Path, Run]:
        if not contender.command:
            return original, NO_STEP
        output = original.with_stem("output")
        paths = {"{input}": str(original), "{output}": str(output), "{stats}": str(original.with_name(STATS))}
        stdout = original.with_name("preprocessor.log") if "{output}" in contender.command else output
        return output, measure([paths.get(word, word) for word in contender.command], self.limit, stdout)

    def judge_model(self, contender: Contender, original: Path, solver_output: bytes) -> str:
        holds = self.format.model_holds(original, solver_output)
        if holds:
            return "valid"
        return "invalid" if holds is False and contender.keeps_models else ""


def read_recovery(path: Path) -> tuple[float | None, str]:
    """From the file of `breaksym --stats`: the seconds spent on recovery, and the constraints it used."""
    if not path.exists():
        return None, ""
    stats = json.loads(path.read_text(encoding="utf-8"))
    counts = ", ".join(f"{kind}: {count}" for kind, count in stats.get("recovered", {}).items())
    return float(stats["seconds"].get("recover", 0)), counts
