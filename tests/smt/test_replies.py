"""Z3 and cvc5 answer a random script as they answer what breaksym makes of it.

`BREAKSYM_SEEDS=20000 pytest tests/smt/test_replies.py` is a long run. For a seed that fails,
`python tests/smt_scripts.py SEED` or `python tests/smt_stacks.py SEED` prints the script.
"""

import os
from collections import Counter
from typing import NamedTuple

import pytest

import smt_scripts
import smt_stacks
from breaksym.cli import run
from smt_solvers import JUDGES

SEEDS = range(int(os.environ.get("BREAKSYM_SEEDS", "300")))
MODES = ["auto", "lex", "auto", "fix"]
DECIDED = {"sat", "unsat"}
PATIENCE = 3
"""The additions to a tiny script can be several times its size."""


class Trial(NamedTuple):
    seed: int
    gained: bool
    replies: dict[str, tuple[list[str], list[str]]]
    """Before and after breaking, from each solver that takes the input and decides all its checks."""


def try_seed(author, seed, folder):
    script = author.random_script(seed)
    source, target = folder / "in.smt2", folder / "out.smt2"
    source.write_text(script.text, "utf-8")
    freeze = [f"--freeze={','.join(script.frozen)}"] if script.frozen else []
    assert run([str(source), "-o", str(target), "-q", "--mode", MODES[seed % len(MODES)], *freeze]) == 0, seed
    output = target.read_text("utf-8")
    replies = {}
    for judge, ask in JUDGES.items():
        before = ask(author.with_assertion(script.text, script.later))
        if is_decided(before):
            broken = author.with_assertion(output, script.later)
            replies[judge] = before, before if output == script.text else ask(broken, PATIENCE)
    return Trial(seed, output.count("(assert") > script.text.count("(assert"), replies)


def is_decided(replies):
    """The only errors are those of asking for a model where there is none."""
    verdict = None
    for reply in replies:
        if reply not in DECIDED and (reply, verdict) != ("error", "unsat"):
            return False
        verdict = reply if reply in DECIDED else verdict
    return True


def differ(before, after):
    """Once a solver has run out of effort, its other replies say nothing."""
    known = after.index("unknown") if "unknown" in after else None
    return before[:known] != after[:known]


@pytest.mark.parametrize(
    ("author", "share"), [(smt_scripts, 0.3), (smt_stacks, 0.5)], ids=["terms", "stacks"]
)
def test_output_gets_the_replies_of_the_input(author, share, tmp_path):
    trials = [try_seed(author, seed, tmp_path) for seed in SEEDS]
    changed = {
        (trial.seed, judge): replies
        for trial in trials
        for judge, replies in trial.replies.items()
        if differ(*replies)
    }
    assert changed == {}
    gained = [trial for trial in trials if trial.gained]
    assert len(gained) > share * len(trials)
    for judge in JUDGES:
        verdicts = Counter(
            word for trial in gained if judge in trial.replies for word in trial.replies[judge][1]
        )
        print(judge, len(trials), "scripts,", len(gained), "with additions:", verdicts)
        assert verdicts["sat"] > 0.15 * len(trials)
        assert verdicts["unsat"] > 0.05 * len(trials)
        assert verdicts["unknown"] < 0.02 * verdicts.total()
