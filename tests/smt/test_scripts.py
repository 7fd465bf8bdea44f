"""SMT-LIB, against Z3's solver with its own symmetry breaking switched off."""

import random
import subprocess
import sys
from itertools import combinations, permutations
from pathlib import Path

import pytest
import z3

from breaksym import break_symmetries, find_symmetries
from breaksym.cli import run
from breaksym.core.terms import AND, Head, Kind, Terms
from breaksym.formats.smtlib.syntax import up_to_exit
from breaksym.lift.smt.normal import NormalForm
from smt_solvers import ask_cvc5, ask_z3

FAULTS = Path(__file__).parents[1] / "cases" / "smtlib"
SORT = "(set-logic QF_UF)(declare-sort U 0)"
PAIRS = "(declare-const a U)(declare-const b U)(declare-fun p (U) Bool)"
PAIRS += "(declare-fun f (U U) U)(declare-fun g (U U) U)"
FOUR_WAYS = f"{SORT}{PAIRS}\n(assert (or (p (f a b)) (p (f b a)) (p (g a b)) (p (g b a))))\n"


def answer(text):
    solver = z3.SimpleSolver()
    solver.from_string(text)
    return solver.check()


def nearly_symmetric(seed):
    """Assertions closed under permutations of some registers, and often one that is not."""
    rng = random.Random(seed)
    registers = [f"r{index}" for index in range(rng.randint(2, 4))]
    variables = [f"x{index}" for index in range(rng.randint(2, 4))]
    lines = [SORT, "(declare-fun f (U) U)(declare-fun p (U) Bool)"]
    lines += [f"(declare-const {name} U)" for name in registers + variables]
    facts = [f"(distinct {' '.join(registers)})"] * (rng.random() < 0.8)
    for term in variables + [f"(f {register})" for register in registers] * rng.randint(0, 1):
        allowed = registers if rng.random() < 0.9 else rng.sample(registers, len(registers) - 1)
        facts.append(f"(or false {' '.join(f'(= {term} {register})' for register in allowed)})")
    density = rng.choice([0.5, 1])
    facts += [
        f"(distinct {one} {other})" for one, other in combinations(variables, 2) if rng.random() < density
    ]
    patterns = [
        "(distinct (f {0}) {0})",
        "(=> (= (f {0}) {1}) (= (f {1}) {0}))",
        "(or (p {0}) (p {1}))",
        "(not (and (p {0}) (p {1})))",
        "(=> (= x0 {0}) (p {0}))",
        "(=> (= x1 {0}) (= (f {0}) x0))",
    ]
    for pattern in rng.sample(patterns, rng.randint(0, 3)):
        facts += [pattern.format(*pair) for pair in permutations(registers, 2)]
    for _ in range(rng.choice([0, 0, 1, 2])):
        facts.append(
            rng.choice(["(= {} {})", "(distinct {} {})"]).format(rng.choice(variables), rng.choice(registers))
        )
    rng.shuffle(facts)
    return "\n".join([*lines, *(f"(assert {fact})" for fact in facts), "(check-sat)\n"])


@pytest.mark.parametrize("mode", ["auto", "lex"])
def test_answers_are_kept_on_symmetric_and_nearly_symmetric_formulas(mode, convert):
    broken_and_satisfiable = 0
    for seed in range(250):
        text = nearly_symmetric(seed)
        output = convert(text, "-q", "--mode", mode)
        assert answer(output) == answer(text), seed
        broken_and_satisfiable += output != text and answer(text) == z3.sat
    assert broken_and_satisfiable > 80


def test_frozen_symbols_may_take_any_values(convert):
    for seed in range(60):
        text = nearly_symmetric(seed)
        output = convert(text, "-q", "--freeze", "x0,r1")
        for fact in "(assert (= x0 r1))", "(assert (distinct x0 r1))":
            assert answer(output + fact) == answer(text + fact), seed


def test_symmetry_of_the_boolean_skeleton_is_not_used(convert):
    text = f"{SORT}(declare-const a U)(declare-const b U)(declare-fun f (U) U)"
    text += "(assert (xor (= (f a) (f b)) (= a b)))(check-sat)"
    assert convert(text, "--symmetries") == "(a b)\ngroup order: 2\n"
    assert answer(convert(text)) == z3.sat


