"""The errors that a user can mend, and the wording that they share."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from simnet.printing import for_stderr


class InputError(ValueError):
    """A `ValueError` for a wrong scenario, file, argument or policy. The message says where, and what to do.

    >>> import simnet
    >>> try:
    ...     simnet.read_topology("ring:1")
    ... except InputError as error:
    ...     print(error)
    ring:1: A ring needs at least 2 nodes.
    """


class LocatedError(InputError):
    """An error that already names its file."""


@contextmanager
def about(key: str) -> Iterator[None]:
    """Start the message of any InputError with the scenario key that caused it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def warn(message: str) -> None:
    """Raise a warning at the line of the user's program that called simnet."""
    frame, level = inspect.currentframe(), 1
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] == "simnet":
        frame, level = frame.f_back, level + 1
    warnings.warn(for_stderr(message), stacklevel=level)


def suggestion(word: str, valid: Iterable[str], otherwise: str = "") -> str:
    """A sentence that offers the nearest valid word. With none near, it is `otherwise`, or else lists a few."""
    options = list(valid)
    by_folded = {option.casefold(): option for option in options}
    close = get_close_matches(word.casefold()[:100], by_folded, n=1)
    if close:
        return f"Did you mean '{by_folded[close[0]]}'?"
    return otherwise or f"Use one of: {some(options, 16)}."


def require_one_of(name: str, value: str, valid: tuple[str, ...]) -> None:
    if value not in valid:
        raise InputError(f"{name}: '{value}' is not known. {suggestion(str(value), valid)}")


def some(words: Iterable[str], most: int = 4) -> str:
    """The first few words, and a count of the rest."""
    listed = list(words)
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
