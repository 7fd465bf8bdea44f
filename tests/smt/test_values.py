"""Interchangeable values, and the counts that sums imply."""

import random
from operator import eq, ge, gt, le, lt
from pathlib import Path

import numpy as np
import pytest

from breaksym import Stats, find_symmetries
from breaksym.core.budget import Budget
from breaksym.core.options import Options
from breaksym.formats.smtlib.commands import read_script
from breaksym.lift.smt.rows import view_of_assertions
from oracles import assignments
from smt_solvers import ask_cvc5, ask_z3

CASES = Path(__file__).parents[1] / "cases" / "smtlib-symmetric"
COLOURS = "(declare-datatype C ((red) (green) (blue)))(declare-const x C)(declare-const y C)"
NUMBERS = "(declare-const x Int)(declare-const y Int)"
IN_RANGE = f"{NUMBERS}(assert (<= 1 x 3))(assert (and (> y 0) (not (>= y 4))))"
BITS = "(declare-const x (_ BitVec 2))(declare-const y (_ BitVec 2))"


@pytest.fixture
def orders(tmp_path):
    def orders(text, **options):
        """That of the symbols' group, and that with the values."""
        (tmp_path / "in.smt2").write_text(f"{text}(assert (distinct x y))(check-sat)")
        found = find_symmetries(tmp_path / "in.smt2", **options)
        return found.order, (found.recovered or found).order

    return orders


@pytest.mark.parametrize("name", ["nested-sum", "integer-values", "enum-values"])
def test_solvers_refute_at_once_what_was_beyond_them(name, convert):
    text = (CASES / f"{name}.smt2").read_text()
    output = convert(text)
    assert ask_z3(text) == ["unknown"]
    assert ask_z3(output) == ["unsat"]
    assert ask_cvc5(output, patience=100) == ["unsat"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (COLOURS, (2, 12)),
        (COLOURS.replace("datatype C ((red) (green) (blue))", "datatypes () ((C red green blue))"), (2, 12)),
        (COLOURS + "(assert (= x red))", (1, 2)),
        (COLOURS + "(assert ((_ is red) x))(assert (is-green y))", (1, 2)),
        (COLOURS + "(assert (match x ((red true) (other false))))", (1, 1)),
        (COLOURS + "(declare-datatype D ((red) (black)))", (2, 2)),
        (IN_RANGE, (1, 12)),
        (IN_RANGE + "(assert (or (< x 2) (< y 2)))", (1, 4)),
        (IN_RANGE + "(assert (< x y))", (1, 1)),
        (IN_RANGE + "(assert (= (+ x y) 4))", (1, 1)),
        (IN_RANGE + "(declare-const r Real)(assert (= x r))", (1, 1)),
        (IN_RANGE + "(declare-fun f (Int) Int)(assert (< (f x) (f y) 2))", (1, 6)),
        (IN_RANGE + "(declare-const a (Array Int Bool))(assert (select a x))", (1, 6)),
        (
            IN_RANGE
            + "(declare-fun p (Int) Bool)(assert (p x))(assert (forall ((z Int)) (=> (p z) (< z 3))))",
            (1, 1),
        ),
        (IN_RANGE + "(declare-const z Int)(assert (<= 1 z 4))", (1, 12 * 24)),
        (IN_RANGE.replace("Int", "Real"), (1, 1)),
        (NUMBERS + "(assert (<= 1 x 3))(assert (<= 1 y))", (1, 1)),
        (NUMBERS + "(assert (<= 1 x 99999999))(assert (<= 1 y 99999999))", (2, 2)),
        (NUMBERS + "(assert (or (= x 1) (= x (- 1))))(assert (or (= y -1) (= y 1)))", (1, 4)),
        (BITS, (2, 48)),
        (BITS + "(assert (bvult x #b11))(assert (bvule y (_ bv2 2)))", (1, 12)),
        (BITS + "(assert (bvslt x #b11))", (1, 1)),
        (BITS + "(assert (bvsge x #b00))(assert (bvule y #b01))", (1, 4)),
        (NUMBERS + "(assert (<= 0 x (- 3 1)))(assert (< (- 1) y (+ 1 2)))", (1, 12)),
    ],
)
def test_values_are_symmetric_just_where_only_equality_tells_them_apart(text, expected, orders):
    assert orders(text) == expected


def test_matrix_of_zeros_and_ones_is_refuted(convert):
    rows = [[f"x{job}_{slot}" for slot in range(12)] for job in range(13)]
    text = "".join(f"(declare-const {cell} Int)(assert (<= 0 {cell} 1))" for row in rows for cell in row)
    text += "".join(f"(assert (= (+ {' '.join(row)}) 1))" for row in rows)
    text += "".join(f"(assert (<= (+ {' '.join(column)}) 1))" for column in zip(*rows, strict=True))
    output = convert(text + "(check-sat)")
    assert output.count("(assert") == text.count("(assert") + 2
    assert ask_z3(output) == ["unsat"]


def test_values_that_a_frozen_symbol_takes_stay_fixed(orders):
    assert orders(COLOURS, frozen=["x"]) == (1, 1)
    assert orders(COLOURS + "(declare-fun p (C) Bool)(assert (= (p x) (p y)))", frozen=["p"]) == (2, 2)


def test_values_stay_fixed_without_recovery(orders):
    assert orders(COLOURS, recover=False) == (2, 2)


def test_report_names_the_values(convert):
    report = convert(COLOURS + "(assert (distinct x y))", "--symmetries").splitlines()
    assert report[-2:] == [
        "recovered structure: 3 symmetric values: red green blue",
        "recovered group order: 12",
    ]


def test_implied_counts_hold_wherever_their_sum_does():
    rows = 0
    relations = {"<": lt, "<=": le, "=": eq, ">=": ge, ">": gt}
    for seed in range(300):
        rng = random.Random(seed)
        branches = rng.choices([(1, 0), (1, 0), (0, 1), (2, 1), (2, 0)], k=rng.randint(2, 4))
        relation, bound, negated = rng.choice(list(relations)), rng.randint(0, 5), rng.random() < 0.4
        total = " ".join(f"(ite p{place} {a} {b})" for place, (a, b) in enumerate(branches))
        text = "".join(f"(declare-const p{place} Bool)" for place in range(len(branches)))
        claim = f"({relation} (+ 1 {total}) {bound})"
        text += f"(assert (not {claim}))" if negated else f"(assert {claim})"
        terms, roots, *_ = read_script(text.encode()).formula.assertions
        view = view_of_assertions(terms, roots, (), Budget(Options(), 0, Stats()))
        # The symbols are the first terms. The longer rows over them are the implied ones.
        counts = [
            (view.dimacs(np.array(row)).tolist(), least)
            for row, least in zip(view.rows, view.bounds, strict=True)
            if least > 0 and len(row) > 1
        ]
        rows += len(counts)
        for model in assignments(range(1, len(branches) + 1)):
            value = 1 + sum(pair[place not in model] for place, pair in enumerate(branches, 1))
            if relations[relation](value, bound) != negated:
                assert all(len(model.intersection(row)) >= least for row, least in counts), seed
    assert rows > 50
