"""The figures of a run: its network, arc loads, utilisation over time, spectrum occupancy and blocking.

`run_figures` gives a function to draw each, so that only those that are wanted are drawn. `Result.figure` and the
files of a run both use it.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simnet.analysis.formatting import format_number, format_percent
from simnet.analysis.statistics.intervals import CONFIDENCE, t_quantile
from simnet.analysis.validation.checks import KIND_NAMES
from simnet.experiment.results.outcome import Outcome
from simnet.network.arrays import Array
from simnet.network.topology import Topology
from simnet.simulation.model import LightpathLifetimes, MeterReading
from simnet.views.captions import caption_of
from simnet.views.figures.network import draw_loads
from simnet.views.figures.occupancy import draw_occupancy
from simnet.views.figures.spectrum import MOST_BLOCKS, draw_spectrum
from simnet.views.figures.style import BLACK, BLUE, GREY, LINES, SERIES, escape_mathtext, new_figure, with_caption
from simnet.views.reports.run_features import size_label
from simnet.views.theory_choice import Theory

ArcClasses = dict[str, Array]
"""For each class of arcs, by its name, whether each arc is in it."""

_TIME_POINTS = 400
_MOST_NAMED_ARCS = 52
_LONGEST_ARC_NAME = 28
_MOST_LETTERS_IN_A_ROW = 80
_MOST_SIZE_BARS = 6
# Stands in for the length of a step that takes no time, so that its mean is 0 and not undefined.
_SHORTEST_STEP = 1e-300


def run_figures(outcome: Outcome, theory: Theory = Theory.CLOSE) -> dict[str, Callable[[], Figure]]:
    """A function that draws each figure which this run has something to show in, by the figure's name."""
    tally, model = outcome.tally, outcome.model
    if tally.lifetimes is None or not (tally.requests or len(tally.lifetimes.ids)):
        return {}
    if outcome.simulated.traffic.is_random:
        draw_network = partial(draw_loads, model.topology, outcome.utilisation, "Utilisation", model.shared)
    else:
        draw_network = partial(draw_loads, model.topology, tally.crossings, "Lightpaths carried", model.shared)
    drawers: dict[str, Callable[[], Figure]] = {
        "network": draw_network,
        "loads": partial(_draw_arc_loads, outcome, theory),
        "utilisation": partial(_draw_utilisation, outcome, tally.lifetimes, theory),
        "occupancy": partial(_draw_occupancy, outcome, tally.lifetimes),
    }
    if tally.total_blocked:
        drawers["blocking"] = partial(_draw_blocking, outcome, theory)
    return {name: partial(_draw_with_caption, draw, outcome) for name, draw in drawers.items()}


def _draw_with_caption(draw: Callable[[], Figure], outcome: Outcome) -> Figure:
    simulated = outcome.simulated
    # The scenario of an `OpticalNetwork` knows nothing of the requests, which the user's own model makes.
    unknown = () if simulated.setup else ("traffic",)
    return with_caption(draw(), caption_of([simulated.scenario.as_stored()], without=unknown))


def is_uninformative(name: str, outcome: Outcome) -> bool:
    """Whether a figure would show too little to be worth a file. `Result.figure` still draws it."""
    simulated, lifetimes = outcome.simulated, outcome.tally.lifetimes
    if name == "utilisation" and lifetimes and len(lifetimes.ids) and not simulated.traffic.is_random:
        # Lightpaths that start together and end together make a box.
        start_together = simulated.held_together or np.ptp(lifetimes.since) == 0
        return bool(start_together and np.ptp(lifetimes.until) == 0)
    return name == "network" and len(outcome.model.topology.links) == 1


def _caveat(outcome: Outcome) -> str:
    """The warning for a title or legend if the run's intervals are not reliable, or else nothing."""
    return "" if outcome.blocking.reliable else " (not reliable)"


def _arc_classes(topology: Topology) -> ArcClasses:
    """The four classes of arcs of the paper's circulants, or one class of all the arcs of any other network."""
    kinds = np.array(topology.arc_kinds)
    return {KIND_NAMES.get(kind, "all arcs"): kinds == kind for kind in dict.fromkeys(kinds.tolist())}


