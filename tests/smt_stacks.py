"""Seeded SMT-LIB scripts with several checks. `python tests/smt_stacks.py SEED` prints one.

A few objects each have a value `x`, a real `r` and a flag `b`. The values come from an enumeration or a small
range. Most patterns are asserted for all objects and all values; *spoilers* tell some apart, often in a way
that is easy to overlook. Later checks ask for just what an earlier check's additions would have ruled out.
"""

import random
import sys
from itertools import permutations
from typing import NamedTuple

DEFINITIONS = """\
(define-sort Whole () Int)
(define-sort Same (X) X)
(define-fun one ((a Whole)) Bool (= a 1))
(define-fun near ((a (Same Int)) (c Real)) Bool (and (<= a c) (< c (+ a 1))))
(define-fun half ((a Real)) Real (/ a 2.0))
(define-fun equal ((a V) (c V)) Bool (= a c))
(declare-datatype Box ((empty) (box (content V))))
(declare-fun g (V) V)
(declare-fun p (V) Bool)
(declare-const table (Array V V))"""

PATTERNS = [
    "(distinct x{i} x{j})",
    "(not (equal x{i} x{j}))",
    "(or b{i} b{j})",
    "(not (and b{i} b{j}))",
    "(= b{i} (p x{i}))",
    "(=> (= x{i} {v}) (not (= x{j} {v})))",
    "(=> (= x{i} {v}) (p {v}))",
    "(distinct (g {v}) {v})",
    "(distinct (g x{i}) (g x{j}))",
    "(or (p {v}) (p {w}))",
    "(not (and (p {v}) (p {w})))",
    "(distinct (select table x{i}) x{i})",
    "(= (select (store table x{i} {v}) x{j}) (select table x{j}))",
    "(distinct (ite b{i} x{i} x{j}) (g x{i}))",
    "(forall ((y V)) (=> (= y x{i}) (distinct y x{j})))",
    "(= b{i} (< (half r{i}) 0.75))",
    "(distinct r{i} r{j})",
]
FOR_SOME = ["b{i}", "(not b{i})", "(= x{i} {v})", "(p {v})", "(= (g x{i}) x{j})", "(< r{i} r{j})"]
MIXED = ["(one r{i})", "(near r{i} r{j})", "(not (is_int r{i}))", "(= (half 3) r{i})", "(< 1 (+ r{i} 0) 2)"]
"""Only Z3 takes the calls among these."""
SPOILERS = [
    "b{i}",
    "(not b{i})",
    "(= x{i} {v})",
    "(distinct x{i} {v})",
    "(= (box x{i}) (box {v}))",
    "(= (content (box {v})) x{i})",
    "(= table ((as const (Array V V)) {v}))",
    "(= (g {v}) {w})",
    "(forall ((y V)) (=> (= y x{i}) (= y {v})))",
]


class Values(NamedTuple):
    declaration: str
    names: list[str]
    ranges: list[str]
    """Ways to say that `{x}` is one of them."""
    spoilers: list[str]


class Script(NamedTuple):
    text: str
    frozen: list[str]
    later: str
    """An assertion over the frozen symbols, to be added after breaking."""


def enumeration(rng, size):
    names = [f"c{number}" for number in range(size)]
    listed = " ".join(f"({name})" for name in names)
    declaration = rng.choice(
        [f"(declare-datatype V ({listed}))", f"(declare-datatypes ((V 0)) (({listed})))"]
    )
    spoilers = [
        "((_ is {v}) x{i})",
        "(is-{v} x{i})",
        "(match x{i} (({v} true) (y false)))",
        "(= x{i} (as {v} V))",
    ]
    return Values(declaration, names, ["true"], spoilers)


def integers(rng, size):
    low = rng.choice([-1, 0, 1])
    below, *names, above = [str(n) if n >= 0 else f"(- {-n})" for n in range(low - 1, low + size + 1)]
    ranges = [
        f"(and (>= {{x}} {names[0]}) (<= {{x}} {names[-1]}))",
        f"(< {below} {{x}} {above})",
        f"(< {below} {{x}} (+ {low + size + 1} (- 1)))",
        f"(< (- {low + 1} 2) {{x}} (* {low + size} 1))",
        f"(not (or (< {{x}} {names[0]}) (>= {{x}} {above})))",
        f"(or {' '.join(f'(= {{x}} {name})' for name in names)})",
    ]
    spoilers = [
        "(> x{i} x{j})",
        "(< x{i} {v})",
        "(not (<= x{i} {v}))",
        "(= b{i} (>= x{j} {v}))",
        "(> (g x{i}) {v})",
        "(= (+ x{i} 1) x{j})",
        "(and (= x{i} r{i}) (= r{i} (to_real {v})))",
        "(one x{i})",
        "(<= (+ x0 x1) 1)",
        "(= (+ x0 x1) 1)",
    ]
    return Values("(define-sort V () Int)", names, ranges, spoilers)


def bit_vectors(rng, size):
    names = [rng.choice([f"#b{number:02b}", f"(_ bv{number} 2)"]) for number in range(size)]
    spoilers = ["(bvugt x{i} x{j})", "(bvult x{i} {v})", "(bvslt x{i} {v})", "(= (bvnot x{i}) {v})"]
    spoilers += ["(bvsge x{i} {v})", "(= b{i} (bvsle x{j} {v}))"]
    ranges = [f"(bvule {{x}} {names[-1]})"] + ["(bvsge {x} #b00)"] * (size == 2)
    return Values("(define-sort V () (_ BitVec 2))", names, ranges, spoilers)


