"""The folder of a sweep: a summary for each finished point in points/, the table, and the table's figures.

JSON keeps only the text of a note, so a stored point also lists the scenario keys that its notes are about.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from simnet.errors import Note
from simnet.experiment.results.metrics import sweep_cells
from simnet.files.results.output import (
    FIGURE_FORMATS,
    FORMAT,
    NOT_RUN,
    figure_files,
    open_stage,
    require_free,
    staged_file,
)
from simnet.files.results.writers import write_csv, write_json
from simnet.progress import deferred_interrupt

TABLE = "sweep.csv"
_FIGURES = figure_files(["curves"], FIGURE_FORMATS)
_NOTE_KEYS = "note_keys"


class StoredPoint(NamedTuple):
    """A point's summary, as it was read from the folder."""

    summary: dict[str, Any]
    has_note_keys: bool
    """Whether its notes know their keys. A point stored by an earlier simnet has only their text."""


@dataclass(frozen=True)
class SweepFolder:
    """Reads and writes the files of one sweep."""

    path: Path

    def require_writable(self) -> None:
        """Refuse the folder, before any point is run, if the table could not be written there."""
        require_free(self.path, [TABLE], overwrite=True)

    def fingerprints(self) -> set[str]:
        """The fingerprints of all the points that are stored."""
        return {file.stem for file in (self.path / "points").glob("*.json")}

    def store_point(self, fingerprint: str, summary: dict[str, Any]) -> None:
        """Write a point's summary, whole or not at all."""
        note_keys = {note: note.keys for note in summary["notes"] if isinstance(note, Note)}
        with staged_file(self._point_file(fingerprint), overwrite=True) as file:
            write_json(file, summary | {_NOTE_KEYS: note_keys})

    def read_point(self, fingerprint: str) -> StoredPoint | None:
        """The point that is stored under a fingerprint, or None if it is missing, damaged or in another format."""
        try:
            summary = json.loads(self._point_file(fingerprint).read_bytes())
            if summary["format"] != FORMAT or not isinstance(summary["blocking"], dict):
                return None
            # A summary that cannot give a row is damaged.
            sweep_cells(summary)
            note_keys = summary.pop(_NOTE_KEYS, None)
            if note_keys:
                summary["notes"] = [_note_with_keys(text, note_keys.get(text)) for text in summary["notes"]]
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None
        return StoredPoint(summary, has_note_keys=note_keys is not None)

    def write_table(self, rows: list[dict[str, Any]], draw: Callable[[Path, list[Path]], None]) -> Path | None:
        """Replace the table and its figures together, so that they never disagree.

        `draw` is given the folder in which to write figures, and the earlier figures that the new table outdates.
        An earlier table with rows that the new one lacks is set aside with its figures, and their folder is returned.
        """
        with deferred_interrupt(), open_stage(self.path) as stage:
            write_csv(stage.folder / TABLE, list(rows[0]), (list(row.values()) for row in rows))
            is_changed, loses_rows = _compare_tables(self.path / TABLE, stage.folder / TABLE)
            outdated = []
            replaced = []
            if loses_rows:
                replaced = [file.name for file in self.path.iterdir() if file.match("curves*.*") and file.is_file()]
            elif is_changed:
                replaced = [name for name in _FIGURES if (self.path / name).is_file()]
                outdated = [self.path / name for name in replaced]
            draw(stage.folder, outdated)
            return stage.publish(replaced, overwrite=True, marker=TABLE, keep_earlier=loses_rows)

    def _point_file(self, fingerprint: str) -> Path:
        return self.path / "points" / f"{fingerprint}.json"


def _note_with_keys(text: str, keys: list[str] | None) -> str:
    if keys is None:
        return text
    note = Note(text)
    note.keys = tuple(keys)
    return note


def _compare_tables(earlier: Path, new: Path) -> tuple[bool, bool]:
    """Whether an earlier table differs from the new one, and whether it has finished rows that the new one lacks."""
    try:
        earlier_lines = earlier.read_bytes().splitlines()
    except FileNotFoundError:
        return False, False
    except OSError:
        # A table that cannot be read may hold anything.
        return True, True
    new_lines = new.read_bytes().splitlines()
    missing = set(earlier_lines) - set(new_lines)
    loses_rows = any(not line.endswith(f",{NOT_RUN}".encode()) for line in missing)
    return earlier_lines != new_lines, loses_rows
