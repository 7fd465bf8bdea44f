"""OPB as text: its dialects, its faults, and what is written."""

import gzip
import json
import subprocess
import sys

import pytest

from breaksym import InputError, InputWarning, OptionError, break_symmetries, cli, find_symmetries
from breaksym.formats.opb.reader import parse_opb

TWO_OF_THREE = "+1 x1 +1 x2 +1 x3 = 2 ;\n"
PAIRS = "+1 x1 +1 x2 = 1 ;\n+1 x3 +1 x4 = 1 ;\n+1 x5 +1 x6 = 1 ;\n"
CYCLE = "".join(
    f"+1 {{{i}}} +1 {{{(i + 1) % 7}}} >= 1 ;\n-1 {{{i}}} -1 {{{(i + 2) % 7}}} >= -1 ;\n" for i in range(7)
)
CHAINED = CYCLE.format(*(f"x{i}" for i in range(1, 8)))
"""Lex-leader chains on it need new variables."""


@pytest.fixture
def file(tmp_path):
    def file(text, name="formula"):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return file


@pytest.fixture
def run(capfd):
    def run(*arguments):
        code = cli.run([str(argument) for argument in arguments])
        out, errors = capfd.readouterr()
        return code, out, errors.splitlines()

    return run


@pytest.mark.parametrize(
    "text",
    [
        "* #variable= 3 #constraint= 1\n+2 x1 +2 x2 -3 x3 >= 1 ;\n",
        "* a comment\n+2 x1 +2 x2 +3 ~x3 >= +4;",
        "2 x1 2 x2 -3 x3 >= 1 ;\n",
        "+2*v1 +2*v2 -3*v3 >= +1;\n",
        " + 2 v1 + 2 v2 + -3 v3 >= 1;\n",
        "2x1+2x2-3x3>=1;",
        "-2 a -2 b +3 c <= - 1;;\n",
        "R1: +A +A +2 B -3 C >= 1;\n",
        "c1 : 2 a + 2 b - 3 * c >= 1; * a comment\n",
        "cat + cat + 2 p - 3 h >= 1;\n",
        "p + p + 2 q - 3 r >= 1;\n",
        "@label +2 x1 +2 x2 -3 x3 >= 1 ;\n",
        "+2 x1\n* a comment\n+2 x2\n-3 x3\n>= 1\n;\n",
        "2 a\n2 b\n3 ~c\n>= 4\n;\n",
        "+2 x[1,-2] +2 größe_der_kiste -3 y(a:b).z >= 1 ;\n",
        "+2 x0 +2 x1 -3 x0002 >= 1 ;\n",
        "+2 x1 +2 x2000000000 -3 x3 >= 1 ;\n",
        f"+{2 * 10**99} x1 +{2 * 10**99} x2 -{3 * 10**99} x3 >= {10**99} ;\n",
        "min: ;\n+2 x1 +2 x2 -3 x3 >= 1 ;\n>= 0 ;\n",
        "MAX:x1 +x2 +7;\n+2 x1 +2 x2 -3 x3 >= 1 ;\n",
        "\ufeff\r\n+2\tx1 +2 x2 -3 x3 >= 1 ;\r\n\x1a",
        "+2 x1 +2 x2 -3 x3 >= 1 ;\n".encode("utf-16"),
        '+2 "a; b" +2 "(c, d)" +3 ~"* /* \u2212" >= 4;',
        '2 "a" 2 "b" -3 "c" >= 1\n',
        "+2 a-1 +2 a--1 -3 a-b >= 1 ;\n",
        "@c-1 @d[e] 2 x1-1 2 x1-2 -3 x1-3 >= 1 ;\n",
        "@row-a +2 x1 +2 x2 -3 x3 >= 1 ;\n",
        "@a-3 x3 +2 x1 +2 x2 >= 1 ;\n",
        "+2 x1 +2 x2 -3 x3 >= 1 ;\n@a-x3 = 0 ;\n",
        "+2 a +2 b- 3 c >= 1 ;\n",
        "2 a 2 b -3 c >= 1\n",
        "* with a ; in it\nmin: +1 x1 +1 x2 +7\n\n+2 x1 +2 x2 -3 x3 >= 1 /* ; */\r\n",
        "/* one\n1 2 0\n * two; */ +2 x1 /**/ +2/* >= */x2 -3 x3 >= 1 ; /* three */",
        "~x1 ~x2 ==> +1 x3 <= -1 ;\nx3 ==> +1 x1 +1 x2 = 2 ;\n",
        "c3 <== +1 c1 +1 c2 >= 1\n",
        "int <==> +1 a +1 b >= 2 ;\n",
        "min: +1 x1 +1 x2 ;\nmax: +1 x3 ;\n+2 x1 +2 x2 -3 x3 >= 1 ;\n",
        gzip.compress(b"+2 x1 +2 x2 -3 x3 >= 1 ;\n", mtime=0),
    ],
)
@pytest.mark.filterwarnings("error")
def test_each_dialect_is_recognised_and_says_the_same(file, text):
    assert find_symmetries(file(text)).order == 2
    assert find_symmetries(file(break_symmetries(file(text), mode="lex").to_text())).order == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("+1 x1 >= 1 ;\nint x1, x2;\n", "line 2: 'int' declares integer variables"),
        ("+1 x1 >= 1\n\n+1 x2 >= 1 ;\n", "line 1: expected ';' after the bound, found '\\+1'"),
        ("+1 x1 >= 1 ;\n+1 x2 >= 1\n\n", "line 2: the file ends before this statement's ';'"),
        ("+1 x1 >= 1 ;\n+1", "line 2: the file ends"),
        ("+1 x1 +1 x2 ;\n", "line 1: expected a term, '>=', '<=' or '=', found ';'"),
        ("+1 x1 > 0 ;\n", "found '>'"),
        ("+1 x1 => 0 ;\n", "found '=>'"),
        ("+1 a!= 0 ;\n", "found '!='"),
        ("+1 x1 >= x2 ;\n", "expected an integer, found 'x2'"),
        ("+1.5 x1 >= 1 ;\n", "expected an integer, found '1.5'"),
        ("+1e3 x1 >= 1 ;\n", "expected an integer, found '1e3'"),
        ("+1 x1 +2 >= 1 ;\n", "expected a variable, found '>='"),
        ("+1 a +1\u00a0a >= 1 ;\n", "line 1: expected a variable"),
        ("+1 a-b + c >= 1 ;\n", "line 1: 'a-b' may be a name or a difference"),
        ("+1 a-2 b +1 c-d >= 1 ;\n", "line 1: 'a-2' may be a name or a difference"),
        ("2a-3b >= 1 ;\n", "may be a name or a difference"),
        ("+1 a-1 >= 1 ;\n+1 a-2 > 1 ;\n", "line 2: expected a term"),
        ('+1 "a >= 1 ;\n+1 "b" >= 1 ;\n', "line 1: the name that opens with .* lacks its closing quote"),
        ('+1 "a"b" >= 1 ;\n', "or has a quote inside"),
        ("+1 x1 >= 1 ;\n/* and\n+1 x2 >= 1 ;\n", "line 2: the comment that opens with '/\\*' is not closed"),
        ("+1 x1 >= 1\n+1 x1\n+1 x2 >= 1\n", "line 2: this statement is cut short, or goes on in the next"),
        ("+1 x1 >= 1 +1 x2 >= 1\n", "line 1: expected line break after the bound"),
        ("min: +1 x1 +1 x2\n", "line 1: the file ends before this statement's ';'"),
        ("+1 x1 ==> +1 x2 >= 1 ;\n", "found '==>'"),
        ("x1 ==> x2 ==> +1 x3 >= 1 ;\n", "found '==>'"),
        ("==> +1 x1 >= 1 ;\n", "found '==>'"),
        ("+1 a[1, 2] >= 1 ;\n", "bracket that is not closed"),
        ("+1 x2147483648 >= 1 ;\n", "'x2147483648' is out of range"),
        (f"+1 x1 >= {'9' * 5000} ;\n", "too long"),
        ("+1 x1 >= 1 ;\n\0\0", "line 2: found binary data"),
        ("min: +1 x1\n+1 x1 >= 1 ;\n", "line 2: expected a term or the ';' that ends the objective"),
        ("soft: ;\n[1 +1 x1 >= 1 ;\n", "line 2: expected ']'"),
        ("preserved: x1 2 ;\n", "expected a variable or the ';' that ends the list"),
        ("* #variable= 1 #constraint= 2\n+1 x1 >= 1 ;\n", "line 1: 2 constraints declared, but 1 found"),
        ("* #variable= 2147483648 #constraint= 0\n", "the limit is 2147483647"),
        ("* only a comment\n", "empty input"),
    ],
    ids=lambda value: ascii(value[:30]),
)
def test_each_fault_names_its_place_and_cause(file, run, text, message):
    with pytest.raises(InputError, match=message):
        break_symmetries(file(text))
    code, out, errors = run(file(text))
    assert (code, out, len(errors)) == (1, "", 1)


