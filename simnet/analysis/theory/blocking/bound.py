"""A lower bound on the blocking of Poisson traffic, under any routing, assignment, conversion or admission rule.

It is the better of two arguments, which docs/background/theory.md gives in full.

Cuts. Every lightpath from a set of nodes to the rest holds one of the C channels across that cut. Compare any policy
with C servers that accept each of those requests while they can, and give the n-th request that either accepts the same
holding time: fair, since holding times are independent and no policy sees them. By induction the servers accept their
n-th no later, for when the policy accepts its n-th, it has fewer than C earlier ones up, and theirs ended no later. So
the policy loses at least what they do, which is Erlang B for any holding times. Cuts that share no pair add up.

Volume. By Little's law the load carried times its fewest hops is at most the network's channels.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import shortest_path

from simnet.analysis.theory.blocking.one_link import log_erlang_b
from simnet.network.arrays import Array
from simnet.network.paths.distances import sparse_graph

# Up to this many nodes every cut is tried. Beyond, cuts come from a limited number of orders of the nodes.
_MAX_NODES_FOR_EVERY_CUT = 14
_MAX_ORDERS = 100
_MAX_ORDERS_TIMES_PAIRS = 5_000_000
# The bound is lowered by this share, so that rounding cannot lift it above the truth.
_ROUNDING_MARGIN = 1e-9


def least_blocking(loads: Array, tails: Array, heads: Array, capacities: Array, shared: bool) -> float:
    """The share of the load that every policy must block.

    `loads[source, target]` is in Erlang. Each arc has a capacity; on shared links both arcs give their link's.
    """
    node_count = len(loads)
    channels = np.zeros(loads.shape)
    np.add.at(channels, (tails, heads), capacities)
    usable = capacities > 0
    graph = sparse_graph(node_count, tails[usable], heads[usable], capacities[usable])
    hops = shortest_path(graph.matrix, unweighted=True)
    connected = np.isfinite(hops)
    total_load = loads.sum()
    unroutable = loads[~connected].sum()
    loads = np.where(connected, loads, 0)
    hops = np.where(connected, hops, node_count).astype(np.int64)
    if shared:
        # Both directions meet in one spectrum. From here on every pair and every link counts twice.
        loads = loads + loads.T
    lost_at_nodes = max(_erlang_loss(loads.sum(axis), channels.sum(axis)).sum() for axis in (0, 1))
    cut_loads, cut_channels = _sum_across_cuts(np.array([loads, channels]), hops, tails, heads)
    lost_at_worst_cut = _erlang_loss(cut_loads, cut_channels).sum(axis=0).max()
    lost = max(lost_at_nodes, lost_at_worst_cut, _load_beyond_volume(loads, hops, channels.sum()))
    if shared:
        lost /= 2
    return float((unroutable + lost * (1 - _ROUNDING_MARGIN)) / total_load)


def _erlang_loss(loads: Array, channels: Array) -> Array:
    """The Erlang that each cut loses, given the load and the channels across it."""
    # No connected pair crosses a cut with no channels, whatever rounding has left there.
    offered = np.where(channels > 0, loads.clip(0), 0)
    lost: Array = offered * np.exp(log_erlang_b(loads, channels))
    return lost


def _load_beyond_volume(loads: Array, hops: Array, channels: float) -> float:
    """The load that is left over when the network's channels go to the nearest pairs first."""
    load_by_hops = np.bincount(hops.ravel(), loads.ravel())[1:]
    lengths = np.arange(1, len(load_by_hops) + 1)
    channels_lacking = (np.cumsum(load_by_hops * lengths) - channels).clip(0)
    return float(np.minimum(load_by_hops, channels_lacking / lengths).sum())


def _sum_across_cuts(matrices: Array, hops: Array, tails: Array, heads: Array) -> Array:
    """Each node-by-node matrix summed across some cuts, as [matrix, direction, cut]. Any choice of cuts is sound."""
    node_count = len(hops)
    if node_count <= _MAX_NODES_FOR_EVERY_CUT:
        # The bits of each number say which nodes are inside one cut.
        node_sets = np.arange(1, 2 ** (node_count - 1))
        inside = ((node_sets[:, None] >> np.arange(node_count)) & 1).astype(float)
        outside = 1 - inside
        outwards = (inside @ matrices * outside).sum(axis=-1)
        inwards = (outside @ matrices * inside).sum(axis=-1)
        return np.stack((outwards, inwards), axis=1)
    node_totals = np.stack((matrices.sum(axis=2), matrices.sum(axis=1)), axis=1)
    sums = []
    for order in _node_orders(hops, tails, heads):
        position = np.argsort(order)
        is_earlier = position[:, None] > position
        # Moving a node inside the cut adds its total, less what it exchanges with the nodes already inside.
        with_earlier = np.einsum("mij,ij->mi", matrices, is_earlier) + np.einsum("mji,ij->mi", matrices, is_earlier)
        increments = node_totals - with_earlier[:, None]
        sums.append(np.cumsum(increments[..., order[:-1]], axis=-1))
    return np.concatenate(sums, axis=-1)


def _node_orders(hops: Array, tails: Array, heads: Array) -> Iterator[Array]:
    """Orders of the nodes, to cut after each node: as numbered, and for some arcs by which end of the arc is nearer."""
    yield np.arange(len(hops))
    count = min(len(tails), _MAX_ORDERS, _MAX_ORDERS_TIMES_PAIRS // hops.size)
    for arc in np.linspace(0, len(tails) - 1, count).astype(int):
        from_tail, from_head = hops[tails[arc]], hops[heads[arc]]
        yield np.lexsort((from_tail, from_tail - from_head))