def _draw_occupancy(outcome: Outcome, lifetimes: LightpathLifetimes) -> Figure:
    """The spectrum at one moment, with a block for each lightpath or, if they are too many, just the lit cells."""
    model, tally = outcome.model, outcome.tally
    conflicts = [conflict for replication, conflict in tally.conflicts if replication == 0]
    shown = np.arange(len(lifetimes.ids))
    when = ""
    if outcome.simulated.traffic.is_random:
        when = " at the end"
    elif len(shown) and lifetimes.since.max() >= lifetimes.until.min():
        moment = conflicts[0].time if conflicts else _busiest_moment(lifetimes)
        is_still_up = (moment < lifetimes.until) | (lifetimes.until == tally.ended_at)
        shown = np.flatnonzero((lifetimes.since <= moment) & is_still_up)
        when = f" at time {format_number(moment)}, {'the first conflict' if conflicts else 'the busiest moment'}"
    if conflicts:
        shown_ids = set(lifetimes.ids[shown].tolist())
        conflicts = [conflict for conflict in conflicts if {conflict.holder[0], conflict.newcomer[0]} <= shown_ids]
    lightpaths = lifetimes.lightpaths.take(shown)
    if len(lightpaths.hop_wavelengths) > MOST_BLOCKS:
        return draw_occupancy(model.topology, lightpaths, conflicts, model.shared, when)
    backups = None if lifetimes.backups is None else lifetimes.backups.take(shown)
    marks = [(conflict.arc, conflict.wavelength) for conflict in conflicts]
    return draw_spectrum(model.topology, lightpaths, model.shared, when, model.slots, model.fibres, backups, marks)


def _busiest_moment(lifetimes: LightpathLifetimes) -> float:
    """The first time at which the most lightpaths are up."""
    starts = np.sort(lifetimes.since)
    started = np.searchsorted(starts, starts, "right")
    ended = np.searchsorted(np.sort(lifetimes.until), starts, "right")
    return float(starts[np.argmax(started - ended)])


def _draw_arc_loads(outcome: Outcome, theory: Theory) -> Figure:
    """Each arc's measured load as a point, with the formula's as a line if there is one."""
    topology = outcome.model.topology
    is_random = outcome.simulated.traffic.is_random
    measured = outcome.occupancy if is_random else outcome.tally.crossings
    predicted, source = _predicted_loads(outcome, theory)
    classes = _arc_classes(topology)
    if len(classes) > 1:
        order = np.concatenate([np.flatnonzero(members) for members in classes.values()])
    else:
        order = np.argsort(-measured, kind="stable")
    margin = None
    label = "measured"
    occupancy = outcome.tally.samples.occupancy
    if is_random and occupancy.samples > 1:
        margin = t_quantile(CONFIDENCE, occupancy.samples) * occupancy.standard_error[order]
        label += f", with 95% interval{_caveat(outcome)}"
    title = f"{topology.name}: measured load" + ("" if predicted is None else " against the formula")
    with new_figure(title) as (figure, (axes,)):
        x = np.arange(len(order))
        size = np.clip(60 / len(order) ** 0.5, 3.5, 6)
        axes.errorbar(x, measured[order], margin, fmt="o", ms=size, color=SERIES[4], mew=0, elinewidth=0.7, label=label)
        if predicted is not None:
            edges = np.arange(len(order) + 1) - 0.5
            axes.stairs(predicted[order], edges, baseline=None, color=BLACK, lw=1, zorder=3, label=source)
        _label_arc_axis(axes, topology, order, list(classes))
        unit = "slots in use" if outcome.model.grid else "lightpaths"
        axes.set_ylabel(f"Mean {unit} on the arc" if is_random else "Lightpaths that crossed the arc")
        axes.set_ylim(0, 1.12 * axes.get_ylim()[1])
        axes.grid(axis="y")
        _, legend_labels = axes.get_legend_handles_labels()
        letters = sum(map(len, legend_labels))
        figure.legend(loc="outside lower center", ncols=2 if letters <= _MOST_LETTERS_IN_A_ROW else 1)
    return figure


