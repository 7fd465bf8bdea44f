"""What an OPB file calls its variables, and what we call new ones."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from breaksym.core.errors import OptionError
from breaksym.core.formula import VariableSet
from breaksym.formats.cycles import with_bare_names

_NUMBERED = re.compile(r"x([1-9][0-9]*)(?:-x?([0-9]+))?")
_LETTER_AND_NUMBER = re.compile(rb'^"?[A-Za-z]([0-9]+)"?$', re.MULTILINE)
_PADDING = re.compile(r"(?<=^x)0+(?=[0-9]+$)")
_MINUS = re.compile(r"-[0-9]*")
# A comma between quotes or brackets is part of a name.
_GIVEN_NAME = re.compile(r'~?"[^"]*"|(?:[(\[{][^\s)\]}]*|[^,\s])+')


@dataclass(frozen=True)
class Numbered:
    """The competition's rule: variable 7 is `x7`."""

    def name(self, variable: int, nv: int) -> str:
        return f"x{variable}"

    def variables(self, given: str | Iterable[int | str]) -> VariableSet:
        """Those given as names, as numbers, or as ranges of either."""
        if isinstance(given, str):
            words = [word.lstrip("~") for word in _GIVEN_NAME.findall(given)]
        else:
            words = [str(word).lstrip("~-") for word in given]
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
        name = f"x{variable + max(0, self._largest_number - nv)}"
        return f'"{name}"' if self._has_quotes else name

    def variables(self, given: str | Iterable[int | str]) -> VariableSet:
        numbers = []
        for word in self._words(given) if isinstance(given, str) else map(str, given):
            if not (number := self._number(word)):
                raise OptionError(f"{word!r}: the file has no variable of this name")
            numbers.append(number)
        return VariableSet.of(numbers)

    def look_alikes(self) -> list[str]:
        """Names such as `x1`, `x01` and `"x1"`, which are one variable to some solvers only."""
        spellings = defaultdict(list)
        for name in self._names if b"x0" in self.lines or self._has_quotes else ():
            spellings[_PADDING.sub("", name.strip('"'))].append(name)
        return [name for names in spellings.values() if len(names) > 1 for name in names]

    def differences(self) -> list[str]:
        """Names such as `a-b` or `a-2b`, where `a` and `b` are names too."""
        parts = {name: _MINUS.split(name) for name in self._names if "-" in name and name[0] != '"'}
        return [name for name, some in parts.items() if all(part in self._numbers for part in some)]

    def _words(self, given: str) -> Iterator[str]:
        """The shell takes quotes away, so a word that is no name goes on up to where it is one."""
        start = None
        for match in _GIVEN_NAME.finditer(given):
            start = match.start() if start is None else start
            if self._number(word := given[start : match.end()]):
                yield word
                start = None
        if start is not None:
            yield _GIVEN_NAME.findall(given, start)[0]

    def _number(self, literal: str) -> int | None:
        return self._numbers.get(literal) or self._numbers.get(literal.lstrip("~-"))

    @cached_property
    def _names(self) -> list[str]:
        return self.lines.decode(errors="surrogateescape").split("\n")[:-1]

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return with_bare_names({name: variable for variable, name in enumerate(self._names, 1)})

    @cached_property
    def _has_quotes(self) -> bool:
        return self.lines.startswith(b'"') or b'\n"' in self.lines

    @cached_property
    def _largest_number(self) -> int:
        """Some solvers ignore the letter, and know `v7` and `x007` alike by their number."""
        return max(map(int, _LETTER_AND_NUMBER.findall(self.lines)), default=0)
