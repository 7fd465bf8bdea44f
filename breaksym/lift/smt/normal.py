"""Terms in a normal form, so that spelling hides no symmetry. Each rewrite is an equivalence.

Symmetry needs no theory: an operator that is in none of these tables keeps the order of its arguments.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from breaksym.core.budget import PYTHON_STEP, Spend
from breaksym.core.terms import Assertions, Head, Kind, Terms

AND, OR, NOT, EQUAL, DISTINCT = (Head(Kind.THEORY, text) for text in ("and", "or", "not", "=", "distinct"))

_COMMUTATIVE = {
    *("and", "or", "xor", "=", "distinct", "+", "*"),
    *("bvadd", "bvmul", "bvand", "bvor", "bvxor", "bvxnor", "bvcomp", "fp.eq", "ff.add", "ff.mul"),
    *(
        "re.union",
        "re.inter",
        "set.union",
        "set.inter",
        "bag.union_max",
        "bag.union_disjoint",
        "bag.inter_min",
    ),
}
_COUNTING = ("(_ at-most ", "(_ at-least ", "(_ weighted-")
_WEIGHTED = ("(_ pble ", "(_ pbge ", "(_ pbeq ")
_MIRRORED = {
    **{">": "<", ">=": "<=", "fp.gt": "fp.lt", "fp.geq": "fp.leq"},
    **{"bvugt": "bvult", "bvuge": "bvule", "bvsgt": "bvslt", "bvsge": "bvsle"},
}
PREDICATES = {"=", "distinct", "xor", "fp.eq", *_MIRRORED.values()}
_MOST_SHARED = 1000
"""A conjunction or disjunction with several uses is flattened into them only up to this size."""


def is_commutative(head: Head) -> bool:
    return head.kind is Kind.THEORY and (head.text in _COMMUTATIVE or head.text.startswith(_COUNTING))


class NormalForm:
    def __init__(self, assertions: Assertions, spend: Spend) -> None:
        self.terms = terms = Terms()
        self._true, self._false = terms.make(AND), terms.make(OR)
        written, roots = assertions
        self.of: dict[int, int] = {}
        """The normal form of each written term that the assertions need."""
        uses = written.uses(roots)
        absorbed = _absorbed(written, uses)
        for term, (head, arguments) in enumerate(zip(written.heads, written.arguments, strict=True)):
            if uses[term] and term not in absorbed:
                members = _members(arguments, written, absorbed) if absorbed else arguments
                spend(2 * PYTHON_STEP + 20 * len(members))
                self.of[term] = self._make(head, [self.of[member] for member in members])
        self.root = self._connect(AND, [self.of[root] for root in roots], len(terms))

    def negation(self, term: int) -> int:
        if term in (self._true, self._false):
            return self._true + self._false - term
        return (
            self.terms.arguments[term][0] if self.terms.heads[term] == NOT else self.terms.make(NOT, (term,))
        )

    def _make(self, head: Head, arguments: list[int]) -> int:
        if head.kind is not Kind.THEORY:
            return self.terms.make(head, tuple(arguments))
        text, count = head.text, len(arguments)
        if not count:
            return self.terms.make({"true": AND, "false": OR}.get(text, head))
        if text in ("and", "or"):
            return self._connect(head, arguments)
        if text == "not" and count == 1:
            return self.negation(arguments[0])
        if text == "=>":
            return self._connect(OR, [*map(self.negation, arguments[:-1]), arguments[-1]])
        if text == "distinct" and count == 2:
            return self.negation(self._make(EQUAL, arguments))
        if text in _MIRRORED:
            return self._make(Head(Kind.THEORY, _MIRRORED[text]), arguments[::-1])
        if text in ("=", "<", "<=") and count > 1 and len(set(arguments)) == 1:
            return self._false if text == "<" else self._true
        if text.startswith(_WEIGHTED):
            return self._weighted(head, arguments)
        return self.terms.make(head, tuple(sorted(arguments) if is_commutative(head) else arguments))

    def _weighted(self, head: Head, arguments: list[int]) -> int:
        """`((_ pble 3 1 2) a b)` is a commutative sum of terms that each carry their weight."""
        _, relation, *numbers = head.text[1:-1].split()
        if len(numbers) != 1 + len(arguments):
            return self.terms.make(head, tuple(arguments))
        products = (
            self.terms.make(Head(Kind.THEORY, f"(_ weight {weight})"), (argument,))
            for weight, argument in zip(numbers[1:], arguments, strict=True)
        )
        return self.terms.make(
            Head(Kind.THEORY, f"(_ weighted-{relation} {numbers[0]})"), tuple(sorted(products))
        )

    def _connect(self, head: Head, arguments: Iterable[int], most: int = _MOST_SHARED) -> int:
        members: set[int] = set()
        for argument in arguments:
            inner = self.terms.arguments[argument]
            members.update(inner if self.terms.heads[argument] == head and len(inner) <= most else [argument])
        if (absorbing := self._false if head == AND else self._true) in members:
            return absorbing
        return members.pop() if len(members) == 1 else self.terms.make(head, tuple(sorted(members)))


def _absorbed(terms: Terms, uses: list[int]) -> set[int]:
    """The conjunctions and disjunctions whose one use is in another. Flattening each would be quadratic."""
    return {
        argument
        for term, head in enumerate(terms.heads)
        if uses[term] and head in (AND, OR)
        for argument in terms.arguments[term]
        if uses[argument] == 1 and terms.heads[argument] == head
    }


def _members(arguments: Sequence[int], terms: Terms, absorbed: set[int]) -> Sequence[int]:
    if absorbed.isdisjoint(arguments):
        return arguments
    members, pending = [], list(arguments)
    while pending:
        if (term := pending.pop()) in absorbed:
            pending += terms.arguments[term]
        else:
            members.append(term)
    return members
