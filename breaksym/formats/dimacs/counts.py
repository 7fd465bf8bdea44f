"""Comments that state how large the formula is. Some solvers allocate by them, so they must stay true.

    c "nvars": 70,                        the MaxSAT Evaluation's block, in JSON
    c 70 variables, 540 clauses           a line that holds counts and nothing else
    c p wcnf 70 540 1000                  a header that was made a comment

The Evaluation's keys have one meaning, and are always put right. A line of the other kinds may as well count
a part of the file, or the problem that it was made from. So its number changes only if it was the input's.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from breaksym.core.arrays import Longs
from breaksym.formats.patterns import pattern
from breaksym.formats.streams import PIECE_SIZE

Counts: TypeAlias = Mapping[str, float]

_NOUNS = {
    "largest": r"(?:max(?:imum|imal)?|largest|highest)[ _]?var(?:iable)?(?: index)?",
    "variables": r"(?:(?:propositional|boolean) +)?var(?:iable)?",
    "hard": r"hard(?:[ _]?clause)?",
    "soft": r"soft(?:[ _]?clause)?",
    "clauses": r"cl(?:ause)?",
    "constraints": r"constraint",
    "literals": r"lit(?:eral)?",
}
_NOUN = f"(?:{'|'.join(_NOUNS.values())})"
_NUMBER = r"([0-9]{1,18})\b"
_NUMBER_OF = r"(?:(?:total[ _]+)?(?:number|num|nb|no|nr|nof|n|#)|total)[ _.]*(?:of[ _]+)?"
# Without "number of", a singular names one of many, as in "clause 7".
_LABEL = rf"(?:{_NUMBER_OF}{_NOUN}s?|{_NOUN}s|hard|soft|{_NOUNS['largest']})"
_STATED = rf"({_LABEL})[ \t]*(?:[:=]+>?[ \t]*)?x?{_NUMBER}|{_NUMBER}[ \t]+({_NOUN}s?)\b"
_HEADER = rf"p[ \t]+w?cnf[ \t]+{_NUMBER}[ \t]+{_NUMBER}(?:[ \t]+[0-9]+)?[ \t]*"
_LINE = rf"^(?:c|/\*)?[ \t*]*(?=[^ \t*])(?:{_HEADER}|(?:(?:{_STATED})(?:[ \t,;.|]|and\b)*){{1,6}})(?:\*/)?$"

_KEYS = {
    b"nvars": "variables",
    b"ncls": "clauses",
    b"total_lits": "literals",
    b"nhards": "hard",
    b"nhard_nlits": "hard literals",
    b"nsofts": "soft",
    b"nsoft_nlits": "soft literals",
}
_FIELD = pattern(rb'"(%s)"[ \t]*:[ \t]*([0-9]+)' % b"|".join(_KEYS))
_LENGTHS = pattern(rb'"n(hard|soft)_len_stats"[\sc:]*\{[^{}]*\}')
_STATISTIC = pattern(rb'"(min|max|ave|stddev)"[ \t]*:[ \t]*([0-9]+(?:\.[0-9]+)?)')
_CHECKSUM = pattern(rb'"sha1sum"[ \t]*:[ \t]*"\w*",?[ \t]*')


class Edit(NamedTuple):
    start: int
    end: int
    text: bytes


def clause_counts(variables: int, hard: Longs, soft: Longs) -> Counts:
    """All that a comment can say of a formula whose clauses have these lengths."""
    counts: dict[str, float] = {"variables": variables, "largest": variables}
    counts["clauses"] = counts["constraints"] = len(hard) + len(soft)
    counts["literals"] = int(hard.sum() + soft.sum())
    for kind, lengths in ("hard", hard), ("soft", soft):
        some = lengths if len(lengths) else np.zeros(1, np.int64)
        counts[kind], counts[f"{kind} literals"] = len(lengths), int(lengths.sum())
        counts[f"{kind} min"], counts[f"{kind} max"] = int(some.min()), int(some.max())
        counts[f"{kind} ave"], counts[f"{kind} stddev"] = float(some.mean()), float(some.std())
    return counts


def recount(comments: bytes, tally: Callable[[], tuple[Counts, Counts]]) -> list[Edit]:
    """What makes `comments` true of the output. `tally` counts the input and the output, if there is need."""
    tally = cache(tally)
    edits = list(_checksums(comments))
    for kind, field in _fields(comments):
        if (value := tally()[1].get(kind)) is not None:
            decimals = len(field[2].partition(b".")[2])
            edits.append(Edit(*field.span(2), b"%.*f" % (decimals, value)))
    for kind, start, end in _stated(comments):
        (before, after), stated = tally(), int(comments[start:end])
        # A count of variables may have room for unused ones.
        roomy = kind in ("variables", "largest")
        if kind in before and (before[kind] == stated or (roomy and before[kind] < stated < after[kind])):
            edits.append(Edit(start, end, b"%d" % after[kind]))
    return sorted(edits)


def edited(text: bytes | bytearray, edits: Iterable[Edit]) -> Iterator[bytes]:
    """`text` in pieces, after these sorted `edits`. One that starts within an earlier one is left out."""
    done = 0
    for start, end, replacement in [*edits, Edit(len(text), len(text), b"")]:
        if start >= done:
            for first in range(done, start, PIECE_SIZE):
                yield bytes(memoryview(text)[first : min(first + PIECE_SIZE, start)])
            yield replacement
            done = end


def _fields(comments: bytes) -> Iterator[tuple[str, re.Match[bytes]]]:
    """The numbers of the Evaluation's block, each as the second group of a match."""
    for field in _FIELD.finditer(comments):
        yield _KEYS[field[1]], field
    for lengths in _LENGTHS.finditer(comments):
        for field in _STATISTIC.finditer(comments, *lengths.span()):
            yield f"{lengths[1].decode()} {field[1].decode()}", field


def _checksums(comments: bytes) -> Iterator[Edit]:
    """A checksum cannot be made true. It goes, and so does a line that has nothing else."""
    for match in _CHECKSUM.finditer(comments):
        start, end = match.span()
        line = comments.rfind(b"\n", 0, start) + 1
        alone = comments[line:start].strip() == b"c" and comments[end : end + 1] == b"\n"
        if b"," not in match[0]:  # a comma before it would be left hanging
            yield Edit(start, end, b'"sha1sum": ""')
        else:
            yield Edit(line, end + 1, b"") if alone else Edit(start, end, b"")


def _stated(comments: bytes) -> Iterator[tuple[str, int, int]]:
    """For each number in a line of counts, what it counts and where it stands."""
    for line in _in_words(_LINE).finditer(comments) if comments else ():
        if line[1]:
            yield "variables", *line.span(1)
            yield "clauses", *line.span(2)
        for match in _in_words(_STATED).finditer(comments, *line.span()):
            label = match[1] or match[4]
            kind = next(kind for kind, noun in _NOUNS.items() if _in_words(noun).search(label))
            yield kind, *match.span(2 if match[1] else 3)


def _in_words(source: str) -> re.Pattern[bytes]:
    return re.compile(source.encode(), re.IGNORECASE | re.MULTILINE)
