"""What solves a formula once it is broken. Breaking has its own table, in `core/options.py`."""

from __future__ import annotations

import os
from dataclasses import dataclass, fields
from typing import Any

from breaksym.core.errors import OptionError
from breaksym.core.options import METHOD, Options, Spec

DEFAULT_SOLVER = "cadical195"


@dataclass(frozen=True, kw_only=True)
class Setup:
    solver: str | None = None
    """One of PySAT's back ends."""
    solver_command: str | None = None
    method: str = "auto"
    jobs: int | None = None
    """Workers for cubes."""
    journal: str | None = None

    def __post_init__(self) -> None:
        checks = {"method": METHOD, "jobs": Spec(int, ""), "journal": Spec(str, "")}
        for name, spec in checks.items():
            if (value := getattr(self, name)) is not None and (expected := spec.fault(value)):
                raise OptionError(f"{name} must be {expected}, not {value!r}")
        if self.jobs == 0:
            raise OptionError("jobs must be 1 or more")
        if self.solver_command is not None and (self.solver or self.is_dynamic or not self.command):
            raise OptionError("a solver command must name a program, and cannot go with a solver or a method")

    @staticmethod
    def apart(keywords: dict[str, Any]) -> tuple[Setup, Options]:
        """The keywords of `solve`, sorted into the two tables."""
        rest = dict(keywords)
        own = {field.name: rest.pop(field.name) for field in fields(Setup) if field.name in rest}
        own = {name: os.fspath(each) if isinstance(each, os.PathLike) else each for name, each in own.items()}
        return Setup(**own), Options.from_keywords(rest)

    @property
    def backend(self) -> str:
        return self.solver or DEFAULT_SOLVER

    @property
    def command(self) -> list[str]:
        try:
            import shlex  # not at every start of the command

            return shlex.split(self.solver_command or "", posix=os.name == "posix")
        except (ValueError, AttributeError) as error:
            raise OptionError(f"cannot read the solver command {self.solver_command!r}: {error}") from None

    @property
    def is_dynamic(self) -> bool:
        return self.method not in ("auto", "static")

    @property
    def asks_for_cubes(self) -> bool:
        return (self.jobs or 1) > 1 or self.journal is not None
