"""Predicts the blocking and occupancy of random traffic. It sees the model and the traffic, and no simulated count.

`predict` picks the formula that fits the scenario, and each formula has a function here. The approximations are in
`blocking/`, which imports SciPy and so is loaded only when it is needed. docs/background/theory.md lists the cases.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from simnet.analysis.theory.erlang import erlang_b_each
from simnet.analysis.theory.no_prediction import NoPrediction
from simnet.circulant.colouring import printed_rule_conflicts
from simnet.circulant.graph import paper_graph
from simnet.circulant.loads import class_loads
from simnet.network.arrays import Array, PathSet
from simnet.network.demands.matrix import Demands
from simnet.network.flexible_grid import width_table
from simnet.network.topology import ARC_KINDS
from simnet.policies.declarations import PathOrder
from simnet.policies.registry import CONSTRUCTION_3_1, CONSTRUCTION_4_1_PRINTED
from simnet.simulation.model import Model
from simnet.simulation.traffic.sources import SizeDistribution

MAX_PAIRS = 100_000
"""The most pairs whose paths theory will list."""
_MAX_HOPS = 1_000_000
# Summaries and tables keep a formula's released name, since programs read it. Reports and figures show these.
_PLAIN_NAMES = {"layered first fit": "overflow model of first fit"}

RouteTable = Callable[[], tuple[Array, PathSet]]
"""Lists the candidate paths on demand, as (first, paths). Pair p has those from `first[p]` up to `first[p + 1]`."""
Kind = Literal["exact", "approximate", "upper estimate"]


@dataclass(frozen=True)
class Prediction:
    """The blocking and occupancy that a formula gives, with the formula's name and how far it can be trusted."""

    formula: str
    kind: Kind
    blocking: float
    occupancy: Array
    """The mean number of lightpaths on each arc."""

    @property
    def exact(self) -> bool:
        return self.kind == "exact"

    @property
    def occupancy_kind(self) -> Kind:
        """How far the occupancy can be trusted. An upper estimate of blocking is not one of occupancy."""
        return "exact" if self.exact else "approximate"

    @property
    def label(self) -> str:
        """The formula and its kind, as shown beside the blocking."""
        return f"{_PLAIN_NAMES.get(self.formula, self.formula)} ({self.kind})"

    @property
    def occupancy_label(self) -> str:
        """The formula and its kind, as shown beside the occupancy."""
        return f"{_PLAIN_NAMES.get(self.formula, self.formula)} ({self.occupancy_kind})"


@dataclass(frozen=True)
class _RoutedTraffic:
    """The offered traffic together with its candidate routes. Loads are in Erlang."""

    load: float
    pair_loads: Array
    first_route: Array
    """Pair p has the routes from `first_route[p]` up to `first_route[p + 1]`."""
    routes: PathSet
    arc_count: int

    @property
    def route_counts(self) -> Array:
        """The number of routes of each pair."""
        return np.diff(self.first_route)

    def on_first_routes(self, pair_loads: Array) -> Array:
        """The load on each route, if every pair puts its load on its first route."""
        has_route = self.route_counts > 0
        route_loads = np.zeros(len(self.routes))
        route_loads[self.first_route[:-1][has_route]] = pair_loads[has_route]
        return route_loads

    def occupancy(self, carried: Array) -> Array:
        """The load on each arc, given the load that each route carries."""
        return np.bincount(self.routes.arcs, np.repeat(carried, self.routes.hops), self.arc_count)

    def blocking(self, lost: Array) -> float:
        """The share of the load that is blocked: the sum of `lost`, and the load of the pairs with no route."""
        unroutable = float(self.pair_loads[self.route_counts == 0].sum())
        return float(lost.sum() + unroutable) / self.load


def analytic_loads(model: Model) -> Array | None:
    """Each arc's all-to-all load by Lemma 3.2 of the paper, or None unless the routing is Construction 3.1."""
    circulant = paper_graph(model.topology)
    if circulant is None or model.policies.routing != CONSTRUCTION_3_1:
        return None
    load_by_kind = dict(zip(ARC_KINDS, class_loads(circulant), strict=True))
    return np.array([load_by_kind[kind] for kind in model.topology.arc_kinds])


def pairs_share_a_wavelength(model: Model) -> bool:
    """Whether this is the printed Construction 4.1 on a graph where it gives two pairs one wavelength of an arc."""
    circulant = paper_graph(model.topology)
    if circulant is None or model.policies.assignment != CONSTRUCTION_4_1_PRINTED:
        return False
    return printed_rule_conflicts(circulant)


