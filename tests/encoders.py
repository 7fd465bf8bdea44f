"""Ways to write sums, parities, integers and circuits as clauses. Nothing here uses breaksym.

The real encoders come from PyPI. The others follow the textbook, so that a test can vary what those fix.
"""

from functools import cache, partial, reduce
from importlib.util import find_spec
from itertools import combinations, pairwise, product

import pytest
from pysat import formula as pysat_formula

from problems.builder import Builder
from problems.cardinality import ENCODINGS

pindakaas = pytest.importorskip("pindakaas")
pb = pytest.importorskip("pysat.pb")

# Weighted sums. `terms` are pairs of a weight and a literal, and the sum is required where `guards` are true.


def pysat_sum(encoding, builder, terms, relation, bound, guards):
    # PySAT refuses a negative bound, so a term that is always 0 or -w becomes one that is w or 0.
    if bound < 0:
        bound -= sum(weight for weight, _ in terms if weight < 0)
        terms = [(abs(weight), literal if weight > 0 else -literal) for weight, literal in terms]
    weights, literals = map(list, zip(*terms, strict=True))
    encode = {"<=": pb.PBEnc.atmost, ">=": pb.PBEnc.atleast, "==": pb.PBEnc.equals}[relation]
    encoding = getattr(pb.EncType, encoding)
    return encode(literals, weights, bound, builder.nv, encoding=encoding, conditionals=guards).clauses


def pblib_sum(encoding, builder, terms, relation, bound, guards):
    """PBLib is what `pysat.pb` called before Pindakaas."""
    pblib = pytest.importorskip("pypblib.pblib")
    config = pblib.PBConfig()
    config.set_PB_Encoder(getattr(pblib, f"PB_{encoding.upper()}"))
    comparison = {"<=": [pblib.LEQ, bound], ">=": [pblib.GEQ, bound], "==": [pblib.BOTH, bound, bound]}
    weighted = [pblib.WeightedLit(literal, weight) for weight, literal in terms]
    constraint = pblib.PBConstraint(weighted, *comparison[relation])
    for guard in guards:
        constraint.add_conditional(guard)
    clauses = pblib.VectorClauseDatabase(config)
    pblib.Pb2cnf(config).encode(constraint, clauses, pblib.AuxVarManager(builder.nv + 1))
    return clauses.get_clauses()


PYSAT_SUMS = [
    "best",
    "bdd",
    "seqcounter",
    "sortnetwrk",
    "adder",
    "binmerge",
    "watchdog",
    "totalizer",
    "mixedradix",
]
PBLIB_SUMS = ["bdd", "swc", "sortingnetworks", "adder", "binary_merge"]
SUMS = {name: partial(pysat_sum, name) for name in PYSAT_SUMS} | {
    f"pblib-{name}": partial(pblib_sum, name) for name in PBLIB_SUMS if find_spec("pypblib")
}


def add_clauses(builder, clauses):
    clauses = [list(map(int, clause)) for clause in clauses]
    builder.clauses += clauses
    builder.nv = max([builder.nv, *(abs(literal) for clause in clauses for literal in clause)])


def add_sum(builder, encoding, terms, relation, bound, guards=()):
    if bound >= sum(min(weight, 0) for weight, _ in terms):
        add_clauses(builder, SUMS[encoding](builder, terms, relation, bound, list(guards)))
    elif relation != ">=":
        builder.clause(-guard for guard in guards)


def add_reified_sum(builder, encoding, terms, bound, truth):
    """`truth` is true exactly if the sum is at most `bound`."""
    add_sum(builder, encoding, terms, "<=", bound, [truth])
    add_sum(builder, encoding, terms, ">=", bound + 1, [-truth])


def add_pindakaas_at_most_one(encoder, builder, literals):
    cnf = pindakaas.CNF()
    cnf.new_vars(builder.nv)
    total = sum(1 * pindakaas.Lit.from_raw(literal) for literal in literals)
    cnf.add_encoding(total <= 1, getattr(pindakaas.Encoder, encoder))
    add_clauses(builder, cnf.clauses())


# Other blocks


def add_parity(builder, literals, odd, tree=False, width=3):
    """In pieces of `width` literals, whose results go to the front in a chain, to the back in a tree."""
    literals = list(literals)
    while len(literals) > width:
        piece, rest, link = literals[: width - 1], literals[width - 1 :], builder.variables(1)
        add_parity(builder, piece + link, odd=False, width=width)
        literals = rest + link if tree else link + rest
    for signs in product([1, -1], repeat=len(literals)):
        if signs.count(-1) % 2 != odd:
            builder.clause(sign * literal for sign, literal in zip(signs, literals, strict=True))


