"""A comparison: run each variant on the same random streams, and pair its samples with those of the first.

Common random numbers make the interval of a difference much narrower than those of the two runs. Each difference from
the baseline is tested at a confidence that Bonferroni's inequality sets, so that all verdicts hold together at 95%.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from simnet.analysis.statistics.intervals import CONFIDENCE, Diagnostic, Interval
from simnet.analysis.statistics.paired import paired_difference
from simnet.errors import InputError, Note, SettingError, some, warn
from simnet.experiment.results.metric_types import IntervalMetric
from simnet.experiment.results.metrics import INTERVAL_METRICS
from simnet.experiment.results.version import simnet_version
from simnet.experiment.studies.default_policies import notes_on_mixed_policies, with_one_default_assignment
from simnet.experiment.studies.metric_choice import require_metric_applies
from simnet.experiment.studies.points import BaseScenario, Point
from simnet.experiment.studies.runs import RUN_LENGTHS, RunResult, StudyRun, draft_for_study, run_points
from simnet.experiment.studies.variants import Variant
from simnet.experiment.studies.workers import PointFailure, Workers
from simnet.files.results.output import FORMAT, NOT_RUN
from simnet.scenario.preparation import prepare

BASELINE = "baseline"
BETTER = "better"
WORSE = "worse"
UNDECIDED = "not shown to differ"
EQUAL = "equal"


@dataclass(frozen=True)
class ComparisonRuns:
    """The runs of a comparison, one for each variant, and the summary that is made of them."""

    variants: Sequence[Variant]
    results: Sequence[RunResult]
    metric: IntervalMetric
    is_random: bool
    """Whether the traffic is random. Listed requests are counted exactly, and need no intervals."""
    interrupted: bool

    @property
    def confidence(self) -> float:
        """The confidence of each difference, at which all of them hold together at 95%."""
        return 1 - (1 - CONFIDENCE) / (len(self.variants) - 1)

    @cached_property
    def runs(self) -> dict[str, StudyRun]:
        """The runs that measured something, by the label of their variant."""
        pairs = zip(self.variants, self.results, strict=True)
        return {variant.label: result for variant, result in pairs if isinstance(result, StudyRun)}

    @property
    def errors(self) -> list[str]:
        """A message for each variant that failed, which begins with its label."""
        pairs = zip(self.variants, self.results, strict=True)
        return [f"{variant.label}: {result.message}" for variant, result in pairs if isinstance(result, PointFailure)]

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        runs = list(self.runs.values())
        return {
            "format": FORMAT,
            "simnet": simnet_version(),
            "networks": list(dict.fromkeys(run.network["name"] for run in runs)),
            "keys": list(dict.fromkeys(key for variant in self.variants for key in variant.cells)),
            "metric": self.metric.key,
            "method": runs[0].method if runs else None,
            "confidence": self.confidence if self.is_random else None,
            "rows": [self._row(index) for index in range(len(self.variants))],
            "interrupted": self.interrupted,
            "notes": self._notes(),
        }

    def _row(self, index: int) -> dict[str, Any]:
        """One variant's row of the summary. What could not be measured or paired is None."""
        variant = self.variants[index]
        baseline = self.results[0]
        run = self.results[index]
        row: dict[str, Any] = {"label": variant.label, "settings": variant.cells}
        row |= dict.fromkeys(("requests", "blocked", *INTERVAL_METRICS, "difference", "verdict"))
        row |= dict.fromkeys(("reliable", "same_requests", "error", "scenario"))
        if not isinstance(run, StudyRun):
            return row | {"error": NOT_RUN if run is None else run.message}
        row |= run.stored_intervals
        row |= {
            "requests": run.requests,
            "blocked": run.blocked,
            "reliable": run.loss.reliable,
            "scenario": run.scenario,
        }
        if index == 0:
            return row | {"difference": Interval(0.0, 0.0, 0.0)._asdict(), "verdict": BASELINE, "same_requests": True}
        if not isinstance(baseline, StudyRun):
            return row
        extra_loss = self._extra_loss(baseline, run)
        if extra_loss is None:
            return row
        is_cut_short = baseline.interrupted or run.interrupted
        return row | {
            "difference": self._difference_in_metric(extra_loss)._asdict(),
            "verdict": self._verdict(extra_loss),
            "reliable": baseline.loss.reliable and run.loss.reliable,
            "same_requests": None if is_cut_short else baseline.requests_digest == run.requests_digest,
        }

    def _extra_loss(self, baseline: StudyRun, run: StudyRun) -> Interval | None:
        """The run's loss less the baseline's, or None if Ctrl-C left too little to pair."""
        is_cut_short = baseline.interrupted or run.interrupted
        if not self.is_random:
            exact = run.loss.mean - baseline.loss.mean
            return None if is_cut_short else Interval(exact, exact, exact)
        pairs = _whole_pairs(baseline, run)
        # A batch cannot be paired with a replication.
        are_sampled_alike = (baseline.replications > 1) == (run.replications > 1)
        if pairs < 2 or not are_sampled_alike or not (baseline.wanted[:pairs].any() and run.wanted[:pairs].any()):
            return None
        difference = paired_difference(
            (baseline.lost[:pairs], baseline.wanted[:pairs]),
            (run.lost[:pairs], run.wanted[:pairs]),
            self.confidence,
            requests=int(run.offered[:pairs].sum()),
            is_share_of_time=self.metric.is_share_of_time,
        )
        if is_cut_short or (baseline.lost.any() and run.lost.any()):
            return difference
        # A run that lost nothing has no spread, and only its upper limit says what it may have missed.
        low = min(difference.low, run.loss.low - baseline.loss.high)
        high = max(difference.high, run.loss.high - baseline.loss.low)
        return Interval(difference.mean, low, high)

    def _difference_in_metric(self, extra_loss: Interval) -> Interval:
        """A difference in loss as a difference in the metric: more time down is less availability."""
        if not self.metric.higher_is_better:
            return extra_loss
        # Subtracting from 0 avoids the −0.0 that negating would give.
        return Interval(0 - extra_loss.mean, 0 - extra_loss.high, 0 - extra_loss.low)

    def _verdict(self, extra_loss: Interval) -> str:
        if extra_loss.high < 0:
            return BETTER
        if extra_loss.low > 0:
            return WORSE
        return UNDECIDED if self.is_random else EQUAL

    def _notes(self) -> list[str]:
        """The notes of the runs, each once and with the labels of those that have it, and the comparison's own."""
        runs = self.runs
        varied = [key for variant in self.variants for key in variant.cells]
        notes = notes_on_mixed_policies([run.scenario for run in runs.values()], varied)
        for note in dict.fromkeys(note for run in runs.values() for note in run.notes):
            labels = [label for label, run in runs.items() if note in run.notes]
            labelled = f"{some(labels)}: {note}"
            if len(labels) == len(runs):
                notes.append(note)
            else:
                notes.append(Note(labelled) if isinstance(note, Note) else labelled)
        diagnostics = {label: run.loss.diagnostic for label, run in runs.items() if run.loss.diagnostic}
        if diagnostics:
            diagnostic = Diagnostic.combine(diagnostics.values())
            subject = f"The {self.metric.label.lower()} of {some(diagnostics)}"
            notes.append(f"{subject} is not reliable: {diagnostic.reason}. {diagnostic.advice}")
        if self.interrupted:
            notes.append("Interrupted: each difference covers the samples that both of its settings had finished.")
        elif self.is_random and len({run.requests_digest for run in runs.values()}) > 1:
            notes.append("The settings change the requests themselves. The intervals hold, but gain less from pairing.")
        return notes


