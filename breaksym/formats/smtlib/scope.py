"""From the syntax of a term to the term: names are looked up, and `let` and `define-fun` are expanded.

A bound variable is known by its *level*, the number of variables bound around it, and not by its name. The
value of a `let` variable or of a parameter has free variables only of levels below the place where it was
read. Every binder between there and its use has a higher level, since a definition's body is read anew at the
level of each call. So no expansion captures a variable.

A solver may convert between Int and Real where a definition takes or gives a number: Z3 rounds a Real down
for an Int parameter. So a term is substituted bare only if it is known to have the declared sort. Any other
gets a *coercion*, which stands for whatever the solver does there.

A name that the script has not introduced is taken for one that the solver knows.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from breaksym.core.sorts import INT, REAL, UNKNOWN, Enumeration, Sort, applied, bit_vector
from breaksym.core.terms import EQUAL, Head, Kind, Terms
from breaksym.formats.smtlib.sorts import Sorts
from breaksym.formats.smtlib.syntax import Group, Node, Syntax, Unmodelled, is_symbol, name_of, spelt

_CORE = {"true", "false", "not", "=>", "and", "or", "xor", "=", "distinct", "ite"}
_RESERVED = {"let", "!", "match", "forall", "exists"}
_BINDERS = {"forall", "exists", "lambda", "witness", "choice"}
_LABELS = (":lblpos", ":lblneg")
"""Other attributes mean nothing, but with these Z3 gives other verdicts."""
_CONSTANT = re.compile(
    r"(?P<numeral>-?[0-9]+)|(?P<decimal>-?[0-9]+\.[0-9]*)"
    r"|#b(?P<bits>[01]+)|#x(?P<digits>[0-9A-Fa-f]+)|\(_ bv[0-9]+ (?P<width>[0-9]{1,9})\)"
)
_TESTER = re.compile(r"is-(.+)|\(_ is (.+)\)")
_FREE_STEPS, _STEPS_PER_TOKEN = 100_000, 4

Locals: TypeAlias = dict[str, int]
Reading: TypeAlias = Generator[tuple[Group, Locals], int, int]
"""Yields each group that it needs read, is sent its term, and returns its own. This replaces recursion."""


class Mark(NamedTuple):
    """How many names and sorts there were at some time."""

    names: int = 0
    sorts: int = 0


@dataclass(frozen=True, eq=False)
class _Definition:
    token: str
    parameters: list[tuple[str, Sort]]
    result: Sort
    body: Node
    calls: dict[tuple[int, tuple[int, ...]], int] = field(default_factory=dict)


class Scope:
    def __init__(self, syntax: Syntax) -> None:
        self.terms = Terms()
        self.sorts = Sorts(syntax)
        self.numerals: Sort = INT
        """Their sort, which depends on the logic."""
        self.symbols: defaultdict[str, set[int]] = defaultdict(set)
        """All that each name was ever declared as."""
        self.frozen: list[int] = []
        """Terms whose symbols are also used where no renaming would reach them."""
        self.has_quantifiers = False
        self._syntax = syntax
        self._globals: dict[str, int | Head | _Definition] = {}
        self._constants: dict[str, int] = {}  # the global names met so far, to save looking them up
        self._forgotten: set[str] = set()
        self._spelt: set[str] = set()  # the names of datatypes that an atom may have bare
        self._level = 0
        self._steps = _FREE_STEPS + _STEPS_PER_TOKEN * len(syntax.tokens)

    @property
    def mark(self) -> Mark:
        return Mark(len(self._globals), len(self.sorts.names))

    def forget(self, mark: Mark) -> None:
        """Drop the names that were introduced since then. Their terms stay."""
        while len(self._globals) > mark.names:
            name, meaning = self._globals.popitem()
            self._constants.pop(name, None)
            self._spelt.discard(name)
            if not (isinstance(meaning, Head) and meaning.kind is Kind.THEORY):
                self._forgotten.add(name)
        while len(self.sorts.names) > mark.sorts:
            self.sorts.names.popitem()

    def declare(self, token: str, domain: list[Node], result: Node) -> None:
        parts = [*map(self.sorts.read, [*domain, result])]
        symbol = self.terms.make(Head(Kind.SYMBOL, token, ("->", *parts) if domain else parts[0]))
        self._introduce(token, symbol)
        self.symbols[name_of(token)].add(symbol)

    def declare_datatypes(self, command: Group) -> None:
        enumerations = self.sorts.declare_enumerations(command)
        sorts = {token: sort for sort in enumerations for token in sort.constructors}
        # Besides constructors and selectors these are sorts, which are fixed anyway.
        for token in self._syntax.words(command)[2:]:
            if is_symbol(token) and token not in ("(", ")", "_"):
                self.fix(token, sorts.get(token, UNKNOWN))

    def fix(self, token: str, sort: Sort = UNKNOWN) -> None:
        """Give a name a meaning of its own. Datatypes may share names, which then spell no value."""
        known = self._globals.get(name_of(token))
        if not (isinstance(known, Head) and known.kind is Kind.OWN) or name_of(token) in self._spelt:
            self._introduce(token, Head(Kind.OWN, token, sort))
            return
        for each in known.sort, sort:
            if isinstance(each, Enumeration):
                each.constructors.clear()

    def define(self, token: str, parameters: Node, result: Node, body: Node, command: Group) -> None:
        # Read once as it stands, so that its names mean what they mean here.
        term = self.terms.arguments[self.closure(token, parameters, body, command)][0]
        definition = _Definition(token, self._variables(parameters, command), self.sorts.read(result), body)
        self._introduce(token, definition if definition.parameters else self._returned(definition, term))

    def closure(self, text: str, parameters: Node, body: Node, command: Group) -> int:
        """`body` under a binder of its `parameters`."""
        return self._run(self._bind(f"define {text}", self._variables(parameters, command), [body], {}))

    def term(self, node: Node) -> int:
        return self._leaf(node, {}) if isinstance(node, str) else self._run(self._group(node, {}))

    def _run(self, reading: Reading) -> int:
        readings, term = [reading], None
        while True:
            try:
                group, bound = next(readings[-1]) if term is None else readings[-1].send(term)
            except StopIteration as done:
                readings.pop()
                term = int(done.value)
                if not readings:
                    return term
            else:
                readings.append(self._group(group, bound))
                term = None

    def _group(self, group: Group, bound: Locals) -> Reading:
        self._steps -= len(group)
        if self._steps < 0:
            raise Unmodelled("its definitions expand to a far larger formula")
        if len(group) < 2:
            raise self._syntax.expected("a term", group)
        first = group[0]
        if first in ("_", "as"):
            return self._leaf(group, bound)
        if isinstance(first, str) and (first in _RESERVED or first not in self._globals):
            if first == "let":
                return (yield from self._let(group, bound))
            if first == "!":
                return (yield from self._annotated(group, bound))
            if first == "match":
                return (yield from self._match(group, bound))
            if first in _BINDERS or first == "set.comprehension":
                if len(group) != 3 and first in _BINDERS:
                    raise self._syntax.expected(f"({first} ((NAME SORT) ...) TERM)", group)
                self.has_quantifiers = True
                return (yield from self._bind(first, self._variables(group[1], group), group[2:], bound))
        meaning = self._meaning(first, bound)
        shadowed = isinstance(first, str) and name_of(first) in bound
        if shadowed or (isinstance(meaning, int) and self.terms.heads[meaning].kind is not Kind.SYMBOL):
            raise Unmodelled("it applies a variable or a term")
        arguments = []
        for node in group[1:]:
            if not isinstance(node, str):
                arguments.append((yield node, bound))
            elif node in self._constants and node not in bound:
                arguments.append(self._constants[node])
            else:
                arguments.append(self._leaf(node, bound))
        if isinstance(meaning, Head):
            if len(arguments) == 1 and (constructor := self._tested(meaning)):
                return self.terms.make(EQUAL, (arguments[0], self.terms.make(constructor)))
            return self.terms.make(meaning, tuple(arguments))
        if isinstance(meaning, int):
            result = applied(self.terms.heads[meaning].sort, len(arguments))
            return self.terms.make(Head(Kind.APPLICATION, "", result), (meaning, *arguments))
        return (yield from self._call(meaning, tuple(arguments)))

    def _read(self, node: Node, bound: Locals) -> Reading:
        return self._leaf(node, bound) if isinstance(node, str) else (yield node, bound)

    def _leaf(self, node: Node, bound: Locals) -> int:
        meaning = self._meaning(node, bound)
        if isinstance(meaning, _Definition):
            raise Unmodelled("it uses a defined function as a value")
        term = meaning if isinstance(meaning, int) else self.terms.make(meaning)
        if isinstance(node, str) and node[0] != "|" and node not in bound:
            self._constants[node] = term
        return term

    def _meaning(self, node: Node, bound: Locals) -> int | Head | _Definition:
        if not isinstance(node, str):
            return self._qualified(node, bound)
        name = name_of(node)
        meaning = bound.get(name) if name in bound else self._globals.get(name)
        if meaning is None:
            if name == "root-obj":  # it binds x without saying so
                raise Unmodelled("it uses root-obj")
            self._require_never_popped(name)
            meaning = self._globals[name] = self._built_in(name if name in _CORE else node)
        elif isinstance(meaning, Head) and meaning.kind is Kind.OWN:
            self._spelt.add(name)
        return meaning

    def _require_never_popped(self, name: str) -> None:
        """A solver may have been told to keep such a name, which then is no theory's."""
        if name in self._forgotten:
            raise Unmodelled(f"it uses {self._syntax.quoted(name)} after the level that introduced it")

    def _built_in(self, text: str) -> Head:
        sort: Sort = UNKNOWN
        if constant := _CONSTANT.fullmatch(text):
            width = (
                len(constant["bits"] or "") + 4 * len(constant["digits"] or "") + int(constant["width"] or 0)
            )
            sort = (
                self.numerals if constant["numeral"] else REAL if constant["decimal"] else bit_vector(width)
            )
        return Head(Kind.THEORY, text, sort)

    def _tested(self, operator: Head) -> Head | None:
        """The constructor that the operator tests for, if that is one of an enumeration."""
        tester = _TESTER.fullmatch(operator.text) if operator.kind is Kind.THEORY else None
        head = self._globals.get(name_of(tester[1] or tester[2])) if tester else None
        if not (isinstance(head, Head) and _is_constructor(head)):
            return None
        self._spelt.add(name_of(head.text))
        return head

    def _qualified(self, group: Group, bound: Locals) -> int | Head | _Definition:
        """The meaning of `(as NAME SORT)` or `(_ NAME INDEX ...)`."""
        if len(group) < 3 or group[0] not in ("_", "as"):
            raise Unmodelled(f"it applies {self._syntax.quoted(spelt(self._syntax.words(group)))}")
        tokens = self._syntax.words(group)
        if group[0] == "as" and isinstance(group[1], str):
            meaning = bound.get(name_of(group[1]), self._globals.get(name_of(group[1])))
            if meaning is None:
                self._require_never_popped(name_of(group[1]))
            elif not isinstance(meaning, Head) or _is_constructor(meaning):
                return self._meaning(group[1], bound)
        else:
            # The name counts too: in the first release of SMT-LIB 2.7, `(_ f x)` applies f.
            for name in map(name_of, tokens[2:]):
                meaning = self._globals.get(name)
                if name in bound or isinstance(meaning, _Definition):
                    raise Unmodelled(f"it uses {self._syntax.quoted(name)} as an index")
                self.frozen += [meaning] if isinstance(meaning, int) else []
        return self._built_in(spelt(tokens))

    def _call(self, definition: _Definition, arguments: tuple[int, ...]) -> Reading:
        if len(arguments) != len(definition.parameters):
            raise Unmodelled("it gives a defined function too few or too many arguments")
        if (call := (self._level, arguments)) not in definition.calls:
            pairs = zip(definition.parameters, arguments, strict=True)
            bound = {name: self._coerced(argument, sort) for (name, sort), argument in pairs}
            is_bare = tuple(bound.values()) == arguments
            body = yield from self._read(definition.body, bound)
            definition.calls[call] = self._returned(definition, body, arguments, is_bare)
        return definition.calls[call]

    def _returned(
        self, definition: _Definition, body: int, arguments: tuple[int, ...] = (), is_bare: bool = True
    ) -> int:
        """The expansion. If that has a coercion, the call is kept beside it, to spell it with."""
        result = self._coerced(body, definition.result)
        if is_bare and result == body:
            return body
        return self.terms.make(Head(Kind.CALL, definition.token, definition.result), (result, *arguments))

    def _coerced(self, term: int, sort: Sort) -> int:
        if sort not in (INT, REAL) or self.terms.sort(term) == sort:
            return term
        return self.terms.make(Head(Kind.COERCION, "", sort), (term,))

    def _let(self, group: Group, bound: Locals) -> Reading:
        if len(group) != 3:
            raise self._syntax.expected("(let ((NAME TERM) ...) TERM)", group)
        values = {}
        for name, node in self._pairs(group[1], group):
            values[name] = yield from self._read(node, bound)
        with _shadowing(bound, values):
            return (yield from self._read(group[2], bound))

    def _bind(
        self, binder: str, variables: list[tuple[str, Sort]], bodies: list[Node], bound: Locals
    ) -> Reading:
        levels = [
            self.terms.make(Head(Kind.BINDING, str(level), sort))
            for level, (_, sort) in enumerate(variables, self._level)
        ]
        self._level += len(levels)
        arguments = []
        with _shadowing(bound, {name: level for (name, _), level in zip(variables, levels, strict=True)}):
            for body in bodies:
                arguments.append((yield from self._read(body, bound)))
        self._level -= len(levels)
        return self.terms.make(Head(Kind.BINDING, binder), (*arguments, *levels))

    def _match(self, group: Group, bound: Locals) -> Reading:
        """A pattern that is one name is read as a variable, and its case keeps the name."""
        cases = group[2] if len(group) == 3 else ""
        if isinstance(cases, str) or not all(isinstance(case, Group) and len(case) == 2 for case in cases):
            raise Unmodelled("it has a match that is not (match TERM ((PATTERN TERM) ...))")
        arguments = [(yield from self._read(group[1], bound))]
        for case in cases:
            words = self._syntax.words(case[0])
            names = words if len(words) == 1 else words[2:-1]
            if not all(map(is_symbol, names)) or "(" in names or words[1:2] in (["("], ["as"], ["_"]):
                raise Unmodelled("it has a nested pattern")
            variables: list[tuple[str, Sort]] = [(name_of(name), UNKNOWN) for name in names]
            arguments.append((yield from self._bind(f"case {spelt(words[:2])}", variables, [case[1]], bound)))
        return self.terms.make(Head(Kind.BINDING, "match"), tuple(arguments))

    def _annotated(self, group: Group, bound: Locals) -> Reading:
        if any(label in group[2:] for label in _LABELS):
            raise Unmodelled("it has labels")
        term = yield from self._read(group[1], bound)
        for keyword, value in pairwise(group[2:]):
            if keyword == ":named" and isinstance(value, str):
                self._introduce(value, term)
        return term

    def _variables(self, node: Node, owner: Group) -> list[tuple[str, Sort]]:
        return [(name, self.sorts.read(sort)) for name, sort in self._pairs(node, owner)]

    def _pairs(self, node: Node, owner: Group) -> list[tuple[str, Node]]:
        pairs = []
        for pair in [node] if isinstance(node, str) else node:
            if isinstance(pair, str) or len(pair) != 2 or not is_symbol(pair[0]):
                raise self._syntax.expected(
                    "a list of (NAME ...) pairs", pair if isinstance(pair, Group) else owner
                )
            pairs.append((name_of(str(pair[0])), pair[1]))
        return pairs

    def _introduce(self, token: str, meaning: int | Head | _Definition) -> None:
        """A name with two meanings may have another at the check than where an atom was read."""
        if (name := name_of(token)) in self._globals or name in _CORE:
            raise Unmodelled(f"the name {self._syntax.quoted(token)} has two meanings")
        self._globals[name] = meaning


def _is_constructor(head: Head) -> bool:
    return head.kind is Kind.OWN and isinstance(head.sort, Enumeration) and bool(head.sort.constructors)


@contextmanager
def _shadowing(bound: Locals, values: Locals) -> Iterator[None]:
    hidden = {name: bound[name] for name in values if name in bound}
    bound.update(values)
    yield
    for name in values:
        del bound[name]
    bound.update(hidden)
