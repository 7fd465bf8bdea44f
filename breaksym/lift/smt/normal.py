"""Terms in a normal form, so that spelling hides no symmetry. Each rewrite is an equivalence.

Symmetry needs no theory: an operator that is in none of these tables keeps the order of its arguments.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from breaksym.core.budget import PYTHON_STEP, Spend
from breaksym.core.terms import AND, EQUAL, NOT, OR, Head, Kind, Terms

_SEQUENCES = {"concat", "str.++", "seq.++", "re.++"}
_ASSOCIATIVE = {
    *_SEQUENCES,
    *("and", "or", "xor", "+", "*", "bvadd", "bvmul", "bvand", "bvor", "bvxor", "ff.add", "ff.mul"),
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
_COMMUTATIVE = {"=", "distinct", "bvxnor", "bvcomp", "fp.eq"} | _ASSOCIATIVE - _SEQUENCES
_COUNTING = ("(_ at-most ", "(_ at-least ", "(_ weighted-")
_WEIGHTED = ("(_ pble ", "(_ pbge ", "(_ pbeq ")
_MIRRORED = {
    **{">": "<", ">=": "<=", "fp.gt": "fp.lt", "fp.geq": "fp.leq"},
    **{"bvugt": "bvult", "bvuge": "bvule", "bvsgt": "bvslt", "bvsge": "bvsle"},
}
PREDICATES = {"=", "distinct", "xor", "fp.eq", *_MIRRORED.values()}
_ALWAYS_COPIED, _COPIES, _COPIES_PER_TERM = 8, 200_000, 4
"""A term with several uses is flattened by copying its arguments. Many are copied only up to a total."""


def is_commutative(head: Head) -> bool:
    return head.kind is Kind.THEORY and (head.text in _COMMUTATIVE or head.text.startswith(_COUNTING))


def literal_of(term: int, terms: Terms) -> int:
    """A Boolean term in normal form as a literal of the view."""
    return 2 * terms.arguments[term][0] + 1 if terms.heads[term] == NOT else 2 * term


class NormalForm:
    def __init__(self, written: Terms, roots: Sequence[int], spend: Spend) -> None:
        self.terms = terms = Terms()
        self._true, self._false = terms.make(AND), terms.make(OR)
        self.used = uses = written.uses(roots)
        """The written terms that the roots need."""
        self.of: dict[int, int] = {}
        """The normal form of each, unless it is only a part of a flattened one."""
        self._copies_left = _COPIES + _COPIES_PER_TERM * len(uses)
        absorbed = _absorbed(written, uses)
        for term in uses:
            if term not in absorbed:
                members = _members(written.arguments[term], written, absorbed)
                spend(2 * PYTHON_STEP + 20 * len(members))
                self.of[term] = self._make(written.heads[term], [self.of[member] for member in members])
        self.roots = [self.of[root] for root in roots]

    def negation(self, term: int) -> int:
        if term in (self._true, self._false):
            return self._true + self._false - term
        return (
            self.terms.arguments[term][0] if self.terms.heads[term] == NOT else self.terms.make(NOT, (term,))
        )

    def _make(self, head: Head, arguments: list[int]) -> int:
        if head.kind is Kind.CALL:
            return arguments[0]
        if head.kind is not Kind.THEORY:
            return self.terms.make(head, tuple(arguments))
        text, count = head.text, len(arguments)
        if not count:
            return self.terms.make({"true": AND, "false": OR}.get(text, head))
        if text in ("and", "or"):
            return self._connect(head, arguments)
        if text == "not" and count == 1:
            return self.negation(arguments[0])
        if text == "=>" and count > 1:
            return self._connect(OR, [*map(self.negation, arguments[:-1]), arguments[-1]])
        if text == "distinct" and count == 2:
            return self.negation(self._make(EQUAL, arguments))
        if text in _MIRRORED:
            return self._make(Head(Kind.THEORY, _MIRRORED[text]), arguments[::-1])
        if text in ("=", "<", "<=") and count > 1 and len(set(arguments)) == 1:
            return self._false if text == "<" else self._true
        if text.startswith(_WEIGHTED):
            return self._weighted(head, arguments)
        if text in _ASSOCIATIVE:
            arguments = self._flattened(head, arguments)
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

    def _connect(self, head: Head, arguments: Iterable[int]) -> int:
        members = set(self._flattened(head, arguments))
        if (absorbing := self._false if head == AND else self._true) in members:
            return absorbing
        return members.pop() if len(members) == 1 else self.terms.make(head, tuple(sorted(members)))

    def _flattened(self, head: Head, arguments: Iterable[int]) -> list[int]:
        members: list[int] = []
        for argument in arguments:
            inner = self.terms.arguments[argument]
            if self.terms.heads[argument] == head and len(inner) <= max(_ALWAYS_COPIED, self._copies_left):
                self._copies_left -= len(inner)
                members += inner
            else:
                members.append(argument)
        return members


def _absorbed(terms: Terms, uses: Mapping[int, int]) -> set[int]:
    """The associative terms whose one use is under the same operator. Flattening each would be quadratic."""
    return {
        argument
        for term in uses
        if (head := terms.heads[term]).kind is Kind.THEORY and head.text in _ASSOCIATIVE
        for argument in terms.arguments[term]
        if uses[argument] == 1 and terms.heads[argument] == head and terms.arguments[argument]
    }


def _members(arguments: Sequence[int], terms: Terms, absorbed: set[int]) -> Sequence[int]:
    if absorbed.isdisjoint(arguments):
        return arguments
    members, pending = [], list(reversed(arguments))
    while pending:
        if (term := pending.pop()) in absorbed:
            pending += reversed(terms.arguments[term])
        else:
            members.append(term)
    return members
