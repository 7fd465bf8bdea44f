"""The assertion stack, and scripts with several checks."""

import json
import re
from pathlib import Path

import pytest

from breaksym import break_symmetries
from smt_solvers import ask_cvc5, ask_z3

CASES = Path(__file__).parents[1] / "cases" / "smtlib-symmetric"
OPENING = "(set-option :produce-models true)(set-logic ALL)"
ONE_OF_TWO = "(declare-const a Bool)(declare-const b Bool)(assert (xor a b))"
EITHER_WAY = "(push 1)(assert a)(check-sat)(pop 1)(push 1)(assert b)(check-sat)(pop 1)"


def commands(output):
    """The names of those from the first assertion that was added."""
    added = output[output.index("; generators") :]
    return " ".join(re.findall(r"\((assert|push|pop|check-sat|get-\w+|echo|declare-const|reset)\b", added))


@pytest.mark.parametrize(("name", "verdicts"), [("one-push", ["unsat"]), ("several-checks", ["sat"] * 3)])
def test_script_with_levels_is_broken_and_keeps_its_replies(name, verdicts, convert):
    text = (CASES / f"{name}.smt2").read_text()
    output = convert(text)
    assert output.count("(assert") > text.count("(assert")
    assert ask_z3(output) == ask_cvc5(output) == verdicts


def test_additions_are_popped_after_the_questions_about_their_check(convert):
    text = f'{OPENING}{ONE_OF_TWO}(check-sat)(get-value (a))(echo "")(get-model)(echo ""){EITHER_WAY}'
    output = convert(text)
    assert commands(output).startswith("push assert check-sat get-value echo get-model pop echo push")
    assert ask_z3(output) == ask_cvc5(output) == ["sat"] * 3


@pytest.mark.parametrize("ending", ["(check-sat)", "(push 1)(check-sat)(pop 1)", "(check-sat)(assert a)"])
def test_lone_check_needs_no_level(ending, convert):
    output = convert(OPENING + ONE_OF_TWO + ending)
    assert "; generators" in output
    assert output.count("(push") == ending.count("(push")


@pytest.mark.parametrize("reset", ["(reset)" + OPENING + ONE_OF_TWO, "(reset-assertions)(assert (xor a b))"])
def test_reset_ends_a_stack(reset, convert):
    output = convert(f"{OPENING}{ONE_OF_TWO}(assert (not a))(check-sat){reset}(check-sat)")
    assert commands(output) == "assert check-sat"


@pytest.mark.parametrize("between", ["(declare-const c Bool)", "(get-info :assertion-stack-levels)"])
def test_check_gets_nothing_if_our_level_would_hold_something_of_the_scripts(between, convert):
    first = f"{OPENING}{ONE_OF_TWO}(check-sat){between}(get-value (a))"
    output = convert(first + "(check-sat)")
    assert output.startswith(first + "; breaksym")


def test_popped_assertions_and_names_are_forgotten(convert):
    text = f"{OPENING}{ONE_OF_TWO}(push 2)(define-fun c () Bool a)(assert c)(pop 1)(declare-const c Int)(pop)"
    assert convert(text + "(check-sat)", "--symmetries") == "(a b)\ngroup order: 2\n"


def test_global_definitions_outlive_their_level(convert):
    text = f"(set-option :global-declarations true){ONE_OF_TWO}(push 1)"
    for definition in "(define-fun c () Bool a)", "(define-fun-rec c () Bool a)":
        assert (
            convert(f"{text}{definition}(pop 1)(assert c)(check-sat)", "--symmetries") == "group order: 1\n"
        )


def test_global_declarations_outlive_a_reset(convert):
    text = f"(set-option :global-declarations true)(reset){ONE_OF_TWO}(push 1)(define-fun c () Bool b)(pop 1)"
    assert convert(f"{text}(assert c)(check-sat)", "--symmetries") == "group order: 1\n"


def test_quantified_check_gets_no_level_before_the_script_is_incremental(convert):
    first = f"{OPENING}{ONE_OF_TWO}(assert (forall ((x Int)) (< x (+ x 1))))(check-sat)(assert true)"
    assert convert(first + "(check-sat)").startswith(first + "; breaksym")


def test_assumptions_are_frozen_for_their_own_check_alone(convert):
    checks = "(check-sat-assuming (a))(check-sat-assuming (b))"
    output = convert(f"{OPENING}{ONE_OF_TWO}{checks}(check-sat)")
    assert output.startswith(f"{OPENING}{ONE_OF_TWO}{checks}; breaksym")


def test_frozen_name_is_frozen_in_each_of_its_declarations(convert):
    text = OPENING + "".join(
        f"(push 1)(declare-const a {sort})(declare-const b {sort})(assert (or (f a) (f b)))(check-sat)(pop 1)"
        for sort in ("Int", "Real")
    )
    assert convert(text).count("(push") == 4
    assert convert(text, "--freeze", "a") == text


def test_python_result_numbers_the_links_of_all_checks_apart(tmp_path):
    path = tmp_path / "in.smt2"
    path.write_text((CASES / "several-checks.smt2").read_text())
    result = break_symmetries(path, mode="lex")
    variables = {abs(literal) for clause in result.clauses for literal in clause}
    links = set(range(result.nv - result.stats.added_variables + 1, result.nv + 1))
    assert len(links) > 3
    assert links <= variables
    assert max(variables) == result.nv
    assert result.assertions.count("(push 1)") == result.assertions.count("(pop 1)") == 3


def test_checks_beyond_the_budget_are_left_alone_and_reported(convert, tmp_path):
    output = convert(ONE_OF_TWO + "(check-sat)" * 2000, "--effort", "5", "--stats", str(tmp_path / "stats"))
    assert 1 < output.count("(push") < 200
    assert json.loads((tmp_path / "stats").read_text())["limits_hit"] == ["effort"]
