"""The commands of an SMT-LIB script, and whether added assertions could change what it means."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from breaksym.core.errors import InputError
from breaksym.formats.tokens import quoted

_DELIMITER = re.compile(rb'[()]|;[^\n]*|"[^"]*"|\|[^|]*\||["|]')
_COMMENT = re.compile(rb";[^\n]*")
_NAME = re.compile(rb"\((?:\s|;[^\n]*)*([^\s();]*)")
_DECLARED = re.compile(_NAME.pattern + rb"(?:\s|;[^\n]*)*(\|[^|]*\||[^\s();]*)")
_WANTS_REASONS = re.compile(rb":produce-(?:unsat-cores|unsat-assumptions|proofs|interpolants)\s+true")

_DECLARING = {
    "set-logic",
    "declare-sort",
    "define-sort",
    "declare-fun",
    "declare-const",
    "define-fun",
    "define-const",
}
_CHECKING = {"check-sat", "check-sat-assuming"}
_HARMLESS = {
    "set-info",
    "set-option",
    "get-info",
    "get-option",
    "get-model",
    "get-value",
    "get-assignment",
    "echo",
    "exit",
}


class Command(NamedTuple):
    name: str
    start: int
    end: int


@dataclass(frozen=True)
class Script:
    text: bytes
    commands: list[Command]

    @staticmethod
    def of(text: bytes) -> Script:
        """Split `text` at its outermost parentheses. What stands inside them is the library's to read."""
        commands, depth, start, end = [], 0, 0, 0
        for match in _DELIMITER.finditer(text):
            token = match[0]
            if not depth and (
                stray := text[end : match.start()].strip() or (token[:1] not in b"(;" and token)
            ):
                raise _fault(text, text.index(stray, end), f"expected a command, found {quoted(stray)}")
            if token in (b'"', b"|"):
                raise _fault(text, match.start(), f"{quoted(token)} is never closed")
            if token == b"(":
                start, depth = (start if depth else match.start()), depth + 1
            elif token == b")":
                depth -= 1
                if not depth and (name := _NAME.match(text, start)):
                    commands.append(Command(name[1].decode(errors="replace"), start, match.end()))
            end = match.end()
        if depth:
            raise _fault(text, start, "this command is never closed; the file may be cut short")
        if stray := text[end:].strip():
            raise _fault(text, text.index(stray, end), f"expected a command, found {quoted(stray)}")
        if not commands:
            raise InputError("empty input, with no command; did the step that should write it fail?")
        return Script(text, commands)

    @property
    def checks(self) -> list[Command]:
        return [command for command in self.commands if command.name in _CHECKING]

    def names(self, *commands: str) -> list[str]:
        """What commands of these kinds introduce, without the bars of quoted symbols."""
        matches = (_DECLARED.match(self.text, start) for name, start, _ in self.commands if name in commands)
        return [match[2].strip(b"|").decode(errors="replace") for match in matches if match]

    def unmodelled(self) -> str | None:
        """Why the script is not to be touched, if it is not."""
        checked = False
        for name, start, end in self.commands:
            if name not in _DECLARING | _CHECKING | _HARMLESS | {"assert"}:
                return f"it uses {name}"
            if name == "set-option" and _WANTS_REASONS.search(self.text, start, end):
                return "it asks for cores or proofs"
            if name == "check-sat" and _COMMENT.sub(b"", self.text[start + 1 : end - 1]).split() != [
                b"check-sat"
            ]:
                return "its check-sat has arguments"
            if checked and name in _CHECKING | {"assert"}:
                return "it goes on after its first check"
            checked |= name in _CHECKING
        # Z3 would print an atom with such a name so that it reads back as another.
        names = Counter(self.names("declare-fun", "declare-const", "define-fun", "define-const"))
        for name, count in names.items():
            if count > 1 or re.match(r"-[0-9]", name) or "\ufffd" in name:
                return f"the name {name!a} is overloaded, looks like a number, or is not UTF-8"
        return None

    def assertions(self) -> bytes:
        """Only the commands that declare or assert, each on its line, so that errors name the right one."""
        pieces, done = [], 0
        for name, start, end in self.commands:
            if name in _DECLARING or name == "assert":
                pieces += [b"\n" * self.text.count(b"\n", done, start), self.text[start:end]]
                done = end
        return b"".join(pieces)

    def assumptions(self) -> bytes:
        """An assertion with the terms that the check assumes, which is true if there are none."""
        for name, start, end in self.checks:
            if name == "check-sat-assuming" and (opening := _first_parenthesis(self.text, start + 1, end)):
                return b"(assert (and true " + self.text[opening : end - 1] + b"\n)"
        return b"(assert true)"

    def with_inserted(self, lines: list[str]) -> list[bytes]:
        at = self.checks[0].start if lines else 0
        return [self.text[:at], "".join(f"{line}\n" for line in lines).encode(), self.text[at:]]


def _first_parenthesis(text: bytes, start: int, end: int) -> int | None:
    return next((match.end() for match in _DELIMITER.finditer(text, start, end) if match[0] == b"("), None)


def _fault(text: bytes, position: int, cause: str) -> InputError:
    line = 1 + text.count(b"\n", 0, position)
    return InputError(f"line {line}: {cause}")
