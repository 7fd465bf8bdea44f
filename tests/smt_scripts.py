"""Seeded SMT-LIB scripts that are symmetric, or nearly so. `python tests/smt_scripts.py SEED` prints one.

A script has a row of constants and a row of Boolean flags. A formula is drawn once as a pattern, with holes
such as `{0}` for these symbols, and filled in once for each permutation of a group. Symmetry is lost where a
binder captures a symbol in only some of the images, or where a pattern is asserted without its images.

The constants mostly take different values from a domain that is barely large enough. So there are few
models, and an assertion that breaks a false symmetry is likely to remove them all.
"""

import random
import re
import sys
from itertools import permutations
from typing import NamedTuple

from smt_theories import EQUALITY, random_theory

PLAIN_NAMES = ["a", "b", "c", "d", "p", "q", "x", "y", "z", "w"]
ODD_NAMES = [
    "",
    "a b",
    "push",
    "let",
    "assert",
    "1",
    "-1",
    "a!1",
    "a!2",
    "x!0",
    "?x",
    "(",
    ";",
    '"',
    "#b01",
    "é",
]
RESERVED = {"push", "let", "assert"}
CHECK = "(check-sat)\n"


class Script(NamedTuple):
    text: str
    frozen: list[str]
    """The symbols to freeze, spelled as a script may spell them."""
    later: str
    """An assertion over the frozen symbols, to be added after breaking."""


def random_script(seed):
    return Author(random.Random(seed)).script()


def with_assertion(text, assertion):
    before, check, after = text.rpartition(CHECK)
    return before + assertion + check + after


def apply(operator, *arguments):
    return f"({operator} {' '.join(arguments)})"