def add_split_clause(builder, literals, width=3):
    literals = list(literals)
    while len(literals) > width:
        (link,) = builder.variables(1)
        builder.clause([*literals[: width - 1], link])
        literals[: width - 1] = [-link]
    builder.clause(literals)


def add_automaton(builder, literals, step, accepted):
    """What `step(state, index, value)` computes from the state 0, with a variable for each state."""
    layer = {0: builder.variables(1)[0]}
    builder.clause([layer[0]])
    for index, literal in enumerate(literals):
        states = sorted({step(state, index, value) for state in layer for value in (0, 1)})
        following = dict(zip(states, builder.variables(len(states)), strict=True))
        for state, value in product(layer, (0, 1)):
            builder.clause(
                [-layer[state], -literal if value else literal, following[step(state, index, value)]]
            )
        layer = following
    add_clauses(builder, [[-variable] for state, variable in layer.items() if state not in accepted])


def without_blocked(clauses, inputs):
    """Without the clauses that are blocked on a variable above `inputs`. The models over those stay."""
    left = dict(enumerate(clauses))
    holding = {}
    for index, clause in left.items():
        for literal in clause:
            holding.setdefault(literal, []).append(index)

    def blocks(literal, clause):
        others = (left[index] for index in holding.get(-literal, ()) if index in left)
        return all(any(-part in clause for part in other if part != -literal) for other in others)

    size = None
    while size != (size := len(left)):
        for index, clause in reversed(list(left.items())):
            if any(abs(literal) > inputs and blocks(literal, clause) for literal in clause):
                del left[index]
    return list(left.values())


# Integers

INTEGER_ENCODINGS = ["direct", "ladder", "order", "coupled", "binary"]


class Integer:
    """One of the values below `size`. `cubes` tell each value, and the `terms` add up to it."""

    def __init__(self, builder, size, encoding):
        self.size = size
        if encoding == "binary":
            self.bits = builder.variables((size - 1).bit_length())
            self.terms = [(1 << place, bit) for place, bit in enumerate(self.bits)]
            cubes = [
                [bit if code & weight else -bit for weight, bit in self.terms]
                for code in range(2 << len(self.bits) - 1)
            ]
            self.cubes = cubes[:size]
            add_clauses(builder, map(negated, cubes[size:]))
        elif encoding in ("order", "coupled"):
            self.bits = steps = builder.variables(size - 1)
            self.terms = [(1, step) for step in steps]
            self.cubes = [steps[:value][-1:] + negated(steps[value:][:1]) for value in range(size)]
            add_clauses(builder, [[lower, -higher] for lower, higher in pairwise(steps)])
            if encoding == "coupled":
                self.cubes = [[add_conjunction(builder, cube)] for cube in self.cubes]
                self.bits = steps + [value for (value,) in self.cubes]
        else:
            self.bits = builder.variables(size)
            self.terms = list(enumerate(self.bits))[1:]
            self.cubes = [[bit] for bit in self.bits]
            builder.clause(self.bits)
            ENCODINGS["pairwise" if encoding == "direct" else "seqcounter"](builder, self.bits, 1)


def negated(literals):
    return [-literal for literal in literals]


def add_conjunction(builder, literals):
    (gate,) = builder.variables(1)
    add_clauses(builder, [*([-gate, literal] for literal in literals), [gate, *negated(literals)]])
    return gate


def add_table(builder, integers, allows, guards=()):
    for values in product(*(range(integer.size) for integer in integers)):
        if not allows(*values):
            cubes = (integer.cubes[value] for integer, value in zip(integers, values, strict=True))
            builder.clause(negated([*guards, *(literal for cube in cubes for literal in cube)]))


def difference(one, other):
    return one.terms + [(-weight, literal) for weight, literal in other.terms]


def add_different_by_sums(builder, encoding, one, other, guards=()):
    """As CPMpy writes it: a selector says which is the larger."""
    (selector,) = builder.variables(1)
    add_sum(builder, encoding, difference(one, other), ">=", 1, [*guards, selector])
    add_sum(builder, encoding, difference(other, one), ">=", 1, [*guards, -selector])


# Circuits. An expression is a literal, or a tuple of "not", "and", "or", "xor" or "if" and its operands.


def chained(kind, operands):
    return reduce(lambda left, right: (kind, left, right), operands)


def running_at_most_one(operands):
    """As Kodkod writes it: no operand is true together with the *or* of those before it."""
    pairs = [("not", ("and", chained("or", operands[:at]), operands[at])) for at in range(1, len(operands))]
    return ("and", *pairs)


