"""Run one command under a time limit, and print its exit status, seconds and peak memory in bytes.

    python stopwatch.py LIMIT STDOUT STDERR PROGRAM [ARGUMENT...]

This is a process of its own because Linux starts a child's peak memory at its parent's. Started from a
benchmark that holds a formula, every program would seem as large as that; from here the floor is about 10 MB.
"""

import os
import signal
import sys
import time


def main(limit: str, stdout: str, stderr: str, *command: str) -> None:
    stops = {signal.SIGALRM, signal.SIGHUP, signal.SIGINT, signal.SIGTERM}
    # Blocked signals wait for `sigwait`, so none can strike between starting the child and watching it.
    signal.signal(signal.SIGCHLD, lambda *_: None)
    signal.pthread_sigmask(signal.SIG_BLOCK, {*stops, signal.SIGCHLD})
    redirections = [
        (os.POSIX_SPAWN_OPEN, descriptor, path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o644)
        for descriptor, path in ((1, stdout), (2, stderr))
    ]
    start = time.perf_counter()
    child = os.posix_spawn(
        command[0], command, os.environ, file_actions=redirections, setpgroup=0, setsigmask=()
    )
    signal.setitimer(signal.ITIMER_REAL, float(limit))
    cause = signal.sigwait({*stops, signal.SIGCHLD})
    seconds = time.perf_counter() - start

    # Until it is reaped the child keeps its id, so the group cannot be anybody else's.
    try:  # noqa: SIM105 (contextlib would raise the memory floor)
        os.killpg(child, signal.SIGKILL)
    except (ProcessLookupError, PermissionError):
        pass
    _, status, usage = os.wait4(child, 0)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    if cause == signal.SIGCHLD:
        print(os.waitstatus_to_exitcode(status), seconds, peak)
    elif cause == signal.SIGALRM:
        print("timeout", seconds, peak)
    else:
        print("interrupted", seconds, peak)


if __name__ == "__main__":
    main(*sys.argv[1:])