@pytest.mark.parametrize(
    "definitions",
    [
        "(define-fun one ((a Int)) Bool (= a 1))",
        "(define-sort I () Int)(define-fun one ((a I)) Bool (= a 1))",
        "(define-sort I (X) X)(define-fun one ((a (I Int))) Bool (= a 1))",
        "(define-fun two ((a Int)) Bool (= a 2))(define-fun one ((a Real)) Bool (two (+ a 1)))",
        "(define-fun same ((a Int)) Int a)(define-fun one ((a Real)) Bool (= (same (ite true a 0)) 1))",
    ],
)
def test_real_argument_of_an_int_parameter_is_not_substituted_bare(definitions, convert):
    text = f"(declare-const x Real)(declare-const y Real){definitions}(assert (or (one x) (one y)))"
    text += "(assert (not (is_int x)))(assert (not (is_int y)))(check-sat)"
    output = convert(text)
    assert output != text
    assert ask_z3(text) == ask_z3(output) == ["sat"]


def test_function_that_an_underscore_applies_is_not_moved(convert):
    text = "(declare-sort U 0)(declare-const a U)"
    text += "".join(f"(declare-const {name} (-> U Bool))" for name in "fgp") + "(assert (or (= f p) (= g p)))"
    assert convert(text, "--symmetries") == "(f g)\ngroup order: 2\n"
    assert convert(text + "(assert (not (_ g a)))", "--symmetries") == "group order: 1\n"


@pytest.mark.parametrize(
    ("sort", "term", "order"),
    [
        ("Int", "(+ (+ (+ 0 a) b) c)", 6),
        ("Int", "(* a (* b c))", 6),
        ("Int", "(+ (* a b) c)", 2),
        ("Int", "(- (- a b) c)", 1),
        ("Int", "(+ (+ a b) (+ a c))", 2),
        ("Int", "(let ((s (+ a b))) (* (+ s c) (+ c s)))", 6),
        ("Bool", "(xor a (xor b c))", 6),
        ("Bool", "(= a (= b c))", 2),
        ("(_ BitVec 2)", "(bvor (bvor a b) c)", 6),
        ("(_ BitVec 2)", "(bvnand (bvnand a b) c)", 1),
        ("String", "(f (str.++ (str.++ a b) c))", 1),
        ("String", "(ite (= (str.++ (str.++ a b) c) (str.++ c (str.++ b a))) b b)", 2),
    ],
)
def test_associative_operators_are_flattened_and_no_others(sort, term, order, convert):
    text = "".join(f"(declare-const {name} {sort})" for name in "abc") + f"(declare-fun f ({sort}) {sort})"
    assert convert(f"{text}(assert (holds {term}))", "--symmetries").endswith(f"group order: {order}\n")


def test_chain_of_shared_conjunctions_is_flattened_in_linear_room():
    def members(links):
        terms, chain = Terms(), []
        for link in range(links):
            chain.append(terms.make(AND, (*chain[-1:], terms.make(Head(Kind.SYMBOL, f"p{link}")))))
        root = terms.make(Head(Kind.THEORY, "xor"), tuple(chain))
        return sum(map(len, NormalForm(terms, [root], lambda work: None).terms.arguments))

    assert members(20_000) - members(10_000) < 20 * 10_000


def test_report_names_the_symbols(convert):
    assert sorted(convert(FOUR_WAYS, "--symmetries").splitlines()) == ["(a b)", "(f g)", "group order: 4"]
    assert convert(FOUR_WAYS, "--symmetries", "--freeze", "f").endswith("group order: 2\n")
    assert convert(FOUR_WAYS + "(check-sat-assuming ((p a)))", "--symmetries") == "(f g)\ngroup order: 2\n"


@pytest.mark.parametrize(
    ("sort", "assertion", "order"),
    [
        ("Int", "(and (> x 0) (< 0 |y y|))", 2),
        ("Int", "(and (>= x 1) (<= |y y| 1))", 1),
        ("Int", "(< (- x |y y|) 3)", 1),
        ("Real", "(let ((s (+ x |y y|))) (! (= s (* 2 s)) :named n))", 2),
        ("Int", "(= (+ x x |y y|) 0)", 1),
        ("(_ BitVec 4)", "(= (bvadd x |y y|) #x3)", 2),
        ("(_ BitVec 4)", "(= ((_ extract 1 0) x) ((_ extract 3 2) |y y|))", 1),
        ("(Array Int Int)", "(distinct (select x 0) (select |y y| 0))", 2),
        ("Int", "(forall ((z Int)) (or (< z x) (< z |y y|)))", 2),
        ("Int", "(and (forall ((z Int)) (< z x)) (exists ((z Int)) (< z |y y|)))", 1),
        ("Bool", "(and (=> x (and true (= x x) |y y|)) (or x (not |y y|)))", 2),
    ],
)
def test_normal_form_keeps_meanings_apart_and_spellings_together(sort, assertion, order, convert):
    text = f"(declare-const x {sort})(declare-const |y y| {sort})(assert {assertion})(check-sat)"
    assert convert(text, "--symmetries").endswith("(x |y y|)\n" * (order - 1) + f"group order: {order}\n")
    assert answer(convert(text)) == answer(text)


