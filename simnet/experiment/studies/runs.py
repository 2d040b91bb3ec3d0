"""The runs of a comparison or of a search for capacity, which are wanted for one metric. No theory is worked out.

Every metric by which a study can judge rests on a loss: blocking, bandwidth blocking, or unavailability. The studies
work with that loss, for which lower is always better, and only their summaries speak of the metric itself.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from simnet.analysis.statistics.intervals import Interval
from simnet.errors import SettingError
from simnet.experiment.results.metric_types import IntervalMetric
from simnet.experiment.results.metrics import BLOCKING, INTERVAL_METRICS
from simnet.experiment.results.notes import run_notes
from simnet.experiment.results.outcome import Outcome
from simnet.experiment.run.running import run_setup
from simnet.experiment.studies.points import Point
from simnet.experiment.studies.workers import PointFailure, Workers
from simnet.network.arrays import Array
from simnet.progress import Progress
from simnet.scenario.drafts import Draft
from simnet.scenario.setup import Setup
from simnet.simulation.model import CAUSES, NO_PATH, REACH

RUN_LENGTHS = ("traffic.requests", "traffic.replications", "traffic.precision", "traffic.max_replications")
"""The keys that decide how long a run of random traffic is."""


def draft_for_study(draft: Draft) -> Draft:
    """The draft without its [sweep] table, and with engine = "auto" unless it names an engine."""
    draft = draft.without_sweep()
    return draft if draft.settings.get("engine") else draft.with_overrides({"engine": "auto"})


@dataclass(frozen=True)
class StudyRun:
    """What a study keeps of one run. A sample is a replication, or a batch of the only replication."""

    scenario: dict[str, Any]
    """The scenario with every default settled, as in a run's summary."""
    network: dict[str, Any]
    """The network's name and size."""
    intervals: dict[str, Interval | None]
    """Each metric by which a study can judge, by key. None for one that does not apply."""
    loss: Interval
    """The loss on which the study's metric rests."""
    lost: Array
    """The numerator of the loss in each sample: requests blocked, their total size, or time spent down."""
    wanted: Array
    """The denominator of the loss in each sample."""
    offered: Array
    """The number of requests in each sample."""
    blocked: int
    replications: int
    method: str
    """How the intervals were found, like "10 replications"."""
    stranded: int
    """The number of requests that had no usable path, however empty the network."""
    stranded_share: float
    """The least share of the loss that is owed to those requests."""
    requests_digest: str
    """A hash that is the same for runs that met the same requests."""
    notes: list[str]
    interrupted: bool

    @property
    def requests(self) -> int:
        """The number of requests that were counted."""
        return int(self.offered.sum())

    @property
    def simulated_requests(self) -> int:
        """The number of requests with those of the warm-ups."""
        return self.requests + self.replications * int(self.scenario["traffic"].get("warmup", 0))

    @property
    def stored_intervals(self) -> dict[str, dict[str, Any] | None]:
        """The `intervals` as a summary holds them."""
        return {key: None if interval is None else interval.summary for key, interval in self.intervals.items()}


RunResult = StudyRun | PointFailure | None
"""What became of a point. None if Ctrl-C came before it had measured anything."""


def run_points(
    workers: Workers, points: Sequence[Point], metric: IntervalMetric, step: str
) -> tuple[list[RunResult], bool]:
    """Run the points, and return what became of each and whether Ctrl-C was pressed. `step` labels the progress."""
    results: list[RunResult] = [None] * len(points)

    def receive(index: int, result: StudyRun | PointFailure) -> None:
        results[index] = result

    task = partial(_run_point, metric.key)
    interrupted = workers.run(task, points, step, receive, is_partial=lambda run: run.interrupted)
    return results, interrupted


def _run_point(metric_key: str, point: Point, progress: Progress) -> StudyRun:
    """Run one point, perhaps in a worker. After Ctrl-C it returns what was measured, if anything was."""
    metric = INTERVAL_METRICS[metric_key]
    with point.prepared(progress) as setup:
        outcome = run_setup(setup)
        has_metric = metric.applies_to(outcome)
        if outcome.tally.interrupted and not (has_metric and outcome.tally.requests):
            raise KeyboardInterrupt
        if not has_metric:
            raise SettingError("metric", f"no lightpath was carried, so the run has no {metric.label.lower()}.")
        run = _keep(setup, outcome, metric)
    point.restore_file_names(run.scenario)
    return run


def _keep(setup: Setup, outcome: Outcome, metric: IntervalMetric) -> StudyRun:
    """The figures of an outcome that a study needs, which are few enough to send back from a worker."""
    tally = outcome.tally
    lost, wanted = metric.samples(outcome)
    _, offered = BLOCKING.samples(outcome)
    # A user's policy may offer no path for reasons of its own.
    stranded = 0
    if not setup.model.policies.has_python:
        stranded = int(tally.blocked[:, [CAUSES.index(NO_PATH), CAUSES.index(REACH)]].sum())
    stranded_share = 0.0
    if lost.any() and not metric.is_share_of_time:
        # The sizes of the other blocked requests are not known, so each is taken to be of the largest size.
        largest_size = 1 if metric is BLOCKING else tally.sizes.max()
        lost_otherwise = (tally.total_blocked - stranded) * largest_size
        stranded_share = max(0.0, float((lost.sum() - lost_otherwise) / lost.sum()))
    times_and_load = np.array([tally.time_asked, setup.workload.traffic.load], np.float32)
    traces_of_requests = b"".join(part.tobytes() for part in (tally.offered, tally.offered_by_size, times_and_load))
    return StudyRun(
        scenario=setup.scenario.as_stored(),
        network=setup.model.topology.outline,
        intervals={key: row.interval(outcome) for key, row in INTERVAL_METRICS.items()},
        loss=metric.loss(outcome),
        lost=lost,
        wanted=wanted,
        offered=offered,
        blocked=tally.total_blocked,
        replications=tally.replications.blocking.samples,
        method=outcome.interval_method,
        stranded=stranded,
        stranded_share=stranded_share,
        requests_digest=hashlib.sha256(traces_of_requests).hexdigest(),
        notes=[*setup.notes, *([] if tally.interrupted else run_notes(setup, tally, {})), *outcome.loads.tie_notes()],
        interrupted=tally.interrupted,
    )