def colouring_conflicts(model: Model) -> bool:
    """Whether all-to-all must have a conflict. With a second fibre, two pairs can share a wavelength without one."""
    return pairs_share_a_wavelength(model) and model.fibres.item(0) == 1


def never_fills(model: Model) -> bool:
    """Whether no request can lack a wavelength."""
    if model.policies.assignment.is_fixed:
        return model.on_conflict == "log"
    return model.wavelengths is None


def predict(
    model: Model, demands: Demands, sizes: SizeDistribution, load: float, poisson: bool, table: RouteTable
) -> Prediction | NoPrediction:
    """The prediction for random traffic with instantaneous set-up and no failures, or why there is none.

    `load` is the total in Erlang, and `poisson` is false for bursty arrivals.
    """
    if reason := _why_no_model_applies(model, poisson):
        return reason
    if never_fills(model):
        nothing_lost = np.zeros(len(demands))
        return _independent_pairs(model, demands, load, table, "load per pair × analytic load", nothing_lost)
    if model.policies.assignment.is_fixed:
        return _one_wavelength_per_pair(model, demands, load, table)
    traffic = _route_traffic(model, demands, load, table)
    if isinstance(traffic, NoPrediction):
        return traffic
    if model.grid:
        class_loads_by_pair, widths = _request_classes(model, sizes, traffic)
        if np.any(widths != 1):
            return _several_widths(model, traffic, class_loads_by_pair, widths)
    if traffic.route_counts.max() == 1 and traffic.routes.hops.max() == 1:
        return _single_hops(model, traffic)
    return _reduced_load(model, traffic)


def blocking_bound(model: Model, demands: Demands, sizes: SizeDistribution, load: float) -> float | None:
    """A lower bound on the blocking of any policy, or None if no request can lack a wavelength.

    It is for Poisson traffic with instantaneous set-up and no failures.
    """
    if model.slots is None or never_fills(model):
        return None
    from simnet.analysis.theory.blocking.bound import least_blocking

    topology, node_count = model.topology, len(model.topology.nodes)
    loads = np.zeros((node_count, node_count))
    loads[demands.sources, demands.targets] = pair_loads_of(demands, load)
    return least_blocking(loads, topology.tails, topology.heads, model.room(sizes.narrowest), model.shared)


def pair_loads_of(demands: Demands, load: float) -> Array:
    """The Erlang offered to each pair, when the total `load` is split in proportion to the demands."""
    return load * demands.amounts / demands.total


def _why_no_model_applies(model: Model, poisson: bool) -> NoPrediction | None:
    """The reason why these policies or arrivals are beyond every model, or None if they are not."""
    policies = model.policies
    if policies.has_python or policies.routing.order is PathOrder.IN_TURN:
        return NoPrediction("the models cannot follow a plan or a Python policy")
    if policies.assignment.chooses_path:
        return NoPrediction(f"the models cannot follow '{policies.assignment.name}'")
    if policies.protection:
        return NoPrediction("the models leave out backups")
    if not (poisson or never_fills(model)):
        return NoPrediction("the models need Poisson arrivals, and bursts block more than those do")
    return None


def _route_traffic(model: Model, demands: Demands, load: float, table: RouteTable) -> _RoutedTraffic | NoPrediction:
    """The traffic with its candidate routes listed, or why the models cannot use those routes."""
    if len(demands) > MAX_PAIRS:
        return NoPrediction(f"the models stop at {MAX_PAIRS:,} pairs")
    first_route, routes = table()
    if not len(routes):
        return NoPrediction("no pair has a path")
    traffic = _RoutedTraffic(load, pair_loads_of(demands, load), first_route, routes, model.topology.arc_count)
    routing = model.policies.routing
    if routing.order is not PathOrder.AS_LISTED and traffic.route_counts.max() > 1:
        return NoPrediction(f"the models try paths in a fixed order, which {routing.name} routing does not")
    return traffic


def _one_wavelength_per_pair(
    model: Model, demands: Demands, load: float, table: RouteTable
) -> Prediction | NoPrediction:
    """The exact prediction for Construction 4.1, where each pair is an Erlang system with a server for each fibre."""
    if pairs_share_a_wavelength(model):
        return NoPrediction("as printed, Construction 4.1 makes some pairs share a wavelength here")
    fibres = int(model.fibres.max())
    if model.fibres.min() < fibres:
        return NoPrediction("the formula for Construction 4.1 needs the same number of fibres on every link")
    formula = "Erlang B for each pair, with a server for each fibre" if fibres > 1 else "one server a pair, a/(1+a)"
    pair_loads = pair_loads_of(demands, load)
    return _independent_pairs(model, demands, load, table, formula, pair_loads * erlang_b_each(pair_loads, fibres))


