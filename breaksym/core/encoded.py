"""An integer that some of a formula's variables encode, as lifting hands it on."""

from __future__ import annotations

from typing import NamedTuple

from breaksym.core.arrays import Mask


class EncodedInteger(NamedTuple):
    bits: list[int]
    values: Mask
    """A row for each value, which says what each bit is then."""
    literals: list[int]
    """The lifted view's literal for each value."""
