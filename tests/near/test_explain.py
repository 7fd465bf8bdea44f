"""Explanations, on problems whose symmetry is known by construction."""

import json
import random
from itertools import combinations, product

import pytest
from pysat.card import CardEnc
from pysat.formula import CNF, IDPool

from breaksym import OptionError, explain
from breaksym.cli import run
from nearly_problems import nearly_symmetric
from oracles import satisfiable, satisfiable_under
from problems.catalogue import build

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"]


def roster(nurses=6, name=lambda *place: place, off=(("nurse2", "Tue"),), left_out=(), part_time=()):
    """Four nurses a day, and three days a nurse."""
    pool, formula, staff = IDPool(), CNF(), [f"nurse{number}" for number in range(1, nurses + 1)]
    works = {place: pool.id(name(*place)) for place in product(staff, DAYS) if place not in left_out}
    for day in DAYS:
        formula.extend(CardEnc.atleast([x for place, x in works.items() if day in place], 4, vpool=pool))
    for nurse in staff:
        days = [x for place, x in works.items() if nurse in place]
        formula.extend(CardEnc.atmost(days, 3 - (nurse in part_time), vpool=pool))
    formula.extend([-works[place]] for place in off)
    return formula, pool


def members(explanation):
    return [objects.members for objects in explanation.interchangeable]


def test_roster_is_told_in_its_names():
    formula, pool = roster()
    told = explain(formula, names=pool)
    assert str(told).splitlines() == [
        "Interchangeable: nurse1, nurse2, nurse3, nurse4, nurse5, nurse6",
        "Interchangeable: Mon, Tue, Wed, Thu, Fri",
        "Except for 1 constraint: not (nurse2, Tue)",
        "Infeasible even without it: 20 are needed (Mon, Tue, Wed, Thu, Fri), "
        "and at most 18 are possible (nurse1, nurse2, nurse3, nurse4, nurse5, nurse6)",
    ]
    assert members(told)[1] == DAYS
    assert [exception.literals for exception in told.exceptions] == [[-pool.id(("nurse2", "Tue"))]]
    assert (told.infeasible.needed, told.infeasible.possible) == (20, 18)
    for mapping in pool.id2obj, pool.obj2id:
        assert explain(formula, names=dict(mapping)) == told


@pytest.mark.parametrize(
    "form", ["x[{},{}]", "x[{}][{}]", "x_{}_{}", "x({}, {})", "x_{{{},{}}}", "n{}d{}", "works {} on {}"]
)
def test_indices_are_found_in_any_spelling(form):
    formula, pool = roster(name=lambda nurse, day: form.format(nurse[5:], DAYS.index(day)))
    assert members(explain(formula, names=pool)) == [list("123456"), list("01234")]


def test_exceptions_that_are_the_cause_are_told_as_such():
    formula, pool = roster(7, off=(), part_time=["nurse1", "nurse5"])
    told = explain(formula, names=pool)
    assert {each.text for each in told.exceptions} == {"at most 2 of (nurse1, *)", "at most 2 of (nurse5, *)"}
    assert "Infeasible with them: 20 are needed" in str(told)
    assert (told.infeasible.without_exceptions, told.infeasible.possible) == (False, 19)


def test_missing_cell_gets_its_name():
    formula, pool = roster(9, off=(), left_out=[("nurse3", "Fri")])
    told = explain(formula, names=pool)
    assert [each.text for each in told.exceptions] == ["there is no (nurse3, Fri)"]
    assert list(map(len, members(told))) == [9, 5]
    assert told.infeasible is None


def test_vertices_are_found_at_both_ends_of_edges():
    pool = IDPool()
    triangles = [
        [pool.id(("edge", *edge)) for edge in combinations(three, 2)] for three in combinations(range(6), 3)
    ]
    told = explain([[sign * x for x in triangle] for triangle in triangles for sign in (1, -1)], names=pool)
    assert [(objects.members, objects.pattern) for objects in told.interchangeable] == [
        ([*range(6)], "(edge, ?, ?)")
    ]
    assert told.infeasible