def test_deep_and_shared_terms_are_no_trouble(convert):
    steps = "".join(f"(define-fun t{i + 1} () U (f t{i} t{i}))" for i in range(3000))
    text = f"{SORT}{PAIRS}(declare-const t0 U){steps}(assert (or (= a t3000) (= b t3000)))(check-sat)"
    assert convert(text, "--symmetries") == "(a b)\ngroup order: 2\n"


def test_script_is_kept_and_assertions_go_before_the_check(convert):
    ending = '(check-sat) ; a comment (\n(echo "a ) string")\n'
    output = convert(FOUR_WAYS + ending)
    assert output.startswith(FOUR_WAYS)
    assert output.endswith(ending)
    assert output.count("(assert") > 1


@pytest.mark.parametrize(
    "ending",
    [
        "(declare-const q Bool)(check-sat q)",
        "(declare-const a Bool)(check-sat)",
        "(declare-const |-1| Int)(assert (< |-1| -1))(check-sat)",
        "(assert (let ((p a)) (p p)))(check-sat)",
        "(assert (= (abs 1) 1))(declare-fun abs (Int) Int)(check-sat)",
        "(set-option :print-success true)(check-sat)",
        "(set-option :smtlib2_compliant true)(check-sat)",
        "(set-option :SMTLIB2-compliant true)(check-sat)",
        "(set-option :global-negate true)(check-sat)",
        "(set-option :dump-unsat-cores true)(check-sat)",
        "(assert (! (p a) :lblpos here))(check-sat)",
        "(pop 1)(check-sat)",
        "(push 1)(define-fun d () Bool (p a))(pop 1)(assert d)(check-sat)",
        "(declare-datatype C ((r) (s)))(assert (q (as r C)))(declare-datatype D ((r)))(check-sat)",
        "(assert (forall ((x U)) (p (f x x))))(check-sat)(check-sat)",
        "(push 1000000000000)(check-sat)",
        "(check-sat)(get-value ((! a :named n)))(check-sat)",
        "(declare-const deep " + "(Seq " * 2000 + "U" + ")" * 2000 + ")(check-sat)",
        "(define-sort S (X) (P X X))(declare-const wide " + "(S " * 40 + "U" + ")" * 40 + ")(check-sat)",
        "(check-sat)(get-unsat-core)",
        "(minimize 1)(check-sat)",
        "(declare-datatype T ((a)))(check-sat)",
        "",
    ],
    ids=lambda ending: ending[:50],
)
def test_script_that_could_change_its_meaning_passes_through(ending, convert, capfd):
    assert convert(FOUR_WAYS + ending) == FOUR_WAYS + ending
    assert "passed through unchanged, because" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ("(assert (p a)", "line 3, column 1: this command is never closed"),
        ("  oops (check-sat)", "line 3, column 3: expected a command"),
        ("(assert |a)", "line 3, column 9: '|' is never closed"),
        ("(assert (let (x a) x))", "line 3, column 9: expected a list of (NAME ...) pairs"),
        ("(assert (or (a) b))", "line 3, column 13: expected a term, found '(a)'"),
        ("(declare-fun h U)", "line 3, column 1: expected (declare-fun NAME (SORTS) SORT)"),
    ],
)
def test_bad_script_gets_one_line(ending, message, convert, capfd):
    assert convert(FOUR_WAYS + ending, status=1) == ""
    (line,) = capfd.readouterr().err.splitlines()
    assert message in line


def test_only_declared_symbols_can_be_frozen(convert):
    text = FOUR_WAYS + "(define-fun m () U a)(check-sat)"
    assert convert(text, "--freeze", "m", status=2) == convert(text, "--freeze", "declare", status=2) == ""


def test_line_ends_are_kept(tmp_path):
    text = FOUR_WAYS.replace("\n", "\r\n").encode()
    (tmp_path / "in").write_bytes(text + b"(check-sat)\r\n")
    assert run([str(tmp_path / "in"), "-o", str(tmp_path / "out")]) == 0
    assert (tmp_path / "out").read_bytes().startswith(text + b"; breaksym")


