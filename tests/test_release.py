"""What 0.1.0 and 0.2.0 offer, every later release offers too. Add to these tables, and never take away."""

import inspect
import json
import subprocess
import sys
from pathlib import Path

import pytest
from pysat import solvers

import breaksym
import breaksym.solvers
from oracles import satisfiable, variables_of

FORMULA = Path(__file__).parent.parent / "data" / "assignment-21-20-seqcounter.cnf"
CLAUSES = [[1, 2, 3]]

NAMES = """BreaksymError InputError InputWarning OptionError Result Solver Stats Symmetries __version__
    break_symmetries find_symmetries interchangeable"""
RESULT = "assertions clauses nv prefix stats to_cnf to_text to_wcnf"
SYMMETRIES = "complete describe generators orbits order order_in_words recovered structure"
STATS = """variables clauses literals generators rounds added_variables added_clauses clauses_per_rule
    recovered seconds left_out limits_hit easy trusted integers"""

# Each lambda stands for its parameter list.
SIGNATURES = {
    "break_symmetries": lambda formula, frozen=(), **options: None,
    "find_symmetries": lambda formula, frozen=(), **options: None,
    "interchangeable": lambda rows: None,
    "solvers.installed": lambda **symmetry: None,
    "Result.to_text": lambda self: None,
    "Result.to_cnf": lambda self: None,
    "Result.to_wcnf": lambda self: None,
    "Symmetries.describe": lambda self: None,
    "Symmetries.order_in_words": lambda self: None,
    "Solver": lambda name="m22", bootstrap_with=None, use_timer=False, *, symmetry=None, **kwargs: None,
    "Solver.new": lambda self, name="m22", bootstrap_with=None, use_timer=False, *, symmetry=None, **kw: None,
    "Solver.delete": lambda self: None,
    "Solver.add_clause": lambda self, clause, no_return=True: None,
    "Solver.add_atmost": lambda self, lits, k, weights=(), no_return=True: None,
    "Solver.add_xor_clause": lambda self, lits, value=True: None,
    "Solver.append_formula": lambda self, formula, no_return=True: None,
    "Solver.solve": lambda self, assumptions=(): None,
    "Solver.solve_limited": lambda self, assumptions=(), expect_interrupt=False: None,
    "Solver.get_core": lambda self: None,
    "Solver.enum_models": lambda self, assumptions=(), projection=(): None,
    "Solver.enum_representatives": lambda self, assumptions=(), *, exact=False, generators=None: None,
    "Solver.get_model": lambda self: None,
    "Solver.accum_stats": lambda self: None,
    "Solver.conf_budget": lambda self, budget=-1: None,
    "Solver.prop_budget": lambda self, budget=-1: None,
    "Solver.dec_budget": lambda self, budget: None,
    "Solver.interrupt": lambda self: None,
    "Solver.clear_interrupt": lambda self: None,
    "Solver.configure": lambda self, parameters: None,
    "Solver.start_mode": lambda self, warm=False: None,
    "Solver.set_phases": lambda self, literals=(), *args, **kwargs: None,
    "Solver.connect_propagator": lambda self, propagator: None,
    "Solver.disconnect_propagator": lambda self: None,
    "Solver.disable_propagator": lambda self: None,
    "Solver.ignore": lambda self, var: None,
    "Solver.reset_observed": lambda self: None,
}

OPTIONS = {
    "mode": ["auto", "lex", "fix"],
    "engine": ["auto", "nauty", "sparse"],
    "recover": [True, False],
    "orbitopal": [True, False],
    "cuts": [True, False],
    "max_chain": [0, 50],
    "max_clauses": [None, 0, 10],
    "max_generators": [None, 0, 10],
    "effort": [0, 100],
    "time_limit": [None, 0, 1.5],
    "proof": [None, "proof.sr"],
    "binary_proof": [False],
    "universal": [False],
    "format": ["auto", "cnf", "qdimacs", "wcnf", "opb", "smtlib"],
    "lenient": [True, False],
    "max_size": [None, 1],
    "problem_variables": [None, "1-2", [1, 2], range(1, 3)],
    "generators": [None, "generators.txt", [{1: 2, 2: 1}]],
    "trust_generators": [False],
    "always_break": [True, False],
    "ignore_directives": [True, False],
}

COMMANDS = [
    "in.cnf -o out.cnf -q --only-breaking --freeze 1,2-3 --stats run.json",
    "in.cnf --output out.cnf --quiet --mode lex --engine sparse --format cnf --lenient --max-size 1",
    "in.cnf -v --no-recover --no-orbitopal --no-cuts --proof proof.sr --binary-proof",
    "in.cnf --verbose --max-chain 5 --max-clauses 5 --max-generators 5 --effort 5 --time-limit 1.5",
    "in.cnf out.cnf -s -1 -t 1000 --row 0 --bin 1 --verb 2",
    "- --symmetries",
    "in.qdimacs --universal",
    "in.cnf --out-dir out -j 1 --skip-existing",
    "in.cnf --out-dir out --jobs 1",
    "in.cnf --always-break --ignore-directives --problem-variables 1-2",
    "in.cnf --generators generators.txt --trust-generators",
    "in.cnf --small 1 --relaxed 0",
    "--version",
    "--help",
    "-h",
]