def test_arrays_over_different_things_are_kept_apart():
    pool = IDPool()
    crew, vans = ([pool.id(f"{stem}[{at}]") for at in range(4)] for stem in ("crew", "van"))
    told = explain(
        [crew[:3], [-van for van in vans[1:]], [crew[3], vans[0]], [*crew, *vans]], pool, near=False
    )
    assert {(*objects.members, objects.pattern) for objects in told.interchangeable} >= {
        (*"012", "crew[?]"),
        (*"123", "van[?]"),
    }


@pytest.mark.parametrize("seed", range(60))
def test_what_is_told_is_true(seed):
    """Objects can change places in every model of the formula without its exceptions."""
    rng = random.Random(seed)
    places = list(product("abcde", "wxyz"))
    cell = {place: number for number, place in enumerate(places, 1)}
    edges = [edge for edge in combinations("abcde", 2) if rng.random() < 0.7]
    clauses = [[cell[row, column] for column in "wxyz"] for row in "abcde"]
    clauses += [[-cell[u, column], -cell[v, column]] for u, v in edges for column in "wxyz"]
    clauses += [[-x for x in rng.sample(range(1, 21), rng.randint(1, 2))] for _ in range(rng.randint(0, 3))]
    told = explain(clauses, names=cell)
    rest = set(map(frozenset, clauses)) - {frozenset(each.literals) for each in told.exceptions}
    for objects in told.interchangeable:
        for one, other in combinations(objects.members, 2) if objects.pattern else ():
            swap = {one: other, other: one}
            image = {
                x: cell[swap.get(row, row), swap.get(column, column)] for (row, column), x in cell.items()
            }
            denials = [[-image[x] if x > 0 else image[-x] for x in clause] for clause in rest]
            assert not any(satisfiable_under(list(map(list, rest)), denials))
    assert not told.infeasible or not satisfiable(
        list(map(list, rest)) if told.infeasible.without_exceptions else clauses
    )


@pytest.mark.parametrize("family", ["assignment", "encoded"])
def test_only_what_has_no_model_is_called_infeasible_and_all_fits_a_screen(family):
    infeasible = 0
    for seed in range(60):
        clauses = nearly_symmetric(family, seed).clauses
        told = explain(clauses)
        assert not told.infeasible or not satisfiable(clauses), seed
        assert 1 <= len(str(told).splitlines()) <= 18
        infeasible += bool(told.infeasible)
    assert infeasible >= 5


@pytest.fixture
def explained(tmp_path, capfd):
    def of(text, *flags):
        (tmp_path / "in").write_text(text)
        assert run([str(tmp_path / "in"), "--explain", *flags]) == 0
        return capfd.readouterr().out.splitlines()

    return of


@pytest.mark.parametrize(
    "form", ["c {0} {1}", "c var {0} = {1}", "c varname {0} {1}", "c {1} -> {0}", "c {0}: {1}"]
)
def test_names_are_read_from_comments(explained, form):
    formula, pool = roster(name="{}_{}".format)
    comments = ["c 30 variables and more", *(form.format(*pair) for pair in pool.id2obj.items())]
    lines = explained("\n".join([*comments, formula.to_dimacs()]))
    assert lines[1:3] == [
        "Interchangeable: Mon, Tue, Wed, Thu, Fri",
        "Except for 1 constraint: not nurse2_Tue",
    ]


@pytest.mark.parametrize("layout", ["\n", "\n\nc between\n", "\r\n"])
def test_without_names_there_are_numbers_and_lines(explained, layout):
    *others, unit = roster()[0].to_dimacs().splitlines()
    text = layout.join([*others[:1], unit, *others[1:]])
    lines = explained(text)
    assert lines[0] == "Interchangeable: {1-5}, {6-10}, {11-15}, {16-20}, {21-25}, {26-30}"
    assert lines[2] == f"Except for 1 constraint: not 7 (line {text.splitlines().index(unit) + 1})"


def test_statistics_are_those_of_what_is_told(explained, tmp_path):
    explained(roster()[0].to_dimacs(), "--stats", str(tmp_path / "run.json"))
    stats = json.loads((tmp_path / "run.json").read_text())
    assert (stats["generators"], stats["exceptions"]) == (5 + 4, {"units": 1})