def test_only_what_is_really_a_clause_becomes_one():
    text = b"+3 x1 -5 x2 >= -2 ; +1 x1 +1 ~x3 <= 1 ; +1 x1 +2 x2 >= 2 ; +1 x1 = 1 ; +0 x1 +1 x2 >= 1 ;"
    formula = parse_opb([text]).formula
    assert (list(formula.clauses), len(formula.natives)) == ([[1, -2], [-1, 3]], 3)


@pytest.mark.parametrize(
    ("objective", "order"),
    [("+1 x1 +1 x2 +1 x3", 6), ("+2 x1 -2 ~x2 +1 x3", 2), ("+1 x1 +1 x1 +2 x2", 2), ("+1 x1 +2 x2 +3 x3", 1)]
    + [(f"{sign}{2**70} x1 +{2**70} x2 +{2**70 + 1} x3", order) for sign, order in [("+", 2), ("-", 1)]],
)
@pytest.mark.parametrize("sense", ["min", "max"])
def test_symmetries_keep_the_objective(file, sense, objective, order):
    assert find_symmetries(file(f"{sense}: {objective} ;\n{TWO_OF_THREE}")).order == order


def test_output_is_a_true_header_then_the_input_then_ours(file, run):
    body = "* a comment\nmin: ;\n" + CHAINED + "+1 x8 = 1 ;\n"
    path = file("* #variable= 9 #constraint= 15 #equal= 0 intsize= 1 #other= 5\n" + body)
    code, out, _ = run(path, "--mode", "lex")
    header, *remarks = out.partition(body)[0].splitlines()
    added = out.partition(body)[2].splitlines()
    numbers = {int(word[1:]) for line in added for word in line.split() if word[0] == "x"}
    bits = max(sum(abs(int(w)) for w in line.split() if w[-1].isdigit() and w[0] != "x") for line in added)
    assert (code, remarks[0][:11], 9 in numbers, max(numbers) > 9) == (0, "* breaksym ", False, True)
    assert header == (
        f"* #variable= {max(numbers)} #constraint= {15 + len(added)} #equal= 1 "
        f"intsize= {bits.bit_length()} #other= 5"
    )
    only = run(path, "--mode", "lex", "--only-breaking")[1].splitlines()
    assert only[0] == f"* #variable= {max(numbers)} #constraint= {len(added)}"
    assert [line for line in only if line[0] != "*"] == added


