"""A proposer stays only if some formula needs it. Here is one for each."""

import logging
import random

import pytest
from pysat.card import CardEnc

from breaksym import break_symmetries
from breaksym.lift.recover import sampling
from breaksym.lift.recover.proposers import PROPOSERS
from encoded_problems import ramsey_in_threes, scrambled_packing
from oracles import shuffled, variables_of
from problems.cardinality import ENCODINGS
from problems.catalogue import build


def encoded(encoding, *problem):
    return build(*problem, encoding=ENCODINGS[encoding]).clauses


def modelled(*problem):
    return pytest.importorskip("problems.modelled", exc_type=ImportError).build_modelled(*problem).clauses


def in_disorder(clauses):
    return shuffled(clauses, random.Random(0))


def hinted_packing():
    clauses, rows = scrambled_packing("adder")
    return clauses, variables_of(rows)


NEEDS = {
    "told": hinted_packing,
    "subsets": lambda: (encoded("pairwise", "roster", 11, 6, 2, 3, 3), None),
    "numbered_last": lambda: (encoded("sortnetwrk", "assignment", 13, 6, 2), None),
    "short_lived": lambda: (modelled("golfers", (3, 2, 3), "pysat"), None),
    "side_by_side": lambda: (modelled("seating", (12, 11), "pindakaas"), None),
    "after_the_inputs": lambda: (CardEnc.atmost(list(range(1, 10)), 3).clauses, None),
    "only_binary": lambda: (in_disorder(encoded("cardnetwrk", "exams", 5, 5, 12, 2)), None),
    "only_short": lambda: (in_disorder(encoded("seqcounter", "assignment", 13, 6, 2)), None),
    "links": lambda: (in_disorder(ramsey_in_threes()), None),
    "local": lambda: (in_disorder(encoded("seqcounter", "covering", 7, 3, 6)), None),
    "local_in_both_signs": lambda: (in_disorder(encoded("seqcounter", "roster", 11, 6, 2, 3, 3)), None),
    "the_rest": lambda: (modelled("league", (5, 4), "z3"), None),
}


@pytest.mark.parametrize("proposer", PROPOSERS, ids=lambda proposer: proposer.__name__)
def test_less_is_seen_without_it(proposer, monkeypatch):
    clauses, hint = NEEDS[proposer.__name__]()

    def seen():
        stats = break_symmetries(clauses, always_break=True, problem_variables=hint).stats
        return stats.generators if stats.recovered else 0

    with_it = seen()
    monkeypatch.setattr(sampling, "PROPOSERS", [other for other in PROPOSERS if other is not proposer])
    assert seen() < with_it


def test_log_says_when_a_limit_has_ended_the_proposals(caplog):
    with caplog.at_level(logging.INFO, "breaksym"):
        stats = break_symmetries(encoded("seqcounter", "assignment", 81, 80, 1), effort=1).stats
    assert "lifting: a limit came before the proposers were done" in caplog.messages
    assert stats.limits_hit == ["effort"]


def test_log_says_what_was_tried_what_it_cost_and_why_it_stopped(caplog):
    with caplog.at_level(logging.INFO, "breaksym"):
        break_symmetries(encoded("seqcounter", "assignment", 9, 8, 1))
    line = next(line for line in caplog.messages if "numbered_last" in line)
    assert "8 tried and 8 kept in" in line
    assert line.endswith("steps; no other is new and plausible")
    assert caplog.messages[-1] == "refuted, so nothing more is tried"
