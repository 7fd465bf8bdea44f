"""The `.lzma` files that the standard library cannot unpack: those whose `lc` and `lp` add up to more than 4.

The format allows 12, and the LZMA SDK writes such files on request. They are rare, so this decoder is plain
Python, and slow. The stream is a range-coded series of literal bytes and of matches, which repeat earlier
output. Every decision is a bit with an adaptive probability, chosen by a context.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

_HEADER_SIZE = 13
_UNKNOWN_SIZE = 2**64 - 1
_END_MARK = 2**32 - 1
_ONE = 2**11
"""The probability of a certain 0."""

# The state remembers the kinds of the last steps. From this one on, the very last was no literal.
_AFTER_MATCH = 7
_STATE_AFTER_LITERAL = (0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 4, 5)


class Header(NamedTuple):
    lc: int
    """How many bits of the previous byte belong to a literal's context."""
    lp: int
    """How many bits of its position do."""
    pb: int
    """How many bits of the position belong to the other contexts."""
    window: int
    size: int

    @staticmethod
    def of(data: bytes) -> Header:
        window, size = int.from_bytes(data[1:5], "little"), int.from_bytes(data[5:_HEADER_SIZE], "little")
        return Header(data[0] % 9, data[0] // 9 % 5, data[0] // 45, max(window, 2**12), size)

    @property
    def is_wide(self) -> bool:
        return self.lc + self.lp > 4


class _Bits:
    """The range decoder."""

    def __init__(self, data: bytes) -> None:
        self._bytes = iter(data)
        self._models: dict[Hashable, dict[int, int]] = defaultdict(dict)
        self._range, self._code = 2**32 - 1, 0
        for _ in range(5):
            self._code = self._code << 8 | self._byte()

    def bit(self, context: Hashable, node: int = 0) -> int:
        model = self._models[context]
        chance = model.get(node, _ONE // 2)
        bit = self._split(self._range // _ONE * chance)
        model[node] = chance - (chance >> 5) if bit else chance + ((_ONE - chance) >> 5)
        return bit

    def number(self, context: Hashable, width: int, node: int = 1) -> int:
        """A walk down a binary tree, the highest bit first. It may go on from a `node` below the root."""
        while node >> width == 0:
            node = 2 * node + self.bit(context, node)
        return node - (1 << width)

    def reversed_number(self, context: Hashable, width: int) -> int:
        return int(f"{self.number(context, width):0{width}b}"[::-1], 2)

    def even_number(self, width: int) -> int:
        """Of bits that are as likely 0 as 1."""
        number = 0
        for _ in range(width):
            self._range &= ~1
            number = 2 * number + self._split(self._range >> 1)
        return number

    @property
    def may_end(self) -> bool:
        return not self._code

    def check_end(self) -> None:
        if not self.may_end or any(self._bytes):
            raise ValueError

    def _split(self, bound: int) -> int:
        if bit := int(self._code >= bound):
            self._range, self._code = self._range - bound, self._code - bound
        else:
            self._range = bound
        if self._range < 2**24:
            self._range, self._code = self._range << 8, self._code << 8 | self._byte()
        return bit

    def _byte(self) -> int:
        if (byte := next(self._bytes, None)) is None:
            raise EOFError
        return byte


class _Decoder:
    def __init__(self, data: bytes) -> None:
        self.header, self.bits = Header.of(data), _Bits(data[_HEADER_SIZE:])
        self.output = bytearray()
        self._state, self._distances = 0, [0] * 4

    def step(self) -> bool:
        """Add a literal or a match to the output. False at the end mark."""
        output, phase = self.output, len(self.output) % (1 << self.header.pb)
        if not self.bits.bit(("match", self._state), phase):
            output.append(self._literal())
            self._state = _STATE_AFTER_LITERAL[self._state]
            return True
        length = self._repeat(phase) if self.bits.bit("repeat", self._state) else self._match(phase)
        if (distance := self._distances[0]) == _END_MARK:
            return False
        if distance >= min(len(output), self.header.window):
            raise ValueError
        start = len(output) - distance - 1
        output += (output[start : start + length] * (length // (distance + 1) + 1))[:length]
        return True

    def _literal(self) -> int:
        output, header, node = self.output, self.header, 1
        previous = output[-1] if output else 0
        context = "literal", len(output) % (1 << header.lp), previous >> (8 - header.lc)
        # After a match, the byte that would have continued it is a context, for as long as its bits agree.
        for shift in range(7, -1, -1) if self._state >= _AFTER_MATCH else ():
            expected = output[~self._distances[0]] >> shift & 1
            node = 2 * node + self.bits.bit((context, expected), node)
            if node & 1 != expected:
                break
        return self.bits.number(context, 8, node)

    def _match(self, phase: int) -> int:
        """The length of a match at a new distance."""
        bits, length = self.bits, self._length("new", phase)
        distance = slot = bits.number(("slot", min(length, 5)), 6)
        if slot >= 4:
            width = slot // 2 - 1
            distance = (2 + slot % 2) << width
            if slot < 14:
                distance += bits.reversed_number(("distance", slot), width)
            else:
                distance += 16 * bits.even_number(width - 4) + bits.reversed_number("alignment", 4)
        self._distances = [distance, *self._distances[:3]]
        self._state = 7 if self._state < _AFTER_MATCH else 10
        return length

    def _repeat(self, phase: int) -> int:
        """The length of a match at one of the last four distances."""
        state, age = self._state, 0
        while age < 3 and self.bits.bit(("older", age), state):
            age += 1
        self._distances.insert(0, self._distances.pop(age))
        single = age == 0 and not self.bits.bit(("longer", state), phase)
        self._state = 11 if state >= _AFTER_MATCH else 9 if single else 8
        return 1 if single else self._length("old", phase)

    def _length(self, kind: str, phase: int) -> int:
        for tier, shortest in enumerate([2, 10]):
            if not self.bits.bit(kind, tier):
                return shortest + self.bits.number((kind, tier, phase), 3)
        return 18 + self.bits.number((kind, "long"), 8)


def unpack_wide(data: bytes, size: int) -> Iterator[bytes]:
    """The content of a whole file, about `size` bytes at a time.

    Raises `EOFError` if the file is cut off, and `ValueError` if it is damaged.
    """
    decoder, done = _Decoder(data), 0
    output, total = decoder.output, decoder.header.size
    # A file that knows its size may still have an end mark.
    while not (len(output) == total and decoder.bits.may_end) and decoder.step():
        if len(output) > total:
            raise ValueError
        if len(output) >= done + size:
            yield bytes(output[done:])
            done = len(output)
    if total not in (len(output), _UNKNOWN_SIZE):
        raise ValueError
    decoder.bits.check_end()
    yield bytes(output[done:])
