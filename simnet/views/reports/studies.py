"""The reports of `compare` and `capacity`, each made from the summary that --json prints.

The figures of the two studies take their captions from here, so that they agree with the reports.
docs/reference/results.md describes the keys of both summaries.
"""

import math
from typing import Any

from simnet.analysis.formatting import format_percent, format_percent_range
from simnet.errors import counted, some
from simnet.experiment.results.metric_types import IntervalMetric
from simnet.experiment.results.metrics import BLOCKING, INTERVAL_METRICS
from simnet.experiment.studies.capacity.evaluations import StopCause
from simnet.experiment.studies.capacity.goal import LOAD
from simnet.experiment.studies.compare import BASELINE, EQUAL, UNDECIDED
from simnet.experiment.studies.metric_choice import metric_percent
from simnet.experiment.studies.runs import RUN_LENGTHS
from simnet.files.results.output import NOT_RUN
from simnet.views.captions import caption_of
from simnet.views.reports.page import Page, ReportTable

Summary = dict[str, Any]
_UNRELIABLE = "not reliable"


def study_metric(summary: Summary) -> IntervalMetric:
    """The metric by which a study judged."""
    return INTERVAL_METRICS[summary["metric"]]


def comparison_report(summary: Summary) -> Page:
    """A table of the settings, and a sentence on how each differs from the baseline."""
    metric = study_metric(summary)
    rows = summary["rows"]
    header = ["Setting", metric.label, "95% interval", "Difference, points", "Paired interval", "Verdict"]
    table = [header, *(_comparison_cells(row, metric) for row in rows)]
    if summary["confidence"] is None:
        # Exact counts have no intervals.
        table = [[label, value, difference, verdict] for label, value, _, difference, _, verdict in table]
    if metric.is_share_of_time:
        # Availability counts only the lightpaths that were carried, so a reader needs the blocking beside it.
        blocking_cells = [BLOCKING.label, *(describe_blocking(row) for row in rows)]
        table = [[*cells[:-1], blocking, cells[-1]] for cells, blocking in zip(table, blocking_cells, strict=True)]
    numeric_columns = range(1, len(table[0]) - 1)

    sentences = [_verdict_sentence(row, rows[0], metric) for row in rows[1:] if row["difference"]]
    paragraphs = ["\n".join(sentences), describe_pairing(summary)] if sentences else []
    if rows[0]["error"] not in (None, "", NOT_RUN):
        paragraphs.append(describe_pairing(summary))
    paragraphs += [f"{row['label']} failed: {row['error']}" for row in rows if row["error"] not in (None, "", NOT_RUN)]
    title = f"{some(summary['networks']) or 'Comparison'}: {len(rows)} settings compared"
    if metric is not BLOCKING:
        title += f" by {metric.label.lower()}"
    return Page(title, [ReportTable(table[0], table[1:], numeric_columns), *paragraphs])


def describe_blocking(row: Summary) -> str:
    """The blocking in a row of a summary, or nothing if its run failed."""
    return format_percent(row["blocking"]["mean"]) if row["blocking"] else ""


def _comparison_cells(row: Summary, metric: IntervalMetric) -> list[str]:
    """One setting's cells: its label, the metric and its interval, the difference and its interval, and the verdict."""
    if row["error"]:
        return [row["label"], "", "", "", "", "not run" if row["error"] == NOT_RUN else "failed"]
    difference = row["difference"]
    difference_cells = ["", ""]
    if difference and row["verdict"] != BASELINE:
        mean, low, high = (_percentage_points(difference[part]) for part in ("mean", "low", "high"))
        difference_cells = [mean, f"{low} to {high}"]
    return [row["label"], *_interval_cells(row, metric), *difference_cells, describe_verdict(row)]


def _interval_cells(row: Summary, metric: IntervalMetric) -> list[str]:
    """Two cells: the metric's mean in a row of a summary, and its interval."""
    mean, low, high = (row[metric.key][part] for part in ("mean", "low", "high"))
    if metric.higher_is_better:
        return [metric_percent(metric, mean), f"{metric_percent(metric, low)} to {metric_percent(metric, high)}"]
    return [format_percent(mean), format_percent_range(low, high)]


def _percentage_points(difference: float) -> str:
    """A difference between two shares in percentage points, with its sign."""
    return f"{100 * difference:+.3g}" if difference else "0"


def describe_verdict(row: Summary) -> str:
    """A setting's verdict, with a warning if it rests on a run that is not reliable."""
    parts = [row["verdict"], None if row["reliable"] else _UNRELIABLE]
    return "; ".join(filter(None, parts))


def describe_pairing(summary: Summary) -> str:
    """A caption that says how the differences of a comparison were found, and at what confidence."""
    baseline = summary["rows"][0]
    if baseline["error"]:
        return f"The baseline, {baseline['label']}, has no result, so there are no differences."
    if summary["confidence"] is None:
        return "The counts are exact for these requests and this seed, and say nothing of others."
    samples = summary["method"]
    if summary["interrupted"]:
        samples = "the samples that both had finished"
    elif all(row["same_requests"] for row in summary["rows"] if row["difference"]):
        samples += " of the same requests"
    differences = len(summary["rows"]) - 1
    level = "are 95%" if differences == 1 else f"of the {differences} differences hold together at 95% (Bonferroni)"
    return f"Paired over {samples}. The intervals {level}."