class Author:
    """Writes one script. A `scope` is a list of the holes and bound names that a term may mention."""

    def __init__(self, rng):
        self.rng = rng
        strict = self.chance(0.7)
        self.theory = random_theory(rng, strict)
        self.sort = self.theory.sort
        self.quantified = self.chance(0.3)
        self.logic = self.strict_logic() if strict else "ALL"
        self.size = min(rng.choice([2, 2, 3, 3, 4]), len(self.theory.values))
        self.values = self.theory.values[: self.size + self.chance(0.3)]
        names = rng.sample(PLAIN_NAMES + (ODD_NAMES if self.chance(0.6) else []), 2 * self.size + 2)
        self.constants, self.flags, self.locals = names[: self.size], names[self.size : -2], names[-2:]
        self.holes = [f"{{{index}}}" for index in range(self.size)]
        self.flag_holes = [f"{{{self.size + index}}}" for index in range(self.size)]
        self.group = self.choose_group()
        self.predicates = EQUALITY + 2 * self.theory.predicates
        self.functions = list(self.theory.functions)

    def chance(self, probability):
        return self.rng.random() < probability

    def strict_logic(self):
        logic = self.theory.logic
        if logic == "ALL":
            return logic
        if self.quantified:
            return {"IDL": "UFIDL", "SLIA": "ALL", "DT": "UFDT"}.get(logic, logic)
        return f"QF_{logic}"

    def choose_group(self):
        row = list(range(self.size))
        rotations = [row[shift:] + row[:shift] for shift in row]
        groups = [rotations, [row, row[::-1]]]
        if self.size < 4:
            groups.append(list(permutations(row)))
        return self.rng.choice(groups)

    # Commands

    def script(self):
        lines = [f"(set-logic {self.logic})", self.theory.prelude, *self.declarations(), *self.definitions()]
        assertions = self.domains()
        for number in range(self.rng.randint(1, 2)):
            assertions += self.orbit(number)
        if self.chance(0.5):
            assertions.append(self.fill(self.tiebreak()))
        lines += [f"(assert {formula})" for formula in assertions]
        return Script("\n".join([*filter(None, lines), CHECK]), *self.freezing())

    def declarations(self):
        symbols = [(name, self.sort) for name in self.constants] + [(name, "Bool") for name in self.flags]
        self.rng.shuffle(symbols)
        form = self.rng.choice(["(declare-const {} {})", "(declare-fun {} () {})"])
        return [form.format(self.spell(name), sort) for name, sort in symbols]

    def definitions(self):
        """Functions for later terms to call. Their parameters and binders reuse the constants' names."""
        lines = []
        if self.logic == "ALL":
            lines.append(
                f"(declare-datatypes ((Two 0)) (((none) (two (one {self.sort}) (other {self.sort})))))"
            )
        for name in ["holds", "|holds too|"][: self.rng.randint(0, 2)]:
            x, y = self.fixed_names()
            body = self.formula([x, y, x, y, *self.stray_constant()], 2)
            lines.append(f"(define-fun {name} (({x} {self.sort}) ({y} {self.sort})) Bool {body})")
            self.predicates += 3 * [apply(name, "{0}", "{1}")]
        if self.logic == "ALL" and self.chance(0.2):
            x, y = self.fixed_names()
            body = f"(ite (= n 0) {self.term([x, *self.stray_constant()], 1)} (turn (- n 1) {y} {x}))"
            lines.append(
                f"(define-fun-rec turn ((n Int) ({x} {self.sort}) ({y} {self.sort})) {self.sort} {body})"
            )
            self.functions += 2 * ["(turn 1 {0} {1})"]
        return lines

    def domains(self):
        constants = [self.spell(name) for name in self.constants]
        different = [apply("distinct", *constants)] if self.chance(0.8) else []
        return [*map(self.in_domain, constants), *different]

    def orbit(self, number):
        """Assertions that say one thing about all the images of a pattern."""
        pattern = self.formula(self.holes, self.rng.randint(0, 3))
        if self.chance(0.4):
            pattern = apply("=", self.flag_holes[0], pattern)
        images = [self.fill(pattern, permutation) for permutation in self.group]
        match self.rng.choice(["all", "some", "some", "named", "count" if self.logic == "ALL" else "odd"]):
            case "all":
                return images
            case "some":
                return [apply("or", *images)]
            case "odd":
                return [apply("xor", *images)]
            case "named":
                labels = [f"label{number}.{index}" for index in range(len(images))]
                named = [f"(! {image} :named {label})" for image, label in zip(images, labels, strict=True)]
                return [apply("or", *named), apply("not", apply("and", *labels[self.chance(0.2) :], "true"))]
        weights = " ".join(self.rng.choice("1112") for _ in images)
        counters = ["at-most 1", "at-least 1", f"pble 1 {weights}", f"pbge 2 {weights}", f"pbeq 2 {weights}"]
        return [apply(f"(_ {self.rng.choice(counters)})", *images)]

    def tiebreak(self):
        """A claim that treats the ends of the row alike only if its operator commutes."""
        ends = self.rng.sample([self.holes[0], self.holes[-1]], 2)
        if self.functions and self.chance(0.7):
            term = self.rng.choice(self.functions).format(*ends)
            return self.theory.has_value.format(term, self.rng.choice(self.values))
        return self.rng.choice(self.predicates).format(*ends)

    def freezing(self):
        if not self.chance(0.3):
            return [], ""
        name = self.rng.choice(self.constants + self.flags)
        if name in self.flags:
            return [
                self.spell(name)
            ], f"(assert (= {self.spell(name)} {self.rng.choice(['true', 'false'])}))\n"
        claim = self.theory.has_value.format(self.spell(name), self.rng.choice(self.values))
        landmarks = [symbol for symbol in self.theory.landmarks if symbol in claim]
        return [self.spell(name), *landmarks], f"(assert {claim})\n"

    # Terms

    def formula(self, scope, depth):
        if depth == 0:
            return self.rng.choice(self.predicates).format(*self.two_terms(scope, self.chance(0.4)))
        forms = [self.connective, self.connective, self.let]
        forms += 2 * [self.quantifier] if self.quantified else []
        forms += [self.match] if self.logic == "ALL" else []
        return self.rng.choice(forms)(scope, depth - 1)

    def connective(self, scope, depth):
        operator = self.rng.choice(["not", "and", "or", "or", "=>", "xor", "=", "ite"])
        arity = {"not": 1, "ite": 3, "=>": self.rng.randint(2, 3)}.get(operator, 2)
        return apply(
            operator, self.formula(scope, depth), *(self.formula(scope, 0) for _ in range(arity - 1))
        )

    def let(self, scope, depth):
        x, y = self.bound_names(scope)
        first, second = self.two_terms(scope, 1)
        return f"(let (({x} {first}) ({y} {second})) {self.formula([*scope, x, y], depth)})"

    def quantifier(self, scope, depth):
        x, _ = self.bound_names(scope)
        guard = self.in_domain(x) if self.chance(0.6) else apply("=", x, self.rng.choice(scope))
        binder, connective = self.rng.choice([("forall", "=>"), ("exists", "and")])
        return f"({binder} (({x} {self.sort})) ({connective} {guard} {self.formula([*scope, x], depth)}))"

    def match(self, scope, depth):
        # cvc5 takes no quoted symbol in a pattern.
        x, y = self.rng.sample(["u", "v", *(name for name in self.constants if name in PLAIN_NAMES)], 2)
        subject = apply("two", *self.two_terms(scope, 0))
        otherwise = self.rng.choice(["none", x])
        return (
            f"(match {subject} (((two {x} {y}) {self.formula([*scope, x, y], depth)}) ({otherwise} false)))"
        )

    def term(self, scope, depth):
        if depth == 0 or not self.functions:
            return self.rng.choice(scope)
        if self.chance(0.15):
            return apply("ite", self.formula(scope, 0), *self.two_terms(scope, 0))
        return self.rng.choice(self.functions).format(*self.two_terms(scope, 0))

    def two_terms(self, scope, depth):
        """Two terms in either order, of which one is a mere symbol. They differ if the scope allows it."""
        first = self.term(scope, depth)
        second = self.rng.choice([name for name in scope if name != first] or scope)
        return self.rng.sample([first, second], 2)

    def in_domain(self, term):
        return apply("or", *(self.theory.has_value.format(term, value) for value in self.values))

    # Names

    def bound_names(self, scope):
        """Holes shadow alike in every image; a constant's own name shadows differently in each."""
        if self.holes[0] in scope and self.chance(0.5):
            return self.rng.sample(self.holes, 2)
        return self.fixed_names()

    def fixed_names(self):
        names = self.locals + (self.constants if self.chance(0.6) else [])
        return [self.spell(name) for name in self.rng.sample(names, 2)]

    def stray_constant(self):
        return [self.spell(self.rng.choice(self.constants))] if self.chance(0.2) else []

    def spell(self, name):
        """A simple symbol means the same with and without bars."""
        simple = re.fullmatch(r"[a-z?][a-z0-9!]*", name) and name not in RESERVED
        return name if simple and self.chance(0.85) else f"|{name}|"

    def fill(self, pattern, permutation=None):
        order = permutation or range(self.size)
        return pattern.format(
            *(self.spell(row[index]) for row in (self.constants, self.flags) for index in order)
        )


if __name__ == "__main__":
    script = random_script(int(sys.argv[1]))
    print(script.text, end="")
    if script.frozen:
        print(f"; freeze {script.frozen}, then add {script.later}", end="")
