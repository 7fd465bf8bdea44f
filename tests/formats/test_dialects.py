"""Reading and writing native constraints."""

import copy

import numpy as np
import pytest
from pysat.card import CardEnc, EncType
from pysat.formula import CNFPlus

from breaksym import InputError, break_symmetries, cli, find_symmetries
from breaksym.core.arrays import Rows
from breaksym.core.natives import Linear, Xor
from breaksym.core.outcome import Outcome
from breaksym.formats.dimacs.reader import parse_dimacs

XOR = b"p cnf 4 4\nx1 -2 3 0\n1 4 0\nx-4 0\n2 3 0\n"
KNF = b"p knf 4 4\n1 4 0\nk 2 1 -2 3 0\nk 0 4 0\n2 3 0\n"
CNF_PLUS = b"p cnf+ 4 5\n1 -2 3 <= 2\n1 4 0\n2 3 0\nw 4*1 -3*-2 >= 5\n3 4 >= 0\n"


def rewritten(pieces):
    document = parse_dimacs(pieces)
    assert document.warnings == []
    text = b"".join(document.text(Outcome(Rows.of([]))))
    return b"".join(line for line in text.splitlines(keepends=True) if line[:1] != b"c")


@pytest.mark.parametrize(
    ("text", "natives"),
    [
        (XOR, [Xor((1, -2, 3)), Xor((-4,))]),
        (KNF, [Linear((1, -2, 3), 2, False), Linear((4,), 0, False)]),
        (
            CNF_PLUS,
            [Linear((1, -2, 3), 2, True), Linear((1, -2), 5, False, (4, -3)), Linear((3, 4), 0, False)],
        ),
    ],
)
def test_native_constraints_are_read_as_written(text, natives):
    document = parse_dimacs([text])
    assert (list(document.formula.clauses), list(document.natives)) == ([[1, 4], [2, 3]], natives)


@pytest.mark.parametrize(
    ("text", "strict"),
    [
        (XOR, XOR),
        (KNF, KNF),
        (CNF_PLUS, CNF_PLUS),
        (b"p cnf 4 4\n X 1 -2\nc half\n3 0 1 4 0 x\n-4 0 c unit\n2 3 0", XOR),
        (b"P KNF 4 4\n1 4 0\nk\t2 1\n-2 3 0\nk0 +4 0\n2 3 0\n%\n", KNF),
        (b"p cnf+ 4 5\n1 -2\n3 <=2 0\n1 4 0\n2 3 0\nw  4*1\t-3*-2>= +5 c why\n3 4 >= 0", CNF_PLUS),
        (b"p cnf+ 0 2\n <= 1\nw >= 1\n", b"p cnf+ 0 2\n<= 1\n>= 1\n"),
        (b"p knf 0 2\n0\nk 1 0\n", b"p knf 0 2\n0\nk 1 0\n"),
    ],
)
def test_any_spelling_is_written_back_strictly_and_in_order(text, strict):
    assert rewritten([text]) == rewritten(bytes([byte]) for byte in text) == strict


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"p cnf 2 1\nk 1 1 2 0\n", "line 2: 'k 1 1 2 0' is a cardinality constraint, .* 'p knf'"),
        (b"p cnf 2 1\n1 2 <= 1\n", r"line 2: '<= 1' is the bound .* 'p cnf\+'"),
        (b"w 1*1 2*2 <= 1\n", r"line 1: .* is a weighted constraint, .* 'p cnf\+'"),
        (b"p knf 2 1\nx1 2 0\n", "line 2: 'x1 2 0' is an XOR constraint, .* 'p cnf'"),
        (b"p knf 2\n", "line 1: expected 'p knf VARIABLES CLAUSES'"),
        (b"p wcnf+ 2 1 9\n", r"line 1: .*weighted CNF\+"),
        (b"x\np cnf 2 1\n1 0\n", "line 2: the header comes after"),
        (b"p cnf 2 2\n1 2\nx1 2 0\n", "line 3: 'x1 2 0' begins before the previous"),
        (b"p cnf 2 1\nx x1 2 0\n", "line 2: 'x1 2 0' begins before the previous"),
        (b"p cnf 2 1\nx1 x2 0\n", "line 2: expected a literal, found 'x2'"),
        (b"p cnf 2 1\nxor 1 2 0\n", "line 2: expected a literal, found 'xor'"),
        (b"p cnf 2 1\nx2147483648 0\n", "line 2: .*out of range"),
        (b"p cnf 2 3\nx1 2 0\n1 0\n", "line 1: 3 clauses declared, but 2 found"),
        (b"p knf 2 1\nk 1.5 1 2 0\n", "line 2: expected 'k BOUND LITERALS 0'"),
        (b"p knf 2 1\nk 2\n\n", "line 2: the file ends before the literals"),
        (b"p cnf+ 2 1\n1 2 = 1\n", "line 2: expected '<= BOUND' or '>= BOUND' .* '= 1'"),
        (b"p cnf+ 2 1\n1 2 < 1\n", "line 2: expected '<= BOUND'"),
        (b"p cnf+ 2 1\n1 2 <=\n", "line 2: expected '<= BOUND'"),
        (b"p cnf+ 2 2\n1 <= 1 2 0\n", "line 2: expected '<= BOUND'"),
        (b"p cnf+ 2 1\n1 2 0 <= 1\n", "line 2: '<= 1' follows a 0"),
        (b"p cnf+ 2 1\n1 2\n", "line 2: .* neither a closing 0 nor a bound"),
        (b"p cnf+ 2 1\nw 1*1 2 <= 1\n", r"line 2: expected WEIGHT\*LITERAL, found '2'"),
        (b"p cnf+ 2 1\nw 1*1 2*0 <= 1\n", r"line 2: the literal of '2\*0' is out of range"),
        (b"p cnf+ 2 1\nw 1*1 2*2\n", r"line 2: expected 'w WEIGHT\*LITERAL ... <= BOUND'"),
    ],
)
def test_each_fault_names_its_place_and_cause(text, message):
    for pieces in ([text], [bytes([byte]) for byte in text]):
        with pytest.raises(InputError, match=message):
            parse_dimacs(pieces)


