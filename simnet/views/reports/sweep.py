"""The report of `simnet sweep`: a table with a row for each point, made from the summary that --json prints."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from simnet.analysis.formatting import format_percent, format_percent_range
from simnet.errors import counted
from simnet.experiment.studies.variants import key_in_words, table_label
from simnet.files.results.output import NOT_RUN
from simnet.views.reports.page import Page, ReportTable
from simnet.views.reports.run_features import nines
from simnet.views.theory_choice import Theory

# The columns that are shown only if some point has a value: by key, the title and the function that formats a value.
_OPTIONAL_COLUMNS = {
    "rate_blocking": ("By size", format_percent),
    "spare_capacity": ("Spare", format_percent),
    "availability": ("Availability", nines),
}
# What is written before a predicted blocking, by the kind of prediction.
_THEORY_SIGNS = {"exact": "", "approximate": "≈ ", "upper estimate": "≲ "}
_POINTS_SHOWN = 40


def sweep_report(summary: dict[str, Any], theory: Theory = Theory.CLOSE) -> Page:
    """Return the report on a sweep: the settings and the results of its first points, and what their marks mean."""
    keys = summary["keys"]
    points = summary["rows"]
    shown = points[:_POINTS_SHOWN]
    optional = [key for key in _OPTIONAL_COLUMNS if any(point[key] is not None for point in points)]
    finished = [point for point in shown if not point["error"]]
    theory_cells = {"Theory": partial(_prediction_cell, theory), "Lower bound": partial(_bound_cell, theory)}
    theory_cells = {title: cell for title, cell in theory_cells.items() if any(map(cell, finished))}
    header = [key_in_words(key) for key in keys]
    header += ["Blocking", "95% interval", *theory_cells]
    header.append("Slots used" if "rate_blocking" in optional else "Wavelengths used")
    header += [_OPTIONAL_COLUMNS[key][0] for key in optional]

    rows = []
    for point in shown:
        row = [table_label(key, point[key]) for key in keys]
        if point["error"]:
            row.append("not run" if point["error"] == NOT_RUN else "failed")
            row += [""] * (len(header) - len(row))
        else:
            row += _result_cells(point, theory_cells.values(), optional)
        rows.append(row)

    footnotes = []
    if len(points) > len(shown):
        footnotes.append(f"The first {len(shown)} are shown; sweep.csv has all.")
    kinds = {point["prediction_kind"] for point in finished if theory.shows_prediction(point)}
    if "approximate" in kinds:
        footnotes.append("≈ marks an approximation.")
    if "upper estimate" in kinds:
        footnotes.append("≲ marks an upper estimate, which can be many times too high.")
    if "Lower bound" in theory_cells:
        footnotes.append("No policy can block less than the lower bound in the long run.")
    is_left_out = any(point["prediction_kind"] and not theory.shows_prediction(point) for point in finished)
    if theory is Theory.CLOSE and is_left_out:
        footnotes.append("Theory that is not close is left out. sweep.csv has it, and --theory all shows it.")
    if any(point["blocking_reliable"] is False for point in points):
        footnotes.append("? marks an interval that is not reliable. The notes, and sweep.csv, give the remedy.")
    title = counted(len(points), "point")
    if summary["reused"]:
        title += f", of which {summary['reused']:,} were already stored"
    return Page(title, [ReportTable(header, rows, numeric=range(len(keys), len(header))), *footnotes])


def _prediction_cell(theory: Theory, point: dict[str, Any]) -> str:
    if not theory.shows_prediction(point):
        return ""
    return _THEORY_SIGNS[point["prediction_kind"]] + format_percent(point["predicted_blocking"])


def _bound_cell(theory: Theory, point: dict[str, Any]) -> str:
    return format_percent(point["blocking_bound"]) if theory.shows_bound(point) else ""


def _result_cells(point: dict[str, Any], theory_cells: Iterable[Callable[..., str]], optional: list[str]) -> list[str]:
    """Return the cells from "Blocking" onwards, for a point that ran. `optional` has the keys of the last columns."""
    interval = format_percent_range(point["blocking_low"], point["blocking_high"])
    if point["blocking_reliable"] is False:
        interval += " ?"
    cells = [format_percent(point["blocking"]), interval, *(cell(point) for cell in theory_cells)]
    cells.append(f"{point['wavelengths_used']:,}")
    for key in optional:
        _, format_value = _OPTIONAL_COLUMNS[key]
        cells.append("" if point[key] is None else format_value(point[key]))
    return cells
