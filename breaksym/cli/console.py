"""Everything that the command says on standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

QUIET, NORMAL, VERBOSE = range(3)

_SECONDS_BEFORE_BAR = 1.0
_BAR_FORMAT = "breaksym: {percentage:3.0f}% of the budget |{bar}|"
_CUBES_FORMAT = "breaksym: {percentage:3.0f}% refuted |{bar}| {elapsed}"


@dataclass(frozen=True)
class Console:
    verbosity: int = QUIET

    @property
    def watched(self) -> bool:
        """Whether a progress bar would be seen, and is wanted."""
        return self.verbosity >= NORMAL and sys.stderr is not None and sys.stderr.isatty()

    def say(self, message: str, level: int = NORMAL) -> None:
        if self.verbosity >= level:
            _print(message)

    @contextmanager
    def relaying_log(self) -> Iterator[None]:
        """With `-v`, say what the package logs."""
        if self.verbosity < VERBOSE:
            yield
            return
        import logging

        handler, logger = logging.Handler(), logging.getLogger("breaksym")
        handler.emit = lambda record: self.say(record.getMessage(), VERBOSE)  # type: ignore[method-assign]
        level = logger.level
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
        try:
            yield
        finally:
            logger.removeHandler(handler)
            logger.setLevel(level)

    @contextmanager
    def progress(self) -> Iterator[Callable[[float], None] | None]:
        """A function to tell the fraction of work done, or None if nobody is watching."""
        with self._bar(_BAR_FORMAT) as show:
            yield show if self.watched else None

    @contextmanager
    def solving(self, in_cubes: bool) -> Iterator[Callable[[float | None], None]]:
        """A function to tell the share of the assignments that is refuted, or None if that is unknown."""
        with self._bar(_CUBES_FORMAT if in_cubes else "breaksym: solving for {elapsed}") as show:
            yield lambda share: show(share or 0)

    @contextmanager
    def counter(self, things: str) -> Iterator[Callable[[int], None]]:
        """A function to tell how many there are so far."""
        with self._bar(f"breaksym: {{n}} {things} in {{elapsed}}", total=None) as show:
            yield show

    @contextmanager
    def _bar(self, form: str, total: int | None = 100) -> Iterator[Callable[[float], None]]:
        """It is told a fraction of the `total`, or else a number."""
        start, bar = time.monotonic(), None

        def show(done: float) -> None:
            nonlocal bar
            if bar is None:
                # A short run shows no bar, and does not pay for the import.
                if time.monotonic() - start < _SECONDS_BEFORE_BAR or not self.watched:
                    return
                from tqdm import tqdm

                bar = stack.enter_context(tqdm(total=total, leave=False, miniters=0, bar_format=form))
            bar.update(int(total * min(done, 1.0) if total else done) - bar.n)

        with ExitStack() as stack:
            yield show


def report_error(error: Exception) -> None:
    _print(f"error: {describe_error(error)}")


def describe_error(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory; the formula needs more than this process may use"
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    return str(error)


def _print(message: str) -> None:
    # With standard error closed, print would fall back on standard output and spoil the formula.
    if sys.stderr is not None:
        with suppress(OSError):
            print("breaksym:", message.replace("\n", "\\n"), file=sys.stderr, flush=True)
