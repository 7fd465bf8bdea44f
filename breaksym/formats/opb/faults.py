"""What is wrong with an OPB text, in one line that names the place and the cause."""

from __future__ import annotations

import re

from breaksym.core.errors import InputError
from breaksym.core.formula import MAX_VARIABLE
from breaksym.formats.tokens import quoted

_CAUSES = {
    "variable": "expected a variable, found {}",
    "integer": "expected an integer, found {}",
    "relation": "expected a term, '>=', '<=' or '=', found {}",
    "semicolon": "expected {end} after the bound, found {}",
    "objective": "expected a term or the {end} that ends the objective, found {}",
    "list": "expected a variable or the {end} that ends the list, found {}",
    "cost": "expected ']' after the cost, found {}",
    "integers": "{} declares integer variables, and only those of 0 and 1 can be read",
    "range": f"{{}} is out of range; the largest variable is x{MAX_VARIABLE}",
    "long": "{} is too long; a number or a name may have 4000 characters",
    "bracket": "the name {} has a bracket that is not closed",
    "hyphen": "{} may be a name or a difference; put a name in quotes, or a space before a minus sign",
    "quote": "the name that opens with {} lacks its closing quote, or has a quote inside",
    "comment": "the comment that opens with {} is not closed; the file may be cut short",
}
"""For each of the scanner's words, the message."""

_WORD = re.compile(rb";|[^\s;]{0,100}")
_FOREIGN = re.compile(r"[^\w\x00-\x7f\udc80-\udcff]|\udca0")


def place(text: bytearray, position: int) -> str:
    line = text.count(b"\n", 0, position) + 1
    return f"line {line}"


def explain(text: bytearray, cause: str, position: int, semicolons: bool) -> InputError:
    match = _WORD.match(text, position)
    word = bytes(match[0]) if match else b""
    if not word or cause == "semicolon":
        # What is missing belongs after the last word, which may be on an earlier line.
        while text[position - 1 : position].isspace():
            position -= 1
    if not word and semicolons:
        message = "the file ends before this statement's ';'; it may be cut short"
    elif not word:
        message = "this statement is cut short, or goes on in the next line, which needs semicolons"
    elif b"\0" in word:
        message = f"found binary data, {quoted(word)}, where OPB text should be"
    else:
        message = _CAUSES[cause].format(quoted(word), end="';'" if semicolons else "line break")
    return InputError(f"{place(text, position)}: {message}")


def check_names(lines: bytes, text: bytearray) -> None:
    """Letters of any script are fine, but a typographic space or minus sign must not pass for one."""
    for name in () if lines.isascii() else lines.split(b"\n"):
        if not name.startswith(b'"') and _FOREIGN.search(name.decode(errors="surrogateescape")):
            raise InputError(f"{place(text, text.find(name))}: {_CAUSES['variable'].format(quoted(name))}")