class Author:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.objects = range(rng.randint(2, 4))
        size = min(4, max(2, len(self.objects) + rng.choice([-1, 0, 0, 0, 1])))
        self.values = rng.choice([enumeration, enumeration, integers, integers, bit_vectors])(rng, size)
        self.is_mixed = rng.random() < 0.35
        self.depth = 0
        self.declared_at = None

    def script(self):
        rng = self.rng
        lines = ["(set-option :produce-models true)", "(set-logic ALL)", self.values.declaration, DEFINITIONS]
        for i in self.objects:
            lines.append(f"(declare-const x{i} V)(declare-const r{i} Real)(declare-const b{i} Bool)")
        lines += self.push() if rng.random() < 0.2 else []
        lines += [self.assertion(self.in_range(f"x{i}")) for i in self.objects]
        lines += self.for_all(PATTERNS[0]) * (rng.random() < 0.6)
        for _ in range(rng.randint(1, 4)):
            for _ in range(rng.randint(1, 3)):
                steps = [self.for_all, self.for_some, self.count, self.spoil, self.spoil, self.excursion]
                lines += rng.choice([*steps, self.push, self.push, self.pop, self.declare])()
            lines += self.check()
        name = rng.choice(["x0", "b0", "p"]) if rng.random() < 0.2 else None
        later = {None: "true", "x0": "(= x0 {v})", "b0": "(not b0)", "p": "(not (p {v}))"}[name]
        return Script("\n".join([*lines, ""]), [name] if name else [], self.assertion(self.one(later)))

    def push(self):
        count = self.rng.randint(1, 2)
        self.depth += count
        return [f"(push {count})"]

    def pop(self):
        count = self.rng.randint(0, self.depth)
        self.depth -= count
        if self.declared_at is not None and self.declared_at > self.depth:
            self.declared_at = None
        return [f"(pop {count})"]

    def excursion(self):
        """What was popped must count for nothing: after it comes the opposite."""
        claim = self.one(self.rng.choice(FOR_SOME))
        inside = ["(push 1)", *self.for_all(), self.assertion(claim), *self.check()[:1], "(pop 1)"]
        return [*inside, self.assertion(f"(not {claim})")]

    def declare(self):
        """The same name means something else each time that it comes back."""
        if self.declared_at is not None:
            return [self.assertion(self.rng.choice(["guest", "(not guest)"]))]
        self.declared_at, body = self.depth, self.one(self.rng.choice(SPOILERS))
        return [self.rng.choice(["(declare-const guest Bool)", f"(define-fun guest () Bool {body})"])]

    def check(self):
        check = "(check-sat)"
        if self.rng.random() < 0.2:
            check = self.one(
                self.rng.choice(["(check-sat-assuming (b{i}))", "(check-sat-assuming ((not b{i})))"])
            )
        queries = ["(get-value (x0 b0))", "(get-model)", '(echo "and")']
        return [check, *self.rng.sample(queries, self.rng.randint(0, 2))]

    def for_all(self, pattern=None):
        return [*map(self.assertion, self.images(pattern or self.rng.choice(PATTERNS + self.mixed[2:])))]

    def for_some(self):
        images = self.images(self.rng.choice(FOR_SOME + self.mixed))
        lines = [self.assertion(f"(or {' '.join(images)} false)")]
        return lines + self.for_all(self.rng.choice(MIXED[2:])) if self.is_mixed else lines

    def count(self):
        """A bound on a nested sum, or for Z3 on one of its own counting operators."""
        rng = self.rng
        atoms = self.images(rng.choice(["b{i}", "(not b{i})", "(p x{i})", "(= x{i} (g x{i}))"]))
        bound = rng.randint(0, len(atoms))
        if self.is_mixed and rng.random() < 0.5:
            weights = " ".join(rng.choice("112") * len(atoms))
            operator = rng.choice(["at-most {}", "at-least {}", "pble {} {}", "pbge {} {}", "pbeq {} {}"])
            claim = f"((_ {operator.format(bound, weights)}) {' '.join(atoms)})"
        else:
            total, branches = rng.choice("01"), rng.choice(["1 0", "1 0", "0 1", "2 0", "2 1"])
            for atom in atoms:
                total = f"(+ {total} (ite {atom} {branches}))"
            claim = f"({rng.choice(['<', '<=', '=', '>=', '>'])} {total} {bound + rng.randint(0, 2)})"
        return [self.assertion(f"(not {claim})" if rng.random() < 0.3 else claim)]

    def spoil(self):
        return [self.assertion(self.one(self.rng.choice(SPOILERS + 2 * self.values.spoilers)))]

    @property
    def mixed(self):
        return 2 * MIXED * self.is_mixed

    def images(self, pattern):
        pairs = list(permutations(self.objects, 2))
        values = list(permutations(self.values.names, 2))
        return list({pattern.format(i=i, j=j, v=v, w=w): None for i, j in pairs for v, w in values})

    def one(self, pattern):
        return self.rng.choice(self.images(pattern))

    def in_range(self, term):
        return self.rng.choice(self.values.ranges).format(x=term)

    @staticmethod
    def assertion(term):
        return f"(assert {term})"


def random_script(seed):
    return Author(seed).script()


def with_assertion(text, assertion):
    """Right after the declarations, where it holds at every check."""
    declarations, end, rest = text.rpartition(" Real)(declare-const b")
    line, _, rest = rest.partition("\n")
    return f"{declarations}{end}{line}\n{assertion}\n{rest}"


if __name__ == "__main__":
    script = random_script(int(sys.argv[1]))
    print(f"{script.text}; freeze {script.frozen}, then add {script.later}")