def count_bits(operands):
    """The number of true operands from a tree of adders, lowest bit first."""
    if len(operands) == 1:
        return list(operands)
    half = len(operands) // 2
    left, right, total, carry = count_bits(operands[:half]), count_bits(operands[half:]), [], []
    for place in range(len(operands).bit_length()):
        column = left[place : place + 1] + right[place : place + 1] + carry
        total.append(chained("xor", column))
        carry = [chained("or", [("and", *pair) for pair in combinations(column, 2)])] if column[1:] else []
    return total


def counted_at_most(bound, operands):
    bits = count_bits(operands)
    too_many = [
        chained("and", [bit, *(bits[above] for above in range(place + 1, len(bits)) if bound >> above & 1)])
        for place, bit in enumerate(bits)
        if not bound >> place & 1
    ]
    return ("not", chained("or", too_many)) if too_many else ("or", operands[0], ("not", operands[0]))


def tseitin(inputs, roots, half=False, shared=True):
    """With `half`, only the directions that are needed. Unless `shared`, each root has gates of its own."""
    builder = Builder(nv=inputs)

    @cache
    def name(expression):
        if isinstance(expression, int):
            return expression
        operands = list(map(name, expression[1:]))
        return -operands[0] if expression[0] == "not" else builder.variables(1)[0]

    @cache
    def define(expression, sign):
        """Clauses that say: the literal with this sign implies the expression with it."""
        if isinstance(expression, int):
            return
        kind, *operands = expression
        signs = [(-sign,) if kind == "not" else (sign,) for _ in operands]
        signs[: {"xor": 2, "if": 1}.get(kind, 0)] = [(1, -1)] * {"xor": 2, "if": 1}.get(kind, 0)
        for operand, needed in zip(operands, signs, strict=True):
            for side in needed if half else (1, -1):
                define(operand, side)
        parts = list(map(name, operands))
        if kind == "xor":
            clauses = [[parts[0], sign * parts[1]], [-parts[0], -sign * parts[1]]]
        elif kind == "if":
            clauses = [[-parts[0], sign * parts[1]], [parts[0], sign * parts[2]]]
        elif (kind == "and") == (sign > 0):
            clauses = [[sign * part] for part in parts]
        else:
            clauses = [[sign * part for part in parts]]
        if kind != "not":
            builder.clauses += [[-sign * name(expression), *clause] for clause in clauses]

    for root in roots:
        for sign in (1,) if half else (1, -1):
            define(root, sign)
        builder.clause([name(root)])
        if not shared:
            name.cache_clear()
            define.cache_clear()
    return builder.clauses


def through_pysat_formula(inputs, roots):
    module, context = pysat_formula, "encoders"
    kinds = {"not": module.Neg, "and": module.And, "or": module.Or, "xor": module.XOr, "if": module.ITE}
    module.Formula.set_context(context)
    try:
        atoms = {variable: module.Atom(variable) for variable in range(1, inputs + 1)}
        return [list(clause) for clause in module.And(*_translated(roots, atoms, kinds))]
    finally:
        module.Formula.cleanup(context)
        module.Formula.set_context("default")


def through_z3(inputs, roots):
    """The inputs keep their numbers, and the gates follow in Z3's order."""
    z3 = pytest.importorskip("z3")
    context = z3.Context()
    atoms = {variable: z3.Bool(f"input{variable}", context) for variable in range(1, inputs + 1)}
    goal = z3.Goal(ctx=context)
    goal.add(
        _translated(roots, atoms, {"not": z3.Not, "and": z3.And, "or": z3.Or, "xor": z3.Xor, "if": z3.If})
    )
    (cnf,) = z3.Then("simplify", "tseitin-cnf", ctx=context)(goal)
    lines = [line.split() for line in cnf.dimacs().splitlines()[1:]]
    names = {int(line[1]): line[2] for line in lines if line[0] == "c"}
    clauses = [list(map(int, line[:-1])) for line in lines if line[0] != "c"]
    number = {old: int(name[5:]) for old, name in names.items() if name.startswith("input")}
    gates = sorted({abs(literal) for clause in clauses for literal in clause} - number.keys())
    number |= {old: new for new, old in enumerate(gates, inputs + 1)}
    return [
        [number[literal] if literal > 0 else -number[-literal] for literal in clause] for clause in clauses
    ]


def _translated(roots, atoms, kinds):
    @cache
    def translate(expression):
        if isinstance(expression, int):
            return atoms[expression] if expression > 0 else kinds["not"](atoms[-expression])
        return kinds[expression[0]](*map(translate, expression[1:]))

    return list(map(translate, roots))


CIRCUITS = {
    "full": tseitin,
    "half": partial(tseitin, half=True),
    "full-unshared": partial(tseitin, shared=False),
    "half-unshared": partial(tseitin, half=True, shared=False),
    "pysat": through_pysat_formula,
    "z3": through_z3,
}
