"""The curves of a sweep, drawn from the rows of its table: simulated blocking, beside theory where there is any."""

import textwrap
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from simnet.experiment.studies.variants import key_in_words, table_label
from simnet.scenario.shorthands import POLICY_KEYS
from simnet.views.figures.style import (
    BLACK,
    GREY,
    MARKERS,
    SERIES,
    VERMILION,
    escape_mathtext,
    new_figure,
    with_caption,
)
from simnet.views.theory_choice import Theory

Row = dict[str, Any]
_AXIS_NAMES = {
    "traffic.load": "Offered load, Erlang",
    "network.wavelengths": "Wavelengths on a fibre",
    "network.slots": "Slots on a fibre",
    "network.fibres": "Fibres on an arc",
    "network.file": "Network",
    "routing.k": "Paths tried for a pair, k",
    **dict.fromkeys(POLICY_KEYS, "Policy"),
}
# The values of these keys are names, which need no key beside them in a legend.
_NAMING_KEYS = (*POLICY_KEYS, "network.file")
_MAX_CURVES = 24
_TICK_LETTERS = 14
# The blocking axis goes down to the smallest simulated value divided by this, and up to just above 1.
_ROOM_BELOW = 30
_TOP_OF_AXIS = 1.2
_THEORY_LINES: dict[str, dict[str, Any]] = {
    "exact": {"ls": "--", "marker": "_", "lw": 1.4},
    "approximate": {"ls": ":", "marker": "_", "lw": 1.4},
    "upper estimate": {"ls": "-.", "marker": "1", "lw": 0.9},
}
_BOUND_LINE: dict[str, Any] = {"ls": "-", "marker": "_", "ms": 10, "mew": 3, "lw": 4, "alpha": 0.35, "zorder": 1}
_UNRELIABLE_RING: dict[str, Any] = {"ls": "none", "marker": "o", "ms": 13, "mfc": "none", "mec": VERMILION, "mew": 1.3}


def draw_sweep(
    networks: str, keys: list[str], rows: list[Row], caption: str = "", theory: Theory = Theory.CLOSE
) -> Figure:
    """Blocking against load, or against the first numeric key, with a curve for each setting of the other keys.

    `keys` are the swept keys, and `rows` those of sweep.csv. If nothing can block, wavelengths used are drawn instead.
    """
    rows = [row for row in rows if row["error"] is None]
    numeric_keys = [key for key in keys if all(isinstance(row[key], int | float) for row in rows)]
    varied_keys = [key for key in keys if len({row[key] for row in rows}) > 1] or keys
    x_key = next(key for key in ("traffic.load", *numeric_keys, *varied_keys) if key in varied_keys)
    is_numeric = x_key in numeric_keys
    if is_numeric:
        rows.sort(key=lambda row: row[x_key])
    curves = _group_into_curves(rows, [key for key in varied_keys if key != x_key])
    curves = {label: _with_chosen_theory(curve, theory) for label, curve in curves.items()}
    rows = [row for curve in curves.values() for row in curve]
    shows_blocking = any(row["blocking_high"] for row in rows)
    title = f"{'Blocking probability' if shows_blocking else 'Wavelengths used'} on {networks}"
    if len(curves) > _MAX_CURVES:
        title += f" (first {_MAX_CURVES} of {len(curves)} curves)"
    drawn_curves = list(curves.items())[:_MAX_CURVES]
    bounds = {(row[x_key], row["blocking_bound"]) for row in rows if row["blocking_bound"]}
    # Curves that differ only in their policies have one lower bound, which then takes no curve's colour.
    bounds_differ = len(bounds) > len({x for x, _ in bounds})

    with new_figure(title, (6.6, 4.6 + 0.1 * len(drawn_curves))) as (figure, (axes,)):
        for (label, curve), colour, marker in zip(drawn_curves, cycle(SERIES), cycle(MARKERS), strict=False):
            x = np.array([row[x_key] if is_numeric else _tick_label(x_key, row) for row in curve])
            style: dict[str, Any] = {"color": colour, "marker": marker, "ms": 5, "lw": 1.2}
            style |= {"ls": "-" if is_numeric else "none", "label": label or "simulated"}
            if shows_blocking:
                _draw_blocking(axes, x, curve, style, bound_colour=colour if bounds_differ else GREY)
            else:
                axes.plot(x, [row["wavelengths_used"] for row in curve], **style)
        handles = [*axes.get_legend_handles_labels()[0], *_theory_legend(rows)]
        if shows_blocking:
            _scale_blocking_axis(axes, rows)
            handles += _blocking_legend(rows, axis_bottom=axes.get_ylim()[0])
            has_intervals = any(row["blocking_low"] != row["blocking_high"] for row in rows)
            axes.set_ylabel("Blocking probability" + (", with 95% interval" if has_intervals else ""))
        else:
            axes.set_ylim(bottom=0)
            axes.set_ylabel("Wavelengths used")
        axes.set_xlabel(_AXIS_NAMES.get(x_key, key_in_words(x_key).capitalize()))
        if all(isinstance(row[x_key], int) for row in rows):
            axes.locator_params("x", integer=True)
        elif not is_numeric:
            axes.margins(x=0.15)
        axes.grid()
        figure.legend(handles=handles, loc="outside lower center", ncols=2)
    return with_caption(figure, caption)


