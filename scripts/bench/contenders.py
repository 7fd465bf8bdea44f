"""Who races: the solver alone, breaksym, its variants and the peers."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from bench.formats import Format
from bench.running import find_program, need_program

PLAIN = "plain"
OURS = "breaksym"


@dataclass(frozen=True)
class Contender:
    name: str
    command: tuple[str, ...] = ()
    """The preprocessor, if any. It reads `{input}`, and writes `{output}` or else standard output.

    breaksym also writes `{stats}`.
    """
    keeps_models: bool = True


def is_ours(name: str) -> bool:
    return name == OURS or name.startswith(f"{OURS}-")


def ours(name: str, flags: str = "") -> Contender:
    return Contender(name, (OURS, "{input}", "-q", "--stats", "{stats}", *shlex.split(flags)))


def variant(description: str) -> Contender:
    """`fix=--mode fix` becomes the contender `breaksym-fix`."""
    label, _, flags = description.partition("=")
    if not label or not flags or label.startswith("-"):
        raise ValueError(f"a variant is NAME=FLAGS, such as 'lex=--mode lex', not {description!r}")
    return ours(f"{OURS}-{label}", flags)


def choose(file_format: Format, names: Sequence[str], variants: Sequence[str]) -> list[Contender]:
    """The named contenders, or all that are installed, and then the variants."""
    peers = [Contender(name, tuple(line.split()), keeps) for name, (line, keeps) in file_format.peers.items()]
    known = {contender.name: contender for contender in [Contender(PLAIN), ours(OURS), *peers]}
    extras = {contender.name: contender for contender in map(variant, variants)}
    known |= extras
    names = names or [PLAIN, OURS, *(peer.name for peer in peers if find_program(peer.command[0]))]
    chosen = []
    for name in dict.fromkeys([*names, *extras]):
        if name not in known:
            raise ValueError(f"no contender is called {name!r}; there are {', '.join(known)}")
        if known[name].command:
            need_program(known[name].command[0])
        chosen.append(known[name])
    return chosen
