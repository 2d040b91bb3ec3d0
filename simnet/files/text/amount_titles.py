"""The unit of demand that a table states in a column's title, a title line, a comment or the name of its sheet."""

import re
from collections.abc import Sequence

from simnet.files.text.tables import Row, Table
from simnet.network.attributes import word_of
from simnet.network.demand_units import GIGABIT_PER_SECOND, LIGHTPATHS, RATE_PATTERN, Stated, stated_by, units_spelled

_LONGEST_TEXT = 500
_NUMBER = r"(?!(?:19|20)\d\d\b)\d+(?:[.,^e]\+?\d+)*"  # A year before a unit is no multiple of it.
_RATE_MENTIONED = re.compile(
    rf"(?i)(?<![\d.])(?P<number>{_NUMBER}[ -]?)(?:{RATE_PATTERN}|(?-i:[GT]))(?![a-z])"
    rf"|(?<![a-z])(?:{RATE_PATTERN})(?![a-z])"
)
# These words state a unit only after "in" or "unit", or in brackets.
_WORD_AS_UNIT = re.compile(
    r"(?i)(?:\bin |\bunits?\W+|[(\[])((?:frequency )?slots|lightpaths|wavelengths|(?-i:[kMGT]b))\b(?! ?[:=/\d])"
)
_AS_A_MULTIPLE = re.compile(r"(?i)(?:\b(?:units?|multiples?)(?: of)?\W*|\bx ?|× ?)@|\bin @(?: units|\W*$|[,;)])")
_CHANGED = re.compile(r"(?i)convert|original|multipl[iy]|divide|scaled|normali[sz]ed")


def stated_in_title(title: str, where: str) -> Stated | None:
    """The unit in a column's title: "Mbps", "demand (Mb/s)", "rate_mbps", "rateInMbps" or "slots"."""
    title = title[:_LONGEST_TEXT]
    # In the singular, these number a slot or a lightpath, and count none.
    if word_of(title) in ("slot", "lightpath"):
        return None
    # "lightpaths (100G)" counts lightpaths, whatever they carry.
    if units_spelled(word_of(title)) == (LIGHTPATHS,):
        return Stated(title, (LIGHTPATHS,), where)
    for bracketed in re.findall(r"[(\[]\s*(?:in )?([^()\[\]]*)[)\]]", title):
        if units_spelled(bracketed):
            return stated_by(bracketed, where)
    words = re.sub(r"(?<=[a-z])(?=[KMGT][bB])", " ", title)
    words = re.sub(r"(?i)_s(ec)?$", "/s", words).replace("_", " ")
    mentioned = _RATE_MENTIONED.search(words) or re.search(r"(?i)[kmgt]bps$", words)
    if mentioned:
        return stated_by(mentioned[0], where)
    # One letter, as in a column T, is no unit.
    counted = re.sub(r"(?i)^(demand|traffic|amount|size|width|bandwidth)( in)? ", "", re.sub(r"[(\[].*", "", words))
    if len(counted) > 1 and not counted[0].isdecimal() and units_spelled(counted):
        return stated_by(counted, where)
    unknown = re.search(r"[(\[]([^()\[\]]*)[)\]]", title)
    return stated_by(unknown[1], where) if unknown else None


def stated_around(table: Table, titles: Sequence[Row]) -> Stated | None:
    """The unit that the `titles` above a table, its comments or its sheet's name state. Two leave it in doubt."""
    lines = [
        *((row.line, " ".join(row.cells)) for row in titles),
        *table.comments,
        (None, table.title),
    ]
    found = [stated for line, text in lines for stated in _stated_in_text(text, table.place.at(line))]
    if not found:
        return None
    units = tuple(dict.fromkeys(unit for stated in found for unit in stated.units))
    return Stated("', '".join(dict.fromkeys(stated.words for stated in found)), units, found[0].where)


def _is_a_multiple(mention: re.Match[str]) -> bool:
    """Whether the words round a rate such as 100 Gb/s make it the unit. In the pattern, an @ stands for the rate."""
    text = mention.string
    return bool(_AS_A_MULTIPLE.search(f"{text[: mention.start()]}@{text[mention.end() :]}"))


def _stated_in_text(text: str, where: str) -> list[Stated]:
    """Each unit in a line of free text. "Links of 100 Gb/s" states none, but "in units of 100 Gb/s" does."""
    text = text[:_LONGEST_TEXT].replace("_", " ")
    mentions = [
        mention[0] for mention in _RATE_MENTIONED.finditer(text) if not mention["number"] or _is_a_multiple(mention)
    ]
    mentions += _WORD_AS_UNIT.findall(text)
    found = [Stated(words, units_spelled(words), where) for words in mentions]
    if found and _CHANGED.search(text):
        # The line may tell what the amounts once were.
        return [Stated(text, (*(unit for stated in found for unit in stated.units), GIGABIT_PER_SECOND), where)]
    return found
