"""What a call has found out."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

Model = list[int]


class Answer(NamedTuple):
    """Whatever it leaves out is to be had from the user's back end."""

    status: bool | None
    core: list[int] | None = None
    model: Callable[[], Model] | None = None
    by_breaking: bool = False
    """Whether it comes from a broken copy."""


PLAIN = {status: Answer(status) for status in (True, False, None)}
"""The answers of the user's back end, made once, since nearly every call returns one."""
