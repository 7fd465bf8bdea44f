"""All that the benchmark knows about a file format and its solvers. A new format is one more entry."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from bench import dimacs, opb, wcnf


@dataclass(frozen=True)
class Format:
    suffix: str
    solver: str
    """The default solver's command, to which the file is appended."""
    answer: Callable[[int, bytes], str | None]
    """From a solver's exit status and output to a word that contenders must agree on; None if it failed."""
    size: Callable[[Path], int | None]
    """The number of clauses in a file."""
    model_holds: Callable[[Path, bytes], bool | None]
    """Whether a solver's output has a model of a file; None if there is nothing to check."""
    peers: Mapping[str, tuple[str, bool]]
    """Name to command, and whether that peer promises that its output's models are the input's."""


def answer_by_status(status: int, _output: bytes) -> str | None:
    """The convention of the SAT competitions."""
    return {10: "sat", 20: "unsat"}.get(status)


def answer_by_words(_status: int, output: bytes) -> str | None:
    """An SMT solver's answers to all checks of a script."""
    words = [line.decode() for line in output.splitlines() if line in (b"sat", b"unsat", b"unknown")]
    return " ".join(words) if words and "unknown" not in words else None


def no_model(_formula: Path, _output: bytes) -> None:
    """For formats whose contenders are compared by their answers alone."""


FORMATS = {
    "cnf": Format(
        suffix=".cnf",
        solver="kissat -q",
        answer=answer_by_status,
        size=dimacs.declared_clauses,
        model_holds=dimacs.model_holds,
        peers={
            "breakid": ("breakid --verb 0 {input} {output}", True),
            # satsuma may remove variables, so a model of its output need not be one of its input.
            "satsuma-lex": ("satsuma lex {input}", False),
            "satsuma-fix": ("satsuma fix {input}", False),
        },
    ),
    "qdimacs": Format(
        suffix=".qdimacs",
        solver="depqbf",
        answer=answer_by_status,
        size=dimacs.declared_clauses,
        model_holds=no_model,
        peers={},
    ),
    "wcnf": Format(
        suffix=".wcnf",
        solver="maxsat.py",
        answer=wcnf.answer,
        size=wcnf.clause_lines,
        model_holds=no_model,
        peers={},
    ),
    "opb": Format(
        suffix=".opb",
        solver="pbsolve.py",
        answer=opb.answer,
        size=opb.constraints,
        model_holds=no_model,
        peers={},
    ),
    "smtlib": Format(
        suffix=".smt2",
        solver="z3",
        answer=answer_by_words,
        size=lambda path: path.read_bytes().count(b"(assert"),
        model_holds=no_model,
        peers={},
    ),
}
