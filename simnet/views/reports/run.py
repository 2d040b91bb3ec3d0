"""The report of a run: labelled facts, the table of checks against theory, and the verdict.

The facts that every run has are put into words here, and those of optional features in `run_features.py`. A metric
with `in_report` in the table of metrics gets a line of its own.
"""

import numpy as np

from simnet.analysis.formatting import format_number, format_percent, format_percent_range
from simnet.errors import counted, some
from simnet.experiment.results.metrics import METRICS
from simnet.experiment.results.outcome import Outcome
from simnet.simulation.model import Model
from simnet.views.captions import TRAFFIC_WORDS, describe_assignment, describe_routing
from simnet.views.reports.page import Page, ReportTable
from simnet.views.reports.run_features import (
    Facts,
    failure_facts,
    load_bound_facts,
    protection_facts,
    reliability_caveat,
    size_facts,
    spectrum_of,
    waiting_facts,
)
from simnet.views.theory_choice import Theory

_AGREEMENT = {True: "agrees", False: "DIFFERS", None: ""}
_CONFLICTS_SHOWN = 3
_PAIRS_SHOWN = 3
_HOP_COUNTS_SHOWN = 8
# The load that was really offered is shown if it differs from the nominal load by more than this share.
_LOAD_GAP_SHOWN = 0.02


def run_report(outcome: Outcome, theory: Theory = Theory.CLOSE) -> Page:
    """The report of a scenario's run or of an `OpticalNetwork`. The caller prints the outcome's notes."""
    with_theory = theory is not Theory.NONE
    facts = [
        ("Network", _describe_network(outcome.model)),
        *_policy_facts(outcome),
        ("Requests", _describe_requests(outcome)),
        *_blocking_facts(outcome),
        *_blocking_bound_facts(theory.bound_of(outcome)),
        *_spectrum_facts(outcome),
        *(load_bound_facts(outcome) if with_theory else []),
        *protection_facts(outcome),
        *failure_facts(outcome, with_theory),
        *waiting_facts(outcome),
        *_metric_facts(outcome),
        *_conflict_facts(outcome),
    ]
    blocks: list[ReportTable | str] = [ReportTable((), facts)]
    is_theory_left_out = not with_theory or bool(outcome.prediction and not theory.prediction_of(outcome))
    if outcome.checks and not is_theory_left_out:
        rows = [
            (check.quantity, check.measured, check.predicted, check.source, _AGREEMENT[check.agrees])
            for check in outcome.checks
        ]
        blocks.append(ReportTable(("", "Measured", "Theory", "From", ""), rows, numeric=(1, 2)))
    if outcome.correction_applied:
        blocks.append(
            "The correction to Step 2(f) of Construction 4.1 came into play: the printed step has conflicts here."
        )
    # A run that contradicts an exact formula says so, whatever was asked for.
    if not is_theory_left_out or outcome.matches_analytic is False:
        blocks.append(f"Verdict: {outcome.verdict}")
    elif with_theory:
        blocks.append("No formula is exact or close here. The summary has a rough one, which --theory all shows.")
    return Page(_title(outcome), blocks)


def _title(outcome: Outcome) -> str:
    """The network's name, and where its requests came from."""
    simulated, network = outcome.simulated, outcome.model.topology.name
    is_users_own_model = simulated.setup is None
    if is_users_own_model:
        return f"{network}: your own SimPy model"
    engine = "SimPy" if simulated.scenario.engine == "simpy" else "compiled"
    return f"{network}: {TRAFFIC_WORDS[simulated.traffic.kind]} on the {engine} engine"


def _describe_network(model: Model) -> str:
    """The network's size, spectrum and converters, in words."""
    topology = model.topology
    directions = "shared by both directions" if model.shared else f"({topology.arc_count:,} arcs)"
    parts = [
        f"{len(topology.nodes):,} nodes",
        f"{counted(len(topology.links), 'link')} {directions}",
        spectrum_of(model),
    ]
    if model.converters:
        parts.append(f"conversion at {counted(len(model.converters), 'node')}")
    return ", ".join(parts)


def _policy_facts(outcome: Outcome) -> Facts:
    """The routing and assignment policies, and how lightpaths are set up if that takes time."""
    scenario, delay = outcome.summary["scenario"], outcome.model.delay
    facts = [("Routing", describe_routing(scenario)), ("Assignment", describe_assignment(scenario["assignment"]))]
    if delay and scenario["engine"] == "simpy":
        facts.append(("Set-up", f"hop by hop, with a delay of {format_number(delay)} for each hop"))
    return facts


