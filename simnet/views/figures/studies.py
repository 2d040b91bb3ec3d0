"""The figures of `compare` and `capacity`, each drawn from the study's summary."""

import textwrap
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from simnet.analysis.statistics.intervals import Interval
from simnet.errors import some
from simnet.experiment.results.metric_types import IntervalMetric
from simnet.experiment.studies.capacity.goal import LOAD
from simnet.experiment.studies.compare import BASELINE, BETTER, WORSE
from simnet.views.captions import caption_of
from simnet.views.figures.style import BLACK, BLUE, GREY, ORANGE, VERMILION, escape_mathtext, new_figure, with_caption
from simnet.views.reports.studies import (
    capacity_settings,
    describe_answer,
    describe_blocking,
    describe_pairing,
    describe_target,
    describe_verdict,
    study_metric,
)

Summary = dict[str, Any]
_VERDICT_COLOURS = {BETTER: BLUE, WORSE: VERMILION}
_LABEL_CHARACTERS = 26
_CAPTION_CHARACTERS = 125
# Runs whose loss is more than this many times off the target would only squeeze the others.
_NEAR_TARGET = 10
# Loads that span more than this factor get a logarithmic axis.
_WIDE_RANGE = 10
# A logarithmic axis that spans more than this factor has room for only one tick in each decade.
_VERY_WIDE_RANGE = 1_000


def draw_comparison(summary: Summary) -> Figure:
    """Two panels with a row for each setting: its metric, and its difference from the baseline."""
    metric = study_metric(summary)
    rows = [row for row in summary["rows"] if row[metric.key]]
    labels = [
        escape_mathtext(textwrap.fill(row["label"], _LABEL_CHARACTERS, max_lines=3, placeholder=" …")) for row in rows
    ]
    if metric.is_share_of_time:
        labels = [f"{label}\n({describe_blocking(row)} blocked)" for label, row in zip(labels, rows, strict=True)]
    label_lines = max(label.count("\n") + 1 for label in labels)
    height = 1.5 + len(rows) * (0.22 + 0.14 * label_lines)
    title = f"{metric.label} on {some(summary['networks'])}"
    with new_figure(title, (7.2, height), panels=2) as (figure, (left, right)):
        for position, row in enumerate(rows):
            _draw_interval(left, position, row[metric.key], BLACK, "o", row[metric.key]["reliable"])
            if row["difference"] and row["verdict"] != BASELINE:
                _draw_difference(right, position, row)
        figure.set_layout_engine("constrained", wspace=0.08)
        right.axvline(0, color=GREY, lw=1, zorder=1)
        left.set_yticks(range(len(rows)), labels)
        right.set_yticks(range(len(rows)), [describe_verdict(row).replace("; ", ";\n") for row in rows], fontsize=9)
        right.yaxis.tick_right()
        for axes in (left, right):
            axes.set_ylim(len(rows) - 0.5, -0.5)
            axes.tick_params(axis="y", length=0)
            # The ticks of an availability have many digits, so fewer of them fit.
            axes.xaxis.set_major_locator(MaxNLocator(4 if metric.higher_is_better else 5, steps=[1, 2, 5, 10]))
            axes.spines["left"].set_visible(False)
            axes.margins(x=0.08)
            axes.grid(axis="y")
        if metric.higher_is_better:
            left.set_xlim(right=100)
            left.xaxis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick:.10g}"))
        else:
            left.set_xlim(left=0)
        is_exact = summary["confidence"] is None
        left.set_xlabel(f"{metric.label}, %" + ("" if is_exact else ",\nwith 95% interval"))
        right.set_xlabel("Difference from the baseline,\npercentage points")
        figure.supxlabel(escape_mathtext(textwrap.fill(describe_pairing(summary), _CAPTION_CHARACTERS)), fontsize=8)
    return with_caption(figure, caption_of([row["scenario"] for row in rows], summary["keys"]))


def _draw_difference(axes: Axes, position: int, row: Summary) -> None:
    """Draw a setting's difference. One that is shown to be real has its verdict's colour, and points away from 0."""
    marker = "o"
    if row["verdict"] in _VERDICT_COLOURS:
        marker = "<" if row["difference"]["mean"] < 0 else ">"
    colour = _VERDICT_COLOURS.get(row["verdict"], BLACK)
    _draw_interval(axes, position, row["difference"], colour, marker, row["reliable"])


def _draw_interval(axes: Axes, position: int, interval: Summary, colour: str, marker: str, reliable: bool) -> None:
    """Draw an interval across a row, in per cent. Its marker is hollow if it is not reliable."""
    mean, low, high = (100 * interval[part] for part in ("mean", "low", "high"))
    face = colour if reliable else "white"
    margins = [[mean - low], [high - mean]]
    axes.errorbar(mean, position, xerr=margins, color=colour, marker=marker, mfc=face, ms=5, capsize=3, clip_on=False)


