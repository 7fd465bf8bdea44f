"""Solve an OPB file with Exact, and print the answer as in the pseudo-Boolean competition.

Exact's Python package reads no files. The reader here shares nothing with breaksym's, so it can judge that.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from exact import Exact

from bench.command import Parser, run_script

_TERM = re.compile(r"([-+\s]*)([0-9]*)((?:[\s*]*~?[^\W0-9][^-+*~\s]*)+)\s*")
_STATEMENT = re.compile(r"\s*(?:([^\s:]+)\s*:|@\S+)?([^<>=]*)(?:([<>]?=)([-+0-9\s]+))?")

Terms = list[tuple[int, tuple[str, ...]]]
"""Coefficients, each with the literals that it multiplies."""


class Problem(NamedTuple):
    constraints: list[tuple[Terms, str, int]]
    objective: Terms | None
    maximise: bool


def parse(text: str) -> Problem:
    *statements, rest = re.sub(r"(?m)(^|;)[ \t]*\*.*", r"\1", text).split(";")
    if rest.strip():
        raise ValueError("the last statement does not end in ';'")
    constraints, objective, maximise = [], None, False
    for statement in statements:
        match = _STATEMENT.fullmatch(statement)
        if not match or _TERM.sub("", match[2]).strip() or (match[1] in ("min", "max")) == bool(match[3]):
            raise ValueError(f"cannot read {statement.strip()[:40]!r}")
        terms = [
            ((-1) ** signs.count("-") * int(digits or 1), tuple(re.findall(r"~?[^*~\s]+", literals)))
            for signs, digits, literals in _TERM.findall(match[2])
        ]
        if match[3]:
            constraints.append((terms, match[3], int("".join(match[4].split()))))
        else:
            objective, maximise = terms, match[1] == "max"
    return Problem(constraints, objective, maximise)


class _Model:
    """Exact, with a variable for each name and each product."""

    def __init__(self) -> None:
        self.solver = Exact([("verbosity", "0")])
        self._known: set[str] = set()

    def linear(self, terms: Terms) -> tuple[list[tuple[int, str]], int]:
        """The same sum as terms on distinct variables, and a constant."""
        weights: dict[str, int] = {}
        constant = 0
        for weight, literals in terms:
            negated = len(literals) == 1 and literals[0].startswith("~")
            name = self._variable((literals[0][1:],) if negated else literals)
            weights[name] = weights.get(name, 0) + (-weight if negated else weight)
            constant += weight * negated
        return [(weight, name) for name, weight in weights.items()], constant

    def _variable(self, factors: tuple[str, ...]) -> str:
        if (name := "*".join(factors)) not in self._known:
            self._known.add(name)
            self.solver.addVariable(name)
            if len(factors) > 1:
                terms, constant = self.linear([(1, (factor,)) for factor in factors])
                self.solver.addReification(name, True, terms, len(factors) - constant)
        return name


def optimum(problem: Problem) -> int | None:
    """The best value of the objective, which is 0 if there is none; None if there is no model."""
    model = _Model()
    for terms, relation, bound in problem.constraints:
        linear, constant = model.linear(terms)
        bound -= constant
        model.solver.addConstraint(linear, relation != "<=", bound, relation != ">=", bound)
    linear, constant = model.linear(problem.objective or [])
    if linear:
        model.solver.setObjective(linear, not problem.maximise)
    try:
        model.solver.runFull(optimize=bool(linear))
    except RuntimeError as error:  # as on a signal, which Exact handles itself
        raise ValueError(f"Exact stopped: {error}") from None
    if not model.solver.hasSolution():
        return None
    values = model.solver.getLastSolutionFor([name for _, name in linear])
    return constant + sum(weight * int(value) for (weight, _), value in zip(linear, values, strict=True))


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(__doc__)
    parser.add_argument("file", type=Path, metavar="FILE")
    problem = parse(parser.parse_args(argv).file.read_text("utf-8", "replace"))
    if (best := optimum(problem)) is None:
        print("s UNSATISFIABLE")
    else:
        print("s SATISFIABLE" if problem.objective is None else f"o {best}\ns OPTIMUM FOUND")
    return 0


if __name__ == "__main__":
    run_script(main)