def test_no_solver_is_needed_and_quiet_is_quiet():
    program = "import sys; sys.modules['z3'] = None; from breaksym.cli import main; sys.exit(main())"
    text = FOUR_WAYS + "(set-info :odd 1)(check-sat)"
    done = subprocess.run([sys.executable, "-c", program, "-q"], input=text, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count("(assert") > 1


@pytest.mark.parametrize("cut", [1, 7, 1000])
def test_reading_ends_at_exit_and_not_at_its_likeness(cut):
    text = b'(echo "(exit)") ; (exit)\n(assert (exit))(declare-const |(exit)| Bool)( exit\n)'

    def pipe():
        yield from (text[start : start + cut] for start in range(0, len(text), cut))
        pytest.fail("waited for more")

    assert up_to_exit(pipe()) == text


def test_output_follows_exit_while_the_pipe_is_open():
    command = [sys.executable, "-m", "breaksym", "-q"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdin.write(FOUR_WAYS.encode() + b"(check-sat)\n(exit)\n")
        child.stdin.flush()
        assert child.wait(timeout=60) == 0
        assert child.stdout.read().endswith(b"(check-sat)\n(exit)\n")


@pytest.mark.parametrize("path", sorted(FAULTS.glob("*.smt2")), ids=lambda path: path.stem)
def test_awkward_script_stays_satisfiable_for_every_solver_that_reads_it(path, convert):
    text = path.read_text()
    output = convert(text)
    verdicts = [(judge(text), judge(output)) for judge in (ask_z3, ask_cvc5)]
    assert (["sat"], ["sat"]) in verdicts or output == text
    assert all(after == before for before, after in verdicts if before == ["sat"])
    assert output != text or path.stem not in ("at-most", "constant-array", "float-literal", "reserved-name")


@pytest.mark.parametrize(
    ("assertion", "order"),
    [
        ("((_ at-most 1) a b c)", 6),
        ("((_ pble 3 2 1 2) a b c)", 2),
        ("((_ pbge 3 1 2 3) a b c)", 1),
        ("(unheard-of a b c)", 1),
        ("(and (unheard-of a b) (unheard-of b a) c)", 2),
        ("(and (or a b) (= (some c) none))", 2),
        ("(and (or a b) (match (some c) (((some a) a) (none b))))", 1),
        ("(and (or a b) (match (some c) (((some a) a) (b c))))", 2),
    ],
)
def test_operators_commute_only_by_the_table(assertion, order, convert):
    text = "(declare-datatype Maybe ((none) (some (value Bool))))"
    text += f"(declare-const a Bool)(declare-const b Bool)(declare-const c Bool)(assert {assertion})"
    assert convert(text, "--symmetries").endswith(f"group order: {order}\n")


def test_symbol_that_an_index_or_a_recursive_definition_names_is_not_moved(convert):
    assert convert(FOUR_WAYS + "(assert (h (_ as-array f)))", "--symmetries") == "(a b)\ngroup order: 2\n"
    assert convert(FOUR_WAYS + "(define-fun-rec h () U a)", "--symmetries") == "(f g)\ngroup order: 2\n"


@pytest.mark.parametrize("opening", ["(and (p t) ", "(let ((t (f t t))) ", "(forall ((x U)) ", "(not "])
def test_nesting_needs_no_recursion(opening, convert):
    text = f"{SORT}{PAIRS}(declare-const t U)(assert {opening * 20_000}(= (f a b) (f b a) t){')' * 20_000})"
    assert convert(text + "(check-sat)", "--symmetries") == "(a b)\ngroup order: 2\n"


def test_definitions_that_explode_are_passed_through(convert):
    steps = "".join(f"(define-fun h{i + 1} ((x U)) U (h{i} (h{i} x)))" for i in range(40))
    text = f"{FOUR_WAYS}(define-fun h0 ((x U)) U (f x x)){steps}(check-sat)"
    assert convert(text) == text


def test_python_takes_scripts_and_names(tmp_path):
    path = tmp_path / "in.smt2"
    path.write_text(FOUR_WAYS + "(check-sat)")
    symmetries = find_symmetries(path, frozen=["f"])
    assert (symmetries.generators, symmetries.orbits) == ([{"a": "b", "b": "a"}], [["a", "b"]])
    result = break_symmetries(path)
    assert result.to_text() == FOUR_WAYS + "\n".join([*result.assertions, "(check-sat)"])
    assert result.assertions
    assert break_symmetries(path, frozen=["f", "|a|"]).assertions == []


def test_batch_freezes_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.smt2").write_text(FOUR_WAYS + "(check-sat)")
    assert run(["in.smt2", "--out-dir", "out", "--freeze", "f,a"]) == 0
    assert Path("out/in.smt2").read_text() == Path("in.smt2").read_text()
