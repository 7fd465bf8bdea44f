import orbits


def test_table_has_the_counts_of_smaller_graphs(capsys):
    assert orbits.main(["--smaller", "4", "--repeats", "1"]) == 0
    rows = [line.split("|") for line in capsys.readouterr().out.splitlines() if "vertices" in line]
    assert [int(row[2]) for row in rows] == [11, 34, 38, 32]
