"""Any solver that takes a file as its last argument, and answers as in the competitions."""

from __future__ import annotations

import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from typing import IO

from breaksym.core.arrays import Ints, ints
from breaksym.core.errors import BreaksymError, OptionError
from breaksym.formats.dimacs.document import Dimacs
from breaksym.formats.document import Document
from breaksym.formats.opb.document import Opb
from breaksym.formats.output import before_dying
from breaksym.solving.child import Watch, die_with_parent
from breaksym.solving.verdict import Answer, Verdict

_ANSWERS: dict[str, Answer] = {
    **dict.fromkeys(("SATISFIABLE", "SAT", "sat", "cnf 1"), "sat"),
    **dict.fromkeys(("UNSATISFIABLE", "UNSAT", "unsat", "cnf 0"), "unsat"),
    **dict.fromkeys(("UNKNOWN", "INDETERMINATE", "unknown", "cnf -1"), "unknown"),
    "OPTIMUM FOUND": "optimum",
}
_BY_STATUS: dict[int, Answer] = {10: "sat", 20: "unsat", 30: "optimum"}
_STATUS_LINE = re.compile(rf"^(?:s +)?({'|'.join(_ANSWERS)})(?: +[0-9]+)* *$", re.MULTILINE)
_NAMED_LITERAL = re.compile(r'([-~]?)("[^"]*"|\S+)')


def check_command(command: list[str]) -> None:
    if not shutil.which(command[0]):
        raise OptionError(f"the solver command names {command[0]!r}, which is no program on PATH")


def ask(command: list[str], document: Document, text: Iterable[bytes], watch: Watch) -> Verdict:
    """What the program says of `text`, which is the `document` once it is broken."""
    status, output, complaint = _run(command, text, _suffix(document), watch)
    said = _STATUS_LINE.findall(output)
    answer = _ANSWERS[said[-1]] if said else _BY_STATUS.get(status, "unknown")
    errors = re.findall(r"(?im)^.*error.*", complaint)
    is_mute = not said and (status or isinstance(document, Dimacs | Opb))
    if answer == "unknown" and (is_mute or (status and errors)):
        cause = (errors[0] if errors else complaint.strip() or output.strip()).rpartition("\n")[2][:200]
        raise BreaksymError(
            f"{command[0]} ended with status {status} and no answer{f': {cause}' * bool(cause)}"
        )
    if not isinstance(document, Dimacs | Opb):
        return Verdict(answer, replies=output)
    if answer in ("unsat", "unknown") or document.formula.prefix is not None:
        return Verdict(answer)
    costs, blocks = re.findall(r"(?m)^o +(\S+)", output), re.findall(r"(?m)(?:^v(?: .*)?\n?)+", output)
    # One that optimises may print better and better models. Any other may put comments within its one.
    values = re.sub(r"(?m)^v", "", "".join(blocks[-1:] if costs else blocks))
    return Verdict(answer, _model(values, document) if blocks else None, costs[-1] if costs else None)


def _suffix(document: Document) -> str:
    """Some solvers tell the format by it."""
    if not isinstance(document, Dimacs):
        return ".opb" if isinstance(document, Opb) else ".smt2"
    return ".wcnf" if document.formula.weights else ".cnf" if document.formula.prefix is None else ".qdimacs"


def _run(command: list[str], text: Iterable[bytes], suffix: str, watch: Watch) -> tuple[int, str, str]:
    """Its exit status, output and errors. Nothing that it starts outlasts the call or a fatal signal."""
    folder, started = tempfile.mkdtemp(prefix="breaksym-"), list[subprocess.Popen[bytes]]()

    def stop() -> None:
        for process in started:
            with suppress(AttributeError, OSError):
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
        shutil.rmtree(folder, ignore_errors=True)

    with before_dying(stop), tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        try:
            with open(path := os.path.join(folder, f"formula{suffix}"), "wb") as file:
                file.writelines(text)
            process = subprocess.Popen(
                [*command, path],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=errors,
                preexec_fn=die_with_parent if os.name == "posix" else None,
                start_new_session=True,
            )
            started.append(process)
            while process.poll() is None:
                watch.show(None)
                with suppress(subprocess.TimeoutExpired):
                    process.wait(watch.ticks())
        finally:
            stop()
            for process in started:
                process.wait()
        return process.returncode, _text_of(output), _text_of(errors)


def _text_of(file: IO[bytes]) -> str:
    file.seek(0)
    return file.read().decode(errors="surrogateescape").replace("\r", "")


def _model(values: str, document: Document) -> Ints:
    if isinstance(document, Opb):
        true = []
        for sign, name in _NAMED_LITERAL.findall(values):
            with suppress(OptionError):  # one of our new variables
                true += [document.variables([name]).largest] * (not sign)
        return ints(true)
    if document.formula.weights and re.fullmatch("[01]+", bits := values.strip()):
        return ints(variable for variable, bit in enumerate(bits, 1) if bit == "1")
    try:
        return ints(map(int, values.split()))
    except (ValueError, OverflowError):
        raise BreaksymError("the solver's v lines hold something other than literals") from None
