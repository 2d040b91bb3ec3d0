"""The table of metrics: every figure that a run reports, in the order of summary.json.

The summary, a sweep's table, the report and `simnet.Result` all read this table, so a new row is enough for a metric to
appear in each. The tests then ask for its line in docs/reference/results.md, its independent check in
tests/support/naive_run.py, and the annotation on `Result` by which editors see it.

A row gives the key, the label, the type, the meaning and how to measure it. `metric_types.py` explains the rest.
"""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from simnet.analysis.formatting import format_number
from simnet.analysis.statistics.intervals import Interval
from simnet.analysis.validation.checks import max_load
from simnet.experiment.results.findings import Findings
from simnet.experiment.results.metric_types import IntervalMetric, Metric, prediction_columns, remedy_column

# A continuous range of sizes is grouped into this many rows.
_MOST_SIZE_ROWS = 100


def _has_flexible_grid(run: Findings) -> bool:
    return run.model.grid is not None


def _predicted_blocking(run: Findings) -> dict[str, Any]:
    return {key: getattr(run.prediction, key) for key in ("formula", "exact", "kind", "blocking")}


def _predicted_availability(run: Findings) -> dict[str, Any]:
    predicted = run.measures.predicted_availability
    return {"prediction": None if predicted is None else predicted._asdict()}


BLOCKING = IntervalMetric(
    "blocking", "Blocking", Interval,
    "The share of the requests that were blocked.",
    lambda run: run.blocking, in_sweep=True, columns=remedy_column,
    loss=lambda run: run.blocking,
    loss_samples=lambda samples: samples.counts,
    may_apply=lambda setup: True,
    needs="Every scenario has it.",
    details=lambda run: {"method": run.interval_method},
)  # fmt: skip
RATE_BLOCKING = IntervalMetric(
    "rate_blocking", "Bandwidth blocking", Interval,
    "The share of the requested bit rate, or of the requested slots, that was blocked on a flexible grid.",
    lambda run: run.measures.rate_blocking, applies=_has_flexible_grid, in_sweep=True,
    loss=lambda run: run.measures.rate_blocking,
    loss_samples=lambda samples: samples.sizes,
    may_apply=lambda setup: setup.model.grid is not None,
    needs="It needs a flexible grid: set network.slots.",
)  # fmt: skip
AVAILABILITY = IntervalMetric(
    "availability", "Availability", Interval,
    "The share of the time for which carried lightpaths were wanted that they were up, where there are failures.",
    lambda run: run.measures.availability,
    applies=lambda run: run.simulated.has_failures and run.tally.replications.unavailability.x != 0,
    in_sweep=True,
    loss=lambda run: run.measures.unavailability,
    loss_samples=lambda samples: samples.times,
    higher_is_better=True,
    is_share_of_time=True,
    may_apply=lambda setup: bool(setup.failures),
    needs="It needs failures: set failures.link_lifetime, failures.node_lifetime or failures.schedule.",
    details=_predicted_availability,
)  # fmt: skip

