"""A script, and added clauses as its assertions.

An atom is written with the script's own tokens. It has no binder and no bound variable, and no name has two
meanings, so at the check it means what it meant where it stood, and is in the script's logic.

No name is declared for a new variable. Those are the links of chains: each is implied by some clauses under
the link before it, and guards others. Taking each to be true just where it is implied makes a chain one
formula, in which a `let` binds each link in turn. Z3 takes far longer to simplify nested implications.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from breaksym.core.errors import OptionError
from breaksym.core.formula import VariableSet
from breaksym.core.outcome import Outcome
from breaksym.formats.document import Document
from breaksym.formats.smtlib.syntax import encoded, name_of

_NAME = re.compile(r"\|[^|]*\||[^,\s]+")


@dataclass(frozen=True, kw_only=True)
class Script(Document):
    source: str
    symbols: Mapping[str, int] = field(default_factory=dict)
    """The variable of each declared name."""
    check: int = 0
    """Where in the source the added assertions go."""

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
        return VariableSet.of(self.symbols[name] for name in names)

    @property
    def names(self) -> Mapping[int, str]:
        return {variable: self.spell(variable) for variable in self.symbols.values()}

    def text(
        self, outcome: Outcome, remarks: Sequence[str] = (), only_added: bool = False
    ) -> Iterator[bytes]:
        lines = self.assertions(outcome.clauses)
        if lines and not only_added:
            lines = [*(f"; {remark}" for remark in remarks), *lines]
        added = "".join(f"{line}\n" for line in lines)
        yield encoded(added if only_added else self.source[: self.check] + added + self.source[self.check :])

    def assertions(self, clauses: Iterable[Sequence[int]]) -> list[str]:
        nv = self.formula.nv
        guarded: defaultdict[int, list[str | int]] = defaultdict(list)  # under each link: clauses and links
        conditions: defaultdict[int, list[str]] = defaultdict(list)
        for clause in clauses:
            guard = next((-literal for literal in clause if -literal > nv), 0)
            atoms = [literal for literal in clause if abs(literal) <= nv]
            if (link := max(clause)) <= nv:
                guarded[guard].append(_joined("or", [self.spell(literal) for literal in atoms]))
                continue
            guarded[guard] += [link] * (link not in conditions)
            conditions[link].append(_joined("and", [self.spell(-literal) for literal in atoms]))
        name = "equal"
        while conditions and name in self.source:
            name += "_" * len(name)
        return [f"(assert {''.join(_nested(part, guarded, conditions, name))})" for part in guarded[0]]

    def spell(self, literal: int) -> str:
        """Only small terms are ever added, so recursion is safe."""
        assert self.formula.assertions
        terms, term = self.formula.assertions.terms, abs(literal) - 1
        words = [terms.heads[term].text, *(self.spell(argument + 1) for argument in terms.arguments[term])]
        text = f"({' '.join(filter(None, words))})" if terms.arguments[term] else words[0]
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
