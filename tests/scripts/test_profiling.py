from pathlib import Path

import profiling

CASES = Path(__file__).parents[1] / "cases"


def test_profile_has_a_row_for_each_file_and_the_hottest_functions(capfd):
    files = [str(CASES / "three-agree.cnf"), str(CASES / "two-swaps.cnf")]
    assert profiling.main([*files, "--top", "3", "--mode=fix"]) == 0
    phases, functions = (part.splitlines() for part in capfd.readouterr().out.split("\n\n"))
    assert {"read", "detect", "write", "total"} <= set(phases[0].split())
    assert [row.split("|")[1].strip() for row in phases[2:]] == files
    assert len(functions[2:]) == 3