_ROWS = (
    Metric(
        "network", "Network", dict[str, Any],
        "The network's name and size.",
        lambda run: run.model.topology.outline,
    ),
    Metric(
        "link_model", "Link model", str,
        "Whether each direction of a link has its own spectrum (directed) or both share one (shared).",
        lambda run: run.model.links, in_sweep=True,
    ),
    Metric(
        "requests", "Requests", int,
        "The number of requests, over all replications and without the warm-up.",
        lambda run: run.tally.requests, in_sweep=True,
    ),
    Metric(
        "carried", "Carried", int,
        "The number of requests that were given a lightpath.",
        lambda run: run.tally.requests - run.tally.total_blocked,
    ),
    Metric(
        "blocked", "Blocked", int,
        "The number of requests that were refused.",
        lambda run: run.tally.total_blocked, in_sweep=True,
    ),
    BLOCKING,
    Metric(
        "blocked_by_cause", "Blocked by cause", dict[str, int],
        "The number of blocked requests for each cause.",
        lambda run: run.blocked_by_cause,
    ),
    Metric(
        "blocked_by_hops", "Blocked by hops", list[dict[str, int]],
        "The requests offered and blocked, by the hops of their pair's first path.",
        lambda run: run.blocked_by_hops,
    ),
    Metric(
        "replications", "Replications", int,
        "The number of independent replications that were run.",
        lambda run: run.tally.replications.blocking.samples,
    ),
    Metric(
        "offered_load", "Offered load", float,
        "The mean number of lightpaths that random traffic would have kept up, had none been blocked.",
        lambda run: run.measures.offered_load,
        applies=lambda run: run.measures.offered_load is not None,
        in_sweep=True,
    ),
    RATE_BLOCKING,
    Metric(
        "blocked_by_size", "Blocked by size", list[dict[str, Any]],
        "The requests offered and blocked on a flexible grid, by their size.",
        lambda run: run.measures.blocked_by_size(_MOST_SIZE_ROWS), applies=_has_flexible_grid,
    ),
    Metric(
        "fragmentation", "Fragmentation", float,
        "The mean share of a fibre's free slots that lie outside its widest gap, on a flexible grid.",
        lambda run: float(run.tally.fragmentation.mean[0]), applies=_has_flexible_grid, in_sweep=True,
    ),
    Metric(
        "spare_capacity", "Spare capacity", float,
        "The spectrum that protection reserves for backups, as a share of the working spectrum.",
        lambda run: float(run.tally.replications.spare.mean[0]),
        applies=lambda run: bool(run.model.policies.protection),
        in_sweep=True,
    ),
    Metric(
        "hit", "Hit", int,
        "How often a failure met a lightpath's path.",
        lambda run: run.tally.counts["hit"],
    ),
    Metric(
        "dropped", "Dropped", int,
        "How often a failure ended a lightpath.",
        lambda run: run.tally.counts["dropped"], in_sweep=True,
    ),
    Metric(
        "restored", "Restored", int,
        "How often a lightpath that was hit was set up again on another path.",
        lambda run: run.tally.counts["restored"], in_sweep=True,
    ),
    Metric(
        "switched", "Switched", int,
        "How often a lightpath that was hit moved to its backup.",
        lambda run: run.tally.counts["switched"],
    ),
    Metric(
        "interruptions", "Interruptions", int,
        "How often a lightpath went down without being dropped, as it does until it is restored.",
        lambda run: run.tally.counts["interrupted"],
    ),
    Metric(
        "survived", "Survived", float,
        "The share of hits after which the lightpath was restored or switched to its backup.",
        lambda run: (run.tally.counts["restored"] + run.tally.counts["switched"]) / run.tally.counts["hit"],
        applies=lambda run: run.tally.counts["hit"] > 0,
        in_sweep=True,
    ),
    AVAILABILITY,
    Metric(
        "waited", "Waited", int,
        "The number of requests that had to wait, whether they were then carried or blocked.",
        lambda run: run.tally.counts["waited"],
    ),
    Metric(
        "waiting_time", "Waiting time", dict[str, float],
        "The mean wait, the mean among requests that waited, and the longest, where requests may wait.",
        lambda run: run.waiting_time, applies=lambda run: run.waiting_time is not None,
    ),
    Metric(
        "completion_time", "Completion", float,
        "The time at which the last lightpath ended, in static traffic that waits.",
        lambda run: run.tally.ended_at, applies=lambda run: run.is_exchange, in_sweep=True,
        in_report=lambda time: f"at time {format_number(time)}",
    ),
    Metric(
        "completion_bound", "Completion bound", float,
        "The earliest completion time that the loads allow, with fixed holding times and no failures.",
        lambda run: run.completion_bound, applies=lambda run: run.completion_bound is not None,
    ),
    Metric(
        "wavelengths_used", "Wavelengths used", int,
        "The number of different wavelengths or slots that were in use, guards and backups included.",
        lambda run: len(run.tally.wavelengths), in_sweep=True,
    ),
    Metric(
        "max_arc_load", "Greatest arc load", int,
        "The most lightpaths that crossed one arc during the run.",
        lambda run: max_load(run.tally.crossings, shared=False), in_sweep=True,
    ),
    Metric(
        "max_edge_load", "Greatest link load", int,
        "The most lightpaths that crossed one link, in either direction, during the run.",
        lambda run: max_load(run.tally.crossings, shared=True), in_sweep=True,
    ),
    Metric(
        "load_bound", "Load bound", int,
        "A lower bound on the greatest load of a fibre under any routing, for static traffic.",
        lambda run: run.loads.bound, applies=lambda run: run.loads.bound is not None, in_sweep=True,
    ),
    Metric(
        "mean_utilisation", "Mean utilisation", float,
        "The share of the network's wavelengths or slots that was in use, on average over time.",
        lambda run: run.mean_utilisation, in_sweep=True,
    ),
    Metric(
        "conflicting_pairs", "Conflicts", int,
        "The number of pairs of lightpaths that used the same wavelength on the same fibre at once.",
        lambda run: run.tally.conflicting_pairs, in_sweep=True,
    ),
    Metric(
        "correction_applied", "Correction applied", bool,
        "Whether the correction to Construction 4.1 removed conflicts on this graph.",
        lambda run: run.correction_applied,
    ),
    Metric(
        "prediction", "Prediction", dict[str, Any],
        "The blocking that theory predicts for random traffic, with its formula and whether it is exact.",
        _predicted_blocking, applies=lambda run: run.prediction is not None, in_sweep=True, columns=prediction_columns,
    ),
    Metric(
        "blocking_bound", "Lower bound on blocking", float,
        "The blocking that no policy can beat in the long run, where that is proved.",
        lambda run: run.blocking_bound, applies=lambda run: run.blocking_bound is not None, in_sweep=True,
    ),
    Metric(
        "checks", "Checks", list[dict[str, Any]],
        "Each measured quantity beside what a formula gives for it.",
        lambda run: [asdict(check) for check in run.checks],
    ),
    Metric(
        "matches_analytic", "Matches theory", bool,
        "Whether the run agrees with every exact formula, if any applies.",
        lambda run: run.matches_analytic, applies=lambda run: run.matches_analytic is not None, in_sweep=True,
    ),
    Metric(
        "verdict", "Verdict", str,
        "A sentence on how the run compares with theory.",
        lambda run: run.verdict,
    ),
    Metric(
        "interrupted", "Interrupted", bool,
        "Whether Ctrl-C cut the run short.",
        lambda run: run.tally.interrupted,
    ),
    Metric(
        "notes", "Notes", list[str],
        "What was assumed, and what to know before trusting the figures.",
        lambda run: run.notes,
    ),
)  # fmt: skip