def draw_capacity(summary: Summary) -> Figure:
    """The longest run at each value, the target, and where the two meet.

    The vertical axis is logarithmic in the loss. For availability it is turned over, so that each nine has equal room.
    """
    metric = study_metric(summary)
    key = summary["key"]
    target_loss = 100 * (1 - summary["target"] if metric.higher_is_better else summary["target"])
    rows = _rows_to_draw(summary, target_loss)
    with new_figure(f"{summary['network']['name']} at {describe_target(summary)}", (6.0, 4.0)) as (figure, (axes,)):
        answer = describe_answer(summary).removesuffix(".")
        axes.set_title(escape_mathtext(answer))
        earlier = [row for row in rows if not row["final"]]
        final = [row for row in rows if row["final"]]
        _draw_runs(axes, earlier, metric, "earlier, shorter runs", color=GREY, ms=3, lw=0.8, ls="")
        _draw_runs(axes, final, metric, "final runs", color=BLUE, ms=5, lw=1.3, zorder=3)
        axes.axhline(target_loss, color=BLACK, ls="--", lw=1, label="target")
        if summary["value"] is not None:
            axes.axvline(summary["value"], color=ORANGE, lw=1.3, label="capacity")
        if summary["low"] != summary["high"]:
            axes.axvspan(summary["low"], summary["high"], color=ORANGE, alpha=0.25, lw=0)
        if key != LOAD:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        elif rows[-1]["value"] > _WIDE_RANGE * rows[0]["value"]:
            axes.set_xscale("log")
            axes.xaxis.set_minor_formatter(NullFormatter())
            if rows[-1]["value"] < _VERY_WIDE_RANGE * rows[0]["value"]:
                axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
                axes.xaxis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick:g}"))
        _scale_loss_axis(axes, metric, least_loss=min(target_loss, *(_drawn_loss(row, metric) for row in rows)))
        axes.set_xlabel("Offered load, Erlang" if key == LOAD else key.partition(".")[2].capitalize())
        axes.set_ylabel(f"{metric.label}, %, with 95% interval")
        axes.grid()
        entries = len(axes.get_legend_handles_labels()[1])
        figure.legend(loc="outside lower center", ncols=4 if entries <= 4 else 3)
    return with_caption(figure, capacity_settings(summary))


def _rows_to_draw(summary: Summary, target_loss: float) -> list[Summary]:
    """The final or else the longest run at each value, in order. With an answer, only those near the target."""
    metric = study_metric(summary)
    by_weight = sorted(summary["rows"], key=lambda row: (row["final"], row["requests"]))
    best_at_value = {row["value"]: row for row in by_weight}
    rows = sorted(best_at_value.values(), key=lambda row: row["value"])
    near = [
        row for row in rows if row["final"] or 1 / _NEAR_TARGET < _loss(row, metric).mean / target_loss < _NEAR_TARGET
    ]
    return near if summary["value"] is not None and near else rows


def _loss(row: Summary, metric: IntervalMetric) -> Interval:
    """The loss of a run, in per cent."""
    mean, low, high = (100 * row[metric.key][part] for part in ("mean", "low", "high"))
    if metric.higher_is_better:
        return Interval(100 - mean, 100 - high, 100 - low)
    return Interval(mean, low, high)


def _drawn_loss(row: Summary, metric: IntervalMetric) -> float:
    """The height at which a run is drawn: its loss in per cent, or the upper limit if it lost nothing."""
    loss = _loss(row, metric)
    return loss.mean or loss.high


def _draw_runs(axes: Axes, rows: list[Summary], metric: IntervalMetric, label: str, **style: Any) -> None:
    """Draw runs with their intervals. One that lost nothing has no place on the axis, and shows its limit instead."""
    with_loss = [row for row in rows if _loss(row, metric).mean]
    if with_loss:
        mean, low, high = np.array([_loss(row, metric) for row in with_loss]).T
        values = [row["value"] for row in with_loss]
        axes.errorbar(values, mean, (mean - low, high - mean), marker="o", capsize=2, label=label, **style)
    without_loss = [row for row in rows if not _loss(row, metric).mean]
    if without_loss:
        limit_label = "no downtime: lower limit" if metric.higher_is_better else "none blocked: upper limit"
        is_in_legend = limit_label in axes.get_legend_handles_labels()[1]
        axes.plot(
            [row["value"] for row in without_loss],
            [_drawn_loss(row, metric) for row in without_loss],
            "^" if metric.higher_is_better else "v",
            color=style["color"],
            mfc="white",
            label="" if is_in_legend else limit_label,
        )


def _scale_loss_axis(axes: Axes, metric: IntervalMetric, least_loss: float) -> None:
    """Make the vertical axis logarithmic in the loss, in per cent, and label its ticks in the metric's own terms."""
    axes.set_yscale("log")
    bottom, top = axes.get_ylim()
    # An interval that reaches almost to 0 must not stretch the axis.
    bottom = max(bottom, least_loss / 4)
    axes.set_ylim(bottom, min(top, 110))
    ticks_in_decade: tuple[int, ...] | Literal["all"] = "all"
    if top > _VERY_WIDE_RANGE * bottom:
        ticks_in_decade = (1,)
    elif top > 5 * bottom:
        ticks_in_decade = (1, 2, 5)
    axes.yaxis.set_major_locator(LogLocator(subs=ticks_in_decade))
    axes.yaxis.set_minor_formatter(NullFormatter())
    if metric.higher_is_better:
        axes.invert_yaxis()
        axes.yaxis.set_major_formatter(FuncFormatter(lambda tick, _: f"{100 - tick:.10g}"))
    else:
        axes.yaxis.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick:g}"))
