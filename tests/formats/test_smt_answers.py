"""Z3 and cvc5 answer a random script as they answer what breaksym makes of it.

`BREAKSYM_SEEDS=20000 pytest tests/formats/test_smt_answers.py` is a long run, and
`python tests/smt_scripts.py SEED` prints the script of a seed that fails.
"""

import os
from collections import Counter
from typing import NamedTuple

import pytest

from breaksym.cli import run
from smt_scripts import random_script, with_assertion

z3 = pytest.importorskip("z3")
cvc5 = pytest.importorskip("cvc5")

SEEDS = range(int(os.environ.get("BREAKSYM_SEEDS", "300")))
MODES = ["auto", "lex", "auto", "fix"]
DECIDED = {"sat", "unsat"}

# In each solver's own units of work, so that a verdict does not depend on the machine.
Z3_EFFORT = 100_000
CVC5_EFFORT = 10_000


def ask_z3(text):
    context = z3.Context()
    try:
        reply = z3.Z3_eval_smtlib2_string(context.ref(), f"(set-option :rlimit {Z3_EFFORT})\n{text}")
    except z3.Z3Exception as error:
        return "unknown" if "resource limit" in str(error) or "canceled" in str(error) else f"error: {error}"
    return reply.split()[-1]


def ask_cvc5(text):
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("rlimit-per", str(CVC5_EFFORT))
    solver.setOption("incremental", "false")
    for option in "arrays-exp", "fp-exp", "fresh-binders":
        solver.setOption(option, "true")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "script")
    reply = ""
    try:
        while not (command := parser.nextCommand()).isNull():
            reply += command.invoke(solver, parser.getSymbolManager())
    except RuntimeError as error:
        return f"error: {error}"
    return f"error: {reply}" if "(error" in reply else reply.split()[0]


JUDGES = {"z3": ask_z3, "cvc5": ask_cvc5}


class Trial(NamedTuple):
    seed: int
    status: int
    gained: bool
    answers: dict[str, tuple[str, str]]
    """Before and after breaking, from each solver that decides the input."""


def try_seed(seed, folder):
    script = random_script(seed)
    source, target = folder / "in.smt2", folder / "out.smt2"
    source.write_text(script.text, "utf-8")
    target.unlink(missing_ok=True)
    freeze = [f"--freeze={','.join(script.frozen)}"] if script.frozen else []
    status = run([str(source), "-o", str(target), "-q", "--mode", MODES[seed % len(MODES)], *freeze])
    if status:
        return Trial(seed, status, False, {})
    output = target.read_text("utf-8")
    answers = {}
    for judge, ask in JUDGES.items():
        before = ask(with_assertion(script.text, script.later))
        if before in DECIDED:
            after = before if output == script.text else ask(with_assertion(output, script.later))
            answers[judge] = before, after
    return Trial(seed, status, output.count("(assert") > script.text.count("(assert"), answers)


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scripts")
    return [try_seed(seed, folder) for seed in SEEDS]


def test_no_script_is_refused(trials):
    assert [trial.seed for trial in trials if trial.status] == []


@pytest.mark.parametrize("judge", JUDGES)
def test_output_is_readable_and_has_the_answer_of_the_input(judge, trials):
    answers = {trial.seed: trial.answers[judge] for trial in trials if judge in trial.answers}
    changed = {seed: (old, new) for seed, (old, new) in answers.items() if new not in (old, "unknown")}
    assert changed == {}


@pytest.mark.parametrize("judge", JUDGES)
def test_many_outputs_gain_assertions_and_are_decided_either_way(judge, trials):
    outcomes = Counter(trial.answers.get(judge) for trial in trials if trial.gained)
    assert outcomes["sat", "sat"] > 0.15 * len(trials)
    assert outcomes["unsat", "unsat"] > 0.05 * len(trials)
    assert outcomes["sat", "unknown"] + outcomes["unsat", "unknown"] < 0.02 * len(trials)