@pytest.fixture(autouse=True)
def in_a_folder_of_inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.cnf").write_text("p cnf 3 1\n1 2 3 0\n")
    Path("generators.txt").write_text("(1 2)\n")
    Path("in.qdimacs").write_text("p cnf 3 1\na 1 2 0\ne 3 0\n1 2 3 0\n")


def command(*arguments):
    return subprocess.run(
        [sys.executable, "-m", "breaksym", *arguments], input="1 2 0\n", capture_output=True, text=True
    )


def missing(names, owner):
    return [name for name in names.split() if name not in dir(owner)]


def test_names_are_still_exported():
    assert set(NAMES.split()) <= set(breaksym.__all__)
    assert missing(NAMES, breaksym) == []


def test_errors_are_still_caught_by_their_bases():
    for error in (breaksym.InputError, breaksym.OptionError):
        assert {breaksym.BreaksymError, ValueError} <= set(error.__mro__)
    assert issubclass(breaksym.InputWarning, UserWarning)


def test_results_keep_their_attributes():
    result, symmetries = breaksym.break_symmetries(CLAUSES), breaksym.find_symmetries(CLAUSES)
    assert isinstance(result, breaksym.Result)
    assert isinstance(result.stats, breaksym.Stats)
    assert isinstance(symmetries, breaksym.Symmetries)
    assert missing(RESULT, result) + missing(STATS, result.stats) + missing(SYMMETRIES, symmetries) == []


def test_solver_is_still_pysats_with_its_own_additions():
    with breaksym.Solver(bootstrap_with=CLAUSES, symmetry={"patience": 0, "max_chain": 5}) as solver:
        assert isinstance(solver, solvers.Solver)
        assert missing("solver symmetry_stats enum_representatives", solver) == []
        assert solver.solve()


@pytest.mark.parametrize("name", SIGNATURES)
def test_released_calls_still_fit(name):
    function = breaksym
    for part in name.split("."):
        function = getattr(function, part)
    then, now = inspect.signature(SIGNATURES[name]).parameters, inspect.signature(function).parameters
    variadic = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    for place, old in enumerate(then.values()):
        if old.kind in variadic:
            assert old.kind in [new.kind for new in now.values()]
            continue
        new = now[old.name]
        assert new.kind in (old.kind, old.POSITIONAL_OR_KEYWORD)
        assert old.kind == old.KEYWORD_ONLY or list(now).index(old.name) == place
        assert old.default in (old.empty, new.default)
    required = {new.name for new in now.values() if new.default is new.empty and new.kind not in variadic}
    assert required <= then.keys()


@pytest.mark.parametrize("option", OPTIONS)
def test_option_keywords_keep_their_values(option):
    for value in OPTIONS[option]:
        result = breaksym.break_symmetries(CLAUSES, **{option: value})
        assert result.nv == max(variables_of(CLAUSES + result.clauses))
        assert satisfiable(CLAUSES + result.clauses)
        assert result.clauses or value == 0


@pytest.mark.parametrize("arguments", COMMANDS)
def test_flags_are_still_accepted(arguments):
    done = command(*arguments.split())
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("method", ["auto", "static", "demand", "propagate", "learn", "combined"])
def test_solve_keeps_its_flags_and_its_exit_code(method):
    done = command("in.cnf", "--solve", "--solver", "cadical195", "--method", method)
    assert (done.returncode, done.stdout.splitlines()[0]) == (10, "s SATISFIABLE")


def test_named_solvers_are_still_ours():
    assert {"installed", "Solver", "SolverNames", "Glucose4", "Cadical195"} <= set(breaksym.solvers.__all__)
    with breaksym.solvers.Glucose4(CLAUSES, symmetry={"patience": 0, "method": "static"}) as solver:
        assert isinstance(solver, breaksym.Solver)
        assert isinstance(solver, solvers.Glucose4)


def test_exit_codes_keep_their_meaning():
    assert (command("missing.cnf").returncode, command("--unknown").returncode) == (1, 2)


def test_statistics_keep_their_keys():
    command(FORMULA, "--stats", "run.json")
    record = json.loads(Path("run.json").read_text())
    assert record.keys() >= {"version", "input", "options", *STATS.split()}
    assert record["options"].keys() >= OPTIONS.keys()
    assert record["recovered"].keys() >= {"at_most", "variables", "clauses"}
    assert record["seconds"].keys() >= {"read", "simplify", "detect", "recover", "order", "break", "write"}


def test_batch_records_keep_their_keys():
    record = json.loads(command("in.cnf", "--out-dir", "out").stdout)
    assert record.keys() >= {"status", "input", "output", "error", "warnings", "version", *STATS.split()}
