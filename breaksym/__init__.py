"""A static symmetry-breaking preprocessor for SAT.

`break_symmetries` gives clauses that rule out symmetric copies of a formula's models, and
`find_symmetries` gives the symmetries themselves. `explain` tells them in the modeller's names.
`solve` gives the answer. `Solver` is PySAT's, with the breaking built in.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from breaksym.core.claims import interchangeable
from breaksym.core.errors import BreaksymError, InputError, InputWarning, Interrupted, OptionError
from breaksym.core.version import __version__

__all__ = [
    "BreaksymError",
    "Explanation",
    "InputError",
    "InputWarning",
    "Interrupted",
    "OptionError",
    "Orbit",
    "OrbitIterator",
    "Result",
    "Solution",
    "Solver",
    "Stats",
    "Symmetries",
    "__version__",
    "break_symmetries",
    "explain",
    "find_symmetries",
    "interchangeable",
    "solve",
]

if TYPE_CHECKING:
    from breaksym.api import Result, break_symmetries, explain, find_symmetries
    from breaksym.core.stats import Stats
    from breaksym.explanation.record import Explanation
    from breaksym.group.symmetries import Symmetries
    from breaksym.solver import Orbit, OrbitIterator, Solver
    from breaksym.solving.api import solve
    from breaksym.solving.solution import Solution
else:
    # Imported on first use, so that the command can prepare the process before NumPy loads.
    _HOMES = {
        "Explanation": "explanation.record",
        "Orbit": "solver",
        "OrbitIterator": "solver",
        "Result": "api",
        "Solution": "solving.solution",
        "Solver": "solver",
        "Stats": "core.stats",
        "Symmetries": "group.symmetries",
        "break_symmetries": "api",
        "explain": "api",
        "find_symmetries": "api",
        "solve": "solving.api",
    }

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
