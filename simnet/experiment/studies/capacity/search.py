"""Capacity: the load, or the fewest wavelengths, slots or fibres, at which a metric meets a target.

`find_capacity` checks the scenario, starts the search for a load or for a count, and keeps its last estimate, however
it ends. `CapacitySearch` makes the summary.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from simnet import limits
from simnet.analysis.formatting import format_number
from simnet.analysis.statistics.intervals import Diagnostic
from simnet.errors import Note, SettingError
from simnet.experiment.results.metrics import AVAILABILITY
from simnet.experiment.results.version import simnet_version
from simnet.experiment.studies.capacity.count_search import search_count
from simnet.experiment.studies.capacity.evaluations import (
    CapacityEstimate,
    Evaluation,
    Evaluator,
    SearchStopped,
    StopCause,
)
from simnet.experiment.studies.capacity.goal import FIBRES, LOAD, SLOTS, WAVELENGTHS, Goal
from simnet.experiment.studies.capacity.load_search import search_load
from simnet.experiment.studies.metric_choice import require_metric_applies
from simnet.experiment.studies.points import BaseScenario
from simnet.experiment.studies.runs import RUN_LENGTHS, draft_for_study
from simnet.experiment.studies.workers import Workers
from simnet.files.results.output import FORMAT
from simnet.scenario.building.topology import replacement_topology
from simnet.scenario.combinations.situation import Use
from simnet.scenario.preparation import prepare
from simnet.scenario.setup import Setup

# Where the search for a count starts if the scenario gives no number.
_DEFAULT_COUNTS = {WAVELENGTHS: 16, SLOTS: 100, FIBRES: 1}
_LARGEST_COUNTS = {WAVELENGTHS: limits.WAVELENGTHS, SLOTS: limits.SLOTS, FIBRES: limits.FIBRES}
# The engine is chosen for the search as a whole, which is long, and not for each of its short first runs.
_LONG_RUN = {"traffic.requests": 1_000, "traffic.replications": limits.REPLICATIONS}
# A holding cap that keeps more than this share of the load is not worth a note.
_NEARLY_WHOLE_LOAD = 0.999


@dataclass(frozen=True)
class CapacitySearch:
    """A search that has ended: its runs, its last estimate if it has one, and why it stopped short if it did."""

    setup: Setup
    evaluator: Evaluator
    estimate: CapacityEstimate | None
    stop: SearchStopped | None

    @property
    def evidence(self) -> Sequence[Evaluation]:
        """The evaluations on which the answer rests, be it an estimate or that there is none."""
        if self.estimate:
            return self.estimate.evidence
        return self.stop.evidence if self.stop else ()

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        goal = self.evaluator.goal
        estimate = self.estimate
        evidence = self.evidence
        diagnostics = [run.loss.diagnostic for _, run in evidence if run.loss.diagnostic]
        cause = self.stop.cause if self.stop else StopCause.PRECISION
        return {
            "format": FORMAT,
            "simnet": simnet_version(),
            "scenario": evidence[0].run.scenario if evidence else None,
            "network": self.setup.model.topology.outline,
            "key": goal.key,
            "metric": goal.metric.key,
            "target": goal.target,
            "value": estimate.value if estimate else None,
            "low": estimate.low if estimate else None,
            "high": estimate.high if estimate else None,
            "reliable": bool(evidence) and not diagnostics,
            "precision": goal.precision,
            "stopped_by": cause.value,
            "reason": self.stop.reason if self.stop else None,
            "requests": self.evaluator.requests_spent,
            "rows": [self._row(evaluation) for evaluation in self.evaluator.evaluations],
            "interrupted": cause is StopCause.INTERRUPT,
            "notes": self._notes(diagnostics),
        }

    def _row(self, evaluation: Evaluation) -> dict[str, Any]:
        run = evaluation.run
        return {
            "value": evaluation.value,
            "replications": run.replications,
            "warmup": run.scenario["traffic"]["warmup"],
            "requests": run.requests,
            "blocked": run.blocked,
            **run.stored_intervals,
            "final": any(run is final.run for final in self.evidence),
        }

    def _notes(self, diagnostics: list[Diagnostic]) -> list[str]:
        """The scenario's notes and the search's own. A note on runs that are not reliable comes last."""
        of_runs = [note for _, run in self.evidence for note in run.notes if isinstance(note, Note)]
        notes = list(dict.fromkeys([*self.setup.notes, *of_runs]))
        share_kept = self.setup.workload.holding.capped_mean_ratio
        if share_kept < _NEARLY_WHOLE_LOAD:
            notes.append(
                "Loads are those of traffic.load. "
                f"With the holding_cap, {format_number(share_kept)} of each is really offered."
            )
        if self.evaluator.refusals:
            count, message = max(self.evaluator.refusals.items())
            notes.append(f"{self.evaluator.goal.key} = {count:,} is taken to miss the target: {message}")
        if diagnostics:
            diagnostic = Diagnostic.combine(diagnostics)
            changes_model = any(key.startswith("traffic.holding_") for key in diagnostic.remedy)
            advice = diagnostic.advice if changes_model else "Raise --max-requests."
            notes.append(f"The answer rests on runs that are not reliable: {diagnostic.reason}. {advice}")
        return notes


def find_capacity(base: BaseScenario, goal: Goal, workers: Workers) -> CapacitySearch:
    """Search until the goal's precision is reached, or something stops the search. Ctrl-C is one such thing."""
    base, setup, start = _prepare_search(base, goal)
    evaluator = Evaluator(goal, base, workers, setup.workload.traffic)
    estimates: Iterator[CapacityEstimate]
    if goal.key == LOAD:
        estimates = search_load(evaluator, start)
    else:
        estimates = search_count(evaluator, int(start), _largest_count(goal.key, int(start), setup))
    estimate = None
    stop = None
    try:
        for better in estimates:
            # Availability changes so slowly that a first guess, with no interval, may be anywhere.
            if better.low is not None or not goal.metric.is_share_of_time:
                estimate = better
    except SearchStopped as stopped:
        stop = stopped
        if stopped.evidence:
            estimate = None
    except KeyboardInterrupt:
        stop = SearchStopped(StopCause.INTERRUPT, "Interrupted.")
    return CapacitySearch(setup, evaluator, estimate, stop)