def _independent_pairs(
    model: Model, demands: Demands, load: float, table: RouteTable, formula: str, lost: Array
) -> Prediction | NoPrediction:
    """The exact prediction where pairs do not compete: each loses its entry of `lost`, and carries the rest."""
    carried_by_pair = pair_loads_of(demands, load) - lost
    paths_per_arc = analytic_loads(model)
    if paths_per_arc is not None and demands.is_all_to_all(len(model.topology.nodes)):
        # No path has to be listed, so this case has no limit on its size.
        return Prediction(formula, "exact", float(lost.sum() / load), carried_by_pair[0] * paths_per_arc)
    traffic = _route_traffic(model, demands, load, table)
    if isinstance(traffic, NoPrediction):
        return traffic
    occupancy = traffic.occupancy(traffic.on_first_routes(carried_by_pair))
    return Prediction(formula, "exact", traffic.blocking(lost), occupancy)


def _single_hops(model: Model, traffic: _RoutedTraffic) -> Prediction:
    """The exact prediction where each pair has one route of one hop, so that each link is an Erlang system."""
    from simnet.analysis.theory.blocking.one_link import log_erlang_b, spectra_of

    arcs = traffic.routes.arcs
    spectra = spectra_of(arcs, model.shared)
    offered = traffic.on_first_routes(traffic.pair_loads)
    spectrum_loads = np.bincount(spectra, offered)
    lost = offered * np.exp(log_erlang_b(spectrum_loads[spectra], model.capacities()[arcs]))
    return Prediction("Erlang B", "exact", traffic.blocking(lost), traffic.occupancy(offered - lost))


def _several_widths(model: Model, traffic: _RoutedTraffic, loads: Array, widths: Array) -> Prediction | NoPrediction:
    """The Kaufman–Roberts approximation for a flexible grid. `loads` and `widths` come from `_request_classes`."""
    from simnet.analysis.theory.blocking import multirate

    solution = multirate.solve(
        loads, traffic.first_route, traffic.routes, widths, capacities=model.capacities(), shared=model.shared
    )
    if isinstance(solution, NoPrediction):
        return solution
    return Prediction(multirate.NAME, "approximate", solution.blocking, traffic.occupancy(solution.busy_slots))


def _reduced_load(model: Model, traffic: _RoutedTraffic) -> Prediction | NoPrediction:
    """The reduced-load approximation, for requests of one wavelength that compete along routes of several hops."""
    routes = traffic.routes
    if len(routes.arcs) > _MAX_HOPS:
        return NoPrediction(f"the models stop at {_MAX_HOPS:,} hops of candidate paths")
    from simnet.analysis.theory.blocking import reduced_load

    converts_after = np.isin(model.topology.heads[routes.arcs], list(model.converters))
    if model.fibres.max() > 1:
        if model.wavelengths == 1:
            # With one wavelength, changing fibre is all that converting would be.
            converts_after[:] = True
        elif len(model.converters) < len(model.topology.nodes):
            return NoPrediction("without full conversion the models need one fibre on each arc")
    solution = reduced_load.solve(
        traffic.pair_loads,
        traffic.first_route,
        routes,
        converts_after=converts_after,
        capacities=model.capacities(),
        shared=model.shared,
        fit=model.policies.fit,
    )
    if isinstance(solution, NoPrediction):
        return solution
    kind: Kind = "upper estimate" if solution.is_upper_estimate else "approximate"
    return Prediction(solution.model, kind, solution.blocking, traffic.occupancy(solution.carried))


def _request_classes(model: Model, sizes: SizeDistribution, traffic: _RoutedTraffic) -> tuple[Array, Array]:
    """The load of each [pair, class] and the width of each [route, class]. Sizes of equal widths are one class."""
    widths, class_of_size = np.unique(width_table(sizes.options), axis=0, return_inverse=True)
    class_of_size = class_of_size.ravel()
    if sizes.of_pair is None:
        class_shares = np.bincount(class_of_size, sizes.weights) / sizes.weights.sum()
    else:
        class_shares = class_of_size[sizes.of_pair][:, None] == np.arange(len(widths))
    modulations = model.modulations_on(traffic.routes)
    return traffic.pair_loads[:, None] * class_shares, widths.T[modulations]
