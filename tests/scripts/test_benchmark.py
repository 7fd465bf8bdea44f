"""Whole runs of benchmark.py, against stand-ins."""

import pytest
from script_helpers import COPY, ROOT, posix_only, result, rows

import benchmark
from bench import results
from problems import sets
from problems.cardinality import PYSAT_ENCODINGS


@posix_only
@pytest.mark.usefixtures("install")
def test_encoded_set_has_each_problem_in_each_of_pysats_encodings(monkeypatch, capsys):
    monkeypatch.setattr(sets, "ENCODED_SET", [("pigeonhole", (3,), "unsat")])
    assert benchmark.main(["--encoded", "--contenders", "plain", "--limit", "60"]) == 0
    counts = {row[0]: row[1:] for row in rows(capsys.readouterr().out) if row}
    assert all(counts[encoding] == ["1", "1"] for encoding in PYSAT_ENCODINGS)
    assert counts["all"] == ["9", "9"]


@posix_only
def test_benchmark_resumes_and_reports_the_same_from_its_results_alone(install, folder, tmp_path, capsys):
    record = tmp_path / "runs.tsv"
    arguments = [str(folder), "--results", str(record), "--jobs", "2", "--limit", "60"]
    assert benchmark.main(arguments) == 0
    first = sorted(capsys.readouterr().out.splitlines())
    outcomes = {(run.file, run.contender, run.outcome, run.model) for run in results.load(record)}
    assert outcomes == {
        (file, contender, outcome, model)
        for file, outcome, model in [("set/yes.cnf", "sat", "valid"), ("set/deep/no.cnf.xz", "unsat", "")]
        for contender in ("plain", "breaksym")
    }

    install("breaksym", "sys.exit(1)")
    for again in arguments, ["--results", str(record)]:
        benchmark.main(again)
        assert sorted(capsys.readouterr().out.splitlines()) == first
    benchmark.main([*arguments, "--redo", "breaksym"])
    assert {run.outcome for run in results.load(record) if run.contender == "breaksym"} == {"failed"}
    with pytest.raises(ValueError, match="60 s"):
        benchmark.main([*arguments, "--limit", "5"])


@posix_only
@pytest.mark.parametrize(
    ("output", "fault"),
    [
        ("p cnf 1 2\n1 0\n-1 0", "breaksym-bad says unsat"),
        ("p cnf 1 1\n1 0", "after breaksym-bad is not one"),
    ],
)
def test_benchmark_catches_an_unsound_variant(output, fault, install, folder, capsys):
    install("breaksym", f"assert sys.argv[-2:] == ['--mode', 'bad']; print({output!r})")
    arguments = [str(folder / "yes.cnf"), "--contenders", "plain", "--variant", "bad=--mode bad"]
    assert benchmark.main(arguments) == 1
    assert fault in capsys.readouterr().out


@posix_only
@pytest.mark.parametrize(
    ("stats", "recorded"),
    [
        ('{"seconds": {"recover": 0.25}, "recovered": {"at most": 2}}', (0.25, "at most: 2")),
        ('{"seconds": {"recover": 0.25}, "recovered": {}}', (0.25, "")),
        ('{"seconds": {}}', (0.0, "")),
    ],
)
def test_benchmark_records_what_breaksym_recovered(stats, recorded, install, folder, tmp_path):
    install("breaksym", f"open(sys.argv[sys.argv.index('--stats') + 1], 'w').write({stats!r})\n{COPY}")
    record = tmp_path / "runs.tsv"
    benchmark.main([str(folder / "yes.cnf"), "--contenders", "breaksym", "--results", str(record)])
    assert [(run.recover_s, run.recovered) for run in results.load(record)] == [recorded]


def test_plot_is_small_and_may_replace_an_earlier_one(tmp_path):
    pytest.importorskip("matplotlib")
    record, plot = tmp_path / "runs.tsv", tmp_path / "cactus.svg"
    results.append(record, [result(str(number), "plain", "sat", number / 20) for number in range(150)])
    for _ in range(2):
        benchmark.main(["--results", str(record), "--plot", str(plot)])
    assert "plain (150)" in plot.read_text()
    assert plot.stat().st_size < 30_000


@posix_only
def test_benchmark_catches_a_changed_optimum(install, monkeypatch, capsys):
    monkeypatch.setattr(sets, "WEIGHTED_SET", [("overfull-assignment", (4, 2, 1, 1))])
    install("breaksym", "print('h 1 0\\n7 -1 0')")
    assert benchmark.main(["--format", "wcnf", "--generated", "--limit", "60"]) == 1
    assert "plain says optimum 2, breaksym says optimum 7" in capsys.readouterr().out


@posix_only
def test_quantified_formulas_go_to_depqbf(install, capsys):
    install("depqbf", "sys.exit(20)")
    assert benchmark.main([str(ROOT / "data"), "--format", "qdimacs", "--limit", "60"]) == 0
    assert ["breaksym", "1", "0"] in [row[:3] for row in rows(capsys.readouterr().out)]