def _predicted_loads(outcome: Outcome, theory: Theory) -> tuple[Array | None, str]:
    """The load that theory gives each arc, or None, and the legend's words for where it comes from."""
    if prediction := theory.prediction_of(outcome):
        return prediction.occupancy, prediction.occupancy_label
    if theory is not Theory.NONE and outcome.simulated.is_static and outcome.loads.analytic:
        return outcome.loads.analytic.values, f"{outcome.loads.analytic.source} (exact)"
    return None, ""


def _label_arc_axis(axes: Axes, topology: Topology, order: Array, class_names: list[str]) -> None:
    """Label an axis that has the arcs in this order: by class if there are several, or by name if they are few."""
    if len(class_names) > 1:
        arcs_per_class = len(order) / len(class_names)
        axes.set_xticks((np.arange(len(class_names)) + 0.5) * arcs_per_class - 0.5, class_names)
        axes.set_xlabel("Arc, by class and then round the ring")
        return
    if len(order) <= _MOST_NAMED_ARCS:
        names = [
            escape_mathtext(topology.arrow(topology.tails[arc], topology.heads[arc])[:_LONGEST_ARC_NAME])
            for arc in order
        ]
        axes.set_xticks(np.arange(len(order)), names, rotation=90, fontsize=7.5)
    else:
        axes.locator_params("x", integer=True)
    axes.set_xlabel("Arc, busiest first")


def _draw_utilisation(outcome: Outcome, lifetimes: LightpathLifetimes, theory: Theory) -> Figure:
    """The share of the spectrum in use over time, with a line for each class of arcs."""
    model, tally, prediction = outcome.model, outcome.tally, theory.prediction_of(outcome)
    classes = _arc_classes(model.topology)
    capacity = outcome.capacities.mean()
    if model.shared:
        # The two arcs of a link fill one spectrum, so classes that differ only in direction become one.
        capacity /= 2
        opposite_arcs = np.arange(model.topology.arc_count) ^ 1
        classes = {
            f"{name.replace(',', ' ').split()[0]} links": members | members[opposite_arcs]
            for name, members in classes.items()
        }
    if tally.timeline:
        times, occupancies = _occupancy_from_readings(tally.timeline, classes)
    else:
        times, occupancies = _occupancy_from_lightpaths(outcome, lifetimes, classes)
    which = " (first replication)" if tally.replications.blocking.samples > 1 else ""
    with new_figure(f"{model.topology.name}: utilisation over time{which}") as (figure, (axes,)):
        for (name, occupancy), colour, line in zip(occupancies.items(), SERIES, LINES, strict=False):
            axes.stairs(occupancy / capacity, times, baseline=None, color=colour, ls=line, lw=1.7, label=name)
        if prediction:
            label = f"theory, all arcs ({prediction.occupancy_kind})"
            axes.axhline(prediction.occupancy.mean() / capacity, color=BLACK, lw=1, label=label)
        if tally.timeline and tally.measured_from:
            axes.axvspan(0, tally.measured_from, color=GREY, alpha=0.2, lw=0, label="warm-up, not counted")
        axes.set(xlabel="Simulated time", ylabel=f"Share of the {'slots' if model.grid else 'wavelengths'} in use")
        axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
        axes.grid(axis="y")
        figure.legend(loc="outside lower center", ncols=3 if tally.timeline else 4)
    return figure


def _occupancy_from_readings(timeline: list[MeterReading], classes: ArcClasses) -> tuple[Array, dict[str, Array]]:
    """The times of the readings, and the mean slots in use on an arc of each class between one and the next."""
    times = np.array([reading.time for reading in timeline])
    lit_time = np.diff([reading.lit_time for reading in timeline], axis=0)
    by_arc = lit_time / np.diff(times).clip(_SHORTEST_STEP)[:, None]
    return times, {name: by_arc[:, members].mean(axis=1) for name, members in classes.items()}