def test_line_of_a_native_constraint_is_found(explained):
    rows = [" ".join(str(5 * row + day) for day in range(1, 6)) for row in range(6)]
    days = [" ".join(str(5 * row + day) for row in range(6)) + " 0" for day in range(1, 6)]
    bounds = [f"{row} <= {2 if place == 3 else 3}" for place, row in enumerate(rows)]
    lines = explained("\n".join(["p cnf+ 30 11", *days[:2], *bounds, *days[2:]]))
    assert "Except for 1 constraint: at most 2 of 16-20 (line 7)" in lines


def test_opb_and_smtlib_have_their_own_names(explained):
    jobs, slots = ["wash", "dry", "iron", "fold"], ["am", "pm", "eve"]
    text = "".join(" ".join(f"+1 {job}_{slot}" for slot in slots) + " >= 1;\n" for job in jobs)
    text += "".join(" ".join(f"-1 {job}_{slot}" for job in jobs) + " >= -1;\n" for slot in slots)
    expected = ["Interchangeable: wash, dry, iron, fold", "Interchangeable: am, pm, eve"]
    assert explained(text + "-1 dry_pm >= 0;\n")[:3] == [*expected, "Except for 1 constraint: not dry_pm"]
    text = "".join(f"(declare-const {job}_{slot} Bool)" for job in jobs for slot in slots)
    text += "".join(f"(assert (or {' '.join(f'{job}_{slot}' for slot in slots)}))" for job in jobs)
    text += "".join(f"(assert ((_ at-most 1) {' '.join(f'{job}_{slot}' for job in jobs)}))" for slot in slots)
    assert explained(text + "(assert (not dry_pm))(check-sat)")[:3] == [
        *expected,
        "Except for 1 constraint: not dry_pm",
    ]
    text = (
        "".join(f"(declare-const {name} Int)" for name in "abc")
        + "(assert (> (+ a b c) (* a b c)))(check-sat)"
    )
    assert explained(text) == ["Interchangeable: a, b, c"]


@pytest.mark.parametrize("clauses", [[], [[]], [[1], [-1]], [[1]]])
def test_trivial_formulas_are_explained(clauses):
    assert bool(explain(clauses).infeasible) != satisfiable(clauses)


def test_small_formula_is_not_mistaken_for_an_encoding():
    told = explain([*build("pigeonhole", 4).clauses, [-2]])
    assert list(map(len, members(told))) == [5, 4]
    assert (told.infeasible.needed, told.infeasible.possible) == (5, 4)


def test_symmetry_of_one_array_is_printed_with_its_pattern():
    pool = IDPool()
    clauses = [
        [pool.id(("ann", day)) for day in DAYS],
        [pool.id(("bob", DAYS[0])), -pool.id(("bob", DAYS[1]))],
    ]
    assert "Interchangeable: Mon, Tue, Wed, Thu, Fri in (ann, ?)" in str(explain(clauses, pool, near=False))


def test_where_nothing_is_found_it_says_what_came_closest(explained):
    lines = explained(build("random-ksat", 3, 50, 100, 1).dimacs())
    assert lines[0] == "Nothing is found to be interchangeable"
    assert lines[1].startswith("Closest: ")


def test_an_encoding_that_stands_in_the_way_is_named():
    formula, pool = roster(off=())
    obstacles = explain(formula, names=pool, recover=False).obstacles
    assert any(line.startswith("Not recovered: ") and "--problem-variables" in line for line in obstacles)


def test_a_limit_that_stands_in_the_way_is_named():
    assert explain(*roster(), effort=0).obstacles[-1].startswith("Limited by --effort")


@pytest.mark.parametrize("names", [["a", "b"], "ab", {"a": "b"}, {0: "a"}])
def test_names_that_are_no_mapping_of_variables_are_refused(names):
    with pytest.raises(OptionError, match="names must"):
        explain([[1, 2]], names=names)


@pytest.mark.parametrize("flag", ["--symmetries", "--solve", "--only-breaking", "--out-dir=x", "--proof=x"])
def test_explain_goes_with_nothing_that_adds_or_answers(flag, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.cnf").write_text("p cnf 2 1\n1 2 0\n")
    assert run(["in.cnf", "--explain", flag]) == 2
    assert capfd.readouterr().err.count("\n") == 1