def _verdict_sentence(row: Summary, baseline: Summary, metric: IntervalMetric) -> str:
    """How one setting compares with the baseline, in words."""
    name = metric.label.lower()
    difference = row["difference"]["mean"]
    if row["verdict"] == EQUAL:
        same = "blocks exactly as much" if metric is BLOCKING else f"has exactly the same {name}"
        claim = f"{same} as {baseline['label']}"
    elif row["verdict"] == UNDECIDED and difference:
        claim = f"is not shown to differ from {baseline['label']}; a longer run may tell them apart"
    elif row["verdict"] == UNDECIDED:
        same = "they blocked just as many requests" if metric is BLOCKING else f"their {name} was just the same"
        claim = f"is not shown to differ from {baseline['label']}: {same}"
    else:
        change = _relative_change(difference, baseline[metric.key]["mean"], metric)
        claim = f"is {row['verdict']} than {baseline['label']}{change}"
    warning = "" if row["reliable"] else " This rests on a run that is not reliable."
    return f"{row['label']} {claim}.{warning}"


def _relative_change(difference: float, baseline: float, metric: IntervalMetric) -> str:
    """A clause like ": it blocks 12.0% less", which measures against the baseline's loss. Empty if that is 0."""
    baseline_loss = 1 - baseline if metric.higher_is_better else baseline
    if not baseline_loss:
        return ""
    loses_less = difference > 0 if metric.higher_is_better else difference < 0
    change = f"{abs(difference) / baseline_loss:.1%}"
    if loses_less and change == "100.0%" and not math.isclose(abs(difference), baseline_loss):
        change = "over 99.9%"
    amount = f"{change} {'less' if loses_less else 'more'}"
    if metric is BLOCKING:
        return f": it blocks {amount}"
    if metric.is_share_of_time:
        return f": its lightpaths have {amount} downtime"
    return f": it has {amount} {metric.label.lower()}"


def capacity_report(summary: Summary) -> Page:
    """The answer of a search, the runs on which it rests, and what it cost."""
    answer = describe_answer(summary)
    if summary["reason"]:
        if summary["low"] is not None:
            answer += " It is less precise than was asked."
        answer += f" {summary['reason']}"
    if summary["stopped_by"] == StopCause.EFFORT:
        # Until there is an interval, the precision has had no say in the length of the runs.
        has_interval = summary["low"] is not None
        answer += " Raise --max-requests" + (", or ask for less --precision." if has_interval else ".")
    effort = f"The search took {counted(len(summary['rows']), 'run')} and {summary['requests']:,} requests."
    title = f"{summary['network']['name']}: capacity at {describe_target(summary)}"
    settings = [capacity_settings(summary)] if summary["scenario"] else []
    return Page(title, [answer, *_final_runs(summary), *settings, effort])


def capacity_settings(summary: Summary) -> str:
    """The settings that all the runs of a search had."""
    return caption_of([summary["scenario"]], without=(summary["key"], *RUN_LENGTHS))


def _final_runs(summary: Summary) -> list[ReportTable]:
    """The table of the runs on which the answer rests, or no table if there are none."""
    metric = study_metric(summary)
    # Availability counts only the lightpaths that were carried, so a reader needs the blocking beside it.
    shows_blocking = metric.is_share_of_time
    header = [summary["key"].partition(".")[2].capitalize(), "Requests", metric.label, "95% interval"]
    if shows_blocking:
        header.append(BLOCKING.label)
    table = []
    for row in sorted(summary["rows"], key=lambda row: row["value"]):
        if row["final"]:
            cells = [_format_value(summary, row["value"]), f"{row['requests']:,}", *_interval_cells(row, metric)]
            if shows_blocking:
                cells.append(describe_blocking(row))
            table.append(cells)
    return [ReportTable(header, table, range(len(header)))] if table else []


def describe_target(summary: Summary) -> str:
    """The target of a search, like "1% blocking" or "99.9% availability"."""
    metric = study_metric(summary)
    return f"{metric_percent(metric, summary['target'])} {metric.label.lower()}"


def describe_answer(summary: Summary) -> str:
    """A sentence with the answer of a search and its interval, or one that says that there is none."""
    value, low, high = (summary[part] for part in ("value", "low", "high"))
    warning = "" if summary["reliable"] else f"; {_UNRELIABLE}"
    if summary["stopped_by"] == StopCause.FLOOR:
        return f"The target cannot be met{warning}."
    if summary["stopped_by"] == StopCause.CEILING:
        return f"No load was found that misses the target{warning}."
    if value is None:
        return "There is no answer yet."
    unit = "Erlang" if summary["key"] == LOAD else summary["key"].partition(".")[2]
    amount = f"{_format_value(summary, value)} {unit.removesuffix('s') if value == 1 else unit}"
    if low is None:
        return f"Roughly {amount}, with no interval yet."
    if low == high:
        return f"{amount}: the fewest, at 95% confidence{warning}."
    return f"{amount} (95% interval {_format_value(summary, low)} to {_format_value(summary, high)}{warning})."


def _format_value(summary: Summary, value: float) -> str:
    """A count in full, or a load to the second digit of the answer's margin."""
    if summary["key"] != LOAD:
        return f"{value:,}"
    margin = (summary["high"] - summary["low"]) / 2 if summary["low"] else value / 10
    decimals = max(0, 1 - math.floor(math.log10(margin or value)))
    return f"{value:,.{decimals}f}"
