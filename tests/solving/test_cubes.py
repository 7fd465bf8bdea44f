"""Cubes give a plain solver's answer.

`BREAKSYM_SEEDS=2000 pytest tests/solving/test_cubes.py -k plain` is a long run.
"""

import json
import os
import random
import signal
import subprocess
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from itertools import combinations

import pytest
from pysat.solvers import Solver
from solving_helpers import COMMAND, AtOnce, command, hard_enough

from breaksym import BreaksymError, InputError, OptionError, solve
from breaksym.solving import builtin, cubes
from breaksym.solving.lookahead import Splitter
from oracles import closure, map_set, random_clause, random_permutation, satisfiable, satisfiable_under
from problems.catalogue import build

SEEDS = int(os.environ.get("BREAKSYM_SEEDS", "200"))
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals")


def symmetric_formula(rng):
    """About as many clauses as leave a model."""
    nv = rng.randint(10, 24)
    generators, clauses = [random_permutation(rng, nv)], set()
    while len(clauses) < 4.9 * nv:
        clauses |= closure([random_clause(rng, nv, (3,))], generators, map_set)
    return sorted(map(sorted, clauses))


def answers_through_cubes(seeds, monkeypatch):
    """For each formula, that answer and the right one. Any cube may seem hard, and any task get lost."""
    for seed in range(seeds):
        rng = random.Random(seed)

        def slow(name, clauses, rng=rng):
            solver = builtin.loaded(name, clauses)
            solver.solve_limited = lambda cube: (
                solver.solve(cube) if rng.random() < 0.1 + len(cube) / 5 else None
            )
            return solver

        monkeypatch.setattr(cubes, "loaded", slow)
        monkeypatch.setattr(cubes, "_PARTS", rng.randint(2, 7))
        monkeypatch.setattr(cubes, "_SECONDS", rng.choice([0, 1]))
        clauses = symmetric_formula(rng)
        solution = solve(clauses, AtOnce(rng.choice([0, 0.2]), seed), solver="minisat22", near=False)
        yield solution.answer, "sat" if satisfiable(clauses) else "unsat"


def test_answer_is_that_of_a_plain_solver(monkeypatch):
    ours, right = zip(*answers_through_cubes(SEEDS, monkeypatch), strict=True)
    assert ours == right
    assert SEEDS / 4 < right.count("sat") < 3 * SEEDS / 4


def test_dropping_a_cube_would_be_noticed(monkeypatch):
    split = Splitter.split
    monkeypatch.setattr(Splitter, "split", lambda *arguments: split(*arguments)[1:])
    assert ("unsat", "sat") in answers_through_cubes(100, monkeypatch)


@pytest.mark.parametrize("count", [1, 2, 37])
def test_icnf_has_the_broken_formula_and_cubes_that_split_all_assignments(count):
    formula = build("ramsey", 4, 4, 10)
    lines = command("--cubes", count, "--always-break", text=formula.dimacs()).stdout.splitlines()
    header, *rest = (line for line in lines if not line.startswith("c"))
    clauses = [list(map(int, line.split()[:-1])) for line in rest[:-count]]
    found = [list(map(int, line.removeprefix("a ").split()[:-1])) for line in rest[-count:]]
    assert (header, sum(line.startswith("a ") for line in rest)) == ("p inccnf", count)
    assert clauses[: len(formula.clauses)] == formula.clauses != clauses
    assert all(any(-literal in other for literal in one) for one, other in combinations(found, 2))
    with Solver(bootstrap_with=[[-literal for literal in cube] for cube in found]) as solver:
        assert not solver.solve()
    assert any(satisfiable_under(clauses, found))


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, ProcessPoolExecutor, None])
def test_any_executor_will_do(kind):
    formula = hard_enough(200).clauses
    with kind(2) if kind else AtOnce() as executor:
        solution = solve(formula, executor if kind else None, jobs=2)
        assert (solution.answer, solution.stats.cubes > 1) == ("unsat", True)
        assert solve(formula[:-110], executor).answer == "sat"


def test_the_formula_travels_with_a_few_tasks_only():
    assert solve(hard_enough(200).clauses, executor := AtOnce()).answer == "unsat"
    assert sum(task.clauses is not None for task in executor.tasks) <= 3 < len(executor.tasks)