def _occupancy_from_lightpaths(
    outcome: Outcome, lifetimes: LightpathLifetimes, classes: ArcClasses
) -> tuple[Array, dict[str, Array]]:
    """Evenly spaced times through the run, and the mean slots in use on an arc of each class after each step."""
    tally, paths, widths = outcome.tally, lifetimes.lightpaths.paths, lifetimes.lightpaths.widths
    start = 0.0
    if outcome.simulated.traffic.kind == "trace":
        start = min(lifetimes.since.min(initial=np.inf), tally.measured_from)
    duration = (tally.ended_at - start) or 1
    # The margins show the rise at the start and the fall at the end.
    times = start + duration * np.linspace(-0.02, 1.02, _TIME_POINTS + 1)
    occupancies = {}
    for name, members in classes.items():
        slots = np.add.reduceat(members[paths.arcs], paths.offsets[:-1], dtype=float) if len(paths) else np.empty(0)
        if widths is not None:
            slots = slots * widths
        taken, _ = np.histogram(lifetimes.since, times, weights=slots)
        freed, _ = np.histogram(lifetimes.until, times, weights=slots)
        occupancies[name] = np.cumsum(taken - freed) / members.sum()
    return times, occupancies


def _draw_blocking(outcome: Outcome, theory: Theory) -> Figure:
    """The blocking in panels: by hops, by size if requests differ in size, and by cause."""
    title = f"{outcome.model.topology.name}: {format_percent(outcome.blocking.mean)} of requests were blocked"
    has_sizes = len(outcome.tally.sizes) > 1
    size = (11, 4.2) if has_sizes else (9, 4.2)
    with new_figure(title + _caveat(outcome), size, panels=3 if has_sizes else 2) as (figure, panels):
        _plot_blocking_by_hops(panels[0], outcome, theory)
        if has_sizes:
            _plot_blocking_by_size(panels[1], outcome)
        _plot_blocking_by_cause(panels[-1], outcome)
        figure.legend(loc="outside lower left", ncols=2)
    return figure


def _plot_blocking_by_hops(axes: Axes, outcome: Outcome, theory: Theory) -> None:
    """Bars for each length of path, with lines for the overall blocking, its prediction and its lower bound."""
    rows, prediction, blocking = outcome.blocked_by_hops, theory.prediction_of(outcome), outcome.blocking.mean
    axes.bar([row["hops"] for row in rows], [100 * row["blocked"] / row["requests"] for row in rows], color=BLUE)
    axes.axhline(100 * blocking, color=BLACK, lw=1, label="all requests")
    if prediction:
        axes.axhline(100 * prediction.blocking, color=SERIES[1], ls="--", label=prediction.label)
    if bound := theory.bound_of(outcome):
        axes.axhline(100 * bound, color=GREY, ls="-.", label=f"lower bound for any policy, {format_percent(bound)}")
    unconnected = " (0: it has none)" if rows[0]["hops"] == 0 else ""
    axes.set(xlabel=f"Hops of the pair's first path{unconnected}", ylabel="Requests blocked, %")
    axes.locator_params("x", integer=True, min_n_ticks=1)


def _plot_blocking_by_size(axes: Axes, outcome: Outcome) -> None:
    """Bars for each size of request, or each range of sizes."""
    rows = outcome.measures.blocked_by_size(_MOST_SIZE_BARS)
    axes.bar([size_label(row) for row in rows], [100 * row["blocked"] / row["requests"] for row in rows], color=BLUE)
    axes.set(xlabel="Rate, Gb/s" if outcome.simulated.sizes.are_rates else "Slots asked", ylabel="Requests blocked, %")
    axes.tick_params("x", labelsize=8)


def _plot_blocking_by_cause(axes: Axes, outcome: Outcome) -> None:
    """Bars for each cause of blocking that occurred."""
    causes = {cause: count for cause, count in outcome.blocked_by_cause.items() if count}
    bars = axes.barh([cause.replace("_", " ") for cause in causes], list(causes.values()), color=BLUE)
    axes.bar_label(bars, fmt="{:,.0f}", padding=3)
    axes.set(xlabel="Requests blocked", ylabel="Cause", xmargin=0.18)
    axes.locator_params("x", integer=True, nbins=5)
    # Room for three bars at least, so that a lone one does not fill the panel.
    margin = max(0, 3 - len(causes)) / 2 + 0.6
    axes.set_ylim(len(causes) - 1 + margin, -margin)
