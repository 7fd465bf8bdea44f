import csv
import random
from pathlib import Path

import pytest

from breaksym.core.arrays import Rows
from breaksym.core.errors import InputError
from breaksym.core.options import Options
from breaksym.core.outcome import Outcome
from breaksym.formats import tokens
from breaksym.formats.dimacs.reader import parse_dimacs
from breaksym.formats.reading import read_document

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = list(csv.DictReader((CASES / "EXPECTED.tsv").read_text().splitlines(), delimiter="\t"))
READABLE = [case for case in EXPECTED if case["outcome"] != "error"]


def parse(text, **options):
    return parse_dimacs([text], **options)


def rewritten(document, added=()):
    return b"".join(document.text(Outcome(Rows.of(added))))


def content(document):
    formula = document.formula
    return list(formula.clauses), formula.nv, rewritten(document), document.warnings


@pytest.mark.parametrize("case", READABLE, ids=lambda case: case["file"])
def test_only_irregular_cases_warn(case):
    assert len(read_document(str(CASES / case["file"]), Options()).warnings) == ("warning" in case["note"])


@pytest.mark.parametrize(
    ("name", "nv", "clauses"),
    [
        ("trailing-comments", 2, [[-1, 2], [1, 2], [-1, -2]]),
        ("satlib-trailer", 2, [[1, 2]]),
        ("wrapped", 3, [[1, 2], [-1, -2], [3]]),
        ("no-final-zero", 2, [[1, 2], [-1, -2]]),
        ("no-header", 2, [[1, 2], [-1, -2]]),
        ("unused-variables", 50, [[1, 2], [-1, -2]]),
        ("variable-above-header", 8, [[1, 2], [-1, -2], [7, 8]]),
        ("repeats", 2, [[1, 2], [2, 1], [1, 1, 2], [1, -1]]),
        ("empty-clause", 2, [[1, 2], []]),
        ("stray-zero", 2, [[1, 2]]),
        ("no-clauses", 0, []),
        ("huge-header", 2000000000, [[1, 2000000000]]),
    ],
)
def test_clauses_are_read_as_written(name, nv, clauses):
    formula = read_document(str(CASES / f"{name}.cnf"), Options()).formula
    assert (formula.nv, list(formula.clauses)) == (nv, clauses)


@pytest.mark.parametrize(
    "text",
    [
        b"  p\tcnf  2   2 \n\n1\t2\f0\v-1 -2 0",
        b"P CNF 2 2 c sizes\n+1 002 0\n-1 -2 0\n",
        b"p cnf 2 2\n1 c half\ncomment\n2 0 comment\n-1 -2 0\nc no line feed",
        b"c \x00\xff\xfe\x1a%\np cnf 2 2\n1 2 0\n-1 -2 0\n\x1a",
        b"p cnf 2 2\n1 2 0\n-1 -2 0\n% 0\n",
    ],
)
def test_spelling_does_not_change_the_formula(text):
    document = parse(text)
    assert (list(document.formula.clauses), document.warnings) == ([[1, 2], [-1, -2]], [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"p cnf 2 2\n1 2 0\n-1 two 0\n", "line 3: expected a literal, found 'two'"),
        (b"p cnf 2 1\n1 cat 2 0\n", "line 2: .* 'cat'"),
        (b"c\n\n1 2.5 0\n", "line 3: .* '2.5'"),
        (b"1-2 0\n", "line 1: .* '1-2'"),
        (b"1 - 2 0\n", "line 1: .* '-'"),
        (b"1 -0 2 0\n", "line 1: .* '-0'"),
        ("1 \N{MINUS SIGN}2 0\n".encode(), r"line 1: .* '\\u22122'"),
        (b"% a remark\n1 0\n", "line 1: .* '%'"),
        (b"1 0\n\0\0\0", "line 2: found binary data"),
        (b"1 2147483648 0\n", "line 1: .*2147483648.* 2147483647"),
        (b"1 -2147483648 0\n", "line 1: .*out of range"),
        (b"1 18446744073709551617 0\n", "line 1: .*out of range"),
        (b"p cnf 2 1\n1 2 0\nw 1 0.5\n", "line 3: 'w 1 0.5' is a weight line"),
        (b"p cnf 2 1\n1 2 0\na 1 0\n", "line 3: 'a 1 0' is a quantifier"),
        (b"p wcnf 2 1 9\n9 1 0\n", "line 1: .*weighted CNF"),
        (b"p cnf 2 1 9\n9 1 0\n", "line 1: expected 'p cnf VARIABLES CLAUSES'"),
        (b"p cnf 2\n1 0\n", "line 1: expected 'p cnf VARIABLES CLAUSES'"),
        (b"p cnf -2 1\n1 0\n", "line 1: expected 'p cnf VARIABLES CLAUSES'"),
        (b"p cnf 2147483648 1\n1 0\n", "line 1: .*the limit is 2147483647"),
        (b"p cnf 1 1\n1 0\np cnf 1 1\n1 0\n", "line 3: a second header; the first is on line 1"),
        (b"1 0\np cnf 1 1\n", "line 2: the header comes after"),
        (b"p cnf 2 99999999999999\n1 0\n", "line 1: .*cut short"),
        (b"", "empty input"),
        (b"c only a comment\n", "empty input"),
    ],
)
def test_each_fault_names_its_place_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)
    with pytest.raises(InputError, match=message):
        parse_dimacs(bytes([byte]) for byte in text)


