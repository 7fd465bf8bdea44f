"""The verdicts of overrun.py."""

import pytest
from script_helpers import COPY, posix_only

import overrun


@posix_only
@pytest.mark.parametrize(
    ("source", "verdict"),
    [
        (COPY, "fine"),
        ("print('p cnf 1 1\\n1 0')", "invalid"),
        ("sys.exit('breaksym: line 1: not a clause')", "refused"),
        ("raise IndexError", "crashed"),
    ],
)
def test_overrun_check_tells_good_output_from_bad(source, verdict, install, folder):
    stats = """open(sys.argv[-1], "w").write('{"seconds": {"read": 0, "write": 0}}')"""
    install("breaksym", f"{stats}\n{source}")
    assert overrun.check(folder / "yes.cnf", limit=60).verdict == verdict
