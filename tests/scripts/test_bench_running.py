"""Running a program under a time limit, and measuring it."""

import sys
from pathlib import Path

from script_helpers import posix_only

from bench.running import measure


@posix_only
def test_timeout_ends_the_children_of_a_program_too(tmp_path):
    import fcntl

    with (tmp_path / "lock").open("w") as lock:
        # The child inherits standard output, and with it a lock that lasts as long as it does.
        source = "import fcntl, os, time; fcntl.flock(1, fcntl.LOCK_EX); os.fork(); time.sleep(3600)"
        assert measure([sys.executable, "-c", source], 0.3, Path(lock.name)).status is None
        fcntl.flock(lock, fcntl.LOCK_EX)


@posix_only
def test_peak_memory_is_the_programs_own():
    ballast = b"x" * 100_000_000
    small = measure([sys.executable, "-c", "pass"], 60)
    large = measure([sys.executable, "-c", f"b'x' * {len(ballast)}"], 60)
    assert small.peak_mb < 100 < large.peak_mb
