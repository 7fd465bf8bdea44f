import random
import subprocess
import sys
from concurrent.futures import Executor, Future

from problems.catalogue import build

COMMAND = [sys.executable, "-m", "breaksym"]


def command(*arguments, text=None, **keywords):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], input=text, capture_output=True, text=True, **keywords
    )


def hard_enough(variables):
    """Random clauses without a model or a symmetry. With 230 variables they take a solver about a second."""
    return build("random-ksat", 3, variables, int(4.6 * variables), 1)


class AtOnce(Executor):
    """Runs each task as it comes, and loses a share of them, before or after the work."""

    def __init__(self, losses=0.0, seed=0):
        self.losses, self.rng, self.tasks = losses, random.Random(seed), []

    def submit(self, function, *arguments):
        future = Future()
        self.tasks += arguments
        if self.rng.random() >= self.losses:
            future.set_result(function(*arguments))
        elif self.rng.random() < 0.5:
            future.cancel()
        else:
            function(*arguments)
            future.set_exception(ConnectionError("the worker is gone"))
        return future
