"""Make a problem from its name and sizes.

>>> formula = build("pigeonhole", 3)
>>> formula.nv, len(formula.clauses), len(formula.shuffled(seed=1).clauses)
(12, 22, 22)
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence

from problems import cnf, satisfiable
from problems.builder import Builder, Encoding, pairwise
from problems.cardinality import ENCODINGS
from problems.quantified import QUANTIFIED, Quantified
from problems.weighted import WEIGHTED, Weighted

PROBLEMS = {make.__name__.replace("_", "-"): make for make in [*cnf.FUNCTIONS, *satisfiable.FUNCTIONS]}
OTHER_FORMATS: dict[str, Callable[..., Weighted | Quantified]] = {**WEIGHTED, **QUANTIFIED}
CATALOGUE: dict[str, Callable[..., object]] = {**PROBLEMS, **OTHER_FORMATS}


def usage(name: str) -> list[str]:
    """A problem's name and its parameters, such as `["schur", "NUMBERS", "COLOURS"]`."""
    _builder, *parameters = inspect.signature(CATALOGUE[name]).parameters
    return [name, *map(str.upper, parameters)]


def summary(name: str) -> str:
    return (inspect.getdoc(CATALOGUE[name]) or "").partition("\n")[0]


def build(name: str, *sizes: int, encoding: Encoding = pairwise) -> Builder:
    """The formula of one CNF problem. Raises `ValueError` for an unknown name or unfit sizes."""
    if name not in PROBLEMS:
        raise ValueError(f"no problem is called {name!r}; there are {', '.join(PROBLEMS)}")
    if len(sizes) != len(usage(name)) - 1 or min(sizes) < 0:
        raise ValueError(f"expected '{' '.join(usage(name))}', with no number below 0")
    builder = Builder(encoding)
    PROBLEMS[name](builder, *sizes)
    return builder


def build_other(name: str, sizes: Sequence[int], builder: Builder) -> Weighted | Quantified:
    _name, *expected = usage(name)
    if len(sizes) != len(expected) or min(sizes) < 0:
        raise ValueError(f"{name} takes {' '.join(expected)}, none of them negative")
    return OTHER_FORMATS[name](builder, *sizes)


def generate(name: str, sizes: Sequence[int], shuffle: int | None = None, encoding: str | None = None) -> str:
    """DIMACS text, opened by the arguments that make it."""
    encode = ENCODINGS[encoding] if encoding else pairwise
    command = " ".join(["generate.py", name, *map(str, sizes)])
    if encoding:
        command += f" --encoding {encoding}"
    if name in OTHER_FORMATS:
        if shuffle is not None:
            raise ValueError("only CNF problems can be shuffled")
        return build_other(name, sizes, Builder(encode)).dimacs([command, summary(name)])
    formula = build(name, *sizes, encoding=encode)
    if shuffle is not None:
        formula = formula.shuffled(shuffle)
        command += f" --shuffle {shuffle}"
    return formula.dimacs([command, summary(name)])
