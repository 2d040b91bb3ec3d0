"""The errors and notes that a user sees, and the wording that they share."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

from simnet.printing import for_stderr


class InputError(ValueError):
    """A `ValueError` for a wrong scenario, file, argument or policy. The message says where, and what to do.

    Examples
    --------
    >>> import simnet
    >>> try:
    ...     simnet.read_topology("ring:1")
    ... except InputError as error:
    ...     print(error)
    ring:1: A ring needs at least 2 nodes.
    """


class LocatedError(InputError):
    """An error that already names its file."""


class SettingError(InputError):
    """An error in one scenario key or argument. It reads "key: problem", and `key` lets a caller find the line."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}")
        self.key = key
        self.problem = problem

    def __reduce__(self) -> tuple[Any, ...]:
        return SettingError, (self.key, self.problem)


class Note(str):
    """A note that changes what a result means, such as that a key had no effect. It is shown before the report.

    A sweep uses `keys` to warn of the notes about what it varies. A plain string is a lesser note, shown afterwards.
    """

    keys: tuple[str, ...] = ()

    @classmethod
    def about(cls, keys: Iterable[str], text: str) -> "Note":
        """A note that reads "key, key: text"."""
        listed = tuple(keys)
        note = cls(f"{some(listed, 8)}: {text}")
        note.keys = listed
        return note


def split_by_weight(notes: Iterable[str]) -> tuple[list[str], list[str]]:
    """The notes that change what a result means, and the lesser ones."""
    weighty: list[str] = []
    lesser: list[str] = []
    for note in notes:
        (weighty if isinstance(note, Note) else lesser).append(note)
    return weighty, lesser


@contextmanager
def about(key: str) -> Iterator[None]:
    """Blame any InputError that is raised inside on this scenario key or argument."""
    try:
        yield
    except InputError as error:
        raise SettingError(key, str(error)) from None


def warn(message: str) -> None:
    """Raise a warning at the line of the user's program that called simnet."""
    frame = inspect.currentframe()
    level = 1
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] == "simnet":
        frame = frame.f_back
        level += 1
    warnings.warn(for_stderr(message), stacklevel=level)


def suggestion(word: str, valid: Iterable[str], otherwise: str = "", likeness: float = 0.6) -> str:
    """A sentence that offers the nearest valid word. With none near, it is `otherwise`, or else lists a few.

    A word is near if it is at least `likeness` alike, on a scale from 0 to 1.
    """
    options = list(valid)
    by_folded = {option.casefold(): option for option in options}
    close = get_close_matches(word.casefold()[:100], by_folded, n=1, cutoff=likeness)
    if close:
        return f"Did you mean '{by_folded[close[0]]}'?"
    return otherwise or f"Use one of: {some(options, 16)}."


def require_one_of(name: str, value: str, valid: tuple[str, ...]) -> None:
    """Refuse a value of the argument `name` that is not among the valid ones, and suggest the nearest."""
    if value not in valid:
        raise SettingError(name, f"'{value}' is not known. {suggestion(str(value), valid)}")


def some(words: Iterable[str], most: int = 4) -> str:
    """The first few words and a count of the rest, like "a, b and 3 more"."""
    listed = list(words)
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest


def counted(number: int, noun: str) -> str:
    """A number with its noun in the singular or the plural, like "1 link" or "1,200 links"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