def test_a_header_that_leaves_out_the_native_constraints_only_warns():
    document = parse_dimacs([b"p knf 2 1\n1 2 0\nk 1 3 0\nk 1 0\n0\n"])
    assert (len(document.formula.clauses), len(document.formula.natives), document.formula.nv) == (1, 2, 3)
    assert len(document.warnings) == 3


@pytest.mark.parametrize(
    ("dialect", "lines"),
    [
        ("cnf", ["x1 2 3 4 5 6 7 0", "1 2 3 4 0", "x5 6 7 0"]),
        ("knf", ["k 2 1 2 3 4 0", "5 6 7 0", "k 2 -5 -6 -7 0"]),
        ("cnf+", ["w 2*1 2*2 2*3 1*4 <= 4", "1 2 3 0", "5 6 7 >= 2"]),
    ],
)
def test_the_command_writes_the_input_and_then_its_clauses(tmp_path, capfd, dialect, lines):
    path = tmp_path / "formula"
    path.write_text("\n".join([f"p {dialect} 7 3", *lines]))
    result = break_symmetries(path, [1], mode="lex")
    added = [" ".join(map(str, [*clause, 0])) for clause in result.clauses]
    assert added
    for flags, body in (([], lines + added), (["--only-breaking"], added)):
        assert cli.run([str(path), "--mode", "lex", "--freeze", "1", *flags]) == 0
        written = [line for line in capfd.readouterr().out.splitlines() if not line.startswith("c")]
        assert written == [f"p {dialect} {result.nv} {len(body)}", *body]


def test_a_file_gives_the_cnf_plus_that_pysat_reads_from_it(tmp_path):
    path = tmp_path / "formula"
    path.write_text("p cnf+ 5 4\n1 2 3 <= 1\n4 5 0\n-1 -2 -3 >= 1\nw 2*4 2*5 3*1 >= 3\n")
    theirs, result = CNFPlus(from_file=str(path)), break_symmetries(path)
    ours = result.to_cnf()
    assert (type(ours), ours.atmosts, ours.clauses) == (
        CNFPlus,
        theirs.atmosts,
        theirs.clauses + result.clauses,
    )
    assert break_symmetries(theirs).clauses == result.clauses != []


def test_a_cnf_plus_is_copied_and_never_changed():
    formula = CardEnc.equals([1, 2, 3, 4], 2, encoding=EncType.native)
    formula.atmosts.append([[5, 6, 7], 3, [2, 2, 1]])
    before = copy.deepcopy(formula.atmosts)
    result = break_symmetries(formula)
    assert result.nv >= 7
    assert result.to_cnf().atmosts == [list(atmost) for atmost in before]
    result.to_cnf().atmosts[0][0].clear()
    assert formula.atmosts == before


def test_atmosts_may_hold_numpy_integers_and_empty_weights():
    formula = CNFPlus()
    formula.atmosts = [(np.array([1, 2, 3]), np.int64(1), []), ([4, 5, 6], 2, np.array([1, 1, 2]))]
    assert find_symmetries(formula).order == 12


@pytest.mark.parametrize(
    "atmost",
    [[[1, 0], 1], [[2**31], 1], [[1], 1.5], [[1]], [1, 2], None, [[1, 2], 1, [3]], [[1, 2], 1, {1: 3, 2: 4}]],
    ids=repr,
)
def test_a_bad_atmost_is_named(atmost):
    formula = CNFPlus()
    formula.atmosts = [[[1, 2], 1], atmost]
    with pytest.raises(InputError, match=r"atmosts\[1\]"):
        break_symmetries(formula)


def test_to_cnf_refuses_to_drop_an_xor(tmp_path):
    path = tmp_path / "formula"
    path.write_bytes(XOR)
    with pytest.raises(InputError, match="XOR"):
        break_symmetries(path).to_cnf()
