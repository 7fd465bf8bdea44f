"""What a run did. The fields are the keys of `--stats`, so they may be added to but never renamed."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


@dataclass
class Stats:
    variables: int = 0
    clauses: int = 0
    literals: int = 0
    generators: int = 0
    rounds: int = 0
    added_variables: int = 0
    added_clauses: int = 0
    clauses_per_rule: dict[str, int] = field(default_factory=dict)
    recovered: dict[str, int] = field(default_factory=dict)
    """The recovered constraints by kind, and the variables and clauses that they stood in for."""
    seconds: dict[str, float] = field(default_factory=dict)
    """Wall clock by phase."""
    left_out: list[str] = field(default_factory=list)
    """The techniques that were not used because the proof could not cover them."""
    limits_hit: list[str] = field(default_factory=list)
    """The names of the options whose limit cut something short, such as `time_limit`."""
    easy: bool = False
    """Whether a brief look found a model, so that nothing was added."""
    trusted: int = 0
    """How many of the user's generators were used without proof."""
    integers: list[str] = field(default_factory=list)
    """The recovered integers and their symmetry, in words."""
    nothing_added: str = ""
    """If there are symmetries but no added clause, why."""
    exceptions: dict[str, int] = field(default_factory=dict)
    """The constraints that spoil a larger symmetry, by kind."""
    near_generators: int = 0
    """The generators of that symmetry."""
    near_gain: str = ""
    """What it gave: "refutation", "chains", or nothing."""
    answer: str = "unknown"
    """After solving: "sat", "unsat", "optimum" or "unknown"."""
    cost: int | str | None = None
    """That of the model. One that is not whole is in decimal digits."""
    cubes: int = 0
    """Those that were refuted, or written."""

    def add(self, other: Stats) -> None:
        """Count in a run on another part of the same input."""
        self.generators += other.generators
        self.rounds += other.rounds
        self.added_variables += other.added_variables
        self.added_clauses += other.added_clauses
        for rule, clauses in other.clauses_per_rule.items():
            self.clauses_per_rule[rule] = self.clauses_per_rule.get(rule, 0) + clauses
        for kind, count in other.exceptions.items():
            self.exceptions[kind] = self.exceptions.get(kind, 0) + count
        self.near_generators += other.near_generators
        self.near_gain = other.near_gain or self.near_gain
        for phase, seconds in other.seconds.items():
            self.seconds[phase] = self.seconds.get(phase, 0.0) + seconds
        for limit in other.limits_hit:
            self.hit(limit)
        self.nothing_added = "" if self.added_clauses else other.nothing_added or self.nothing_added

    @contextmanager
    def timing(self, phase: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.seconds[phase] = self.seconds.get(phase, 0.0) + time.perf_counter() - start

    def hit(self, limit: str) -> None:
        if limit not in self.limits_hit:
            self.limits_hit.append(limit)