def _with_chosen_theory(curve: list[Row], theory: Theory) -> list[Row]:
    """A curve's rows, without the predictions or the lower bounds that are not to be drawn.

    By default each is drawn for the whole curve or not at all. The points that happen to be close would flatter it.
    """
    judge = any if theory is Theory.ALL else all
    left_out = []
    if not judge(map(theory.shows_prediction, curve)):
        left_out += ["predicted_blocking", "prediction_kind"]
    if not judge(map(theory.shows_bound, curve)):
        left_out.append("blocking_bound")
    return [row | dict.fromkeys(left_out) for row in curve]


def _group_into_curves(rows: list[Row], keys: list[str]) -> dict[str, list[Row]]:
    """The rows that agree in these keys, under a label like "random, k = 3"."""
    curves: dict[str, list[Row]] = {}
    for row in rows:
        label = ", ".join(_setting_label(key, row) for key in keys)
        curves.setdefault(label, []).append(row)
    return curves


def _setting_label(key: str, row: Row) -> str:
    """A swept key and its value, as a legend has them."""
    value = _value_label(key, row)
    return value if key in _NAMING_KEYS else f"{key_in_words(key)} = {value}"


def _tick_label(key: str, row: Row) -> str:
    """A swept value for the horizontal axis, on several lines if it is long."""
    return textwrap.fill(_value_label(key, row), _TICK_LETTERS)


def _value_label(key: str, row: Row) -> str:
    """A swept value as text for the figure. A file is shown without its folder."""
    return escape_mathtext(table_label(key, row[key]))


def _draw_blocking(axes: Axes, x: np.ndarray, rows: list[Row], style: dict[str, Any], bound_colour: str) -> None:
    """Draw one curve: its blocking with intervals, what theory predicts, and the lower bound for any policy."""
    # Zero has no place on a logarithmic axis, so it is left out like a missing value.
    mean, low, high, predicted, bound = (
        np.array([row[column] or np.nan for row in rows], float)
        for column in ("blocking", "blocking_low", "blocking_high", "predicted_blocking", "blocking_bound")
    )
    none_blocked = np.isnan(mean)
    axes.errorbar(x, mean, (mean - np.nan_to_num(low), high - mean), capsize=2.5, **style)
    axes.plot(x, np.where(none_blocked, high, np.nan), "v", color=style["color"], mfc="white")
    heights = np.where(none_blocked, high, mean)
    is_unreliable = [row["blocking_reliable"] is False for row in rows]
    axes.plot(x, np.where(is_unreliable, heights, np.nan), **_UNRELIABLE_RING)
    # Where the simulated points are not joined by a line, neither are the others.
    joining: dict[str, Any] = {} if style["ls"] == "-" else {"ls": "none"}
    for kind, line in _THEORY_LINES.items():
        is_of_kind = [row["prediction_kind"] == kind for row in rows]
        axes.plot(x, np.where(is_of_kind, predicted, np.nan), color=style["color"], **line | joining)
    axes.plot(x, bound, color=bound_colour, **_BOUND_LINE | joining)


def _scale_blocking_axis(axes: Axes, rows: list[Row]) -> None:
    """Make the vertical axis logarithmic, and keep a very low bound or prediction from stretching it."""
    axes.set_yscale("log")
    smallest = min(row["blocking"] or row["blocking_high"] or 1 for row in rows)
    bottom, top = axes.get_ylim()
    axes.set_ylim(max(bottom, smallest / _ROOM_BELOW), min(top, _TOP_OF_AXIS))


def _theory_legend(rows: list[Row]) -> list[Line2D]:
    """A legend entry for each kind of prediction that the rows have."""
    kinds = {row["prediction_kind"] for row in rows if row["predicted_blocking"]}
    return [
        Line2D([], [], color=BLACK, **line, label=f"theory, {kind}")
        for kind, line in _THEORY_LINES.items()
        if kind in kinds
    ]


def _blocking_legend(rows: list[Row], axis_bottom: float) -> list[Line2D]:
    """Legend entries for upper limits, for intervals that are not reliable and for the lower bound, if any is drawn."""
    entries = []
    if any(row["blocking"] == 0 for row in rows):
        entries.append(
            Line2D([], [], color=BLACK, ls="none", marker="v", mfc="white", label="none blocked: upper limit")
        )
    if any(row["blocking_reliable"] is False for row in rows):
        entries.append(Line2D([], [], **_UNRELIABLE_RING, label="interval not reliable"))
    bounds = [row["blocking_bound"] for row in rows if row["blocking_bound"]]
    if bounds:
        remark = " (below the axis)" if max(bounds) < axis_bottom else ""
        entries.append(Line2D([], [], color=GREY, **_BOUND_LINE, label=f"lower bound for any policy{remark}"))
    return entries
