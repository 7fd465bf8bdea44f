"""What breaksym raises and warns of. Every message is one line that names the place and the cause."""

from collections.abc import Iterator
from contextlib import contextmanager


class BreaksymError(Exception):
    """The base of every error that is about the user's input or request."""


class InputError(BreaksymError, ValueError):
    """The formula is malformed, or past a size limit."""


class OptionError(BreaksymError, ValueError):
    """An option is unknown, out of range, or makes no sense for this input."""


class Interrupted(BreaksymError):
    """An interrupt or a budget has stopped a listing, which therefore is not complete."""


class InputWarning(UserWarning):
    """The formula is irregular, but its meaning is clear; or a guess or a limit bears on a listing."""


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Put `subject` before the words of an error."""
    try:
        yield
    except (InputError, OptionError) as error:
        raise type(error)(f"{subject} {error}") from None
