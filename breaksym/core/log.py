"""What a run tells of its steps, to the logger `breaksym` at the level INFO. `-v` prints it."""

from __future__ import annotations

import sys


def log(message: str, *arguments: object) -> None:
    # Nobody listens unless `logging` is loaded, and loading it takes longer than breaking a small formula.
    if logging := sys.modules.get("logging"):
        logging.getLogger("breaksym").info(message, *arguments, stacklevel=2)
