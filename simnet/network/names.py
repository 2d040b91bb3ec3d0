"""When two spellings are one name."""

import re
import unicodedata


def clean_name(text: str) -> str:
    """One spelling for text that looks the same, and no characters that would steer a terminal."""
    if text.isascii() and text.isprintable():
        return text.strip()
    unprintable = r"[\x00-\x1f\x7f-\xa0\u2028\u2029\ud800-\udfff\ufffe\uffff]+"
    return re.sub(unprintable, " ", unicodedata.normalize("NFC", text)).strip()


def loosely(name: str) -> str:
    """The name without its letter case, or the ways in which a spreadsheet rewrites a whole number.

    >>> loosely("Rio"), loosely("12.0"), loosely("1.2E+01"), loosely("1.10")
    ('rio', '12', '12', '1.10')
    """
    name = unicodedata.normalize("NFKC", clean_name(name)).casefold()
    if re.fullmatch(r"[0-9]{1,9}(\.0+|(\.[0-9]+)?e\+0[0-9])", name) and float(name).is_integer():
        return str(int(float(name)))
    return name
