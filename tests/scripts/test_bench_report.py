"""Recorded results, and the report that is made from them."""

import re
from dataclasses import replace

from script_helpers import result, rows

from bench import results
from bench.report import faults, report


def test_answer_in_a_files_name_is_checked():
    assert faults([result("a-sat.cnf.xz", "plain", "unsat")])
    assert not faults([result("a-unsat.cnf", "plain", "unsat"), result("b-sat.cnf", "plain", "timeout")])


def test_report_has_the_figures_worked_out_by_hand():
    runs = {
        "plain": [("sat", 2.0, 0.0), ("timeout", 10.0, 0.0), ("timeout", 10.0, 0.0)],
        "breaksym": [("timeout", 10.0, 0.3), ("unsat", 3.0, 2.0), ("unsat", 5.0, 4.0)],
        "satsuma-fix": [("sat", 1.0, 0.1), ("unsat", 2.0, 1.0), ("timeout", 10.0, 0.5)],
    }
    found = [result(f, name, *run) for name in runs for f, run in zip("abc", runs[name], strict=True)]
    table = rows(report([*found, result("unfinished", "plain", "sat")]))
    assert ["breaksym", "2", "0", "28.0", "6.3, 2.00, 4.00", "20, 20", "0, 0"] in table
    assert ["breaksym", "2", "1", "1", "2.00 s to timeout on a"] in table
    assert ["breaksym", "2", "4.00", "1", "+0.200"] in table
    assert ["a", "timeout", "0.30 s", "2.00 s", "1.00 s"] in table


def test_solved_files_are_counted_by_encoding_within_each_folder():
    outcomes = {
        "set/one/a-3-ladder-unsat.cnf.xz": "unsat",
        "set/one/b-ladder.cnf": "timeout",
        "set/one/b-mtotalizer.cnf": "sat",
        "set/one/bladder.cnf": "sat",
        "set/two/b-ladder.cnf": "sat",
    }
    found = [result(file, "breaksym", outcome) for file, outcome in outcomes.items()]
    found += [result(file, "plain", "timeout") for file in outcomes]
    one, two = re.findall(r"## Solved by encoding in set/\w+\n\n(.*?)\n\n", report(found), re.DOTALL)
    assert rows(one)[2:] == [["ladder", "2", "1", "0"], ["mtotalizer", "1", "1", "0"], ["all", "3", "2", "0"]]
    assert rows(two)[2:] == [["ladder", "1", "1", "0"], ["all", "1", "1", "0"]]
    assert "encoding" not in report([result("bladder.cnf", "plain", "sat")])


def test_share_of_recovery_is_over_the_runs_that_left_statistics():
    found = [
        replace(result("a", "breaksym", "sat", preprocess=1.0), recover_s=0.3, recovered="at most: 2"),
        replace(result("b", "breaksym", "sat", preprocess=3.0), recover_s=0.1),
        result("c", "breaksym", "timeout", preprocess=10.0),
    ]
    assert ["breaksym", "2", "1", "0.40", "4.00", "10.0%"] in rows(report(found))


def test_results_may_lack_the_columns_on_recovery(tmp_path):
    record = tmp_path / "runs.tsv"
    record.write_text("\t".join(results.REQUIRED) + "\na\tplain\tsolver\t10\tsat\t0\t1\t20\t0\t\n")
    assert results.load(record) == [result("a", "plain", "sat")]


def test_speed_up_is_a_lower_bound_where_the_solver_alone_runs_out_of_time():
    found = [result("a.wcnf", "plain", "optimum 3", 6.0), result("b.wcnf", "plain", "timeout", 10.0)]
    found += [result(file, "breaksym", "optimum 3", 0.5) for file in ("a.wcnf", "b.wcnf")]
    table = rows(report(found))
    assert ["a.wcnf", "optimum 3", "6.00 s", "0.50 s", "12.0"] in table
    assert ["b.wcnf", "optimum 3", "timeout", "0.50 s", "over 20.0"] in table
