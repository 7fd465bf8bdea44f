"""The formulas that the files and folders on a batch's command line stand for."""

from __future__ import annotations

import os
from collections.abc import Iterator

from breaksym.cli.console import Console
from breaksym.cli.targets import Identity, identity
from breaksym.formats.compression import other_archive_suffix
from breaksym.formats.reading import FORMULA_SUFFIXES, has_formula_suffix

# A path, and why it cannot be processed if that is known already.
Found = tuple[str, str | None]


def find_inputs(source: str, out_dir: str | None, console: Console) -> list[Found]:
    """A file stands for itself, whatever its name. A folder stands for the formulas anywhere below it."""
    if not os.path.isdir(source):
        return [(source, None)]
    outputs = out_dir and identity(out_dir)

    def search(folder: str, above: frozenset[Identity]) -> Iterator[Found]:
        here = identity(folder)
        if here == outputs:
            console.say(f"{folder} is the --out-dir, so it is not searched")
        elif here not in above:  # a link may lead back up
            try:
                names = sorted(name for name in os.listdir(folder) if not name.startswith("."))
            except OSError as error:
                yield folder, f"{folder}: {error.strerror}"
                return
            for path in (os.path.join(folder, name) for name in names):
                if os.path.isdir(path):
                    yield from search(path, above | {here})
                elif _is_formula(path):
                    yield path, None
                elif (suffix := other_archive_suffix(path)) and _is_formula(path.removesuffix(suffix)):
                    console.say(f"warning: {path}: passed over, because a {suffix} archive cannot be read")

    nothing = f"{source}: no file in this folder ends in {', '.join(FORMULA_SUFFIXES)}"
    return list(search(source, frozenset())) or [(source, nothing)]


def _is_formula(path: str) -> bool:
    # A pipe would stall the batch. A broken link is kept, so that the missing formula gets reported.
    return has_formula_suffix(path) and (os.path.isfile(path) or not os.path.exists(path))
