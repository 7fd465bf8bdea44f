"""The one table of options. The command line and the Python functions are both made from it."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, cast

from breaksym.core.errors import OptionError

_MIN_CLAUSE_CAP = 20_000
_ENDLESS = 2**61


class Spec(NamedTuple):
    """What an option takes: one of `choices`, a file name, a truth value, a number from 0 up, or a list."""

    kind: type
    help: str
    metavar: str = "N"
    choices: tuple[str, ...] = ()

    def fault(self, value: object) -> str | None:
        """What `value` should have been, if it is not valid."""
        if self.choices:
            return None if value in self.choices else "one of " + ", ".join(self.choices)
        if self.kind is str:
            return None if isinstance(value, str) and value not in ("", "-") else "a file name"
        if self.kind is Sequence:
            return None if isinstance(value, Sequence) else "text or a list"
        if self.kind is bool:
            return None if isinstance(value, bool) else "True or False"
        whole = self.kind is int
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            fits = isinstance(value, numbers.Integral) or not whole
            if fits and not (value < 0 or value != value):
                return None
        return f"a {'whole ' if whole else ''}number, 0 or more"


METHOD = Spec(
    str,
    "how the solver uses symmetry (default: auto)",
    choices=("auto", "static", "demand", "propagate", "learn", "combined"),
)


def _option(default: object, kind: type, help: str, **details: Any) -> Any:
    return field(default=default, metadata={"spec": Spec(kind, help, **details)})


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each field is a keyword of the Python functions and, with hyphens, a flag."""

    mode: str = _option(
        "auto",
        str,
        "lex adds only plain lex-leader chains; fix adds only units and binaries, and no variables",
        choices=("auto", "lex", "fix"),
    )
    engine: str = _option("auto", str, "what searches for generators", choices=("auto", "nauty", "sparse"))
    recover: bool = _option(True, bool, "look for the symmetry that encodings hide")
    near: bool = _option(True, bool, "use the symmetry that a few exceptions spoil")
    problem_variables: Sequence[Any] | None = _option(
        None, Sequence, "a hint that all other variables are an encoder's own, as in 1-300", metavar="LIST"
    )
    generators: Sequence[Any] | None = _option(
        None, Sequence, "break these symmetries, in cycle notation, and search for none", metavar="FILE"
    )
    trust_generators: bool = _option(False, bool, "use those of them that cannot be proved, too")
    always_break: bool = _option(False, bool, "in mode auto, break even if a model is easy to find")
    orbitopal: bool = _option(True, bool, "clear triangles of interchangeable rows and columns with units")
    cuts: bool = _option(True, bool, "add binary clauses along the stabiliser chain")
    max_chain: int = _option(50, int, "most positions that one lex-leader chain compares")
    max_clauses: int | None = _option(
        None, int, "most clauses to add (default: as many as the input has, and at least 20000)"
    )
    max_generators: int | None = _option(None, int, "most generators to break with (default: all)")
    effort: int = _option(100, int, "work budget, which also grows with the size of the formula")
    time_limit: float | None = _option(
        None, float, "seconds of wall clock, not counting reading and writing (default: none)", metavar="S"
    )
    proof: str | None = _option(
        None, str, "write a DSR proof of the added clauses, and add only what it covers", metavar="FILE"
    )
    binary_proof: bool = _option(False, bool, "write that proof in binary")
    universal: bool = _option(False, bool, "in a quantified formula, also restrict the universal player")
    format: str = _option(
        "auto", str, "the input's format", choices=("auto", "cnf", "qdimacs", "wcnf", "opb", "smtlib")
    )
    lenient: bool = _option(False, bool, "read a file with fewer clauses than it declares")
    ignore_directives: bool = _option(
        False, bool, "take comments such as 'c ind', 'c assume' and 'c t mc' for plain comments"
    )
    max_size: int | None = _option(
        None,
        int,
        "largest input in megabytes, once unpacked (default: 16384, less for a suspiciously dense archive)",
        metavar="MB",
    )

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            if value is None and option.default is None:
                continue
            if expected := SPECS[option.name].fault(value):
                shown = "a negative one" if isinstance(value, int) and value < -_ENDLESS else repr(value)
                raise OptionError(f"{option.name} must be {expected}, not {shown}")
            # Beyond this a limit is none, and would overflow a float or a kernel's integer.
            if isinstance(value, numbers.Integral) and not isinstance(value, bool):
                object.__setattr__(self, option.name, min(int(value), _ENDLESS))
        if self.binary_proof and not self.proof:
            raise OptionError("a binary proof needs a file: name it with the option proof")
        if self.trust_generators and self.generators is None:
            raise OptionError("there are no generators to trust: give them with the option generators")
        if self.trust_generators and self.proof:
            raise OptionError("a proof cannot cover generators that are taken on trust")
        if self.universal and self.mode == "fix":
            raise OptionError("the option universal adds variables, which mode fix does not")
        if self.proof and self.mode == "lex":
            raise OptionError("mode lex adds only chains, which a proof cannot cover")

    @property
    def chain_length(self) -> int:
        """`max_chain`, for formats where mode fix means only the first position of each chain."""
        return min(self.max_chain, 1) if self.mode == "fix" else self.max_chain

    def clause_cap(self, input_clauses: int = 0) -> int:
        return max(input_clauses, _MIN_CLAUSE_CAP) if self.max_clauses is None else self.max_clauses

    @staticmethod
    def from_keywords(keywords: dict[str, Any]) -> Options:
        if unknown := sorted(keywords.keys() - SPECS.keys()):
            raise OptionError(f"unknown option {unknown[0]!r}; the options are {', '.join(SPECS)}")
        return Options(**{name: _lasting(SPECS[name], value) for name, value in keywords.items()})


def _lasting(spec: Spec, value: object) -> Any:
    """A path as text, and a list as one that can be read again and that the caller cannot change."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    is_list = spec.kind is Sequence and isinstance(value, Iterable) and not isinstance(value, str | range)
    return tuple(cast("Iterable[object]", value)) if is_list else value


SPECS: dict[str, Spec] = {option.name: option.metadata["spec"] for option in fields(Options)}
