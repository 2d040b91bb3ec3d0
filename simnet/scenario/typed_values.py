"""Reads the values that are typed on a command line, after --set and --vary.

A value is TOML, except that words need no quotes, and a list needs no brackets where only a list can be meant.
"""

import re
import tomllib
from typing import Any

from simnet.errors import InputError
from simnet.scenario.keys import FILE_KEYS, dotted_key, takes_list

# Group 1 is a quoted string. Group 2 is a bare word: text with no TOML punctuation, and no space at either end.
_QUOTED_OR_BARE = re.compile(r"""("[^"]*"|'[^']*')|([^\s,\[\]{}="'](?:[^,\[\]{}="']*[^\s,\[\]{}="'])?)""")
# Brackets in the value of one of these keys are part of the text.
_FREE_TEXT_KEYS = ("title", *FILE_KEYS, "network.sheet", "traffic.sheet", "routing.sheet")


def parse_override(setting: str) -> tuple[str, Any]:
    """The key and the value of `--set key=value`. An empty value is None, which brings back the default.

    >>> parse_override("network.conversion=[Paris, New York]"), parse_override("traffic.rates=100,400")
    (('network.conversion', ['Paris', 'New York']), ('traffic.rates', [100, 400]))
    """
    name, equals, text = setting.partition("=")
    if not equals or not name.strip():
        raise InputError(f"--set {setting}: write it as key=value, like traffic.load=140.")
    key, text = dotted_key(name), text.strip()
    value = _parse_toml(text)
    if value is None and text.startswith(("[", "{")) and key not in _FREE_TEXT_KEYS:
        value = _parse_bare_words(text)
    if value is None and "," in text and takes_list(key):
        value = parse_list(text)
    return name, (text or None) if value is None else value


def parse_list(text: str) -> list[Any] | None:
    """The list that the text spells, with or without its outer brackets. None if it spells none."""
    for bracketed in (text.strip(), f"[{text.strip()}]"):
        values = _parse_bare_words(bracketed)
        if isinstance(values, list):
            return values
    return None


def _parse_bare_words(text: str) -> Any:
    """The TOML value that the text spells once its bare words are quoted, or None if it spells none."""

    def quote_bare_word(match: re.Match[str]) -> str:
        is_toml = match[1] is not None or _parse_toml(match[0]) is not None
        return match[0] if is_toml else f"'{match[0]}'"

    return _parse_toml(_QUOTED_OR_BARE.sub(quote_bare_word, text))


def _parse_toml(text: str) -> Any:
    """The TOML value that the text spells, or None if it spells none."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return None
