"""Breaking, with the proof written to its file if the options ask for one."""

from __future__ import annotations

import os
import re
from contextlib import closing

from breaksym.core.budget import Progress
from breaksym.core.errors import InputError, OptionError
from breaksym.core.formula import Formula
from breaksym.core.options import Options
from breaksym.core.outcome import Outcome
from breaksym.core.stats import Stats
from breaksym.formats.compression import codec_of_name
from breaksym.formats.output import check_writable, is_stream, write_output
from breaksym.formats.proofs import proof_text
from breaksym.formats.streams import read_text
from breaksym.pipeline.strategy import break_formula

_FORMULA_SUFFIX = re.compile(r"\.(cnf|dimacs|qdimacs|wcnf|knf|smt2)(\.\w+)?$", re.IGNORECASE)
_PROOF_OPENING = re.compile(rb"(d )?(-?[0-9]+ )*0\r?(\n|\Z)|[ad][^\0]*\0")


def break_and_prove(
    formula: Formula, options: Options, stats: Stats, progress: Progress | None = None
) -> Outcome:
    if not (path := options.proof):
        return break_formula(formula, options, stats, progress)
    # In `breaksym --proof a.cnf b.cnf`, the name of the proof was forgotten.
    if not is_stream(path) and os.path.isfile(path) and os.path.getsize(path) and not _holds_proof(path):
        raise OptionError(f"{path} holds something other than a proof; choose another name for the proof")
    check_writable(path)
    outcome = break_formula(formula, options, stats, progress)
    with stats.timing("write"):
        write_output(path, proof_text(outcome.proof, options.binary_proof))
    return outcome


def _holds_proof(path: str) -> bool:
    if _FORMULA_SUFFIX.search(path):
        return False
    try:
        with closing(read_text(path) if codec_of_name(path) else open(path, "rb")) as pieces:
            opening = next(iter(pieces), b"")
    except InputError:
        return False
    return (
        not opening or bool(_PROOF_OPENING.match(opening)) or (opening[:1] in b"ad" and not opening.isascii())
    )
