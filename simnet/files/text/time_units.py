"""The units of time that the columns of a trace state."""

import re

from simnet.files.text.headers import Header
from simnet.files.text.tables import Table

_SECONDS_IN = {
    r"[uµμ]s|microseconds?": 1e-6,
    r"ms|msecs?|milliseconds?": 1e-3,
    r"s|secs?|seconds?": 1.0,
    r"mins?|minutes?": 60.0,
    r"h|hrs?|hours?": 3_600.0,
    r"d|days?": 86_400.0,
}


def _seconds_in(title: str) -> float | None:
    """The length of the unit with which a title ends, as in "holding (min)" or "holding_ms"."""
    last_word = re.findall(r"[^\W_]+", title.lower())[1:][-1:]
    return next((seconds for names, seconds in _SECONDS_IN.items() if re.fullmatch(names, "".join(last_word))), None)


def time_factor(table: Table, header: Header, role: str, reference: str) -> float:
    """The factor that brings one column to the unit of time of another. It is 1 unless both state their units."""
    titles = [header.cells[header.columns[one]] if one in header.columns else "" for one in (role, reference)]
    own, wanted = map(_seconds_in, titles)
    if own is None or wanted is None or own == wanted:
        return 1.0
    table.note(f"'{titles[0]}' was converted to the unit of '{titles[1]}'.")
    return own / wanted