def _prepare_search(base: BaseScenario, goal: Goal) -> tuple[BaseScenario, Setup, float]:
    """The scenario that the search varies, its setup, and the value at which it starts. Bad input is refused here."""
    topology = replacement_topology(base.network, base.draft)
    for key in base.draft.overridden.intersection(RUN_LENGTHS):
        raise base.draft.error(key, "capacity chooses the lengths of its runs. Use --precision or --max-requests.")
    draft = draft_for_study(base.draft).with_overrides(dict.fromkeys(RUN_LENGTHS))
    written = draft.check()
    start = written.value_of(goal.key)
    own_grid = {WAVELENGTHS: written.network.wavelengths, SLOTS: written.network.slots}
    if goal.key in own_grid and not start and any(own_grid.values()):
        other = WAVELENGTHS if goal.key == SLOTS else SLOTS
        raise SettingError("vary", f"the scenario has {other}, and not {goal.key}. Vary {other}.")
    if goal.key != LOAD and not isinstance(start, int):
        start = _DEFAULT_COUNTS[goal.key]
        draft = draft.with_overrides({goal.key: start})
    setup = prepare(draft.with_overrides(_LONG_RUN), topology, base.routing, base.assignment, use=Use.CAPACITY)
    require_metric_applies(goal.metric, setup)
    if goal.metric is AVAILABILITY:
        _require_recovery_that_competes(goal, setup)
    draft = draft.with_overrides({"engine": setup.scenario.engine})
    if base.assignment is None:
        # The default assignment depends on the number of wavelengths, and a search must keep to one policy.
        draft = draft.with_overrides({"assignment.policy": setup.scenario.assignment.policy})
    return replace(base, draft=draft, network=topology), setup, start


def _require_recovery_that_competes(goal: Goal, setup: Setup) -> None:
    """Refuse to search for an availability unless lightpaths compete for spectrum when they recover from a failure."""
    scenario = setup.scenario
    if scenario.failures.recovery != "restore" and scenario.protection.scheme != "shared":
        raise SettingError(
            "metric",
            f"availability hardly depends on {goal.key} without restoration or shared backups, so there is no "
            'capacity to find. Set failures.recovery = "restore" or protection.scheme = "shared", or measure it '
            "with `simnet run`.",
        )


def _largest_count(key: str, start: int, setup: Setup) -> int:
    """The most wavelengths, slots or fibres that are worth trying."""
    if key == SLOTS:
        return _LARGEST_COUNTS[key]
    load = setup.workload.arrival_rate_seen * setup.workload.traffic.holding
    # Every lightpath that can be up at once could then have a wavelength, or a fibre, to itself.
    plenty = round(4 * load) + 100
    return min(max(start, plenty), _LARGEST_COUNTS[key])
