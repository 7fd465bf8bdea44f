"""What an OPB file calls its variables, and what we call new ones."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from breaksym.core.errors import OptionError
from breaksym.core.formula import VariableSet

_NUMBERED = re.compile(r"x([1-9][0-9]*)(?:-x?([0-9]+))?")
_LETTER_AND_NUMBER = re.compile(rb"^[A-Za-z]([0-9]+)$", re.MULTILINE)
_PADDED = re.compile(r"x0*([0-9]+)")


@dataclass(frozen=True)
class Numbered:
    """The competition's rule: variable 7 is `x7`."""

    def name(self, variable: int, nv: int) -> str:
        return f"x{variable}"

    def variables(self, words: list[str]) -> VariableSet:
        """Those given as names, as numbers, or as ranges of either."""
        numbers = [word.replace("x", "") if _NUMBERED.fullmatch(word) else word for word in words]
        return VariableSet.parse(" ".join(numbers))


@dataclass(frozen=True)
class Named:
    """Any names, numbered in the order in which they first appear."""

    lines: bytes

    def name(self, variable: int, nv: int) -> str:
        """The variables above `nv` are new."""
        if variable <= len(self._names):
            return self._names[variable - 1]
        return f"x{variable + max(0, self._largest_number - nv)}"

    def variables(self, words: list[str]) -> VariableSet:
        numbers = {name: variable for variable, name in enumerate(self._names, 1)} if words else {}
        if unknown := [word for word in words if word not in numbers]:
            raise OptionError(f"{unknown[0]!r}: the file has no variable of this name")
        return VariableSet.of(numbers[word] for word in words)

    def look_alikes(self) -> list[str]:
        """Names such as `x1` and `x01`, which some solvers take for one variable and others for two."""
        spellings = defaultdict(list)
        for name in self._names if b"x0" in self.lines else ():
            if match := _PADDED.fullmatch(name):
                spellings[match[1]].append(name)
        return [name for names in spellings.values() if len(names) > 1 for name in names]

    @cached_property
    def _names(self) -> list[str]:
        return self.lines.decode(errors="surrogateescape").split("\n")[:-1]

    @cached_property
    def _largest_number(self) -> int:
        """Some solvers ignore the letter, and know `v7` and `x007` alike by their number."""
        return max(map(int, _LETTER_AND_NUMBER.findall(self.lines)), default=0)