METRICS: dict[str, Metric] = {metric.key: metric for metric in _ROWS}
"""Every metric, by its key."""
INTERVAL_METRICS: dict[str, IntervalMetric] = {row.key: row for row in _ROWS if isinstance(row, IntervalMetric)}
"""The metrics by which a study can judge a run."""

# Scripts read sweep.csv by position, so these keep their places. The columns of any other metric follow them.
_RELEASED_SWEEP_COLUMNS = (
    "requests", "blocked", "blocking", "blocking_low", "blocking_high", "predicted_blocking", "prediction",
    "prediction_exact", "wavelengths_used", "max_arc_load", "max_edge_load", "mean_utilisation", "conflicting_pairs",
    "dropped", "restored", "completion_time", "matches_analytic", "link_model", "prediction_kind", "blocking_bound",
    "offered_load", "fragmentation", "spare_capacity", "survived", "rate_blocking", "rate_blocking_low",
    "rate_blocking_high", "availability", "availability_low", "availability_high", "blocking_reliable",
    "rate_blocking_reliable", "availability_reliable", "remedy", "load_bound",
)  # fmt: skip


def sweep_cells(summary: Mapping[str, Any]) -> dict[str, Any]:
    """The cells that a stored summary gives its row of sweep.csv, in order, between the swept keys and "error".

    A metric that the summary lacks has empty cells, so the result of a point that failed gives the same columns.
    """
    cells: dict[str, Any] = dict.fromkeys(_RELEASED_SWEEP_COLUMNS)
    for key, metric in METRICS.items():
        if metric.in_sweep:
            cells.update(metric.cells(summary.get(key)))
    return cells