def test_added_constraints_have_a_star_where_the_input_has(file):
    assert "1*v" in break_symmetries(file("+1*v1 +1*v2 = +1;\n")).to_text().splitlines()[-1]
    assert "*" not in break_symmetries(file("* 1*v1\n+1 v1 +1 v2 = +1;\n")).to_text().splitlines()[-1]


def test_new_names_are_above_every_number_in_a_name(file):
    names = ["a", "x8", "x9", "v20", "x010", "b", "c"]
    result = break_symmetries(file(CYCLE.format(*names)), mode="lex")
    header, _, body = result.to_text().partition("\n")
    new = {word for word in body.split() if word[0].isalpha()} - set(names)
    assert new == {f"x{21 + i}" for i in range(result.nv - 7)} != set()
    assert header.startswith(f"* #variable= {result.nv} ")


def test_many_long_names_stay_apart(file):
    text = "".join(f"+1 a_{i}_in_a_long_name +1 n{i} >= 1 ;\n" for i in range(3000)) * 2
    assert (
        list(parse_opb([text.encode()]).formula.clauses) == [[2 * i + 1, 2 * i + 2] for i in range(3000)] * 2
    )


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("* #variable= 2 #constraint= 1\n" + TWO_OF_THREE, {}, "2 variables declared, but x3 is used"),
        ("* #variable= 3 #constraint= 0\n" + TWO_OF_THREE, {}, "0 constraints declared, but 1 found"),
        ("* #variable= 3 #constraint= 2\n" + TWO_OF_THREE, {"lenient": True}, "2 constraints declared"),
    ],
)
def test_a_wrong_header_is_put_right(file, text, options, message):
    with pytest.warns(InputWarning, match=message):
        result = break_symmetries(file(text), max_clauses=0, **options)
    assert result.to_text() == "* #variable= 3 #constraint= 1\n" + TWO_OF_THREE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("+1 x1 x2 >= 0 ;\n" + PAIRS, "line 1: products"),
        ("min: +1 x1*~x2 ;\n" + PAIRS, "line 1: products"),
        ("soft: 5 ;\n[2] +1 x1 -1 x2 >= 0 ;\n" + PAIRS, "line 2: soft constraints"),
        (PAIRS.replace("x2", "x01"), "leading zeros"),
        (PAIRS.replace("x2", '"x1"'), "quotes"),
        ("x1 <== +1 x2 = 1 ;\n" + PAIRS, "line 1: equations after '<=='"),
        ("x1 ~x2 <==> >= 0 ;\n" + PAIRS, "line 1: several literals before '<=='"),
    ],
)
def test_what_is_not_read_as_linear_stays_fixed(file, text, message):
    with pytest.warns(InputWarning, match=message):
        symmetries = find_symmetries(file(text))
    assert {name.lstrip("~") for orbit in symmetries.orbits for name in orbit} == {"x3", "x4", "x5", "x6"}


