"""The workload of a run, from a scenario's [traffic] section: which pairs ask for lightpaths, how large, and when."""

import numpy as np

from simnet import limits
from simnet.errors import Note, SettingError, about
from simnet.files.demand_tables import embedded_demands, read_demands
from simnet.files.traces import read_trace
from simnet.network.building.read_options import ReadOptions
from simnet.network.demands.matrix import Demands
from simnet.network.lightpaths import Lightpaths
from simnet.network.topology import Topology
from simnet.scenario.building.demand_sizes import sized_demands
from simnet.scenario.building.sizes import distinct_sizes, sizes_of
from simnet.scenario.defaults import ResolvedScenario
from simnet.scenario.keys import TrafficSection
from simnet.scenario.workload import Workload, holding_of
from simnet.simulation.model import Model, RequestBatch
from simnet.simulation.traffic import patterns
from simnet.simulation.traffic.sources import RandomStreams

_MOST_OFF_PER_ON = 1_000
# The shortest holding time of a trace, as a share of its latest time. Listed times keep 14 digits.
_FINEST_HOLDING = 1e-12


def build_workload(scenario: ResolvedScenario, model: Model, plan: Lightpaths | None) -> Workload:
    """The scenario's traffic on this model. A plan's lightpaths are the demands, unless the scenario names others."""
    traffic = scenario.traffic
    streams = RandomStreams.of(scenario.seed)
    if traffic.kind == "trace":
        return _trace_workload(traffic, model, streams)
    if traffic.kind == "bursty" and traffic.off_time > _MOST_OFF_PER_ON * traffic.on_time:
        raise SettingError("traffic.off_time", f"it may be at most {_MOST_OFF_PER_ON:,} times on_time. Shorten it.")
    demands, sizes, rows = sized_demands(traffic, model, _demands(traffic, model.topology, plan, streams))
    if traffic.is_random:
        return Workload(traffic, demands, sizes, listed=None)

    # Until "auto" is settled, the limit is that of the engine which takes more.
    engine = "compiled" if scenario.engine == "auto" else scenario.engine
    remedy = 'Use engine = "compiled".' if demands.total <= limits.STATIC_LIGHTPATHS["compiled"] else "Ask for fewer."
    limits.require(demands.total, limits.STATIC_LIGHTPATHS[engine], f"lightpaths on the {engine} engine", remedy)
    if rows is None:
        pairs = demands.requests()
        size_entries = sizes.draw(streams.sizes, pairs)
    else:
        pairs, size_entries = rows
    starts = np.arange(len(pairs)) * traffic.stagger
    holdings = holding_of(traffic).draw(streams.holdings, len(pairs))
    return Workload.of_listed(traffic, demands, sizes, RequestBatch(starts, holdings, pairs, size_entries))


def chosen_demands(topology: Topology, file: str | None, both_ways: bool, options: ReadOptions) -> Demands:
    """The demands in a file of their own, or else those in the topology's file."""
    demands = embedded_demands(topology, options) if file is None else read_demands(file, topology, options)
    if not demands:
        raise SettingError(
            "traffic.demands", f'{topology.name} has no demands of its own. Name a file, or use kind = "all-to-all".'
        )
    return demands.both_ways() if both_ways else demands


def _trace_workload(traffic: TrafficSection, model: Model, streams: RandomStreams) -> Workload:
    assert traffic.file is not None
    # The scenario's own sizes overrule the trace's, whose column then gets the note for one that is not read.
    reads_sizes = bool(model.grid) and not (traffic.rates or traffic.widths)
    trace = read_trace(traffic.file, model.topology, traffic.read_options, reads_sizes)
    if (traffic.warmup or 0) >= len(trace.starts):
        raise SettingError(
            "traffic.warmup", f"the trace has only {len(trace.starts):,} requests. Use a shorter warm-up."
        )
    if trace.holdings.min() < _FINEST_HOLDING * (trace.starts + trace.holdings).max():
        raise SettingError(
            "traffic.file", "the shortest holding time is lost beside such large times. Start them near 0."
        )
    if trace.sizes is None:
        sizes = sizes_of(traffic, model)
        size_entries = sizes.draw(streams.sizes, trace.pairs)
    else:
        with about("traffic.file"):
            sizes, size_entries = distinct_sizes(trace.sizes, model, trace.are_rates)
    requests = RequestBatch(trace.starts, trace.holdings, trace.pairs, size_entries)
    return Workload.of_listed(traffic, trace.demands, sizes, requests)


def _demands(traffic: TrafficSection, topology: Topology, plan: Lightpaths | None, streams: RandomStreams) -> Demands:
    """The pairs that `traffic.pairs` stands for, each with its amount."""
    node_count = len(topology.nodes)
    if traffic.pairs == "uniform":
        demands = Demands.all_to_all(node_count)
        if topology.demands and traffic.is_random:
            unused = Note('The topology\'s own demands are not used; traffic.pairs = "demands" uses them.')
            return demands.with_notes(unused)
        return demands
    if traffic.pairs == "permutation":
        if traffic.is_random and traffic.redraw_permutation:
            return Demands.all_to_all(node_count)
        return patterns.permutation_demands(node_count, streams.pattern)
    if traffic.pairs == "shift":
        shift = 1 if traffic.shift is None else traffic.shift
        if shift % node_count == 0:
            raise SettingError(
                "traffic.shift", f"a shift of {shift} sends each node to itself. Use 1 to {node_count - 1}."
            )
        return patterns.shift_demands(node_count, shift)
    if traffic.pairs == "hotspot":
        with about("traffic.hotspots"):
            hotspots = [topology.index(node) for node in traffic.hotspots or topology.names[:1]]
            return patterns.hotspot_demands(node_count, hotspots, traffic.hotspot_share)
    if traffic.demands is None and plan is not None:
        return _planned_demands(traffic, topology, plan)
    return chosen_demands(topology, traffic.demands, traffic.both_ways, traffic.read_options)


def _planned_demands(traffic: TrafficSection, topology: Topology, plan: Lightpaths) -> Demands:
    """One request for each of a plan's lightpaths."""
    rows = Demands.of(zip(*plan.ends(topology), np.ones(len(plan)), strict=True))
    # A pair's several lightpaths are no repeated rows, so only the totals are kept.
    demands = Demands(rows.sources, rows.targets, rows.amounts)
    if traffic.amount_unit:
        return demands.with_notes(Note.about(["traffic.amount_unit"], "no effect on a plan's own lightpaths."))
    return demands