def test_an_executor_that_loses_everything_gives_no_answer():
    with pytest.raises(BreaksymError, match="keep losing"):
        solve(hard_enough(60).clauses, AtOnce(losses=1))


def test_a_cube_that_timed_out_is_not_refuted():
    solution = solve(hard_enough(600).clauses, jobs=2, time_limit=1)
    assert (solution.answer, solution.stats.limits_hit[-1]) == ("unknown", "time_limit")


def refuted_in(journal):
    lines = journal.read_text().splitlines(keepends=True) if journal.exists() else []
    return [tuple(json.loads(line)["refuted"]) for line in lines if "refuted" in line and line[-1] == "\n"]


def started(tmp_path, *flags):
    """A run that has refuted some cubes."""
    (path := tmp_path / "hard.cnf").write_text(hard_enough(270).dimacs())
    arguments = ["--solve", path, "-j", 2, "--journal", tmp_path / "journal", *flags]
    process = subprocess.Popen(
        [*COMMAND, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while len(refuted_in(tmp_path / "journal")) < 3:
        assert process.poll() is None
        time.sleep(0.01)
    return process, arguments


@posix_only
@pytest.mark.parametrize("number", ["SIGKILL", "SIGINT"])
def test_a_run_that_is_killed_and_resumed_repeats_no_finished_cube(number, tmp_path):
    process, arguments = started(tmp_path)
    os.killpg(process.pid, signal.SIGSTOP)
    assert "still going" in command(*arguments).stderr
    os.killpg(process.pid, getattr(signal, number))
    os.killpg(process.pid, signal.SIGCONT)
    assert process.communicate() == ("", "")
    before = refuted_in(journal := tmp_path / "journal")
    with journal.open("a") as file:
        file.write('{"refuted": [1')
    assert command(*arguments).stdout == "s UNSATISFIABLE\n"
    every = refuted_in(journal)
    assert len(before) < len(every)
    assert all(any(-literal in other for literal in one) for one, other in combinations(every, 2))
    assert sum(0.5 ** len(cube) for cube in every) == 1


@pytest.mark.skipif(not os.path.exists("/proc/self/task"), reason="finds the workers in /proc")
def test_a_local_workers_death_changes_no_answer(tmp_path):
    process, _ = started(tmp_path, "-q")
    for pid in map(int, filter(str.isdigit, os.listdir("/proc"))):
        with suppress(ProcessLookupError):
            if pid != process.pid == os.getpgid(pid):
                os.kill(pid, signal.SIGKILL)
                break
    else:
        pytest.fail("no worker was found")
    assert process.communicate() == ("s UNSATISFIABLE\n", "")


JOURNAL = (
    '{"format": "breaksym journal", "version": 1, "added": [[1]], '
    '"digest": "6e4a53a0482f2f1b01b9c5c9eea0c39a9e5f40783f06d1c66b3ad3c0cee558dc"}\n'
    '{"refuted": [-1], "seconds": 0.1}\n'
)


def test_a_journal_of_version_1_opens_and_its_own_clauses_count(tmp_path):
    """Had the run broken the other way, the refuted cube would hold the only model left."""
    (journal := tmp_path / "journal").write_text(JOURNAL + "\n")
    assert solve([[1, 2], [-1, -2]], AtOnce(), journal=journal).model == [1, -2]


@pytest.mark.parametrize(
    ("text", "error", "words"),
    [
        (JOURNAL.replace('digest": "', 'digest": "0'), OptionError, "another formula"),
        (JOURNAL.replace('"version": 1', '"version": 2'), OptionError, "version 2"),
        ("p cnf 1 1\n1 0\n", OptionError, "other than a journal"),
        (JOURNAL + "garbage\n", InputError, "line 3"),
        (JOURNAL + '{"refuted": [2]}\n', InputError, "damaged"),
    ],
)
def test_a_file_that_is_not_this_formulas_journal_is_refused_and_kept(text, error, words, tmp_path):
    (journal := tmp_path / "journal").write_text(text)
    with pytest.raises(error, match=words):
        solve([[1, 2], [-1, -2]], AtOnce(), journal=journal)
    assert journal.read_text() == text
