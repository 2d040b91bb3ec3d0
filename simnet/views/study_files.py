"""What `compare` and `capacity` store: a table, the summary, and a figure in each format that is asked for.

Everything is made from the summary. The `kind` of a study, `COMPARISON` or `CAPACITY`, is also the name of its files.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from simnet.errors import InputError
from simnet.experiment.results.metrics import INTERVAL_METRICS
from simnet.files.results.output import FIGURE_FORMATS, SUMMARY, figure_formats, open_stage
from simnet.files.results.writers import write_csv, write_json
from simnet.files.text.source import FileName
from simnet.progress import deferred_interrupt

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Summary = dict[str, Any]
COMPARISON = "comparison"
CAPACITY = "capacity"
# Both kinds have a summary.json, so one that replaces the other must leave none of its files.
FILES = (SUMMARY, *(f"{kind}.{suffix}" for kind in (COMPARISON, CAPACITY) for suffix in ("csv", *FIGURE_FORMATS)))


def _interval_columns(name: str) -> tuple[str, str, str]:
    """The columns of an interval's mean and of its two ends."""
    return name, f"{name}_low", f"{name}_high"


# Scripts read the tables by position, so these keep their places. The columns of any other metric follow them.
_COMPARISON_COLUMNS = (
    "requests", "blocked", *_interval_columns("blocking"), *_interval_columns("difference"), "verdict", "reliable",
    "same_requests", *_interval_columns("rate_blocking"), "error",
)  # fmt: skip
_CAPACITY_COLUMNS = (
    "replications", "warmup", "requests", "blocked", *_interval_columns("blocking"), "reliable", "final",
)  # fmt: skip


def study_columns(kind: str, summary: Summary) -> list[str]:
    """The columns of a study's table, in order."""
    if kind == CAPACITY:
        first_columns = [summary["key"], *_CAPACITY_COLUMNS]
    else:
        first_columns = ["label", *summary["keys"], *_COMPARISON_COLUMNS]
    metric_columns = [column for key in INTERVAL_METRICS for column in _interval_columns(key)]
    return list(dict.fromkeys([*first_columns, *metric_columns, "metric"]))


def study_table(kind: str, summary: Summary) -> list[dict[str, Any]]:
    """The rows of a study's table: one for each setting of a comparison, or for each run of a search."""
    columns = study_columns(kind, summary)
    table = []
    for row in summary["rows"]:
        cells = row | {"metric": summary["metric"]}
        for name in (*INTERVAL_METRICS, "difference"):
            interval = row.get(name) or {}
            cells.update(zip(_interval_columns(name), map(interval.get, ("mean", "low", "high")), strict=True))
        if kind == CAPACITY:
            cells[summary["key"]] = row["value"]
            cells["reliable"] = row[summary["metric"]]["reliable"]
        else:
            cells |= row["settings"]
        table.append({column: cells.get(column) for column in columns})
    return table


def has_runs(summary: Summary) -> bool:
    """Whether any run of the study measured something."""
    return any(row["blocking"] for row in summary["rows"])


def study_figure(kind: str, summary: Summary) -> "Figure":
    """The figure of a study. A study that finished no run has none, and is refused."""
    from simnet.views.figures.studies import draw_capacity, draw_comparison

    if not has_runs(summary):
        raise InputError("No run was finished, so there is nothing to draw.")
    return draw_capacity(summary) if kind == CAPACITY else draw_comparison(summary)


def save_study(kind: str, summary: Summary, folder: FileName, formats: str | Iterable[str], overwrite: bool) -> None:
    """Write the summary, the table and the figure, all together.

    Call `require_free` before the study. If the folder has been filled since, the files are kept in a subfolder.
    """
    suffixes = figure_formats(formats)
    with deferred_interrupt(), open_stage(folder) as stage:
        write_json(stage.folder / SUMMARY, summary)
        rows = study_table(kind, summary)
        if rows:
            write_csv(stage.folder / f"{kind}.csv", list(rows[0]), (list(row.values()) for row in rows))
        if suffixes and has_runs(summary):
            from simnet.views.figures.style import save

            figure = study_figure(kind, summary)
            for suffix in suffixes:
                save(figure, stage.folder / f"{kind}.{suffix}")
        stage.publish(FILES, overwrite)
