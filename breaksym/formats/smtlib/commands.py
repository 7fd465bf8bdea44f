"""The commands of a script: what they assert, and whether added assertions could change what they mean."""

from __future__ import annotations

import re

from breaksym.core.arrays import Rows
from breaksym.core.errors import InputError
from breaksym.core.formula import Formula, VariableSet
from breaksym.core.terms import Assertions, Terms
from breaksym.formats.smtlib.scope import Scope, Unmodelled
from breaksym.formats.smtlib.script import Script
from breaksym.formats.smtlib.syntax import Group, Node, Syntax, decoded, is_symbol, name_of, spelt

_FORMS = {
    "assert": "TERM",
    "check-sat-assuming": "(TERMS)",
    "declare-const": "NAME SORT",
    "declare-fun": "NAME (SORTS) SORT",
    "define-const": "NAME SORT TERM",
    "define-fun": "NAME (PARAMETERS) SORT TERM",
    "define-fun-rec": "NAME (PARAMETERS) SORT TERM",
    "define-funs-rec": "(DECLARATIONS) (TERMS)",
    "define-sort": "NAME (NAMES) SORT",
    "set-logic": "NAME",
}
_DATATYPES = {"declare-datatype", "declare-datatypes", "declare-codatatype", "declare-codatatypes"}
_CHECKS = {"check-sat", "check-sat-assuming"}
_HARMLESS = {"declare-sort", "echo", "set-info", "set-option"} | {
    f"get-{what}" for what in ("assignment", "info", "model", "option", "value")
}
_TELLING_OPTIONS = {":print-success"} | {
    f":produce-{what}" for what in ("interpolants", "proofs", "unsat-assumptions", "unsat-cores")
}
"""With these, the solver's replies would show the added assertions."""
_DISPUTED = re.compile(r"\|-[0-9].*\||\|.*\\\|", re.DOTALL)


def read_script(text: bytes) -> Script:
    if b"\0" in text:
        raise InputError("found binary data where SMT-LIB text should be")
    # Line ends are kept, since they may be part of a string, unless they are all lone returns.
    syntax = Syntax(decoded(text if b"\n" in text else text.replace(b"\r", b"\n")))
    if not syntax.tokens:
        raise InputError("empty input, with no command; did the step that should write it fail?")
    reader, reason = _Reader(syntax), _disputed_name(syntax)
    for command in syntax.commands():
        if command == ["exit"]:
            break
        try:
            if not reason:
                reader.read(command)
        except Unmodelled as error:
            reason = str(error)
    if reason:
        return Script(
            formula=Formula(Rows.of([]), 0, assertions=Assertions(Terms(), [])),
            declared=0,
            source=syntax.text,
            hands_off=reason,
            understood=False,
        )
    return reader.script()


def _disputed_name(syntax: Syntax) -> str | None:
    """To Z3, `-1` is a number and `\\|` is no closing bar. To other solvers, neither."""
    tokens = set(syntax.tokens)
    for token in sorted(filter(_DISPUTED.fullmatch, tokens)):
        if token.endswith("\\|") or name_of(token) in tokens:
            return f"solvers differ on what {syntax.quoted(token)} means"
    return None


class _Reader:
    def __init__(self, syntax: Syntax) -> None:
        self._syntax = syntax
        self._scope = Scope(syntax)
        self._roots: list[int] = []
        self._sorts: dict[str, str] = {}
        self._check: Group | None = None
        self._logic = ""

    def read(self, command: Group) -> None:
        name = command[0] if command else ""
        if not name or not isinstance(name, str):
            raise self._syntax.expected("a command", command)
        if name in _FORMS and not _fits(command[1:], _FORMS[name].split()):
            raise self._syntax.expected(f"({name} {_FORMS[name]})", command)
        if self._check and name in {*_CHECKS, "assert", "define-fun-rec", "define-funs-rec"}:
            raise Unmodelled("it goes on after its first check")
        if name == "set-option" and command[2:] == ["true"] and str(command[1]) in _TELLING_OPTIONS:
            raise Unmodelled(f"it sets {command[1]}")
        if name in _CHECKS:
            self._read_check(command)
        elif name in _DATATYPES:
            # Besides constructors and selectors these are sorts, which are fixed anyway.
            for token in self._syntax.words(command)[2:]:
                if is_symbol(token) and token not in ("(", ")", "_"):
                    self._scope.fix(token)
        elif name in _FORMS:
            self._read_statement(command)
        elif name not in _HARMLESS:
            raise Unmodelled(f"it uses {name}")

    def script(self) -> Script:
        scope = self._scope
        frozen = VariableSet.of(symbol + 1 for symbol in scope.terms.symbols(scope.frozen))
        formula = Formula(
            Rows.of([]), len(scope.terms), frozen, assertions=Assertions(scope.terms, self._roots)
        )
        hands_off = None
        if not self._check:
            hands_off = "it has no check-sat"
        elif self._logic == "HORN":
            hands_off = "what breaks a symmetry is no Horn clause"
        return Script(
            formula=formula,
            declared=formula.nv,
            source=self._syntax.text,
            hands_off=hands_off,
            symbols={name: symbol + 1 for name, symbol in scope.symbols.items()},
            check=self._syntax.offset(self._check.start) if self._check else 0,
        )

    def _read_check(self, command: Group) -> None:
        self._check = command
        if command[0] == "check-sat-assuming":
            self._scope.frozen += [self._scope.term(node) for node in command[1]]
        elif len(command) > 1:
            raise Unmodelled("its check-sat has arguments")

    def _read_statement(self, command: Group) -> None:
        scope = self._scope
        match command:
            case ["assert", term]:
                self._roots.append(scope.term(term))
            case ["declare-const", str(name), sort]:
                scope.declare(name, [], self._sort(sort))
            case ["declare-fun", str(name), domain, sort]:
                scope.declare(name, [self._sort(part) for part in domain], self._sort(sort))
            case ["define-const", str(name), _, body]:
                scope.define(name, Group(), body, command)
            case ["define-fun", str(name), parameters, _, body]:
                scope.define(name, parameters, body, command)
            case ["define-fun-rec", *declaration, body]:
                self._define_recursively([declaration], [body], command)
            case ["define-funs-rec", Group() as declarations, Group() as bodies]:
                self._define_recursively([list(declaration) for declaration in declarations], bodies, command)
            case ["define-sort", str(name), [], sort]:
                self._sorts[name_of(name)] = self._sort(sort)
            case ["set-logic", str(logic)]:
                self._logic = name_of(logic)

    def _define_recursively(self, declarations: list[list[Node]], bodies: list[Node], command: Group) -> None:
        """Such a definition is an assertion about a name that stays fixed."""
        form = ["NAME", "(PARAMETERS)", "SORT"]
        if len(declarations) != len(bodies) or not all(_fits(parts, form) for parts in declarations):
            raise self._syntax.expected(f"one ({' '.join(form)}) for each body", command)
        for name, _, _ in declarations:
            self._scope.fix(str(name))
        for (name, parameters, _), body in zip(declarations, bodies, strict=True):
            self._roots.append(self._scope.closure(str(name), parameters, body, command))

    def _sort(self, node: Node) -> str:
        return spelt(self._sorts.get(name_of(token), token) for token in self._syntax.words(node))


def _fits(parts: list[Node], form: list[str]) -> bool:
    return len(parts) == len(form) and all(
        is_symbol(part) if word == "NAME" else isinstance(part, Group) or word[0] != "("
        for part, word in zip(parts, form, strict=True)
    )
