"""What the tests of the programs in scripts/ share."""

import os
from pathlib import Path

import pytest

from bench.results import Result

ROOT = Path(__file__).parents[2]
posix_only = pytest.mark.skipif(os.name != "posix", reason="measuring needs process groups")

COPY = "print(open(sys.argv[1]).read(), end='')"
"""A stand-in for a preprocessor that changes nothing."""


def result(file, contender, outcome, total=1.0, preprocess=0.0):
    return Result(file, contender, "solver", 10.0, outcome, preprocess, total, 20.0, 0, "")


def rows(markdown):
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in markdown.splitlines()]
