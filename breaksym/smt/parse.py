"""From a script to normalised terms. Z3 parses, and expands `let` and `define-fun` with sharing."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from breaksym.core.errors import BreaksymError, InputError
from breaksym.smt.script import Script
from breaksym.smt.terms import AND, AT_MOST, EQUAL, LESS, NOT, OR, Operator, Symbol, Terms

try:
    import z3
except ImportError:
    raise BreaksymError("reading SMT-LIB needs Z3's parser: pip install 'breaksym[smt]'") from None

Ast: TypeAlias = Any
"""A raw pointer into Z3. Its Python wrappers would take ten times as long."""

_PLAIN = {
    z3.Z3_OP_AND: AND,
    z3.Z3_OP_OR: OR,
    z3.Z3_OP_NOT: NOT,
    z3.Z3_OP_EQ: EQUAL,
    z3.Z3_OP_LT: LESS,
    z3.Z3_OP_LE: AT_MOST,
}
_MIRRORED = {z3.Z3_OP_GT: LESS, z3.Z3_OP_GE: AT_MOST}
_COMMUTATIVE = {
    *(z3.Z3_OP_DISTINCT, z3.Z3_OP_XOR, z3.Z3_OP_ADD, z3.Z3_OP_MUL),
    *(z3.Z3_OP_BADD, z3.Z3_OP_BMUL, z3.Z3_OP_BAND, z3.Z3_OP_BOR, z3.Z3_OP_BXOR),
}
_LONGEST_ATOM = 2000


class Unmodelled(Exception):
    """The script uses something whose symmetries we do not know."""


@dataclass
class Problem:
    """A script's assertions as one term, with the way back from terms to text."""

    terms: Terms = field(default_factory=Terms)
    root: int = 0
    assumed: set[Symbol] = field(default_factory=set)
    sources: dict[int, tuple[Ast, bool]] = field(default_factory=dict)
    """For a Boolean term, something in the script that is equivalent to it, or to its negation if True."""
    context: Any = field(default_factory=z3.Context)
    keep_alive: Any = None
    foreign: list[str] = field(default_factory=list)
    """What Z3 may print that the script's logic or names would not allow."""

    def text(self, term: int) -> str | None:
        """A Boolean term as the script wrote it, and so within its logic; None if that is not to be had."""
        ast, negated = self.sources[term]
        text: str = z3.Z3_ast_to_string(self.context.ref(), ast)
        if len(text) > _LONGEST_ATOM or any(word in text for word in self.foreign) or not text.isascii():
            return None
        if "|" not in text and '"' not in text:
            text = " ".join(text.split())
        return f"(not {text})" if negated else text


def parse(script: Script) -> Problem:
    foreign = ["(:var"] + ["to_real"] * (b"to_real" not in script.text) + ["(let"] * (b"a!" in script.text)
    problem = Problem(foreign=foreign)
    source = script.assertions() + script.assumptions()
    if b"\0" in source:
        raise InputError("found binary data where SMT-LIB text should be")
    try:
        problem.keep_alive = z3.parse_smt2_string(source, ctx=problem.context)
    except z3.Z3Exception as error:
        message = error.value.decode(errors="replace") if isinstance(error.value, bytes) else str(error.value)
        first = message.strip().splitlines()[0].removeprefix('(error "').removesuffix('")')
        raise InputError(re.sub(r" column \d+", "", first)) from None
    translator = _Translator(problem)
    *asserted, assumed = (translator.translate(formula.as_ast()) for formula in problem.keep_alive)
    problem.root = problem.terms.make(AND, asserted)
    problem.assumed = problem.terms.symbols_in(assumed)
    return problem


class _Translator:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._context = problem.context.ref()
        self._done: dict[int, int] = {}
        self._heads: dict[int, tuple[int, Symbol | Operator, bool]] = {}

    def translate(self, root: Ast) -> int:
        pending: list[tuple[Ast, list[Ast] | None]] = [(root, None)]
        while pending:
            ast, children = pending.pop()
            if ast.value in self._done:
                continue
            if children is None:
                children = self._children(ast)
                pending.append((ast, children))
                pending += ((child, None) for child in reversed(children))
            else:
                self._done[ast.value] = self._build(ast, [self._done[child.value] for child in children])
        return self._done[root.value]

    def _children(self, ast: Ast) -> list[Ast]:
        context, kind = self._context, z3.Z3_get_ast_kind(self._context, ast)
        if kind == z3.Z3_QUANTIFIER_AST:
            return [z3.Z3_get_quantifier_body(context, ast)]
        if kind == z3.Z3_VAR_AST:
            return []
        return [
            z3.Z3_get_app_arg(context, ast, index) for index in range(z3.Z3_get_app_num_args(context, ast))
        ]

    def _build(self, ast: Ast, arguments: list[int]) -> int:
        context, terms = self._context, self._problem.terms
        kind = z3.Z3_get_ast_kind(context, ast)
        if kind == z3.Z3_VAR_AST:
            return terms.make(
                Operator(("bound", z3.Z3_get_index_value(context, ast), z3.Z3_get_sort(context, ast).value)),
                [],
            )
        if kind == z3.Z3_QUANTIFIER_AST:
            count = z3.Z3_get_quantifier_num_bound(context, ast)
            sorts = tuple(
                z3.Z3_get_quantifier_bound_sort(context, ast, index).value for index in range(count)
            )
            binder = z3.Z3_is_quantifier_forall(context, ast), z3.Z3_is_lambda(context, ast)
            return terms.make(Operator(("bound", binder, sorts)), arguments)
        operation, head, boolean = self._head(z3.Z3_get_app_decl(context, ast))
        if operation in _MIRRORED:
            arguments.reverse()
        if operation == z3.Z3_OP_IMPLIES:
            term = terms.make(
                OR, [*(terms.make(NOT, [premise]) for premise in arguments[:-1]), arguments[-1]]
            )
        elif operation == z3.Z3_OP_DISTINCT and len(arguments) == 2:
            term = terms.make(NOT, [terms.make(EQUAL, arguments)])
        else:
            term = terms.make(head, arguments)
        if boolean:
            negated = terms.all[term].head == NOT
            self._problem.sources.setdefault(
                terms.all[term].arguments[0] if negated else term, (ast, negated)
            )
        return term

    def _head(self, pointer: Any) -> tuple[int, Symbol | Operator, bool]:
        """Z3's kind of a declaration, our head for it, and whether its values are Boolean."""
        if pointer.value not in self._heads:
            declaration = z3.FuncDeclRef(pointer, self._problem.context)
            kind = declaration.kind()
            known = _PLAIN | _MIRRORED | {z3.Z3_OP_TRUE: AND, z3.Z3_OP_FALSE: OR}
            head: Symbol | Operator = known.get(kind) or Operator(pointer.value, kind in _COMMUTATIVE)
            if kind == z3.Z3_OP_UNINTERPRETED:
                sorts = [*map(declaration.domain, range(declaration.arity())), declaration.range()]
                head = Symbol(declaration.name(), tuple(sort.get_id() for sort in sorts))
            # Such a parameter could name a symbol where no renaming would reach it.
            for index in range(z3.Z3_get_decl_num_parameters(self._context, pointer)):
                parameter = z3.Z3_get_decl_parameter_kind(self._context, pointer, index)
                if parameter in (z3.Z3_PARAMETER_AST, z3.Z3_PARAMETER_FUNC_DECL):
                    raise Unmodelled(f"it uses {declaration.name()}")
            self._heads[pointer.value] = kind, head, z3.is_bool(z3.Const("", declaration.range()))
        return self._heads[pointer.value]
