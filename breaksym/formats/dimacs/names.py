"""Comments that give variables their names.

    c 12 x[3,1]            as Z3 writes them; also with `=`, `:`, `->` or `<->` between the two
    c var 12 x[3,1]        also with `variable`, or `varname` as in CNFgen
    c x[3,1] -> 12         also with `=`, `:` or `<->`

Prose may look the same, as in `c 70 variables`. So the form that names most variables is taken, and only if
it names several, and no two alike.
"""

from __future__ import annotations

import re

_ARROW = r"(?:<?[-=]+>|[=:])"
_NUMBER = r"(?P<number>[1-9][0-9]{0,9})"
_FORMS = (
    rf"(?:var(?:iable|name)?:?\s+)?x?{_NUMBER}(?:\s*{_ARROW}\s*|\s+)(?P<name>\S.*?)",
    rf"(?P<name>\S.*?)\s*{_ARROW}\s*x?{_NUMBER}",
)
_FEWEST = 3
_LONGEST_LINE = 500


def read_names(comments: bytes, nv: int) -> dict[int, str]:
    """Each line of `comments` opens with its mark."""
    lines = [
        line[1:].strip()
        for line in comments.decode(errors="surrogateescape").splitlines()
        if len(line) <= _LONGEST_LINE
    ]
    return max((_in_form(re.compile(form), lines, nv) for form in _FORMS), key=len)


def _in_form(form: re.Pattern[str], lines: list[str], nv: int) -> dict[int, str]:
    names: dict[int, str] = {}
    for match in filter(None, map(form.fullmatch, lines)):
        # A clause that was made a comment names nothing. A later line wins over a count that opens the file.
        if int(match["number"]) <= nv and not re.fullmatch(r"[-0-9\s]*", match["name"]):
            names[int(match["number"])] = match["name"]
    return names if len(set(names.values())) == len(names) >= _FEWEST else {}
