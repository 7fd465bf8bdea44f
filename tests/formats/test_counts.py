"""Comments that state counts are true of the output."""

import json
import re
from itertools import combinations
from statistics import mean, pstdev

import pytest
from pysat.formula import CNF, WCNF

from breaksym import break_symmetries, cli

HARD = [[-a, -b] for a, b in combinations(range(1, 8), 2) if b - a in (1, 6)] + [list(range(1, 8))]
SOFT = [[variable] for variable in range(1, 8)]
"""With `HARD`, a cycle of 7, whose chains need new variables."""


def lines(clauses, weight=""):
    return "".join(f"{weight}{' '.join(map(str, clause))} 0\n" for clause in clauses)


WEIGHTED = lines(HARD, "h ") + lines(SOFT, "3 ")
PLAIN = "p cnf 7 15\n" + lines(HARD) + lines([[a, a % 7 + 1, (a + 1) % 7 + 1] for a in range(1, 8)])
LINEAR = "".join(
    f"+1 x{a} +1 x{a % 7 + 1} >= 1 ;\n-1 x{a} -1 x{(a + 1) % 7 + 1} >= -1 ;\n" for a in range(1, 8)
)


def facts(hard, soft):
    found = {"nvars": max(abs(literal) for clause in hard + soft for literal in clause)}
    found |= {"ncls": len(hard + soft), "total_lits": sum(map(len, hard + soft))}
    for kind, lengths in ("hard", list(map(len, hard))), ("soft", list(map(len, soft))):
        found |= {f"n{kind}s": len(lengths), f"n{kind}_nlits": sum(lengths)}
        spread = {"ave": round(mean(lengths), 4), "stddev": round(pstdev(lengths), 4)}
        found[f"n{kind}_len_stats"] = {"min": min(lengths), "max": max(lengths), **spread}
    return found | {"soft_wt_stats": {"min": 3, "max": 3}}


def block(hard=HARD, soft=SOFT):
    text = json.dumps({"sha1sum": "0a1b", **facts(hard, soft)}, indent=1)
    text = re.sub(r'("ave": |"stddev": )([0-9.]+)', lambda match: f"{match[1]}{float(match[2]):.4f}", text)
    return "".join(f"c{line}\n" for line in text.splitlines())


def said(comments):
    return json.loads("".join(line[1:] for line in comments))


@pytest.fixture
def broken(tmp_path):
    def broken(text, **options):
        (tmp_path / "formula").write_text(text)
        return break_symmetries(tmp_path / "formula", mode="lex", **options)

    return broken


@pytest.mark.parametrize(
    "text",
    [
        block() + WEIGHTED,
        WEIGHTED + block(),
        lines(HARD, "h ") + block() + lines(SOFT, "3 "),
        block() + "p wcnf 7 15 99\n" + WEIGHTED.replace("h", "99"),
        "p wcnf 7 15 99\n" + block() + WEIGHTED.replace("h", "99"),
    ],
    ids=["first", "last", "between", "before the header", "after the header"],
)
def test_the_block_of_the_maxsat_evaluation_is_true_and_has_no_checksum(broken, text):
    result = broken(text)
    for output in WCNF(from_string=result.to_text()), result.to_wcnf():
        assert said(output.comments) == facts(output.hard, output.soft)
        assert output.nv > 7


def test_the_block_covers_what_pysat_makes_of_negative_weights(broken):
    output = broken(block() + WEIGHTED.replace("\n3 ", "\n-3 ")).to_wcnf()
    assert said(output.comments) == facts(output.hard, output.soft)


def test_comments_keep_their_places_when_the_checksum_goes(broken):
    text = WEIGHTED.replace("h -2 -3", 'c "sha1sum": "0a",\nh -2 -3').replace("3 1 0", "c soft\n3 1 0")
    assert broken(text).to_text().startswith(WEIGHTED.replace("3 1 0", "c soft\n3 1 0"))


def test_a_file_to_which_nothing_is_added_keeps_its_comments(broken):
    text = block(HARD + HARD) + WEIGHTED
    result = broken(text, max_clauses=0)
    assert (result.to_text(), result.to_wcnf().comments) == (text, block(HARD + HARD).splitlines())


@pytest.mark.parametrize(
    "form",
    [
        "c {v} variables",
        "c   {v} vars, {c} clauses and {l} literals.",
        "c #vars: {v} #clauses: {c}",
        "c Number of  Propositional variables ==>   {v}",
        "c nb clauses: {c}",
        "c num_vars = {v}; nclauses = {c}",
        "c Total number of clauses {c}",
        "c max var: {v}",
        "c p cnf {v} {c}",
        'c {{"nvars": {v}, "ncls": {c}}}',
    ],
)
def test_a_line_of_counts_is_true_of_a_cnf(broken, form):
    comment = form.format(v=7, c=15, l=42)
    text = f"{comment}\n{PLAIN}{comment}\n"
    result, copied = broken(text), break_symmetries(CNF(from_string=text), mode="lex")
    for output in CNF(from_string=result.to_text()), result.to_cnf(), copied.to_cnf():
        true = form.format(v=output.nv, c=len(output.clauses), l=sum(map(len, output.clauses)))
        assert output.comments == [true, true] != [comment, comment]


@pytest.mark.parametrize("variables", [7, 8])
def test_hard_and_soft_clauses_are_counted_apart(broken, variables):
    form = "c {} variables\nc {} hard clauses\nc {} soft clauses"
    output = WCNF(from_string=broken(f"{form.format(variables, 8, 7)}\n{WEIGHTED}").to_text())
    assert output.comments == form.format(output.nv, len(output.hard), 7).splitlines()


@pytest.mark.parametrize(
    "comment",
    [
        "c input: 7 variables, 15 clauses",
        "c the puzzle had 7 variables",
        "c 7 variables encode the colours",
        "c 8 clauses",
        "c variable 7",
        "c clauses 15 16",
        "c vars=7 clauses=15 seed=1",
    ],
)
def test_prose_and_counts_of_something_else_stay(broken, comment):
    assert broken(f"{comment}\n{PLAIN}").to_text().startswith(f"{comment}\np cnf")


@pytest.mark.parametrize(
    "form",
    [
        "* maximum variable: x{v}\n* {c} clauses\n",
        "* {v} variables, {c} constraints\n",
        "/* #variable= {v} #constraint= {c} */\n",
        "/*\n * variables: {v}\n   constraints: {c}\n */\n",
    ],
)
def test_counts_are_true_of_an_opb_file(broken, form):
    comment = form.format(v=7, c=14)
    text = broken(comment + LINEAR[:-1] + " " + comment).to_text()
    true = form.format(v=max(map(int, re.findall(r"1 x([0-9]+)", text))), c=text.count(">="))
    assert (text.count(true), text.count(comment)) == (2, 0)


def test_added_constraints_count_as_clauses_where_rustsat_counts_three_kinds(broken):
    others = "* 4 cardinality constraints\n* 3 pseudo-boolean constraints\n"
    text = broken(f"* #variable = 7 #constraint= 14\n* 7 clauses\n{others}{LINEAR}").to_text()
    assert f"* {text.count('>=') - 7} clauses\n{others}" in text


def test_only_the_added_clauses_come_without_the_counts_of_the_input(tmp_path, capfd):
    (tmp_path / "formula").write_text(block() + WEIGHTED)
    assert cli.run([str(tmp_path / "formula"), "--only-breaking"]) == 0
    output = capfd.readouterr().out
    assert ("\nh " in output, "nvars" in output) == (True, False)
