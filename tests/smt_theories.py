"""The theories that random SMT-LIB scripts speak, each as one sort with a few values and operators."""

from itertools import product
from typing import NamedTuple


class Theory(NamedTuple):
    """Operators are templates over two terms of the sort. Some commute, and some only look as if they did."""

    logic: str
    """The smallest logic that has the operators, without `QF_`."""
    sort: str
    values: list[str]
    predicates: list[str]
    functions: list[str]
    prelude: str = ""
    has_value: str = "(= {0} {1})"
    landmarks: tuple[str, ...] = ()
    """The declared symbols by which values are told."""


def binary(operators):
    return [f"({operator} {{0}} {{1}})" for operator in operators.split()]


EQUALITY = binary("= distinct")
ORDER = binary("< <= > >=")


def uninterpreted(rng, strict):
    """A sort of the script's own. Under a strict logic, it borrows the names of other logics' built-ins."""
    sort = rng.choice(["U", "U", "List", "Set", "|a sort|"])
    function = rng.choice(["f", "+", "*", "select", "bvadd", "bvand", "set.union"])
    less, greater = rng.choice([("r", "s"), ("<", ">"), ("<=", ">="), ("bvult", "bvugt"), ("fp.eq", "fp.gt")])
    if not strict:
        sort, function, less, greater = "U", "f", "r", "s"
    values = ["v0", "v1", "v2", "v3"]
    lines = [f"(declare-sort {sort} 0)", *(f"(declare-const {value} {sort})" for value in values)]
    lines += [f"(declare-fun {function} ({sort} {sort}) {sort})"]
    lines += [f"(declare-fun {name} ({sort} {sort}) Bool)" for name in (less, greater)]
    lines += [f"(assert (distinct {' '.join(values)}))"]
    if rng.random() < 0.5:
        # The function is a projection and both predicates are one order, so no built-in's law holds.
        for u, v in product(values, repeat=2):
            lines += [f"(assert (= ({function} {u} {v}) {u}))"]
            lines += [f"(assert (= ({name} {u} {v}) {str(u < v).lower()}))" for name in (less, greater)]
    predicates = binary(f"{less} {greater}")
    return Theory("UF", sort, values, predicates, binary(function), "\n".join(lines), landmarks=tuple(values))


BOOLEAN = Theory("UF", "Bool", ["false", "true"], binary("=> or xor"), binary("and or xor =>"))
DIFFERENCES = Theory(
    "IDL",
    "Int",
    ["0", "1", "2", "3"],
    [*ORDER, "(<= (- {0} {1}) 1)", "(> (- {0} {1}) (- 2))", "(= (- {0} {1}) 1)"],
    [],
    prelude="(declare-const origin Int)",
    has_value="(= (- {0} origin) {1})",
    landmarks=("origin",),
)
INTEGERS = Theory(
    "LIA",
    "Int",
    ["1", "(- 1)", "0", "2"],
    [*ORDER, "(< {0} {1} 2)", "(= (+ {0} {1}) 1)", "(>= 1 {0} {1})"],
    [*binary("+ -"), "(- {0})", "(+ (* 2 {0}) {1})", "(- 1 {0} {1})", "(+ {0} {0} {1})"],
)
REALS = Theory(
    "LRA",
    "Real",
    ["0.0", "0.5", "(/ 3 2)", "(- 1.0)"],
    [*ORDER, "(= (+ {0} {1}) 0.50)"],
    [*binary("+ -"), "(* 0.5 {0})", "(/ {0} 2)"],
)
BIT_VECTORS = Theory(
    "BV",
    "(_ BitVec 2)",
    ["#b00", "(_ bv1 2)", "#b10", "#b11"],
    [*binary("bvult bvuge bvslt bvsgt"), "(= (concat {0} {1}) #x4)", "(= (bvcomp {0} {1}) #b0)"],
    [
        *binary("bvadd bvmul bvand bvor bvxor bvnand bvsub bvshl bvudiv bvurem"),
        "((_ extract 2 1) (concat {0} {1}))",
        "((_ rotate_left 1) {0})",
    ],
)
ARRAYS = Theory(
    "ALIA",
    "Int",
    ["0", "1", "2", "3"],
    ["(= (select table {0}) {1})", "(= (store table {0} {1}) table)"],
    ["(select table {0})", "(select (store table {0} {1}) 1)"],
    prelude="(declare-const table (Array Int Int))\n(assert (= (select table 0) 1))",
)
CONSTANT_ARRAYS = Theory(
    "ALL",
    "(Array Int Real)",
    [f"((as const (Array Int Real)) {value})" for value in ("0.0", "0.5", "1.0", "2.0")],
    ["(< (select {0} 0) (select {1} 0))", "(= (select {0} 1) 0.5)"],
    ["(store {0} 0 (select {1} 1))"],
)
FLOATS = Theory(
    "FP",
    "(_ FloatingPoint 3 3)",
    ["(_ +zero 3 3)", "(_ -zero 3 3)", "((_ to_fp 3 3) RNE 0.5)", "(_ NaN 3 3)"],
    [*binary("fp.eq fp.lt fp.leq fp.gt fp.geq"), "(fp.eq {0} {0})", "(fp.isNegative {0})"],
    ["(fp.neg {0})", "(fp.abs {0})"],
)
STRINGS = Theory(
    "SLIA",
    "String",
    ['""', '"a"', '"a;"', '"|"")"'],
    [*binary("str.prefixof str.contains"), '(= (str.++ {0} {1}) "a")', "(< (str.len {0}) (str.len {1}))"],
    binary("str.++"),
)
DATATYPES = Theory(
    "DT",
    "Tree",
    ["leaf", "bud", "(node leaf bud)", "(node bud leaf)"],
    ["((_ is node) {0})", "(= (node {0} {1}) (node bud leaf))"],
    binary("node"),
    prelude="(declare-datatypes ((Tree 0)) (((leaf) (bud) (node (left Tree) (right Tree)))))",
)
SETS = Theory(
    "UFLIAFS",
    "(Set Int)",
    [
        "(as set.empty (Set Int))",
        "(set.singleton 1)",
        "(set.singleton 2)",
        "(set.insert 1 (set.singleton 2))",
    ],
    [*binary("set.subset"), "(set.member 1 (set.minus {0} {1}))"],
    binary("set.union set.inter set.minus"),
)
BUILT_IN = [
    BOOLEAN,
    DIFFERENCES,
    INTEGERS,
    REALS,
    BIT_VECTORS,
    ARRAYS,
    CONSTANT_ARRAYS,
    FLOATS,
    STRINGS,
    DATATYPES,
    SETS,
]


def random_theory(rng, strict):
    return uninterpreted(rng, strict) if rng.random() < 0.3 else rng.choice(BUILT_IN)