@pytest.mark.parametrize("line", ["preserved: x1 ~x3 ;", "* ind 1 3 0", "* p show 1 3 0", "* assume x1 -x3"])
def test_projected_variables_are_frozen(file, line):
    assert find_symmetries(file(f"{line}\n{TWO_OF_THREE}")).order == 1


@pytest.mark.parametrize("text", ["* t mc\n" + TWO_OF_THREE, "* ind 1 0\n+1 a +1 b = 1 ;\n"])
def test_a_file_that_needs_every_model_is_passed_through(file, run, text):
    code, out, errors = run(file(text))
    assert (code, out, "passed through" in errors[0]) == (0, text, True)


@pytest.mark.parametrize(
    ("names", "freeze", "order"),
    [("x1 x2 x3 x4", given, 2) for given in ("x1,x2", "1,2", "1-2", "x1-x2", "~x1 2")]
    + [("a m[1,2] m[2,1] x1", "m[1,2],a", 2), ("a b c x1", "x1", 6)],
)
def test_variables_are_frozen_by_name_or_number(file, run, names, freeze, order):
    path = file("".join(f"+1 {name} " for name in names.split()) + ">= 2 ;\n")
    assert run(path, "--symmetries", "--freeze", freeze)[1].endswith(f"group order: {order}\n")


def test_python_freezes_names_and_literals_and_refuses_unknown_names(file):
    assert find_symmetries(file(TWO_OF_THREE), ["x1", -2]).order == 1
    with pytest.raises(OptionError, match="cannot freeze 'c'"):
        break_symmetries(file("+1 a +1 b >= 1 ;"), ["c"])


def test_symmetries_have_names_and_signs(file):
    symmetries = find_symmetries(file("+1 a +1 ~b >= 1 ;"))
    assert symmetries.generators == [{"a": "~b", "~a": "b", "b": "~a", "~b": "a"}]
    cycles, *rest = symmetries.describe().splitlines()
    assert (cycles.count("("), cycles.count("~")) == (1, 1)
    assert rest == ["structure: 2 interchangeable variables", "group order: 2"]


def test_a_proof_is_refused_even_for_clauses(file, run, tmp_path):
    code, out, errors = run(file("+1 x1 +1 x2 >= 1 ;"), "--proof", tmp_path / "proof")
    assert (code, out, len(errors), (tmp_path / "proof").exists()) == (2, "", 1, False)


def test_the_option_or_the_name_decides_where_the_content_cannot(file):
    assert find_symmetries(file("c + d >= 1;"), format="opb").order == 2
    assert find_symmetries(file("c + d >= 1;", "a.opb")).order == 2
    assert find_symmetries(file("cx: a >= 1;\np cnf 3 1\n1 2 3 0\n", "a.opb")).order == 6


def test_standard_input_is_read(file, run):
    command = [sys.executable, "-m", "breaksym"]
    piped = subprocess.run(command, input=TWO_OF_THREE, capture_output=True, text=True)
    assert piped.stdout == run(file(TWO_OF_THREE))[1]


def test_only_our_own_output_is_replaced(file, run, tmp_path):
    source = file(TWO_OF_THREE)
    assert [run(source, tmp_path / "out")[0] for _ in range(2)] == [0, 0]
    assert run(source, file("* #variable= 6 #constraint= 3\n" + PAIRS, "mine"))[0] == 2


def test_a_batch_finds_opb_files(file, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    file(gzip.compress(TWO_OF_THREE.encode()), "in/a.opb.gz")
    for _ in range(2):
        assert json.loads(run("in", "--out-dir", "out", "-j", "1")[1])["status"] == "written"
