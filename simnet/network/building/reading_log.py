"""Records where a file's lengths came from and which of its attributes were left out, and writes the notes on both.

The builder fills a `ReadingLog` while a reader adds nodes and links, and asks for its notes at the end.
"""

import re

from simnet.errors import Note, some
from simnet.network.building.attributes import normalise_title
from simnet.network.building.read_options import ReadOptions
from simnet.network.names import clean_name

_MAX_NAME_SHOWN = 40
# Graph libraries keep lengths under these names, but other things too.
_POSSIBLE_LENGTH_TITLES = ("weight", "cost", "size")


class ReadingLog:
    """What was read from one source as lengths, and what was not read. Dicts of None serve as ordered sets."""

    def __init__(self, options: ReadOptions | None) -> None:
        self._options = options
        # Pairs of the words that say where the file has lengths, which may be empty, and the unit of those lengths.
        self.length_sources: dict[tuple[str, str], None] = {}
        self.unread: dict[str, dict[str, None]] = {"links": {}, "nodes": {}, "network": {}}

    def notes(self, has_lengths: bool) -> list[str]:
        """The notes on all that was recorded. `has_lengths` says that some link of the finished network has one."""
        notes = self._notes_on_length_sources() if has_lengths else []
        if self._options and self._options.length_unit not in (None, "none") and not self.length_sources:
            notes.append(Note.about(["network.length_unit"], "no effect, as no length was read from the file."))
        unread = [f"{some(self._unread_names(part), 8)} (of the {part})" for part in self.unread if self.unread[part]]
        if unread:
            notes.append(f"Not read: {'; '.join(unread)}.")
        if not self.length_sources:
            notes += self._notes_on_possible_lengths()
        return notes

    def _unread_names(self, part: str) -> list[str]:
        """The names that were not read of the "links", the "nodes" or the "network", made fit to print."""
        return [clean_name(name)[:_MAX_NAME_SHOWN] for name in self.unread[part]]

    def _notes_on_length_sources(self) -> list[str]:
        """A note for each place that lengths were read from, unless the format or the title leaves no doubt."""
        notes = []
        for source, unit in self.length_sources:
            if unit != "km":
                unit_name = "metres" if unit == "m" else unit
                notes.append(f"{source or 'Each length'} was read as the length in {unit_name}, and converted to km.")
            elif source and not re.search(r"(?i)(?<![a-z])km|kilomet", source):
                notes.append(f"{source} was read as the length in km.")
        return notes

    def _notes_on_possible_lengths(self) -> list[str]:
        """A note for each unread attribute of the links that may be a length, with the way to have it read."""
        notes = []
        for name in self._unread_names("links"):
            if normalise_title(name) in _POSSIBLE_LENGTH_TITLES:
                remedy = "rename it 'km'"
                if self._options:
                    remedy = f"set {self._options.setting('columns', f'length={name}')}"
                notes.append(f"'{name}' was not read as a length; if it is one, {remedy}.")
        return notes