def test_a_huge_word_gives_a_short_message():
    with pytest.raises(InputError) as caught:
        parse(b"1 " + b"9" * 100_000 + b" 0\n")
    assert len(str(caught.value)) < 150


def test_lenient_turns_missing_clauses_into_a_warning():
    document = parse(b"p cnf 3 5\n1 2 0\n", lenient=True)
    assert document.warnings == ["line 1: 5 clauses declared, but 1 found"]


def test_surplus_clauses_are_kept_with_a_warning():
    document = parse(b"p cnf 2 1\n1 0\n0\n2 0\n")
    assert list(document.formula.clauses) == [[1], [], [2]]
    assert document.warnings == ["line 1: 1 clauses declared, but 3 found"]


def test_text_after_the_end_mark_is_not_ignored_in_silence():
    document = parse_dimacs([b"p cnf 2 1\n1 0\n%\n0\n", b"2 0\n"])
    assert list(document.formula.clauses) == [[1]]
    assert "line 3" in document.warnings[0]


def test_comments_keep_their_places_and_the_last_ones_stay_last():
    document = parse(b"c one \xe9\np cnf 3 2\nc two\n1 2 0 c three\nc four\n3 0\nc 1 red\n%\n0\nc five")
    assert document.warnings == []
    assert rewritten(document, [[-1]]) == (
        b"c one \xe9\np cnf 3 3\nc two\n1 2 0\nc three\nc four\n3 0\n-1 0\nc 1 red\nc five\n"
    )


def test_comments_between_many_clauses_keep_their_places():
    body = b"".join(b"c %d\n" % n * (n % 3) + b"%d -1 0\n" % n for n in range(1, 100_001))
    assert rewritten(parse(body)) == body.replace(b"c 1\n", b"c 1\np cnf 100000 100000\n", 1)


def test_comments_of_a_quantified_formula_go_before_its_header():
    assert rewritten(parse(b"p cnf 1 1\nc a\ne 1 0\n1 0\nc b\n")).startswith(b"c a\nc b\np cnf")


@pytest.mark.parametrize("ending", [b"% end", b"% end\n0\nmore words\n"])
def test_text_on_the_line_of_the_end_mark_is_a_warning(ending):
    document = parse(b"p cnf 3 1\n1 2 3 0\n" + ending)
    assert list(document.formula.clauses) == [[1, 2, 3]]
    assert document.warnings == ["line 3: the text after the end mark '%' is ignored"]


@pytest.mark.parametrize("size", [1, 2, 3, 7, 50])
def test_the_size_of_the_pieces_does_not_matter(size):
    texts = [(CASES / case["file"]).read_bytes() for case in READABLE]
    texts.append(b"c " + b"long " * 40 + b"\n1 c " + b"x" * 90 + b"\n-123456789 0\nc ind " + b"1 " * 60)
    for text in texts:
        pieces = [text[start : start + size] for start in range(0, len(text), size)]
        assert content(parse_dimacs(pieces)) == content(parse(text))


def test_the_line_limit_spares_clauses(monkeypatch):
    monkeypatch.setattr(tokens, "MAX_LINE", 1000)
    assert len(parse_dimacs([b"1 2 " * 50] * 50).formula.clauses[0]) == 5000
    with pytest.raises(InputError, match=r"line 1: .* not a clause"):
        parse_dimacs([b"c 2 " * 50] * 50)


def test_written_text_is_strict_dimacs():
    document = parse(b"c a\np cnf 2147483647 2\nc b\n 1\t-10 0 0")
    text = rewritten(document, [[-2147483647, 9, 100]])
    assert text == b"c a\np cnf 2147483647 3\nc b\n1 -10 0\n0\n-2147483647 9 100 0\n"


def test_large_formulas_survive_writing_and_reading():
    rng = random.Random(1)
    lengths = [rng.randrange(5) for _ in range(40_000)] + [0] * 70_000 + [70_000, 1]
    clauses = [
        [rng.choice((-1, 1)) * (rng.getrandbits(rng.randint(1, 31)) or 1) for _ in range(n)] for n in lengths
    ]
    pieces = list(parse(b"p cnf 2147483647 0").text(Outcome(Rows.of(clauses))))
    assert b"".join(pieces).decode().splitlines()[1:] == [" ".join(map(str, [*row, 0])) for row in clauses]
    assert list(parse_dimacs(pieces).formula.clauses) == clauses
