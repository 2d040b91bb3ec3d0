"""What theory says about a run. It sees the model and the traffic, and nothing that the simulation counted."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from simnet.analysis.erlang import erlang_b_each
from simnet.circulant.colouring import printed_rule_conflicts
from simnet.circulant.graph import paper_graph
from simnet.circulant.loads import class_loads
from simnet.network.arrays import Array, PathSet
from simnet.network.demands import Demands
from simnet.network.topology import ARC_KINDS
from simnet.policies.registry import CONSTRUCTIONS
from simnet.simulation.model import Model

_MOST_PAIRS = 100_000
_MOST_HOPS = 1_000_000

RouteTable = Callable[[], tuple[Array, PathSet]]


@dataclass(frozen=True)
class Prediction:
    formula: str
    exact: bool
    blocking: float
    occupancy: Array
    """The mean number of lightpaths on each arc."""

    @property
    def label(self) -> str:
        return f"{self.formula} ({'exact' if self.exact else 'approximate'})"


def analytic_loads(model: Model) -> Array | None:
    """Each arc's all-to-all load by Lemma 3.2, if the routing is Construction 3.1."""
    c = paper_graph(model.topology)
    if c is None or model.policies.routing != "construction-3.1":
        return None
    by_kind = dict(zip(ARC_KINDS, class_loads(c), strict=True))
    return np.array([by_kind[kind] for kind in model.topology.arc_kinds])


def colouring_conflicts(model: Model) -> bool:
    """Whether this is the printed Construction 4.1 on a graph where it is known to fail."""
    c = paper_graph(model.topology)
    return c is not None and model.policies.assignment == CONSTRUCTIONS[1] and printed_rule_conflicts(c)


def predict(model: Model, demands: Demands, load: float, poisson: bool, table: RouteTable) -> Prediction | None:
    """The theory for random traffic with instantaneous set-up and no failures, or None where there is none."""
    policies = model.policies
    if policies.custom_routing or policies.custom_assignment or policies.routing == "plan":
        return None
    pair_loads = load * demands.amounts / demands.total
    never_full = model.on_conflict == "log" if policies.fixed else model.wavelengths is None
    if not (never_full or poisson):
        return None
    own_wavelength = bool(policies.fixed) and not never_full
    if own_wavelength and colouring_conflicts(model):
        return None
    formula = "one server a pair, a/(1+a)" if own_wavelength else "load per pair × analytic load"
    lost = pair_loads**2 / (1 + pair_loads) if own_wavelength else np.zeros_like(pair_loads)
    loads = analytic_loads(model)
    if (never_full or own_wavelength) and loads is not None and demands.is_all_to_all(len(model.topology.nodes)):
        return Prediction(formula, True, float(lost.sum() / load), (pair_loads[0] - lost[0]) * loads)
    if len(demands) > _MOST_PAIRS:
        return None

    first, routes = table()
    counts = np.diff(first)
    if not len(routes) or (policies.routing == "least-loaded" and counts.max() > 1):
        return None

    def on_arcs(carried: Array) -> Array:
        return np.bincount(routes.arcs, np.repeat(carried, routes.hops), model.topology.arc_count)

    unroutable = float(pair_loads[counts == 0].sum())
    carried = np.zeros(len(routes))
    carried[first[:-1][counts > 0]] = (pair_loads - lost)[counts > 0]
    if never_full or own_wavelength:
        return Prediction(formula, True, float(lost.sum() + unroutable) / load, on_arcs(carried))
    assert model.wavelengths
    if counts.max() == 1 and routes.hops.max() == 1:
        spectra = routes.arcs >> model.shared
        lost = carried * erlang_b_each(np.bincount(spectra, carried), model.wavelengths)[spectra]
        return Prediction("Erlang B", True, float(lost.sum() + unroutable) / load, on_arcs(carried - lost))
    if len(routes.arcs) > _MOST_HOPS:
        return None
    from simnet.analysis import reduced_load

    cuts = np.isin(model.topology.heads[routes.arcs], list(model.converters))
    solution = reduced_load.solve(pair_loads, first, routes, cuts, int(model.shared), model.wavelengths)
    return solution and Prediction(solution.model, False, solution.blocking, on_arcs(solution.carried))
