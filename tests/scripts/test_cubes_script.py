import cubes


def test_replay_waits_for_the_split_and_for_a_free_worker():
    records = [{"split": [], "seconds": 1}, {"split": [1], "seconds": 2}, {"refuted": [-1], "seconds": 4}]
    records += [{"refuted": [1, sign * 2], "seconds": 3} for sign in (1, -1)]
    assert [cubes.replayed(records, workers) for workers in (1, 2, 3)] == [13, 8, 6]


def test_table_has_a_row_for_each_easy_formula(capsys):
    assert cubes.main(["--easy"]) == 0
    rows = capsys.readouterr().out.splitlines()[2:-2]
    assert [row.split("|")[1].strip() for row in rows] == cubes.EASY
