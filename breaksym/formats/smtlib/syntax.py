"""SMT-LIB's tokens and parentheses."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeAlias

from breaksym.core.errors import InputError
from breaksym.formats.tokens import quoted

# The empty alternative matches at the end of the text, and keeps a last comment from being taken apart.
_TOKEN = re.compile(r'\s*(?:;[^\n]*\s*)*([()]|[^\s()";|]+|\|[^|]*\||(?:"[^"]*")+|["|]|)', re.ASCII)
_DELIMITER = re.compile(rb'[()]|;[^\n]*\n|"[^"]*"|\|[^|]*\||["|;]')
_UNFINISHED = (b'"', b"|", b";")
_EXIT = re.compile(rb"\((?:\s|;[^\n]*\n)*exit(?:\s|;[^\n]*\n)*\)")
_LITERAL_OPENINGS = frozenset('0123456789#":')


class Unmodelled(Exception):
    """The script uses something whose meaning we cannot be sure of."""


class Group(list["Node"]):
    """What stands between two parentheses, with the places of those among the tokens."""

    __slots__ = ("end", "start")
    start: int
    end: int


Node: TypeAlias = Group | str


class Syntax:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens: list[str] = _TOKEN.findall(text)
        while self.tokens and not self.tokens[-1]:
            self.tokens.pop()

    def commands(self) -> Iterator[Group]:
        """The outermost groups. The text after the last one that is asked for is not looked at."""
        groups: list[Group] = []
        for place, token in enumerate(self.tokens):
            if token == "(":
                group = Group()
                group.start = place
                groups.append(group)
            elif not groups:
                raise self.fault(place, f"expected a command, found {self.quoted(token)}")
            elif token == ")":
                group = groups.pop()
                group.end = place + 1
                if groups:
                    groups[-1].append(group)
                else:
                    yield group
            elif token in ('"', "|"):
                raise self.fault(place, f"{self.quoted(token)} is never closed")
            else:
                groups[-1].append(token)
        if groups:
            raise self.fault(groups[0].start, "this command is never closed; the file may be cut short")

    def words(self, node: Node) -> list[str]:
        return [node] if isinstance(node, str) else self.tokens[node.start : node.end]

    def offsets(self, places: Iterable[int]) -> Iterator[int]:
        """Where these tokens, which are in ascending order, start in the text."""
        matches, passed = _TOKEN.finditer(self.text), 0
        for place in places:
            yield next(islice(matches, place - passed, None)).start(1)
            passed = place + 1

    def fault(self, place: int, cause: str) -> InputError:
        (offset,) = self.offsets([place])
        line, column = 1 + self.text.count("\n", 0, offset), offset - self.text.rfind("\n", 0, offset)
        return InputError(f"line {line}, column {column}: {cause}")

    def expected(self, form: str, group: Group) -> InputError:
        return self.fault(group.start, f"expected {form}, found {self.quoted(spelt(self.words(group)))}")

    @staticmethod
    def quoted(text: str) -> str:
        return quoted(encoded(text))


def decoded(text: bytes) -> str:
    """Bytes that are not UTF-8 come through unchanged."""
    return text.decode(errors="surrogateescape")


def encoded(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


def spelt(tokens: Iterable[str]) -> str:
    pieces, previous = [], "("
    for token in tokens:
        pieces.append(token if previous == "(" or token == ")" else f" {token}")
        previous = token
    return "".join(pieces)


def name_of(token: str) -> str:
    """The same for all spellings of a symbol. Bars stay only where the rest would be a literal."""
    if token[0] == "|" and len(token) > 2 and token[1] not in _LITERAL_OPENINGS:
        return token[1:-1]
    return token


def is_symbol(node: Node) -> bool:
    return isinstance(node, str) and node[0] not in _LITERAL_OPENINGS


def up_to_exit(pieces: Iterable[bytes]) -> bytes:
    """The text, without waiting for any piece after the command `(exit)`."""
    text, scanned, depth, start = bytearray(), 0, 0, 0
    for piece in pieces:
        text += piece
        while (match := _DELIMITER.search(text, scanned)) and (token := match[0]) not in _UNFINISHED:
            scanned = match.end()
            if token == b"(":
                start, depth = (start if depth else match.start()), depth + 1
            elif token == b")":
                depth -= 1
                if not depth and _EXIT.match(text, start):
                    return bytes(text)
    return bytes(text)
