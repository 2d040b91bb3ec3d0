"""A sweep: run the points that are not yet stored, store each as it arrives, and tabulate them.

With a folder, `sweep_folder.py` keeps each point's summary under the point's fingerprint, so that a second sweep into
that folder runs only what is new. The cells of a row come from the table of metrics.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from simnet.errors import InputError, Note, counted, some
from simnet.experiment.results.metrics import sweep_cells
from simnet.experiment.run.running import run_to_end
from simnet.experiment.studies.default_policies import notes_on_mixed_policies
from simnet.experiment.studies.points import Point
from simnet.experiment.studies.sweep_folder import TABLE, SweepFolder
from simnet.experiment.studies.workers import PointFailure, Workers
from simnet.files.results.output import NOT_RUN
from simnet.progress import Progress, silent
from simnet.scenario.preparation import ONE_PERMUTATION

_NETWORKS_IN_TITLE = 3


@dataclass
class Sweep:
    """The points of a sweep, and what became of each."""

    points: list[Point]
    summaries: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The summary of each finished point, by fingerprint."""
    failures: dict[str, str] = field(default_factory=dict)
    """The message of each point that failed, by fingerprint."""
    without_note_keys: list[Point] = field(default_factory=list)
    """The reused points that were stored without the keys that their notes are about."""
    reused: int = 0
    """How many summaries were read from the folder."""
    interrupted: bool = False
    notes: list[str] = field(default_factory=list)
    outdated: list[Path] = field(default_factory=list)
    """The figures of a shorter table, which were removed."""

    @property
    def keys(self) -> list[str]:
        """The swept keys, which are the first columns of the table."""
        return list(self.points[0].cells)

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The rows of sweep.csv, one for each point."""
        rows = []
        for point in self.points:
            summary = self.summaries.get(point.fingerprint)
            error = self.failures.get(point.fingerprint, NOT_RUN) if summary is None else None
            rows.append({**point.cells, **sweep_cells(summary or {}), "error": error})
        return rows

    @property
    def finished_summaries(self) -> list[dict[str, Any]]:
        """The summaries of the finished points, in the order of the table."""
        return [self.summaries[point.fingerprint] for point in self.points if point.fingerprint in self.summaries]

    @property
    def title(self) -> str:
        """The networks of the finished points, for the title of the figure."""
        networks = dict.fromkeys(summary["network"]["name"] for summary in self.finished_summaries)
        return some(networks, _NETWORKS_IN_TITLE)

    @property
    def scenarios(self) -> list[dict[str, Any]]:
        """The scenarios of the finished points, with every default filled in."""
        return [summary["scenario"] for summary in self.finished_summaries]

    @property
    def errors(self) -> list[str]:
        """A message for each point that failed, which begins with the point's label."""
        failed = [point for point in self.points if point.fingerprint in self.failures]
        return [f"{point.label}: {self.failures[point.fingerprint]}" for point in failed]

    def warnings(self) -> list[str]:
        """The notes that change what the rows mean: those about a swept key, and that on a single permutation."""
        swept = set(self.keys)
        about_swept_keys = {note for note in self._notes_with_keys() if not swept.isdisjoint(note.keys)}
        return [note for note in self.notes if note == ONE_PERMUTATION or note in about_swept_keys]

    def _notes_with_keys(self) -> list[Note]:
        """The notes of all points that know their keys. A point that was stored without them is prepared again."""
        notes = [*self.notes, *(note for summary in self.summaries.values() for note in summary.get("notes", ()))]
        seen: set[str] = set()
        for point in self.without_note_keys:
            stored_notes = self.summaries[point.fingerprint].get("notes", ())
            if seen.issuperset(stored_notes):
                continue
            seen.update(stored_notes)
            try:
                with point.prepared() as setup:
                    notes += setup.notes
            except InputError:  # The stored result stands, even if its scenario would now be refused.
                continue
        return [note for note in notes if isinstance(note, Note)]


Draw = Callable[[Sweep, Path], None]
"""Writes a sweep's figures in a folder, from which they are moved into place together with the table."""


def run_sweep(
    points: list[Point],
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress = silent,
    draw: Draw | None = None,
) -> Sweep:
    """Run the points. With a folder `out`, reuse those that are stored there, store the rest, and write the table."""
    sweep = Sweep(points)
    distinct = {point.fingerprint: point for point in points}
    folder = SweepFolder(out) if out else None
    if folder:
        _resume(sweep, distinct, folder)
    to_run = [point for fingerprint, point in distinct.items() if fingerprint not in sweep.summaries]

    def progress_with_reused(step: str, done: float, total: float) -> None:
        progress(step, sweep.reused + done, len(distinct) if total else 0)

    def receive(index: int, result: dict[str, Any] | PointFailure) -> None:
        fingerprint = to_run[index].fingerprint
        if isinstance(result, PointFailure):
            sweep.failures[fingerprint] = result.message
            return
        sweep.summaries[fingerprint] = result
        if folder:
            folder.store_point(fingerprint, result)

    try:
        with Workers(jobs, scheduler, progress_with_reused) as workers:
            sweep.interrupted = workers.run(_run_point, to_run, "Points", receive)
    except KeyboardInterrupt:  # While the workers start or shut down.
        sweep.interrupted = True
    sweep.notes += notes_on_mixed_policies(sweep.scenarios, sweep.keys)
    sweep.notes += dict.fromkeys(note for summary in sweep.finished_summaries for note in summary.get("notes", ()))
    if folder:
        _publish(sweep, folder, draw)
    return sweep


def _run_point(point: Point, progress: Progress) -> dict[str, Any]:
    """Run a point to its end, and return its summary."""
    with point.prepared(progress) as setup:
        summary = run_to_end(setup).summary
    point.restore_file_names(summary["scenario"])
    return summary


def _resume(sweep: Sweep, distinct: dict[str, Point], folder: SweepFolder) -> None:
    """Take from the folder the summaries that can be reused, and add notes on those that are old or left over."""
    folder.require_writable()
    for fingerprint, point in distinct.items():
        stored = folder.read_point(fingerprint)
        if stored and point.is_reusable:
            sweep.summaries[fingerprint] = stored.summary
            if not stored.has_note_keys:
                sweep.without_note_keys.append(point)
    sweep.reused = len(sweep.summaries)
    not_judged = sum("reliable" not in summary["blocking"] for summary in sweep.summaries.values())
    if not_judged:
        sweep.notes.append(
            f"{counted(not_judged, 'stored point')} came from an earlier simnet, with its predictions and with "
            "intervals that were not judged. Sweep into a new folder to run them again."
        )
    left_over = len(folder.fingerprints() - distinct.keys())
    if left_over:
        sweep.notes.append(
            f"{counted(left_over, 'stored point')} did not match this sweep: their values were not asked for, or the "
            "scenario, a file that it reads, or simnet has changed. They are kept in points/ but were not used."
        )


def _publish(sweep: Sweep, folder: SweepFolder, draw: Draw | None) -> None:
    """Write the table and its figures, and add a note if an earlier table had to be set aside."""

    def draw_figures(stage: Path, outdated: list[Path]) -> None:
        sweep.outdated = outdated
        if draw:
            draw(sweep, stage)

    set_aside_in = folder.write_table(sweep.rows, draw_figures)
    if set_aside_in:
        sweep.notes.append(f"The earlier {TABLE} was different, and is now in {set_aside_in}.")