def _whole_pairs(first: StudyRun, second: StudyRun) -> int:
    """How many samples, from the start, are of equal length in both runs. Only after Ctrl-C is it fewer than all."""
    pairs = 0
    for first_requests, second_requests in zip(first.offered, second.offered, strict=False):
        if first_requests != second_requests:
            break
        pairs += 1
    return pairs


def run_comparison(
    base: BaseScenario, variants: Sequence[Variant], metric: IntervalMetric, workers: Workers
) -> ComparisonRuns:
    """Run every variant of the scenario. The first is the baseline, against which the metric judges the others."""
    _warn_of_unused(base, variants)
    base = replace(base, draft=draft_for_study(base.draft))
    points = with_one_default_assignment([base.point(variant) for variant in variants])
    is_random = _require_pairable(points, metric)
    results, interrupted = run_points(workers, points, metric, "Comparing")
    if not interrupted:
        interrupted = _even_out(workers, points, metric, results)
    return ComparisonRuns(variants, results, metric, is_random, interrupted)


def _even_out(workers: Workers, points: Sequence[Point], metric: IntervalMetric, results: list[RunResult]) -> bool:
    """Repeat the runs that traffic.precision stopped early, with as many replications as the longest had.

    The new runs take their places in `results`. Returns whether Ctrl-C was pressed.
    """
    replications = {index: run.replications for index, run in enumerate(results) if isinstance(run, StudyRun)}
    longest = max(replications.values(), default=0)
    behind = [index for index, count in replications.items() if count < longest]
    if not behind:
        return False
    lengths = {"traffic.replications": longest, "traffic.precision": None}
    longer_points = [replace(points[index], draft=points[index].draft.with_overrides(lengths)) for index in behind]
    repeats, interrupted = run_points(workers, longer_points, metric, "Evening out the replications")
    for index, repeat in zip(behind, repeats, strict=True):
        if isinstance(repeat, PointFailure) or (repeat is not None and repeat.replications > replications[index]):
            results[index] = repeat
    return interrupted


def _warn_of_unused(base: BaseScenario, variants: Sequence[Variant]) -> None:
    """Warn of each argument or override that every variant replaces, so that no run uses it."""
    replaced = [{*variant.overrides, *variant.arguments} for variant in variants]
    for key in sorted(set.intersection(*replaced)):
        if base.arguments.get(key) is not None:
            warn(f"{key.removesuffix('.policy')}=: no effect, because every setting that is compared has its own.")
        elif key in base.draft.overridden:
            warn(f"{key}: the override has no effect, because every setting that is compared has its own.")


def _require_pairable(points: Sequence[Point], metric: IntervalMetric) -> bool:
    """Refuse any bad variant before the first is run. Returns whether the traffic is random."""
    traffics = []
    for point in points:
        try:
            setup = prepare(point.draft, point.topology, point.routing, point.assignment)
            require_metric_applies(metric, setup)
        except InputError as error:
            raise InputError(f"{point.label}: {error}") from None
        traffics.append(setup.workload.traffic)
    if len({traffic.is_random for traffic in traffics}) > 1:
        raise SettingError(
            "traffic.kind", "random traffic cannot be paired with listed requests. Compare within one sort."
        )
    if not traffics[0].is_random:
        return False
    for key in RUN_LENGTHS:
        if len({getattr(traffic, key.removeprefix("traffic.")) for traffic in traffics}) > 1:
            raise SettingError(key, "runs of different lengths cannot be paired. Give it one value, or use a sweep.")
    return True
