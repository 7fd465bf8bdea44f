"""A script, and added clauses as its assertions.

An atom is written with the script's own tokens, or is an equation between such a term and a value of its
sort. It has no binder and no bound variable, and no name has two meanings at one time. So at the check it
means what it meant where it stood, and is in the script's logic.

No name is declared for a new variable. Those are the links of chains: each is implied by some clauses under
the link before it, and guards others. Taking each to be true just where it is implied makes a chain one
formula, in which a `let` binds each link in turn. Z3 takes far longer to simplify nested implications.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from breaksym.core.errors import OptionError
from breaksym.core.formula import VariableSet
from breaksym.core.outcome import Outcome
from breaksym.core.terms import Terms
from breaksym.formats.document import Document
from breaksym.formats.smtlib.syntax import encoded, name_of

_NAME = re.compile(r"\|[^|]*\||[^,\s]+")


class Place(NamedTuple):
    """Where in the source a check starts, and where the questions about its result end."""

    start: int
    end: int
    needs_level: bool


@dataclass(frozen=True, kw_only=True)
class Script(Document):
    source: str
    symbols: Mapping[str, set[int]] = field(default_factory=dict)
    """The terms of each declared name."""
    places: Sequence[Place] = ()
    """One for each of the formula's checks."""

    def variables(self, given: str | Iterable[int | str]) -> VariableSet:
        names = [
            name_of(name or "||")
            for name in (_NAME.findall(given) if isinstance(given, str) else map(str, given))
        ]
        if not self.understood:
            return VariableSet()
        names = [name if name in self.symbols else f"|{name}|" for name in names]
        if unknown := [name for name in names if name not in self.symbols]:
            raise OptionError(f"{unknown[0][1:-1]!r}: the script has no such declare-fun or declare-const")
        return VariableSet.of(symbol + 1 for name in names for symbol in self.symbols[name])

    def labels(self, variables: Iterable[int]) -> Mapping[int, str]:
        assert self.formula.assertions
        return {atom: _spelt(atom, self.formula.assertions.terms) for atom in variables}

    def text(
        self, outcome: Outcome, remarks: Sequence[str] = (), only_added: bool = False
    ) -> Iterator[bytes]:
        if only_added:
            yield encoded(_lines(self.commands(outcome)))
            return
        comments, done = [f"; {remark}" for remark in remarks], 0
        for place, before, after in self._additions(outcome):
            yield encoded(self.source[done : place.start] + _lines([*comments, *before]))
            yield encoded("\n".join([self.source[place.start : place.end], *after]))
            comments, done = [], place.end
        yield encoded(self.source[done:])

    def commands(self, outcome: Outcome) -> list[str]:
        """All that are added, in order."""
        return [command for _, before, after in self._additions(outcome) for command in before + after]

    def _additions(self, outcome: Outcome) -> Iterator[tuple[Place, list[str], list[str]]]:
        """For each check that gains any, the commands before and after its place."""
        assert self.formula.assertions
        for place, clauses in zip(self.places, outcome.by_check, strict=True):
            if added := _assertions(clauses, self.formula.assertions.terms, self._link_name):
                yield (place, ["(push 1)", *added], ["(pop 1)"]) if place.needs_level else (place, added, [])

    @cached_property
    def _link_name(self) -> str:
        name = "equal"
        while name in self.source:
            name += "_" * len(name)
        return name


def _lines(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def _assertions(clauses: Iterable[Sequence[int]], terms: Terms, name: str) -> list[str]:
    """The variables above the terms are links, and are all called `name`."""
    guarded: defaultdict[int, list[str | int]] = defaultdict(list)  # under each link: clauses and links
    conditions: defaultdict[int, list[str]] = defaultdict(list)
    for clause in clauses:
        guard = next((-literal for literal in clause if -literal > len(terms)), 0)
        atoms = [literal for literal in clause if abs(literal) <= len(terms)]
        if (link := max(clause)) <= len(terms):
            guarded[guard].append(_joined("or", [_spelt(literal, terms) for literal in atoms]))
            continue
        guarded[guard] += [link] * (link not in conditions)
        conditions[link].append(_joined("and", [_spelt(-literal, terms) for literal in atoms]))
    return [f"(assert {''.join(_nested(part, guarded, conditions, name))})" for part in guarded[0]]


def _spelt(literal: int, terms: Terms) -> str:
    """Only small terms are ever added, so recursion is safe."""
    term = abs(literal) - 1
    text, arguments = terms.heads[term].text, terms.spelt_arguments(term)
    if arguments:
        text = f"({' '.join(filter(None, [text, *(_spelt(argument + 1, terms) for argument in arguments)]))})"
    return text if literal > 0 else f"(not {text})"


def _nested(
    root: str | int, guarded: Mapping[int, list[str | int]], conditions: Mapping[int, list[str]], name: str
) -> Iterator[str]:
    pending = [root]
    while pending:
        if isinstance(part := pending.pop(), str):
            yield part
            continue
        body, condition = guarded[part] or ["true"], _joined("or", conditions[part])
        yield f"(let (({name} {condition if part == root else f'(and {name} {condition})'}))"
        yield " (and" * (len(body) > 1)
        pending.append(")" * (1 + (len(body) > 1)))
        for inner in reversed(body):
            pending += [f"(=> {name} {inner})" if isinstance(inner, str) else inner, " "]


def _joined(connective: str, parts: list[str]) -> str:
    if len(parts) > 1:
        return f"({connective} {' '.join(parts)})"
    return parts[0] if parts else "true" if connective == "and" else "false"
