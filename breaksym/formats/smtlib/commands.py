"""The commands of a script: what they assert, and whether added assertions could change what they mean."""

from __future__ import annotations

import re

from breaksym.core.arrays import Rows
from breaksym.core.errors import InputError
from breaksym.core.formula import Formula, VariableSet
from breaksym.core.sorts import INT, REAL
from breaksym.core.terms import Assertions, Terms
from breaksym.formats.smtlib.scope import Scope
from breaksym.formats.smtlib.script import Place, Script
from breaksym.formats.smtlib.stack import Stack
from breaksym.formats.smtlib.syntax import Group, Node, Syntax, Unmodelled, decoded, is_symbol, name_of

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
_QUERIES = {"eval", "get-assignment", "get-model", "get-value"}
_INERT = {"echo", "get-option", "set-info"}
_TELLING_OPTION = re.compile(
    r":(print-success|smtlib2-compliant|global-negate|proof|unsat-core|dump-(?!models).*"
    r"|produce-(interpolants|proofs|unsat-assumptions|unsat-cores))"
)
"""With these, the solver's replies would show the added assertions, or be about another question."""
_ONLY_REALS = re.compile(r"(QF_)?(UF)?(LRA|NRA|RDL)")
_LEVELS = re.compile(r"[0-9]{1,4}")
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
            formula=Formula(Rows.of([]), 0, assertions=Assertions(Terms())),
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
        self._stack = Stack(self._scope)
        self._is_horn = False

    def read(self, command: Group) -> None:
        name = command[0] if command else ""
        if not name or not isinstance(name, str):
            raise self._syntax.expected("a command", command)
        if name in _FORMS and not _fits(command[1:], _FORMS[name].split()):
            raise self._syntax.expected(f"({name} {_FORMS[name]})", command)
        match command:
            case ["check-sat"]:
                self._stack.check(command, ())
            case ["check-sat", *_]:
                raise Unmodelled("its check-sat has arguments")
            case ["check-sat-assuming", assumed]:
                terms = [self._scope.term(node) for node in assumed]
                self._stack.check(command, terms)
            case ["set-option", str(option), *value]:
                self._set_option(option, value != ["false"])
            case ["get-info", flag] if flag not in (":reason-unknown", ":assertion-stack-levels"):
                pass
            case ["get-info", ":reason-unknown"]:
                self._stack.note_query(command)
            case _ if name in _QUERIES:
                if ":named" in self._syntax.words(command):
                    raise Unmodelled(f"it names a term in {name}")
                self._stack.note_query(command)
            case _ if name not in _INERT:
                self._stack.note_change()
                self._change(command)

    def script(self) -> Script:
        scope, stack = self._scope, self._stack
        spans = [span for span in stack.spans if span.takes_level or not span.needs_level]
        hands_off = None
        if not stack.spans:
            hands_off = "it has no check-sat"
        elif self._is_horn:
            hands_off, spans = "what breaks a symmetry is no Horn clause", []
        elif not spans:
            hands_off = "a push around any of its checks could change the replies"
        last = stack.spans[-1].check if stack.spans else stack.now()
        assertions = Assertions(scope.terms, stack.asserted, [span.check for span in spans], last)
        frozen = VariableSet.of(symbol + 1 for symbol in scope.terms.symbols(scope.frozen))
        offsets = self._syntax.offsets(place for span in spans for place in (span.first, span.last))
        return Script(
            formula=Formula(Rows.of([]), len(scope.terms), frozen, assertions=assertions),
            declared=len(scope.terms),
            source=self._syntax.text,
            hands_off=hands_off,
            symbols=dict(scope.symbols),
            places=[Place(next(offsets), next(offsets) + 1, span.needs_level) for span in spans],
        )

    def _set_option(self, option: str, is_on: bool) -> None:
        plain = option.lower().replace("_", "-")  # Z3 takes any of these spellings
        if is_on and _TELLING_OPTION.fullmatch(plain):
            raise Unmodelled(f"it sets {option}")
        if plain in (":global-declarations", ":global-decls"):
            self._stack.keeps_names |= is_on

    def _change(self, command: Group) -> None:
        scope, stack = self._scope, self._stack
        match command:
            case ["assert", term]:
                stack.add(scope.term(term))
            case ["declare-const", str(name), sort]:
                scope.declare(name, [], sort)
            case ["declare-fun", str(name), Group() as domain, sort]:
                scope.declare(name, domain, sort)
            case ["define-const", str(name), sort, body]:
                scope.define(name, Group(), sort, body, command)
            case ["define-fun", str(name), parameters, sort, body]:
                scope.define(name, parameters, sort, body, command)
            case ["define-fun-rec", *declaration, body]:
                self._define_recursively([declaration], [body], command)
            case ["define-funs-rec", Group() as declarations, Group() as bodies]:
                self._define_recursively([list(declaration) for declaration in declarations], bodies, command)
            case ["define-sort", str(name), Group() as parameters, sort]:
                scope.sorts.define(name, parameters, sort)
            case [str(name), *_] if name in _DATATYPES:
                scope.declare_datatypes(command)
            case ["set-logic", str(logic)]:
                self._is_horn |= name_of(logic) == "HORN"
                scope.numerals = REAL if _ONLY_REALS.fullmatch(name_of(logic)) else INT
            case ["push" | "pop" as name, *count] if len(count) < 2 and all(map(_is_level_count, count)):
                (stack.push if name == "push" else stack.pop)(int(str(count[0])) if count else 1)
            case ["reset-assertions"]:
                stack.reset_assertions()
            case ["reset"]:
                stack.reset()
                scope.numerals = INT
            case [name, *_] if name not in ("declare-sort", "get-info"):
                raise Unmodelled(f"it uses {name}")

    def _define_recursively(self, declarations: list[list[Node]], bodies: list[Node], command: Group) -> None:
        """Such a definition is an assertion about a name that stays fixed."""
        form = ["NAME", "(PARAMETERS)", "SORT"]
        if len(declarations) != len(bodies) or not all(_fits(parts, form) for parts in declarations):
            raise self._syntax.expected(f"one ({' '.join(form)}) for each body", command)
        for name, _, _ in declarations:
            self._scope.fix(str(name))
        for (name, parameters, _), body in zip(declarations, bodies, strict=True):
            self._stack.add(self._scope.closure(str(name), parameters, body, command), is_definition=True)


def _is_level_count(node: Node) -> bool:
    return isinstance(node, str) and bool(_LEVELS.fullmatch(node))


def _fits(parts: list[Node], form: list[str]) -> bool:
    return len(parts) == len(form) and all(
        is_symbol(part) if word == "NAME" else isinstance(part, Group) or word[0] != "("
        for part, word in zip(parts, form, strict=True)
    )
