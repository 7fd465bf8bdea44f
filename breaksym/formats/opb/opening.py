"""How OPB is told from DIMACS, although it may open with a number, or with a name such as `c1` or `p`."""

from __future__ import annotations

import re

from breaksym.formats.patterns import pattern

OPENING_SIZE = 2**14

_FIRST_LINE = pattern(rb"^[ \t]*(?!c\s)(\S.*)", re.MULTILINE)
_DIMACS_LINE = pattern(
    rb"^[ \t]*(?:p\s+[a-z]+\+?\s+[0-9]|[hxk]?(?:[ \t]*[-+]?[0-9.]+(?![0-9.]))*[ \t]0[ \t]*(?:$|c\s))",
    re.MULTILINE | re.IGNORECASE,
)
_OPB_LINE = pattern(
    rb"[^c\s:][^\s:]*[ \t]*:"  # the objective, or a label
    rb'|[~"@]|(?!c[^a-z0-9_]).*(?:==>|<==)'  # a literal, a label, or an arrow
    rb'|[-+]?[0-9]+[ \t*]*~?(?:x[0-9]|")'  # a term of the competition's
    rb"|(?:[-+]?[0-9]+[ \t]+~?[A-Za-z_]\S*[ \t]+){3}"  # terms with any names
    rb'|(?!c).*[-+][0-9 \t*]{0,99}~?[A-Za-z_"]'  # a term with a sign
    rb"|.*[<=>][-+ \t]*[0-9.]+[ \t]*;"  # a bound
    rb"|(?!c).*[A-Za-z_]\S{0,99}[ \t]*[<>]?=[-+ \t]*[0-9]+[ \t]*(?:$|/\*)"  # a bound without ';'
)
_WRAPPED = pattern(rb"\s*[^c\s][^;]*=[-+\s]*[0-9]+\s*;")


def opens_opb(opening: bytes, named_so: bool) -> bool:
    """The file's name counts only where the text does not look like DIMACS."""
    if opening.lstrip().startswith((b"*", b"/*")):
        return True
    if _DIMACS_LINE.search(opening):
        return False
    first = _FIRST_LINE.search(opening)
    return named_so or bool(first and (_OPB_LINE.match(first[1]) or _WRAPPED.match(opening)))