def _describe_requests(outcome: Outcome) -> str:
    """How many requests were made, at what load, and how many were blocked, in words."""
    summary, traffic = outcome.summary, outcome.simulated.traffic
    offered_load = summary["offered_load"]
    load = f", {format_number(traffic.load)} Erlang" if traffic.is_random else ""
    if offered_load and traffic.holding_cap:
        load += f", of which the cap on holding times leaves {format_number(offered_load)}"
    elif offered_load and abs(offered_load / traffic.load - 1) > _LOAD_GAP_SHOWN:
        load += f" ({format_number(offered_load)} really offered in this run)"
    if traffic.is_random and traffic.holding_distribution != "exponential":
        load += f", with {str(traffic.holding_distribution).replace('pareto', 'Pareto')} holding times"
    return f"{summary['requests']:,}{load}; {summary['blocked']:,} blocked"


def _blocking_facts(outcome: Outcome) -> Facts:
    """The blocking with its interval, and how it divides by size, cause, hops and pair."""
    blocking, summary = outcome.blocking, outcome.summary
    label = "Blocking probability"
    is_random = outcome.simulated.traffic.is_random
    caveat = reliability_caveat(blocking)
    if not outcome.tally.total_blocked:
        return (
            [(label, f"none seen; below {format_percent(blocking.high)} with 95% confidence{caveat}")]
            if is_random
            else []
        )
    share = format_percent(blocking.mean)
    if is_random:
        interval = format_percent_range(blocking.low, blocking.high)
        share += f" (95% confidence interval {interval}, from {outcome.interval_method}{caveat})"
    causes = [f"{cause.replace('_', ' ')} {count:,}" for cause, count in summary["blocked_by_cause"].items() if count]
    by_hops = [
        f"{row['hops'] or 'no path'}: {format_percent(row['blocked'] / row['requests'])}"
        for row in summary["blocked_by_hops"]
    ]
    return [
        (label, share),
        *size_facts(outcome),
        ("  by cause", ", ".join(causes)),
        ("  by hops", some(by_hops, _HOP_COUNTS_SHOWN)),
        ("  worst pairs", _describe_most_blocked_pairs(outcome)),
    ]


def _describe_most_blocked_pairs(outcome: Outcome) -> str:
    """The few pairs with the most blocked requests, and their counts, in words."""
    demands, offered = outcome.simulated.demands, outcome.tally.offered
    blocked = outcome.tally.blocked.sum(axis=1)  # Over all causes.
    arrow = outcome.model.topology.arrow
    return ", ".join(
        f"{arrow(demands.sources[pair], demands.targets[pair])} {blocked[pair]:,} of {offered[pair]:,}"
        for pair in np.argsort(-blocked, kind="stable")[:_PAIRS_SHOWN]
        if blocked[pair]
    )


def _blocking_bound_facts(bound: float | None) -> Facts:
    """The lower bound on the blocking of any policy, if there is one to show."""
    return (
        [("  lower bound", f"no policy can block less than {format_percent(bound)} in the long run")] if bound else []
    )


def _spectrum_facts(outcome: Outcome) -> Facts:
    """How much of the spectrum was used and, unless the traffic is random, the greatest loads."""
    summary = outcome.summary
    usage = f"{summary['wavelengths_used']:,} used; mean utilisation {summary['mean_utilisation']:.1%}"
    if outcome.model.grid:
        facts = [("Slots", f"{usage}; fragmentation {summary['fragmentation']:.0%}")]
    else:
        facts = [("Wavelengths", usage)]
    if not outcome.simulated.traffic.is_random:
        loads = f"{counted(summary['max_arc_load'], 'lightpath')} on an arc, {summary['max_edge_load']:,} on a link"
        backups = ", not counting backups" if outcome.model.policies.protection else ""
        facts.append(("Greatest load", loads + backups))
    return facts


def _metric_facts(outcome: Outcome) -> Facts:
    """A line for each metric that has its own wording in the table of metrics, and applies to this run."""
    return [
        (metric.label, metric.in_report(metric.value(outcome)))
        for metric in METRICS.values()
        if metric.in_report and metric.applies_to(outcome)
    ]


def _conflict_facts(outcome: Outcome) -> Facts:
    """How many pairs of lightpaths were in conflict, and where the first few were."""
    topology, tally = outcome.model.topology, outcome.tally
    count = counted(tally.conflicting_pairs, "pair") if tally.conflicting_pairs else "none"
    facts = [(METRICS["conflicting_pairs"].label, count)]
    for _replication, conflict in tally.conflicts[:_CONFLICTS_SHOWN]:
        lightpaths = sorted((conflict.holder, conflict.newcomer))
        pair = " with ".join(topology.arrow(source, target) for _id, source, target in lightpaths)
        arc = topology.arrow(topology.tails[conflict.arc], topology.heads[conflict.arc])
        facts.append(("", f"{pair} on arc {arc}, wavelength {conflict.wavelength}"))
    return facts
