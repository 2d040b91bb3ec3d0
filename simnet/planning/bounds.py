"""Lower bounds on the wavelengths of any plan.

Put a price on each spectrum. Every lightpath pays at least for its cheapest path, and W wavelengths can take in
at most W times the sum of the prices. The best prices are the dual of the multicommodity-flow programme. The
bound is always recomputed from the prices, in whole numbers, so it does not rest on a solver's tolerances.
"""

import math
import warnings
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from simnet.circulant.flow import best_prices
from simnet.network.arrays import Array
from simnet.network.topology import Topology
from simnet.planning.problem import Problem

_PRICE_STEPS = 10**6
_MOST_VARIABLES = 400_000


class Bound(NamedTuple):
    value: Fraction
    prices: Array
    """For each arc."""
    method: str

    @property
    def wavelengths(self) -> int:
        return math.ceil(self.value)


def distances_to(topology: Topology, lengths: Array) -> Array:
    """`[target, node]`: the least length from the node to the target."""
    from scipy import sparse  # Slow to import, and every command that stores a result imports this module.
    from scipy.sparse.csgraph import dijkstra

    order = np.argsort(lengths, kind="stable")
    n = len(topology.nodes)
    shortest = order[
        np.unique(topology.heads[order].astype(np.int64) * n + topology.tails[order], return_index=True)[1]
    ]
    ends = topology.heads[shortest], topology.tails[shortest]
    distances: Array = dijkstra(sparse.csr_array((lengths[shortest].astype(float), ends), shape=(n, n)))
    return distances


def priced(problem: Problem, prices: Array, method: str) -> Bound:
    demands = problem.demands
    cheapest = distances_to(problem.topology, prices)[demands.targets, demands.sources]
    paid = int(cheapest.astype(np.int64) @ demands.amounts.astype(np.int64))
    return Bound(Fraction(paid, int(prices.sum()) >> problem.shared), prices, method)


def quick_bound(problem: Problem) -> Bound:
    """The flow bound on the paper's graphs. Elsewhere the better of the mean distance and the busiest node."""
    topology, demands = problem.topology, problem.demands
    if c := problem.circulant:
        prices, bound = best_prices(c)
        scale = int(demands.amounts[0]) << problem.shared
        return Bound(scale * bound, np.repeat([prices.ring, prices.skip], 2 * c.n), "flow bound")
    bounds = [priced(problem, np.ones(topology.arc_count, np.int64), "mean distance")]
    degrees = np.bincount(topology.tails, minlength=len(topology.nodes)).clip(1)
    leaving, arriving = (
        np.bincount(ends, demands.amounts, len(degrees)) for ends in (demands.sources, demands.targets)
    )
    for traffic, arc_ends in ((leaving, topology.tails), (arriving, topology.heads)):
        at_node = arc_ends == np.argmax((leaving + arriving if problem.shared else traffic) / degrees)
        if problem.shared:
            at_node |= at_node[np.arange(len(at_node)) ^ 1]
        bounds.append(priced(problem, at_node.astype(np.int64), "busiest node"))
    return max(bounds, key=lambda bound: bound.value)


def linear_programme_bound(problem: Problem, seconds: float) -> Bound | None:
    """The multicommodity-flow relaxation, with one flow for each source. None if it is too large or too slow."""
    from scipy import sparse
    from scipy.optimize import linprog

    topology, demands = problem.topology, problem.demands
    n, arcs = len(topology.nodes), np.arange(topology.arc_count)
    sources, commodity = np.unique(demands.sources, return_inverse=True)
    if len(sources) * len(arcs) > _MOST_VARIABLES:
        return None

    def incidence(rows: Array, height: int) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(arcs)), (rows, arcs)), shape=(height, len(arcs)))

    inflow = sparse.kron(
        sparse.eye_array(len(sources)), incidence(topology.heads, n) - incidence(topology.tails, n), "csr"
    )
    wanted = np.zeros((len(sources), n))
    wanted[commodity, demands.targets] = demands.amounts
    away_from_source = np.flatnonzero(np.arange(n) != sources[:, None])
    carried = sparse.hstack([incidence(arcs >> problem.shared, problem.spectra)] * len(sources))
    with warnings.catch_warnings(action="ignore"):
        # Without crossover the prices are central: they mark every bottleneck, which guides the search better.
        solution = linprog(
            np.append(np.zeros(len(sources) * len(arcs)), 1),
            A_ub=sparse.hstack([carried, -np.ones((problem.spectra, 1))]),
            b_ub=np.zeros(problem.spectra),
            A_eq=sparse.hstack([inflow[away_from_source], sparse.csr_array((len(away_from_source), 1))]),
            b_eq=wanted.ravel()[away_from_source],
            method="highs-ipm",
            options={"time_limit": seconds, "run_crossover": "off"},
        )
    if not solution.success:
        return None
    duals = (-solution.ineqlin.marginals).clip(0)
    prices = np.round(duals / duals.max() * _PRICE_STEPS).astype(np.int64)
    return priced(problem, prices[arcs >> problem.shared], "multicommodity-flow LP")
